//! Flow-graph clean-up.
//!
//! A jump to a jump goes straight on. A branch whose two ways do the same goes. A block that only
//! one jump leads to joins the block of that jump. And where the way into a block already decides
//! its test, as `x = 0` does before `if x != 0`, that way is *threaded* past the test.

use super::fold::destination;
use crate::analysis::Flow;
use crate::edit::{self, Listing};
use crate::opt::context::Context;
use crate::opt::report::report;
use crate::ssa;
use crate::tac::{BasicBlock, Block, Function, Op, Operand, Rvalue, Transfer, Word};

/// The most instructions that are copied to thread a jump.
const MAX_THREADED_SIZE: usize = 4;

/// Threading into a block costs the square of its predecessors.
const MAX_PREDECESSORS: usize = 64;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    if function.order.len() == 1 {
        return;
    }
    let flow = context.flow(function);
    if thread(function, context, &flow) {
        ssa::repair(function);
    }
    let flow = context.flow(function);
    if shortcut(function, context, &flow) {
        edit::remove_unreachable(function);
    }
    let flow = context.flow(function);
    let is_chain = |&block: &Block| match function.blocks[block].terminator.transfer {
        Transfer::Jump(next) => flow.graph.predecessors(next).len() == 1,
        _ => false,
    };
    if function.order.iter().any(is_chain) {
        edit::merge_chains(function, |jump, is_adjacent| {
            if context.log.change() && !is_adjacent {
                report!(context.log, jump.location =>
                    "replaced a jump by the code that it leads to: nothing else leads there");
            }
            true
        });
    }
}

/// Where control goes on to from a block that does nothing.
fn forwarded(function: &Function, block: Block) -> Option<Block> {
    let data = &function.blocks[block];
    let Transfer::Jump(next) = data.terminator.transfer else { return None };
    (data.phis.is_empty() && data.instructions.is_empty() && next != block).then_some(next)
}

/// Later blocks go first, so that a whole nest of empty `if`s goes at once.
fn shortcut(function: &mut Function, context: &mut Context<'_>, flow: &Flow) -> bool {
    let mut changed = false;
    for &block in flow.graph.reverse_postorder().iter().rev() {
        // An empty block stays if it tells a φ where control came from, or is a loop's preheader.
        let past = |target: Block| {
            let is_plain = |&next: &Block| {
                function.blocks[next].phis.is_empty() && flow.loops.headed_by(next).is_none()
            };
            forwarded(function, target).filter(is_plain)
        };
        let old = &function.blocks[block].terminator.transfer;
        if old.targets().into_iter().any(|&target| past(target).is_some()) {
            let mut new = old.clone();
            new.targets_mut()
                .into_iter()
                .for_each(|target| *target = past(*target).unwrap_or(*target));
            function.blocks[block].terminator.transfer = new;
            context.log.change();
            changed = true;
        }
        if let Transfer::Branch { condition, if_true, if_false } =
            function.blocks[block].terminator.transfer
            && do_the_same(function, block, if_true, if_false)
        {
            let terminator = &mut function.blocks[block].terminator;
            report!(context.log, terminator.location =>
                "removed the branch on {}: both ways do the same", condition);
            terminator.transfer = Transfer::Jump(if_true);
            changed = true;
        }
    }
    changed
}

fn do_the_same(function: &Function, from: Block, first: Block, second: Block) -> bool {
    let last_edge = |arm: Block| forwarded(function, arm).map_or((from, arm), |join| (arm, join));
    let ((first_end, join), (second_end, other_join)) = (last_edge(first), last_edge(second));
    let mut phis = function.blocks[join].phis.iter();
    join == other_join
        && phis.all(|phi| edit::arriving(phi, first_end) == edit::arriving(phi, second_end))
}

/// A loop's header is left alone, because going past it would give the loop a second entrance.
fn thread(function: &mut Function, context: &mut Context<'_>, flow: &Flow) -> bool {
    let mut listing = None;
    for &block in flow.graph.reverse_postorder() {
        let data = &function.blocks[block];
        let (Some(first), &Transfer::Branch { condition, .. }) =
            (data.phis.first(), &data.terminator.transfer)
        else {
            continue;
        };
        if data.instructions.len() > MAX_THREADED_SIZE
            || data.instructions.iter().any(|instruction| matches!(instruction.op, Op::Call(_)))
            || first.incoming.len() > MAX_PREDECESSORS
            || flow.loops.headed_by(block).is_some()
        {
            continue;
        }
        for source in Vec::from_iter(first.incoming.iter().map(|&(source, _)| source)) {
            let data = &function.blocks[block];
            let constant =
                |operand: Operand| match data.phis.iter().find(|phi| operand == phi.dest.into()) {
                    Some(phi) => {
                        last_constant(&function.blocks[source], edit::arriving(phi, source)?)
                    }
                    None => operand.constant(),
                };
            let Some(target) = destination(&data.terminator.transfer, constant) else { continue };
            let location = data.terminator.location;
            report!(context.log, location =>
                "led one way past the test {}: the value that it brings decides it", condition);
            let listing = listing.get_or_insert_with(|| Listing::new(function));
            let copy = edit::duplicate(function, listing, source, block, &[block])[0];
            function.blocks[copy].terminator.transfer = Transfer::Jump(target);
        }
    }
    listing.map(|listing| listing.finish(function)).is_some()
}

/// The constant that an operand is at the end of a block, if that is plain to see.
fn last_constant(block: &BasicBlock, operand: Operand) -> Option<Word> {
    let last = block.instructions.last().map(|instruction| &instruction.op);
    match last {
        Some(&Op::Assign { dest, value: Rvalue::Copy(source) }) if operand == dest.into() => {
            source.constant()
        }
        _ => operand.constant(),
    }
}
