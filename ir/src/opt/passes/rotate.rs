//! Loop rotation: `while (c) s` becomes `if (c) do s while (c)`.
//!
//! An iteration then ends with one branch instead of a jump and a branch. The body also becomes the
//! header, so what is at its top is certain to run, and `licm` may move it even if it can fault.

use crate::analysis::{Flow, Loop};
use crate::edit::{self, Listing};
use crate::opt::context::Context;
use crate::opt::report::{Quote, report};
use crate::ssa;
use crate::tac::{Block, Function, Transfer};

/// The most instructions that a test may have, since it is copied.
const MAX_TEST_SIZE: usize = 16;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let rotated: Vec<Loop> =
        flow.loops.iter().filter(|&of| tests_first(function, &flow, of)).collect();
    if rotated.is_empty() {
        return;
    }
    let mut listing = Listing::new(function);
    let position = edit::positions(function);
    // Outer loops go first, so that a test which follows the same block ends up after an inner one.
    for of in rotated.into_iter().rev() {
        let header = flow.loops.header(of);
        let last = flow.loops.blocks(of).iter().copied().max_by_key(|&block| position[block]);
        let (Some(preheader), Some(last)) = (flow.preheader(of), last) else { continue };
        let (location, the_loop) =
            (function.blocks[header].terminator.location, || Quote::the_loop(function, &flow, of));
        report!(context.log, location =>
            "moved the test of {} to its end, and a copy before it: an iteration saves a jump",
            the_loop());
        edit::duplicate(function, &mut listing, preheader, header, &[header]);
        if last != header {
            listing.place_after(last, header);
        }
    }
    listing.finish(function);
    ssa::repair(function);
    edit::merge_chains(function, |_, is_adjacent| is_adjacent);
}

fn tests_first(function: &Function, flow: &Flow, of: Loop) -> bool {
    let can_leave = |block: Block| {
        flow.graph.successors(block).iter().any(|&next| !flow.loops.contains(of, next))
    };
    let header = &function.blocks[flow.loops.header(of)];
    matches!(header.terminator.transfer, Transfer::Branch { .. })
        && header.instructions.len() <= MAX_TEST_SIZE
        && can_leave(flow.loops.header(of))
        && !flow.latches(of).all(can_leave)
}
