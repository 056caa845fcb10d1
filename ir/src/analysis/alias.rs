//! Alias analysis: whether a write can change what an access reads.
//!
//! Two things can tell places apart. They may lie in different objects (see `objects`). Or they
//! start from the same base, and their offsets, written as sums such as `56*i + 8`, cannot meet.
//! The types of the accesses play no part, so a program may read any bytes as any type.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::effects::Effect;
use super::objects::{Exposure, Object, Objects};
use super::table;
use super::{Effects, FlowGraph};
use crate::tac::{
    Access, Address, Base, BinaryOp, Function, Local, Module, Op, Operand, Rvalue, Type, Var,
};

/// With factors up to this, the terms of two offsets cannot wrap if their variables have 32 bits.
const MAX_EXACT_FACTOR: u32 = 1 << 28;

/// Some bytes of memory. Equal places are the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    base: Base,
    offset: Offset,
    size: u32,
}

/// What an instruction may change.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Write {
    Place(Place),
    Call(Effect),
    Everything,
}

pub(crate) struct Aliases<'a> {
    module: &'a Module,
    effects: &'a Effects,
    objects: Objects,
    /// For a pointer or a 64-bit integer that is a sum, its place in `sums`.
    sum_of: SecondaryMap<Var, Option<u32>>,
    /// An integer has no base.
    sums: Vec<(Option<Base>, Offset)>,
    /// The variables of 32 bits or fewer.
    narrow: EntitySet<Var>,
}

/// A constant, plus up to two variables with their factors, by rising id.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct Offset {
    constant: i64,
    terms: [Option<(Var, i32)>; 2],
}

