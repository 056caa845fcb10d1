//! Dead code elimination.
//!
//! Stores, calls, checks and terminators are needed, and so is whatever computes an operand of
//! something that is needed. The rest goes, even variables that only keep one another alive around
//! a loop. (Unreachable code never gets this far: SSA form has none.)

use cranelift_entity::EntitySet;

use crate::analysis::{Definitions, Site};
use crate::edit;
use crate::opt::context::Context;
use crate::opt::faults::is_risky_division;
use crate::opt::report::report;
use crate::tac::{Check, CheckKind, Function, Instruction, Op, Rvalue, Var};

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let needed = needed_variables(function);
    edit::each_block(function, |_, block| {
        let location = block.terminator.location;
        for phi in block.phis.extract_if(.., |phi| !needed.contains(phi.dest)) {
            report!(context.log, location =>
                "stopped carrying {} from block to block: nothing reads it", phi.dest);
        }
        let is_dead =
            |i: &mut Instruction| matches!(i.op, Op::Assign { dest, .. } if !needed.contains(dest));
        for dead in block.instructions.extract_if(.., is_dead) {
            report!(context.log, dead.location => "removed {}: its value is never used", &dead.op);
        }
    });
}

fn needed_variables(function: &Function) -> EntitySet<Var> {
    let mut pending: Vec<Var> = Vec::new();
    for (_, block) in function.ordered_blocks() {
        let mut previous = None;
        for instruction in &block.instructions {
            match &instruction.op {
                Op::Assign { dest, value } if must_run(value, previous) => pending.push(*dest),
                Op::Assign { .. } => {}
                other => pending.extend(other.uses()),
            }
            previous = Some(&instruction.op);
        }
        pending.extend(block.terminator.transfer.uses());
    }
    let definitions = Definitions::new(function);
    let mut needed = EntitySet::with_capacity(function.variables.len());
    while let Some(var) = pending.pop() {
        match definitions.site(var) {
            _ if !needed.insert(var) => {}
            Site::Outside => {}
            Site::Phi(block, index) => {
                let incoming = &function.blocks[block].phis[index as usize].incoming;
                pending.extend(incoming.iter().filter_map(|(_, operand)| operand.var()));
            }
            Site::Instruction(block, index) => {
                pending.extend(function.blocks[block].instructions[index as usize].op.uses());
            }
        }
    }
    needed
}

/// A division that may fault must still do so, unless the check just before it would.
fn must_run(value: &Rvalue, previous: Option<&Op>) -> bool {
    match *value {
        Rvalue::Load(access) => access.volatile,
        Rvalue::Binary { ty, lhs, rhs, .. } if is_risky_division(value) => {
            previous
                != Some(&Op::Check(Check { kind: CheckKind::Divisor { ty }, operands: [lhs, rhs] }))
        }
        _ => false,
    }
}
