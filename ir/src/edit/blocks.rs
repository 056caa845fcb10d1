//! Changes to the flow graph that keep φs in step with it.

use std::mem;

use cranelift_entity::{EntitySet, SecondaryMap};

use super::{assign, each_block, new_version};
use crate::analysis::FlowGraph;
use crate::analysis::table;
use crate::tac::{Block, Function, Phi, Rvalue, Terminator, Transfer};

/// Deletes the blocks that cannot be reached, and the φ operands of edges that are gone.
/// Returns the flow graph if it deleted none.
pub(crate) fn remove_unreachable(function: &mut Function) -> Option<FlowGraph> {
    let graph = FlowGraph::new(function);
    let is_whole = graph.reverse_postorder().len() == function.order.len();
    function.order.retain(|&block| graph.is_reachable(block));
    let mut leads_to = table::<Block, Option<Block>>(function.blocks.len());
    each_block(function, |block, data| {
        if !data.phis.is_empty() {
            graph.predecessors(block).iter().for_each(|&from| leads_to[from] = Some(block));
        }
        for phi in &mut data.phis {
            phi.incoming
                .retain(|&(from, _)| leads_to[from] == Some(block) && graph.is_reachable(from));
        }
    });
    is_whole.then_some(graph)
}

/// Makes `from` go to `new` wherever it went to `old`. It leaves φs to the caller.
pub(crate) fn retarget(function: &mut Function, from: Block, old: Block, new: Block) {
    let targets = function.blocks[from].terminator.transfer.targets_mut();
    targets.into_iter().filter(|target| **target == old).for_each(|target| *target = new);
}

/// Tells all φs which blocks have taken over the terminators of others.
pub(crate) fn relabel_sources(function: &mut Function, heirs: &SecondaryMap<Block, Option<Block>>) {
    each_block(function, |_, data| {
        for (from, _) in data.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
            *from = heirs[*from].unwrap_or(*from);
        }
    });
}

/// Leads the edges from `sources` to `target` through one new block, which is not yet listed.
pub(crate) fn split_edges(function: &mut Function, sources: &[Block], target: Block) -> Block {
    let location = function.blocks[sources[0]].terminator.location;
    let middle = function.new_block(Transfer::Jump(target), location);
    sources.iter().for_each(|&source| retarget(function, source, target, middle));
    let mut sources = sources.to_vec();
    sources.sort_unstable();
    let mut phis = mem::take(&mut function.blocks[target].phis);
    for phi in &mut phis {
        let incoming: Vec<_> =
            phi.incoming.extract_if(.., |(from, _)| sources.binary_search(from).is_ok()).collect();
        let mut value = incoming[0].1;
        if incoming.iter().any(|&(_, other)| other != value) {
            let dest = new_version(function, phi.dest);
            function.blocks[middle].phis.push(Phi { dest, incoming });
            value = dest.into();
        }
        phi.incoming.push((middle, value));
    }
    function.blocks[target].phis = phis;
    middle
}

/// Joins each block that ends in a jump with its target, if nothing else leads there and `wanted`
/// agrees. That is told the jump, and whether the target is next in the listing.
pub(crate) fn merge_chains(
    function: &mut Function,
    mut wanted: impl FnMut(&Terminator, bool) -> bool,
) {
    let graph = FlowGraph::new(function);
    let mut follower = table::<Block, Option<Block>>(function.blocks.len());
    function.order.windows(2).for_each(|pair| follower[pair[0]] = Some(pair[1]));
    let mut merged_into = table::<Block, Option<Block>>(function.blocks.len());
    for &block in graph.reverse_postorder() {
        let mut last = block;
        while merged_into[block].is_none()
            && let Transfer::Jump(next) = function.blocks[block].terminator.transfer
            && graph.predecessors(next).len() == 1
            && wanted(&function.blocks[block].terminator, follower[last] == Some(next))
        {
            let absorbed = &mut function.blocks[next];
            let phis = mem::take(&mut absorbed.phis);
            let instructions = mem::take(&mut absorbed.instructions);
            let terminator = absorbed.terminator.clone();
            let data = &mut function.blocks[block];
            let location = mem::replace(&mut data.terminator, terminator).location;
            let copies =
                phis.iter().map(|phi| assign(phi.dest, Rvalue::Copy(phi.incoming[0].1), location));
            data.instructions.extend(copies.chain(instructions));
            merged_into[next] = Some(block);
            last = next;
        }
    }
    function.order.retain(|&block| merged_into[block].is_none());
    relabel_sources(function, &merged_into);
}

/// In a function without φs, makes each jump to a mere `goto` go straight to where that leads.
pub(crate) fn bypass_empty_blocks(function: &mut Function) {
    let mut destination = table::<Block, Option<Block>>(function.blocks.len());
    let mut seen = EntitySet::new();
    let mut chain = Vec::new();
    for &start in &function.order {
        let mut block = start;
        // A cycle of empty blocks is an endless loop, and ends at the block that is seen again.
        while function.blocks[block].instructions.is_empty()
            && let Transfer::Jump(next) = function.blocks[block].terminator.transfer
            && seen.insert(block)
        {
            chain.push(mem::replace(&mut block, next));
        }
        let end = destination[block].unwrap_or(block);
        chain.drain(..).for_each(|link| destination[link] = Some(end));
    }
    each_block(function, |_, data| {
        for target in data.terminator.transfer.targets_mut() {
            *target = destination[*target].unwrap_or(*target);
        }
    });
    remove_unreachable(function);
}
