//! Only the VM tracks unset bytes. To a machine with registers, all memory counts as set.

use crate::tac::{Access, Address, Base, Call, Function, Op, Operand, Rvalue, Tracking};

/// What is left of a call of a tracking intrinsic, if anything.
pub fn equivalent(function: &Function, tracking: Tracking, call: &Call) -> Option<Op> {
    let dest = call.result?;
    let value = match tracking {
        Tracking::LoadAsIs => {
            let address = Address::of(Base::Pointer(call.arguments[0].value));
            Rvalue::Load(Access::new(function.type_of(dest), address))
        }
        _ => Rvalue::Copy(Operand::ZERO),
    };
    Some(Op::Assign { dest, value })
}
