//! The stores that an initializer amounts to, kept in order of position.
//!
//! A later initializer of some part overrides the earlier ones inside that part. A store that is
//! larger than the part, such as a string, stays, and sorts before those that overwrite it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use hashbrown::{HashMap, HashSet};

use super::Pass;
use super::problem::Problem;
use crate::source::Span;
use crate::typed::{ExprId, Initializer, Origin, Program, Store, StoredValue};
use crate::types::{ArrayLength, BitField, Type, Types};

/// A local with more constant stores than this is copied from a static image instead.
const MOST_INLINE_STORES: usize = 64;

/// A part of the object being initialized.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub ty: Type,
    pub offset: u64,
    pub bit_field: Option<BitField>,
}

/// The first bit and the end of what a store writes. Of two that start together, the longer
/// sorts first.
type Extent = (u64, Reverse<u64>);

#[derive(Default)]
pub(super) struct Stores {
    by_extent: BTreeMap<Extent, Store>,
    /// No store reaches past this bit, so one beyond it overrides nothing.
    end: u64,
    /// The member that was last initialized in each union, by the union's offset and type.
    chosen_members: HashMap<(u64, Type), u64>,
    /// Assignments to temporaries that the stores read.
    pub prelude: Vec<ExprId>,
    /// How many stores range designators have added.
    pub repeated: u64,
    /// The structs whose flexible array has been reached.
    pub flexible_owners: HashSet<Type>,
}

impl Slot {
    pub fn whole(ty: Type) -> Slot {
        Slot { ty, offset: 0, bit_field: None }
    }

    /// The bits that the part takes; an array of unknown length takes all that follow.
    fn bits(self, types: &Types) -> Range<u64> {
        let start = self.offset * 8;
        match (self.bit_field, types.size_of(self.ty)) {
            (Some(field), _) => {
                let start = start + u64::from(field.shift);
                start..start + u64::from(field.width)
            }
            (None, Some(size)) => start..start.saturating_add(size.saturating_mul(8)),
            (None, None) if types.is_array(self.ty) => start..u64::MAX,
            (None, None) => start..start,
        }
    }
}

impl Stores {
    pub fn put(&mut self, slot: Slot, value: StoredValue, types: &Types) {
        self.clear(slot, types);
        let mut bits = slot.bits(types);
        if let StoredValue::Copy { size, .. } = value {
            bits.end = bits.start + size * 8;
        }
        self.insert((bits.start, Reverse(bits.end)), Store { offset: slot.offset, value });
    }

    pub fn clear(&mut self, slot: Slot, types: &Types) {
        self.take(slot, types);
    }

    /// Removes and returns the stores that lie inside a part.
    pub fn take(&mut self, slot: Slot, types: &Types) -> Vec<(Extent, Store)> {
        self.take_bits(slot.bits(types))
    }

    /// Gives `pattern`, which was taken from `part`, to the like part `distance` bytes before it.
    pub fn put_earlier(
        &mut self,
        part: Slot,
        distance: u64,
        pattern: &[(Extent, Store)],
        types: &Types,
    ) {
        self.clear(Slot { offset: part.offset - distance, ..part }, types);
        for &((start, Reverse(end)), Store { offset, value }) in pattern {
            let extent = (start - distance * 8, Reverse(end - distance * 8));
            self.insert(extent, Store { offset: offset - distance, value });
        }
    }

    /// A union holds one member, so choosing another forgets what the last one was given.
    pub fn choose_member(&mut self, union: Slot, member: u64, types: &Types) {
        let previous = self.chosen_members.insert((union.offset, union.ty), member);
        if previous.is_some_and(|previous| previous != member) {
            self.clear(union, types);
        }
    }

    /// As in gcc, designating a member of a struct discards a value given to the whole struct.
    pub fn drop_record_value(&mut self, slot: Slot, program: &Program) {
        let bits = slot.bits(&program.types);
        let extent = (bits.start, Reverse(bits.end));
        if let Some(&Store { value: StoredValue::Value(value), .. }) = self.by_extent.get(&extent)
            && program[value].ty.is(slot.ty)
        {
            self.by_extent.remove(&extent);
        }
    }

    /// The prelude, and the initializer of an object of `size` bytes.
    pub fn finish(self, size: u64) -> (Vec<ExprId>, Initializer) {
        let covered =
            self.by_extent.iter().try_fold(0, |covered, (&(start, Reverse(end)), store)| {
                // Writing a bit-field reads its neighbours, which should not be unset.
                let is_whole_bytes = !matches!(store.value, StoredValue::Bits(..));
                (start <= covered && is_whole_bytes).then_some(end.max(covered))
            });
        let zero_first = covered.is_none_or(|bits| bits / 8 < size);
        (self.prelude, Initializer { zero_first, stores: self.by_extent.into_values().collect() })
    }

    fn insert(&mut self, extent: Extent, store: Store) {
        self.end = self.end.max(extent.1.0);
        self.by_extent.insert(extent, store);
    }

    fn take_bits(&mut self, bits: Range<u64>) -> Vec<(Extent, Store)> {
        if bits.start >= self.end || bits.is_empty() {
            return Vec::new();
        }
        let starting_inside = (bits.start, Reverse(u64::MAX))..(bits.end, Reverse(u64::MAX));
        self.by_extent
            .extract_if(starting_inside, |&(_, Reverse(end)), _| end <= bits.end)
            .collect()
    }
}

impl Pass<'_> {
    /// Has `steps` evaluated before the first value of an initializer.
    pub(super) fn run_first(&mut self, steps: Vec<ExprId>, initializer: &mut Initializer) {
        for store in &mut initializer.stores {
            if let StoredValue::Value(value) | StoredValue::Bits(value, _) = &mut store.value {
                *value = self.after(steps, *value);
                return;
            }
        }
    }

    /// Makes an initializer fit to be run as code, on an object of type `ty`.
    pub(super) fn for_run_time(
        &mut self,
        initializer: Initializer,
        ty: Type,
        span: Span,
    ) -> Box<Initializer> {
        let types = self.types();
        let flexible = types
            .members(ty)
            .last()
            .filter(|it| types.array_length(it.ty) == Some(ArrayLength::Unknown));
        if flexible
            .zip(initializer.stores.last())
            .is_some_and(|(member, store)| store.offset >= member.offset)
        {
            let message = "only a global or `static` variable can initialize a flexible array";
            self.complain(Problem::InvalidInitializer, span, message);
        }
        if initializer.stores.len() > MOST_INLINE_STORES
            && let Ok(data) = self.image(&initializer)
        {
            let (source, size) =
                (self.unnamed_global("image", ty, Origin::Temporary, span), data.size);
            self.define_object(source, data);
            let stores = vec![Store { offset: 0, value: StoredValue::Copy { source, size } }];
            return Box::new(Initializer {
                zero_first: Some(size) < self.types().size_of(ty),
                stores,
            });
        }
        Box::new(initializer)
    }
}
