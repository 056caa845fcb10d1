//! What can fault.
//!
//! A program must report the same fault, after the same output, however it is optimized. So an
//! instruction that may fault never moves to where it would run when it otherwise would not, nor
//! past a call or another such instruction. It is removed only if it is proved to pass, or if it is
//! a load whose value is not used.

use super::Target;
use super::context::Context;
use crate::tac::{
    Address, Base, DataKind, Definition, Function, Linkage, Op, Operand, Parameter, Passing,
    Rvalue, Type,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Touch {
    Read,
    Write,
}

impl Context<'_> {
    /// Whether the engine reports a bad access to memory. In native code it is undefined.
    pub fn guards_memory(&self) -> bool {
        self.target != Target::Native
    }

    /// Whether it matters when an instruction runs, other than for the values it reads and writes.
    pub fn is_observable(&self, function: &Function, op: &Op) -> bool {
        let is_safe = |address, size, touch| self.is_in_bounds(function, address, size, touch);
        match op {
            Op::Assign { value: Rvalue::Load(access), .. } => {
                access.volatile || !is_safe(&access.address, access.ty.size(), Touch::Read)
            }
            Op::Assign { value, .. } => is_risky_division(value),
            Op::Store { access, .. } => {
                access.volatile || !is_safe(&access.address, access.ty.size(), Touch::Write)
            }
            Op::CopyBytes { to, from, size, volatile } => {
                *volatile || !is_safe(to, *size, Touch::Write) || !is_safe(from, *size, Touch::Read)
            }
            Op::ClearBytes { to, size } => !is_safe(to, *size, Touch::Write),
            Op::Call(_) | Op::Check(_) => true,
        }
    }

    /// Whether `size` bytes at a constant offset lie in a named object that allows the access.
    pub fn is_in_bounds(
        &self,
        function: &Function,
        address: &Address,
        size: u32,
        touch: Touch,
    ) -> bool {
        let room = self.room(function, address.base, touch);
        let offset = address.constant_offset().and_then(|offset| u32::try_from(offset).ok());
        room.zip(offset).is_some_and(|(room, offset)| size <= room && offset <= room - size)
    }

    /// The size of a named object or of the room for the function's result, if it is certain and
    /// the object allows the access.
    pub fn room(&self, function: &Function, base: Base, touch: Touch) -> Option<u32> {
        match base {
            Base::Local(local) => Some(function.locals[local].layout.size),
            Base::Global(symbol) => {
                let symbol = &self.module.symbols[symbol];
                let Definition::Data(data) = &symbol.definition else { return None };
                let is_allowed = touch == Touch::Read || data.kind == DataKind::Variable;
                (is_allowed && symbol.linkage != Linkage::Replaceable).then_some(data.layout.size)
            }
            Base::Pointer(pointer) => match function.parameters.first()? {
                &Parameter { variable, passing: Passing::Result(shape) }
                    if pointer == variable.into() =>
                {
                    Some(shape.size)
                }
                _ => None,
            },
        }
    }
}

/// Whether a value is an integer division that may have no result.
pub(super) fn is_risky_division(value: &Rvalue) -> bool {
    matches!(*value, Rvalue::Binary { op, ty, rhs, .. }
        if op.is_division() && ty.is_integer() && !is_safe_divisor(ty, rhs))
}

/// Whether any number can be divided by this operand.
pub(super) fn is_safe_divisor(ty: Type, divisor: Operand) -> bool {
    divisor.constant().is_some_and(|word| !matches!(ty.integer_value(word), 0 | -1))
}

/// Whether a value depends on its operands alone and cannot fault, so that it can go anywhere.
pub(super) fn is_pure(value: &Rvalue) -> bool {
    !matches!(value, Rvalue::Load(_)) && !is_risky_division(value)
}
