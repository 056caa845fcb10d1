//! Natural loops, and how they nest.
//!
//! An edge whose target dominates its source is a back edge. The target is a loop's header, the
//! source one of its latches, and the loop is whatever can reach a latch without passing the
//! header. A cycle that `goto` enters in two places has no header, and is no loop here.

use std::ops::Range;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};

use super::table;
use super::{Dominators, FlowGraph, Lists};
use crate::tac::Block;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Loop(u32);
entity_impl!(Loop, "loop");

#[derive(Clone, Debug, Default)]
pub struct Loops {
    loops: PrimaryMap<Loop, LoopData>,
    innermost: SecondaryMap<Block, Option<Loop>>,
    /// A reverse postorder in which the blocks of each loop stand together.
    order: Vec<Block>,
    position: SecondaryMap<Block, Option<u32>>,
}

#[derive(Clone, Debug)]
struct LoopData {
    header: Block,
    parent: Option<Loop>,
    depth: u32,
    has_children: bool,
    blocks: Range<u32>,
}

impl Loops {
    pub fn new(graph: &FlowGraph, dominators: &Dominators) -> Loops {
        let blocks = graph.reverse_postorder();
        let count = blocks.iter().max().map_or(0, |last| last.index() + 1);
        let mut loops = Loops {
            loops: PrimaryMap::new(),
            innermost: table(count),
            order: Vec::with_capacity(blocks.len()),
            position: table(count),
        };
        let mut outermost = SecondaryMap::new();
        let mut pending = Vec::new();
        for &header in blocks.iter().rev() {
            let predecessors = graph.predecessors(header).iter();
            pending.extend(predecessors.filter(|&&latch| dominators.dominates(header, latch)));
            if !pending.is_empty() {
                loops.gather(header, &mut pending, graph, &mut outermost);
            }
        }
        loops.arrange(graph);
        loops
    }

    /// Every loop, each before the loops around it.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Loop> + use<> {
        self.loops.keys()
    }

    pub fn is_empty(&self) -> bool {
        self.loops.is_empty()
    }

    pub fn header(&self, of: Loop) -> Block {
        self.loops[of].header
    }

    /// The nearest loop around this one.
    pub fn parent(&self, of: Loop) -> Option<Loop> {
        self.loops[of].parent
    }

    pub fn has_inner_loops(&self, of: Loop) -> bool {
        self.loops[of].has_children
    }

    /// The loop's blocks with those of its inner loops, in reverse postorder: the header is first.
    pub fn blocks(&self, of: Loop) -> &[Block] {
        let Range { start, end } = self.loops[of].blocks;
        &self.order[start as usize..end as usize]
    }

    pub fn contains(&self, of: Loop, block: Block) -> bool {
        self.position[block].is_some_and(|position| self.loops[of].blocks.contains(&position))
    }

    pub fn innermost(&self, block: Block) -> Option<Loop> {
        self.innermost[block]
    }

    /// The loop that `block` is the header of.
    pub fn headed_by(&self, block: Block) -> Option<Loop> {
        self.innermost[block].filter(|&of| self.header(of) == block)
    }

    /// How many loops `block` is in.
    pub fn depth(&self, block: Block) -> u32 {
        self.innermost[block].map_or(0, |of| self.loops[of].depth)
    }

    /// The reachable blocks, in a reverse postorder that keeps those of each loop together.
    pub fn nested_order(&self) -> &[Block] {
        &self.order
    }

    /// Walks backwards from the latches in `pending`, stepping over the loops found so far.
    fn gather(
        &mut self,
        header: Block,
        pending: &mut Vec<Block>,
        graph: &FlowGraph,
        outermost: &mut SecondaryMap<Loop, Option<Loop>>,
    ) {
        let data = LoopData { header, parent: None, depth: 1, has_children: false, blocks: 0..0 };
        let new = self.loops.push(data);
        self.innermost[header] = Some(new);
        while let Some(mut block) = pending.pop() {
            if let Some(mut inner) = self.innermost[block] {
                // Each loop on the way up is inside the new one, so it can point straight there.
                while inner != new
                    && let Some(outer) = outermost[inner].replace(new)
                {
                    inner = outer;
                }
                if inner == new {
                    continue;
                }
                self.loops[inner].parent = Some(new);
                self.loops[new].has_children = true;
                block = self.loops[inner].header;
            } else {
                self.innermost[block] = Some(new);
            }
            pending.extend(graph.predecessors(block).iter().filter(|&&b| graph.is_reachable(b)));
        }
    }

    /// Fills in `order` and the depths. In the list of a loop's members, a header stands for its
    /// whole inner loop.
    fn arrange(&mut self, graph: &FlowGraph) {
        let mut members = Vec::new();
        let mut pending = Vec::new();
        for &block in graph.reverse_postorder().iter().rev() {
            match self.headed_by(block).map_or(self.innermost[block], |of| self.parent(of)) {
                Some(owner) => members.push((owner, block)),
                None => pending.push(block),
            }
        }
        let members = Lists::group(self.loops.len(), &members);
        while let Some(block) = pending.pop() {
            let position = self.order.len() as u32;
            self.position[block] = Some(position);
            self.order.push(block);
            if let Some(of) = self.headed_by(block) {
                self.loops[of].depth += self.parent(of).map_or(0, |outer| self.loops[outer].depth);
                self.loops[of].blocks.start = position;
                pending.extend(&members[of]);
            }
            if let Some(of) = self.innermost[block] {
                self.loops[of].blocks.end = position + 1;
            }
        }
        for of in self.iter() {
            if let Some(outer) = self.parent(of) {
                let end = self.loops[outer].blocks.end.max(self.loops[of].blocks.end);
                self.loops[outer].blocks.end = end;
            }
        }
    }
}