impl<'a> Aliases<'a> {
    pub fn new(
        function: &Function,
        graph: &FlowGraph,
        module: &'a Module,
        effects: &'a Effects,
    ) -> Aliases<'a> {
        let objects = Objects::new(function, effects);
        let sum_of = table(function.variables.len());
        let mut narrow = EntitySet::with_capacity(function.variables.len());
        narrow.extend(function.variables.keys().filter(|&var| function.type_of(var).size() <= 4));
        let mut aliases = Aliases { module, effects, objects, sum_of, sums: Vec::new(), narrow };
        for &block in graph.reverse_postorder() {
            for instruction in &function.blocks[block].instructions {
                if let Op::Assign { dest, value } = &instruction.op
                    && let Some(sum) = aliases.sum(value, function.type_of(*dest))
                {
                    aliases.sum_of[*dest] = Some(aliases.sums.len() as u32);
                    aliases.sums.push(sum);
                }
            }
        }
        aliases
    }

    pub fn place(&self, address: &Address, size: u32) -> Place {
        match self.locate(address) {
            Some((base, offset)) => Place { base, offset, size },
            // The index is taken whole, and a scale beyond any object's size is as good as any.
            None => {
                let scale = i32::try_from(address.scale).unwrap_or(i32::MAX);
                let terms = [address.index.var().map(|index| (index, scale)), None];
                let constant = address.constant_offset().unwrap_or(address.displacement);
                Place { base: address.base, offset: Offset { constant, terms }, size }
            }
        }
    }

    pub fn accessed(&self, access: &Access) -> Place {
        self.place(&access.address, access.ty.size())
    }

    pub fn write(&self, op: &Op) -> Option<Write> {
        match op {
            Op::Store { access, .. } => Some(Write::Place(self.accessed(access))),
            Op::CopyBytes { to, size, .. } | Op::ClearBytes { to, size } => {
                Some(Write::Place(self.place(to, *size)))
            }
            Op::Call(call) => {
                let effect = self.effects.of_call(&call.callee);
                (effect != Effect::default()).then_some(Write::Call(effect))
            }
            Op::Assign { .. } | Op::Check(_) => None,
        }
    }

    /// The place that an instruction other than a call reads.
    pub fn read(&self, op: &Op) -> Option<Place> {
        match op {
            Op::Assign { value: Rvalue::Load(access), .. } => Some(self.accessed(access)),
            Op::CopyBytes { from, size, .. } => Some(self.place(from, *size)),
            _ => None,
        }
    }

    pub fn clobbers(&self, write: &Write, place: &Place) -> bool {
        let object = self.objects.of(place.base);
        if matches!(object, Object::Global(g) if self.effects.constant(self.module, g).is_some()) {
            return false;
        }
        match write {
            Write::Everything => true,
            Write::Place(written) => self.may_overlap(written, place),
            Write::Call(effect) => {
                let (mask, may_be_errno) = match object {
                    Object::Global(global) => {
                        (self.effects.mask(global), !self.effects.is_private(self.module, global))
                    }
                    Object::Local(_) | Object::Fresh(_) => (0, false),
                    Object::Older | Object::Unknown => (0, true),
                };
                effect.private & mask != 0
                    || effect.shared && self.exposure(object) > Exposure::Hidden
                    || effect.errno && may_be_errno && place.size == Type::I32.size()
            }
        }
    }

    pub fn may_overlap(&self, a: &Place, b: &Place) -> bool {
        if a.base == b.base {
            return a.may_meet(b, &self.narrow);
        }
        use Object::{Global, Older, Unknown};
        match (self.objects.of(a.base), self.objects.of(b.base)) {
            (Unknown, other)
            | (other, Unknown)
            | (Older, other @ Global(_))
            | (other @ Global(_), Older) => self.exposure(other) == Exposure::Escaped,
            (first, second) => first == second,
        }
    }

    /// Whether any call could read or write a place.
    pub fn is_visible_to_calls(&self, place: &Place) -> bool {
        let object = self.objects.of(place.base);
        matches!(object, Object::Global(_)) || self.exposure(object) > Exposure::Hidden
    }

    /// Whether a library function that is given no pointer to it cannot touch a place.
    pub fn is_hidden_from_library(&self, place: &Place) -> bool {
        self.exposure(self.objects.of(place.base)) == Exposure::Hidden
    }

    /// Whether a pointer to a local object may outlast the function's call.
    pub fn escapes(&self, local: Local) -> bool {
        self.exposure(Object::Local(local)) == Exposure::Escaped
    }

    fn exposure(&self, object: Object) -> Exposure {
        match object {
            Object::Global(global) if !self.effects.is_private(self.module, global) => {
                Exposure::Escaped
            }
            Object::Older | Object::Unknown => Exposure::Escaped,
            _ => self.objects.exposure(object),
        }
    }

    /// Only 64-bit arithmetic is a sum, because only that wraps as addresses do.
    fn sum(&self, value: &Rvalue, ty: Type) -> Option<(Option<Base>, Offset)> {
        let pointer = |address| self.locate(&address).map(|(base, offset)| (Some(base), offset));
        match (*value, ty) {
            (Rvalue::AddressOf(address), _) => pointer(address),
            (Rvalue::Copy(source), Type::Ptr) => pointer(Address::of(Base::Pointer(source))),
            (Rvalue::Binary { op, lhs, rhs, .. }, Type::Ptr) => {
                let (base, offset) = pointer(Address::of(Base::Pointer(lhs)))?;
                Some((
                    base,
                    offset.plus(self.integer(rhs), if op == BinaryOp::Add { 1 } else { -1 })?,
                ))
            }
            (Rvalue::Copy(source), Type::I64 | Type::U64) => Some((None, self.integer(source))),
            (Rvalue::Binary { op, lhs, rhs, .. }, Type::I64 | Type::U64) => {
                let offset = match op {
                    BinaryOp::Add => self.integer(lhs).plus(self.integer(rhs), 1),
                    BinaryOp::Sub => self.integer(lhs).plus(self.integer(rhs), -1),
                    BinaryOp::Mul => {
                        Offset::default().plus(self.integer(lhs), rhs.constant()?.as_i64())
                    }
                    _ => None,
                };
                Some((None, offset?))
            }
            _ => None,
        }
    }

    fn known_sum(&self, operand: Operand) -> Option<(Option<Base>, Offset)> {
        Some(self.sums[self.sum_of[operand.var()?]? as usize])
    }

    fn integer(&self, operand: Operand) -> Offset {
        match (self.known_sum(operand), operand) {
            (Some((_, offset)), _) => offset,
            (None, Operand::Var(var)) => Offset { constant: 0, terms: [Some((var, 1)), None] },
            (None, Operand::Const(word)) => Offset { constant: word.as_i64(), terms: [None; 2] },
        }
    }

    fn locate(&self, address: &Address) -> Option<(Base, Offset)> {
        let known =
            if let Base::Pointer(pointer) = address.base { self.known_sum(pointer) } else { None };
        let (base, offset) = known.unwrap_or_default();
        let mut offset = offset.plus(self.integer(address.index), address.scale.into())?;
        offset.constant = offset.constant.wrapping_add(address.displacement);
        Some((base.unwrap_or(address.base), offset))
    }
}

