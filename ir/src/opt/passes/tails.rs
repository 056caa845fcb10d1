//! Tail duplication: a jump to a short block that closes a loop, switches or returns is replaced by
//! a copy of that block. Each way through an `if` in a loop then has its own step and test, and
//! each case of an interpreter's `switch` dispatches the next.
//!
//! It works outside SSA form, where the copies that φs need can be seen and counted.

use cranelift_entity::SecondaryMap;
use hashbrown::HashMap;

use crate::analysis::Liveness;
use crate::edit;
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::ssa;
use crate::tac::{BasicBlock, Block, Function, Op, Operand, Transfer, Var};

const MAX_SIZE: usize = 6;
const MAX_CASES: usize = 256;

/// A switch's case takes about this much less room than an instruction.
const CASES_PER_INSTRUCTION: usize = 8;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if function.order.len() < 3 {
        return;
    }
    ssa::destruct_with(function, crate::opt::versions(context.target));
    context.log.change();
    let flow = context.flow(function);
    let mut liveness = None;
    // For a block that has been extended, the one whose terminator it has.
    let mut ends_as = SecondaryMap::<Block, Option<Block>>::new();
    for position in (0..function.order.len()).rev() {
        let block = function.order[position];
        let Transfer::Jump(tail) = function.blocks[block].terminator.transfer else { continue };
        let (data, end) = (&function.blocks[tail], ends_as[tail].unwrap_or(tail));
        let closes_loop = |target: Block| flow.dominators.dominates(target, end);
        let (transfer, extra) = match data.terminator.transfer {
            // Only the first target of a branch is reached with no further jump.
            Transfer::Branch { condition, if_true, if_false } if closes_loop(if_false) => {
                let Some(condition) = condition.negated() else { continue };
                (Transfer::Branch { condition, if_true: if_false, if_false: if_true }, 0)
            }
            ref branch @ Transfer::Branch { if_true, .. } if closes_loop(if_true) => {
                (branch.clone(), 0)
            }
            Transfer::Return(value) => (Transfer::Return(value), 0),
            ref switch @ Transfer::Switch { ref cases, .. }
                if flow.dominators.dominates(end, block) && cases.len() <= MAX_CASES =>
            {
                (switch.clone(), cases.len() / CASES_PER_INSTRUCTION)
            }
            _ => continue,
        };
        if function.order.get(position + 1) == Some(&tail)
            || data.instructions.len() > MAX_SIZE
            || data.instructions.iter().any(|instruction| matches!(instruction.op, Op::Call(_)))
            || !context.program.may_grow(data.instructions.len() + extra)
        {
            continue;
        }
        report!(context.log, function.blocks[block].terminator.location =>
            "replaced a jump by a copy of the short block that it leads to");
        let liveness =
            liveness.get_or_insert_with(|| Liveness::bounded(function, &flow.graph, |_| true));
        let mut copy = data.clone();
        copy.terminator.transfer = transfer;
        renew_temporaries(function, &mut copy, |var| liveness.is_live_out(end, var));
        function.blocks[block].instructions.append(&mut copy.instructions);
        function.blocks[block].terminator = copy.terminator;
        ends_as[block] = Some(end);
    }
    edit::remove_unreachable(function);
}

/// Gives the copy its own variables for the values that do not outlast it, since a back end does
/// best with those that are assigned once.
fn renew_temporaries(
    function: &mut Function,
    copy: &mut BasicBlock,
    outlasts: impl Fn(Var) -> bool,
) {
    let mut renewed = HashMap::new();
    for instruction in &mut copy.instructions {
        for operand in instruction.op.operands_mut() {
            *operand = *renewed.get(operand).unwrap_or(operand);
        }
        if let Some(dest) = instruction.op.dest_mut().filter(|dest| !outlasts(**dest)) {
            let old = std::mem::replace(dest, edit::new_version(function, *dest));
            renewed.insert(Operand::Var(old), Operand::Var(*dest));
        }
    }
    for operand in copy.terminator.transfer.operands_mut() {
        *operand = *renewed.get(operand).unwrap_or(operand);
    }
}
