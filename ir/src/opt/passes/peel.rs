//! Loop peeling: the first iteration of a small inner loop gets its own copy, before the loop.
//!
//! An invariant load or check in the middle of a loop cannot be moved out, because it might fault
//! ahead of its turn. After peeling it has had its turn, so `cse` finds it redundant in the loop,
//! and `hold` knows that a place which has been stored to is sound.

use std::cell::OnceCell;

use crate::analysis::{Definitions, Flow, Loop, only};
use crate::edit::{self, Listing};
use crate::opt::context::Context;
use crate::opt::invariance::LoopWrites;
use crate::opt::report::{Quote, report};
use crate::ssa;
use crate::tac::{Block, Function, Op, Var};

const MAX_SIZE: usize = 80;

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let aliases = OnceCell::new();
    let mut chosen = Vec::new();
    for of in flow.loops.iter().filter(|&of| !flow.loops.has_inner_loops(of)) {
        let size = edit::size(function, flow.loops.blocks(of));
        let Some(latch) = only(flow.latches(of)).filter(|_| size <= MAX_SIZE) else { continue };
        let writes = LoopWrites::new(&flow, of);
        let is_fixed = |var: Var| definitions.is_invariant(var.into(), &flow.loops, of);
        let aliases = || aliases.get_or_init(|| context.aliases(function, &flow));
        let always =
            flow.loops.blocks(of).iter().filter(|&&block| flow.dominators.dominates(block, latch));
        let repeats = |op: &Op| match op {
            Op::Store { access, .. } => {
                !access.volatile
                    && access.address.operands().into_iter().filter_map(|o| o.var()).all(is_fixed)
                    && writes.count_clobbers(function, aliases(), &aliases().accessed(access)) == 1
            }
            _ => writes.is_invariant(function, op, is_fixed, aliases),
        };
        let mut instructions = always.flat_map(|&block| &function.blocks[block].instructions);
        if let Some(cause) =
            instructions.find(|i| context.is_observable(function, &i.op) && repeats(&i.op))
            && context.program.may_grow(size)
        {
            report!(context.log, cause.location =>
                "copied the first iteration of {} before it: {} can fault only in that one",
                Quote::the_loop(function, &flow, of), &cause.op);
            chosen.push(of);
        }
    }
    if !chosen.is_empty() {
        let mut listing = Listing::new(function);
        for (of, blocks) in listed_blocks(function, &flow, &chosen) {
            let Some(preheader) = flow.preheader(of) else { continue };
            edit::duplicate(function, &mut listing, preheader, flow.loops.header(of), &blocks);
        }
        listing.finish(function);
        ssa::repair(function);
    }
}

/// Each loop with its blocks in the order of the listing.
pub(super) fn listed_blocks(
    function: &Function,
    flow: &Flow,
    loops: &[Loop],
) -> Vec<(Loop, Vec<Block>)> {
    let positions = edit::positions(function);
    let listed = |&of: &Loop| {
        let mut blocks = flow.loops.blocks(of).to_vec();
        blocks.sort_by_key(|&block| positions[block]);
        (of, blocks)
    };
    loops.iter().map(listed).collect()
}
