//! The peephole pass on the register machine's assembly.
//!
//! It turns operations that change nothing into moves, and then removes needless moves, loads,
//! stores and jumps to jumps.

use super::{Instruction, Source};
use crate::codegen::machine::{Code, Reg};
use crate::codegen::peephole::remove_redundant_copies;
use crate::tac::{BinaryOp, Word};

pub fn run(code: &mut Code<Instruction<Reg>>) {
    for located in code.blocks.values_mut().flat_map(|block| &mut block.instructions) {
        if let Some(simpler) = as_move(&located.instruction) {
            located.instruction = simpler;
        }
    }
    remove_redundant_copies(code);
}

fn as_move(instruction: &Instruction<Reg>) -> Option<Instruction<Reg>> {
    use BinaryOp::*;
    let &Instruction::Binary { op, ty, to, lhs, rhs: Source::Constant(Word(rhs)) } = instruction
    else {
        return None;
    };
    let is_identity = matches!((op, rhs), (Add | Sub | Or | Xor | Shl | Shr, 0) | (Mul | Div, 1));
    (is_identity && !ty.is_float()).then_some(Instruction::Move { to, from: lhs })
}
