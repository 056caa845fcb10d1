//! Facts about a program that passes, back ends and views share.
//!
//! An analysis is a value that is computed from the code and never changes it. None recurses on
//! the size of the program.

mod alias;
mod call_graph;
mod counters;
pub mod dataflow;
mod definitions;
mod dominators;
mod effects;
mod flow_graph;
mod library;
mod lists;
mod liveness;
mod loops;
mod objects;
mod range;
mod ranges;
mod scoped;

pub(crate) use alias::{Aliases, Place, Write};
pub(crate) use call_graph::{CallGraph, mentioned_symbols};
pub(crate) use counters::Counter;
pub(crate) use definitions::{Definitions, PhiOperand, Site, Uses, phi_operands};
pub use dominators::{Dominators, Visit};
pub(crate) use effects::Effects;
pub use flow_graph::FlowGraph;
pub(crate) use lists::Lists;
pub use liveness::Liveness;
pub use loops::{Loop, Loops};
pub(crate) use range::Range;
pub(crate) use ranges::Ranges;
pub(crate) use scoped::ScopedMap;

use cranelift_entity::{EntityRef, SecondaryMap};

use crate::tac::{Block, Function};

/// The analyses that depend only on a function's edges.
pub(crate) struct Flow {
    pub graph: FlowGraph,
    pub dominators: Dominators,
    pub loops: Loops,
}

impl Flow {
    pub fn new(function: &Function) -> Flow {
        let graph = FlowGraph::new(function);
        let dominators = Dominators::new(function, &graph);
        let loops = Loops::new(&graph, &dominators);
        Flow { graph, dominators, loops }
    }

    /// The blocks of a loop that jump back to its header.
    pub fn latches(&self, of: Loop) -> impl Iterator<Item = Block> {
        let predecessors = self.graph.predecessors(self.loops.header(of)).iter();
        predecessors.copied().filter(move |&block| self.loops.contains(of, block))
    }

    /// The blocks outside a loop that jump to its header.
    pub fn entrances(&self, of: Loop) -> impl Iterator<Item = Block> {
        let predecessors = self.graph.predecessors(self.loops.header(of)).iter();
        predecessors.copied().filter(move |&block| !self.loops.contains(of, block))
    }

    /// The loop's only entrance, if it leads nowhere else. Code there runs once before the loop.
    pub fn preheader(&self, of: Loop) -> Option<Block> {
        only(self.entrances(of)).filter(|&block| self.graph.successors(block).len() == 1)
    }

    /// Whether `block` runs in every iteration that goes on to another.
    pub fn runs_every_iteration(&self, of: Loop, block: Block) -> bool {
        self.latches(of).all(|latch| self.dominators.dominates(block, latch))
    }

    /// The blocks of a loop that are in none of its inner loops.
    pub fn own_blocks(&self, of: Loop) -> impl Iterator<Item = Block> {
        let blocks = self.loops.blocks(of).iter().copied();
        blocks.filter(move |&block| self.loops.innermost(block) == Some(of))
    }

    /// The edges that leave a loop.
    pub fn exits(&self, of: Loop) -> impl Iterator<Item = (Block, Block)> {
        let edges = self
            .loops
            .blocks(of)
            .iter()
            .flat_map(|&from| self.graph.successors(from).iter().map(move |&to| (from, to)));
        edges.filter(move |&(_, to)| !self.loops.contains(of, to))
    }
}

/// The item of a sequence that has exactly one.
pub(crate) fn only<T>(items: impl IntoIterator<Item = T>) -> Option<T> {
    let mut items = items.into_iter();
    items.next().filter(|_| items.next().is_none())
}

/// A map with a default entry for each of the first `count` ids.
///
/// PERF: a `SecondaryMap` that starts empty is resized by most of the first writes to it.
pub(crate) fn table<K: EntityRef, V: Clone + Default>(count: usize) -> SecondaryMap<K, V> {
    let mut table = SecondaryMap::new();
    table.resize(count);
    table
}