impl Place {
    /// The same place, in terms of other variables that have the same values.
    pub fn with_variables(mut self, mut equal: impl FnMut(Var) -> Var) -> Place {
        if let Base::Pointer(Operand::Var(pointer)) = &mut self.base {
            *pointer = equal(*pointer);
        }
        let mut offset = Offset { terms: [None; 2], ..self.offset };
        for (var, factor) in self.offset.terms.into_iter().flatten() {
            let term = Offset { constant: 0, terms: [Some((equal(var), factor)), None] };
            let Some(sum) = offset.plus(term, 1) else { return self };
            offset = sum;
        }
        Place { offset, ..self }
    }

    /// Whether this place certainly holds all of another.
    pub fn covers(&self, other: &Place) -> bool {
        let distance = self.distance_to(other);
        let fits = 0 <= distance && distance + i128::from(other.size) <= self.size.into();
        self.base == other.base && self.offset.terms == other.offset.terms && fits
    }

    fn distance_to(&self, other: &Place) -> i128 {
        other.offset.constant.wrapping_sub(self.offset.constant).into()
    }

    /// For places with one base. The variables can move one against the other only by multiples of
    /// the greatest common divisor of their factors. If a term can wrap, only the power of two in
    /// its factor counts: in 64 bits, even 1 is a multiple of 3.
    fn may_meet(&self, other: &Place, narrow: &EntitySet<Var>) -> bool {
        let (ours, theirs) = (self.offset.terms, other.offset.terms);
        let unshared =
            ours.iter().chain(&theirs).filter(|t| ours.contains(t) != theirs.contains(t));
        let strides = unshared.flatten().map(|&(var, factor)| {
            let is_exact = narrow.contains(var) && factor.unsigned_abs() <= MAX_EXACT_FACTOR;
            i128::from(if is_exact { factor } else { factor & factor.wrapping_neg() })
        });
        let period = strides.fold(0, gcd);
        let (size, other_size) = (i128::from(self.size), i128::from(other.size));
        match self.distance_to(other) {
            distance if period == 0 => -other_size < distance && distance < size,
            distance => {
                distance.rem_euclid(period) < size
                    || distance.rem_euclid(period) + other_size > period
            }
        }
    }
}

impl Offset {
    /// `self + other * factor`, if it has few enough terms.
    fn plus(mut self, other: Offset, factor: i64) -> Option<Offset> {
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for (var, own_factor) in other.terms.into_iter().flatten() {
            let added = i32::try_from(factor.checked_mul(own_factor.into())?).ok()?;
            let slot = self.terms.iter_mut().find(|term| term.is_none_or(|(v, _)| v == var))?;
            *slot = Some((var, slot.map_or(0, |(_, so_far)| so_far).checked_add(added)?));
        }
        if let [Some(first), Some(second)] = self.terms
            && second < first
        {
            self.terms.reverse();
        }
        Some(self)
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a.abs()
}
