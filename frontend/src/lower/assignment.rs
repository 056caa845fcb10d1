//! Assignments, `op=`, `++` and `--`, and initializers.

use tercet_ir::tac::{self, Op, Operand, Rvalue};

use super::function::Lowerer;
use super::globals::narrow_size;
use super::index::Reach;
use super::place::{Memory, Place};
use super::unset::Action;
use crate::typed::{ExprId, ExprKind, Initializer, StoredValue, UpdateResult};
use crate::types::Type;

/// What the context wants of an assignment. For `Effect`, the operand that it gives means nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Value,
    Effect,
}

impl Lowerer<'_, '_> {
    /// `target = source`, for scalars.
    pub fn assign(&mut self, target: ExprId, source: ExprId, wanted: Wanted) -> Operand {
        let ty = self.program[target].ty;
        let (place, value) = match self.place(target, Reach::Element) {
            Place::Variable(variable) => {
                self.value_into(source, variable);
                (Place::Variable(variable), variable.into())
            }
            place => self.value_for(place, source),
        };
        self.write(place, ty, value);
        self.note_place(target, Action::Set);
        self.value_as_stored(place, ty, value, wanted)
    }

    /// `place op= value`. The place is read after the value is computed: C counts the update as one
    /// evaluation, which a call on the right cannot come in the middle of.
    pub fn update(&mut self, id: ExprId, wanted: Wanted) -> Operand {
        let ExprKind::Update { operator, place: target, value, operation_type, result } =
            self.program[id].kind
        else {
            unreachable!("only an update is passed here");
        };
        let (ty, value_type) = (self.program[target].ty, self.program[value].ty);
        let place = self.place(target, Reach::Element);
        let (place, value) = self.value_for(place, value);
        self.note_place(target, Action::Read);
        let old = self.read(place, ty, None);

        let variable = place.variable();
        let wants_old = wanted == Wanted::Value && result == UpdateResult::Old;
        let saved = match variable {
            Some(_) if wants_old => self.code.compute(self.scalar(ty), Rvalue::Copy(old), None),
            _ => old,
        };
        let new = if self.types.is_pointer(operation_type) {
            self.move_pointer(operator, (old, ty), (value, value_type), variable)
        } else {
            let lhs = self.cast((old, ty), operation_type, None);
            let new = self.binary(operator, operation_type, lhs, value, variable);
            self.cast((new, operation_type), ty, variable)
        };
        self.write(place, ty, new);
        if wants_old { saved } else { self.value_as_stored(place, ty, new, wanted) }
    }

    /// Gives a new object of type `ty` its first value.
    pub fn initialize(&mut self, home: Place, ty: Type, initializer: &Initializer) {
        if initializer.zero_first {
            let size = self.types.size_of(ty).map_or(0, narrow_size);
            if size > 0 {
                self.code.emit(Op::ClearBytes { to: home.memory().address, size });
            }
        }
        for store in &initializer.stores {
            match (home, store.value) {
                (Place::Variable(variable), StoredValue::Value(value)) => {
                    self.value_into(value, variable);
                }
                _ => self.initialize_part(home.memory().displaced(store.offset), store.value),
            }
        }
    }

    fn initialize_part(&mut self, part: Memory, value: StoredValue) {
        let (place, value) = match value {
            StoredValue::Value(value) if self.types.is_record(self.program[value].ty) => {
                return self.initialize_record(part, value);
            }
            StoredValue::Copy { source, size } => {
                let source = self.home(source).memory();
                return self.copy_bytes(part, source, narrow_size(size));
            }
            StoredValue::Value(value) => (Place::Memory(part), value),
            StoredValue::Bits(value, field) => (Place::Bits(part, field), value),
        };
        let operand = self.value(value);
        let expression = &self.program[value];
        self.at(expression.span, |this| this.write(place, expression.ty, operand));
    }

    fn initialize_record(&mut self, part: Memory, value: ExprId) {
        // Until it is initialized, nothing has a use for a local, so a call can build it in place.
        if matches!(part.address.base, tac::Base::Local(_)) && !part.is_volatile {
            self.record_into(value, part);
        } else {
            let source = self.record(value);
            self.copy_record(part, source, self.program[value].ty);
        }
    }

    /// Computes the value that goes into `place`, and keeps the place from moving meanwhile.
    fn value_for(&mut self, place: Place, source: ExprId) -> (Place, Operand) {
        let mark = self.code.mark();
        let value = self.value(source);
        (self.place_at(mark, place), value)
    }

    /// What `place` holds, now that `value` has been written to it.
    fn value_as_stored(
        &mut self,
        place: Place,
        ty: Type,
        value: Operand,
        wanted: Wanted,
    ) -> Operand {
        match place {
            Place::Bits(_, field) if wanted == Wanted::Value => {
                self.narrow_to_field(value, field, ty)
            }
            _ => value,
        }
    }
}
