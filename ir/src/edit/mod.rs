//! Changes to a function that several passes share.

mod blocks;
mod compact;
mod duplicate;
mod listing;
mod substitution;

pub(crate) use blocks::{
    bypass_empty_blocks, merge_chains, relabel_sources, remove_unreachable, retarget, split_edges,
};
pub(crate) use compact::compact;
pub(crate) use duplicate::duplicate;
pub(crate) use listing::{Edits, Listing};
pub(crate) use substitution::Substitution;

use cranelift_entity::SecondaryMap;

use crate::analysis::table;
use crate::tac::{
    BasicBlock, BinaryOp, Block, Function, Instruction, Location, Op, Operand, Phi, Rvalue, Type,
    Var,
};

pub(crate) fn assign(dest: Var, value: Rvalue, location: Location) -> Instruction {
    Instruction { op: Op::Assign { dest, value }, location }
}

pub(crate) fn binary(op: BinaryOp, ty: Type, lhs: Operand, rhs: Operand) -> Rvalue {
    Rvalue::Binary { op, ty, lhs, rhs }
}

/// A new variable with the name and type of `var`.
pub(crate) fn new_version(function: &mut Function, var: Var) -> Var {
    function.variables.push(function.variables[var].clone())
}

/// The operand that a φ takes when control comes from `source`.
pub(crate) fn arriving(phi: &Phi, source: Block) -> Option<Operand> {
    phi.incoming.iter().find(|&&(from, _)| from == source).map(|&(_, operand)| operand)
}

/// Replaces each variable that a block reads or assigns.
pub(crate) fn rename_variables(block: &mut BasicBlock, mut rename: impl FnMut(Var) -> Var) {
    let mut read = |operand: &mut Operand| {
        if let Operand::Var(var) = operand {
            *var = rename(*var);
        }
    };
    block.phis.iter_mut().flat_map(|phi| &mut phi.incoming).for_each(|(_, operand)| read(operand));
    for instruction in &mut block.instructions {
        instruction.op.operands_mut().into_iter().for_each(&mut read);
    }
    block.terminator.transfer.operands_mut().into_iter().for_each(read);
    let assigned =
        block.instructions.iter_mut().filter_map(|instruction| instruction.op.dest_mut());
    for dest in block.phis.iter_mut().map(|phi| &mut phi.dest).chain(assigned) {
        *dest = rename(*dest);
    }
}

/// Replaces each block that a block names.
pub(crate) fn rename_blocks(block: &mut BasicBlock, rename: impl Fn(Block) -> Block) {
    let sources = block.phis.iter_mut().flat_map(|phi| &mut phi.incoming).map(|(from, _)| from);
    for named in sources.chain(block.terminator.transfer.targets_mut()) {
        *named = rename(*named);
    }
}

/// Calls `edit` on each block, in the order of the listing.
pub(crate) fn each_block(function: &mut Function, mut edit: impl FnMut(Block, &mut BasicBlock)) {
    for &block in &function.order {
        edit(block, &mut function.blocks[block]);
    }
}

/// How many instructions some blocks have, with their terminators.
pub(crate) fn size(function: &Function, blocks: &[Block]) -> usize {
    blocks.iter().map(|&block| function.blocks[block].instructions.len() + 1).sum()
}

/// The place of each block in the listing.
pub(crate) fn positions(function: &Function) -> SecondaryMap<Block, usize> {
    let mut positions = table(function.blocks.len());
    function.order.iter().enumerate().for_each(|(position, &block)| positions[block] = position);
    positions
}
