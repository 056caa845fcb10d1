//! Complete unrolling: a short inner loop that runs a known few times becomes that many copies of
//! its body. Its counter is then a constant in each, which decides checks and reads tables.

use super::fold::destination;
use super::peel::listed_blocks;
use crate::analysis::{Counter, Definitions, Flow, Loop, only};
use crate::edit::{self, Listing};
use crate::opt::context::Context;
use crate::opt::report::{Quote, loop_location, report};
use crate::ssa;
use crate::tac::{Block, Function, Operand, Transfer, eval};

const MAX_ITERATIONS: usize = 16;

/// The most instructions that all the copies may have.
const MAX_SIZE: usize = 160;

/// A loop whose latch goes back until the last iteration, and then to `exit`.
struct Trips {
    count: usize,
    latch: Block,
    exit: Block,
}

pub(super) fn run(function: &mut Function, context: &mut Context<'_>) {
    let Some(flow) = context.loop_flow(function) else { return };
    let definitions = Definitions::new(function);
    let (mut chosen, mut plans) = (Vec::new(), Vec::new());
    for of in flow.loops.iter().filter(|&of| !flow.loops.has_inner_loops(of)) {
        let counters = Counter::all(function, &flow, &definitions, of);
        let Some(trips) = counters.iter().find_map(|counter| trips(function, &flow, of, counter))
        else {
            continue;
        };
        let size = trips.count * edit::size(function, flow.loops.blocks(of));
        if size <= MAX_SIZE && context.program.may_grow(size) {
            report!(context.log, loop_location(function, &flow, of) =>
                "replaced {} by copies of its body: its count of iterations is {}",
                Quote::the_loop(function, &flow, of), trips.count);
            chosen.push(of);
            plans.push(trips);
        }
    }
    if chosen.is_empty() {
        return;
    }
    let mut listing = Listing::new(function);
    for ((of, blocks), Trips { count, latch, exit }) in
        listed_blocks(function, &flow, &chosen).into_iter().zip(plans)
    {
        let header = flow.loops.header(of);
        let (Some(mut source), Some(last)) =
            (flow.preheader(of), blocks.iter().position(|&b| b == latch))
        else {
            continue;
        };
        for _ in 1..count {
            source = edit::duplicate(function, &mut listing, source, header, &blocks)[last];
            function.blocks[source].terminator.transfer = Transfer::Jump(header);
        }
        function.blocks[latch].terminator.transfer = Transfer::Jump(exit);
    }
    listing.finish(function);
    ssa::repair(function);
}

/// Runs the counter and the latch's test to the end.
fn trips(function: &Function, flow: &Flow, of: Loop, counter: &Counter) -> Option<Trips> {
    let (latch, step) = (counter.latch, counter.step.constant()?);
    let exit = only(
        flow.graph.successors(latch).iter().copied().filter(|&to| !flow.loops.contains(of, to)),
    )?;
    let mut current = counter.start.constant()?;
    for count in 1..=MAX_ITERATIONS {
        let next = eval::binary(counter.op, counter.ty, current, step)?;
        let constant = |operand: Operand| match operand {
            Operand::Var(var) if var == counter.current => Some(current),
            Operand::Var(var) if var == counter.next => Some(next),
            other => other.constant(),
        };
        match destination(&function.blocks[latch].terminator.transfer, constant)? {
            target if target == exit => return Some(Trips { count, latch, exit }),
            target if target == flow.loops.header(of) => current = next,
            _ => return None,
        }
    }
    None
}
