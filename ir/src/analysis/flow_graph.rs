//! The flow graph: an edge leads from each block to each block that may run next.

use cranelift_entity::SecondaryMap;

use super::Lists;
use super::table;
use crate::tac::{Block, Function};

#[derive(Clone, Debug)]
pub struct FlowGraph {
    successors: Lists<Block, Block>,
    predecessors: Lists<Block, Block>,
    /// The reachable blocks as a depth-first search meets them, each with the one it came from.
    pub(super) preorder: Vec<(Block, Block)>,
    reverse_postorder: Vec<Block>,
    reachable: SecondaryMap<Block, bool>,
}

impl FlowGraph {
    pub fn new(function: &Function) -> FlowGraph {
        let count = function.blocks.len();
        let mut edges = Vec::with_capacity(2 * function.order.len());
        let mut last_source = table::<Block, Option<Block>>(count);
        for (block, data) in function.ordered_blocks() {
            for &target in data.terminator.transfer.targets() {
                if last_source[target].replace(block) != Some(block) {
                    edges.push((block, target));
                }
            }
        }
        let successors = Lists::group(count, &edges);
        edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
        let mut graph = FlowGraph {
            successors,
            predecessors: Lists::group(count, &edges),
            preorder: Vec::with_capacity(function.order.len()),
            reverse_postorder: Vec::with_capacity(function.order.len()),
            reachable: table(count),
        };
        graph.search(function.entry());
        graph
    }

    /// Each comes once, in the order of the terminator.
    pub fn successors(&self, block: Block) -> &[Block] {
        &self.successors[block]
    }

    /// Each comes once, in the order of the listing. Unreachable ones are included.
    pub fn predecessors(&self, block: Block) -> &[Block] {
        &self.predecessors[block]
    }

    /// The reachable blocks, each before its successors except along an edge that closes a cycle.
    pub fn reverse_postorder(&self) -> &[Block] {
        &self.reverse_postorder
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.reachable[block]
    }

    fn search(&mut self, entry: Block) {
        self.reachable[entry] = true;
        self.preorder.push((entry, entry));
        // Taking the last successor first puts the first one first in reverse postorder.
        let mut path = Vec::with_capacity(self.preorder.capacity());
        path.push((entry, self.successors[entry].iter().rev()));
        while let Some((block, untried)) = path.last_mut() {
            if let Some(&next) = untried.find(|&&next| !self.reachable[next]) {
                self.reachable[next] = true;
                self.preorder.push((next, *block));
                path.push((next, self.successors[next].iter().rev()));
            } else {
                self.reverse_postorder.push(*block);
                path.pop();
            }
        }
        self.reverse_postorder.reverse();
    }
}
