//! Prepares a module for `--checks full`, under which the VM knows which bits of memory are unset
//! and reports leaks. This runs before the optimizer, so every level reports the same.

mod roots;
mod unset_bits;

use crate::tac::{Module, Op, Rvalue};

/// The module must not be in SSA form. Only the VM can run the result.
pub fn track_memory(module: &mut Module) {
    roots::keep_pointers_until_exit(module);
    for function in module.functions.values_mut() {
        unset_bits::carry_through_variables(function);
        for block in function.blocks.values_mut() {
            block.instructions.iter_mut().for_each(|instruction| pin(&mut instruction.op));
        }
    }
}

/// Any load may now fault, and any store changes which bits are set. So no access may be removed,
/// moved, or turned into the use of a variable.
fn pin(op: &mut Op) {
    match op {
        Op::Assign { value: Rvalue::Load(access), .. } | Op::Store { access, .. } => {
            access.volatile = true;
        }
        Op::CopyBytes { volatile, .. } => *volatile = true,
        _ => {}
    }
}
