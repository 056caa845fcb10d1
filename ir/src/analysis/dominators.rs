//! Dominators. Block `a` dominates block `b` if every path from the entry to `b` passes `a`.
//!
//! The tree is built by the Semi-NCA algorithm (Georgiadis, Tarjan and Werneck, "Finding
//! Dominators in Practice"). It finds semidominators as Lengauer and Tarjan do, and then takes a
//! block's immediate dominator to be the nearest common ancestor of its semidominator and its
//! parent in the depth-first search.

use cranelift_entity::SecondaryMap;

use super::table;
use super::{FlowGraph, Lists};
use crate::tac::{Block, Function};

/// The dominator tree of the reachable blocks.
#[derive(Clone, Debug)]
pub struct Dominators {
    parent: SecondaryMap<Block, Option<Block>>,
    children: Lists<Block, Block>,
    walk: Vec<Visit>,
    /// Where the walk enters and leaves each block. It is empty for an unreachable one.
    span: SecondaryMap<Block, (u32, u32)>,
}

/// A step of a depth-first walk over the dominator tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visit {
    Enter(Block),
    Leave(Block),
}

impl Dominators {
    pub fn new(function: &Function, graph: &FlowGraph) -> Dominators {
        let count = function.blocks.len();
        let parent = immediate_dominators(graph, count);
        let edges: Vec<_> =
            graph.reverse_postorder().iter().filter_map(|&b| Some((parent[b]?, b))).collect();
        let children = Lists::group(count, &edges);

        let mut walk = Vec::with_capacity(2 * edges.len() + 2);
        let mut span = table::<Block, (u32, u32)>(count);
        let mut pending = vec![Visit::Enter(function.entry())];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(block) => {
                    span[block].0 = walk.len() as u32;
                    pending.push(Visit::Leave(block));
                    pending.extend(children[block].iter().rev().map(|&child| Visit::Enter(child)));
                }
                Visit::Leave(block) => span[block].1 = walk.len() as u32,
            }
            walk.push(visit);
        }
        Dominators { parent, children, walk, span }
    }

    /// The nearest other block that dominates `block`. The entry has none.
    pub fn immediate(&self, block: Block) -> Option<Block> {
        self.parent[block]
    }

    /// The blocks whose immediate dominator is `block`, in reverse postorder.
    pub fn children(&self, block: Block) -> &[Block] {
        &self.children[block]
    }

    /// A reachable block dominates itself. An unreachable one has no part in the relation.
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        let (outer, inner) = (self.span[a], self.span[b]);
        outer.0 <= inner.0 && inner.0 < inner.1 && inner.1 <= outer.1
    }

    /// Enters each block after those that dominate it, and leaves it after those it dominates.
    pub fn walk(&self) -> &[Visit] {
        &self.walk
    }

    /// For each block, the blocks where its dominance ends: it dominates one of their predecessors,
    /// but does not strictly dominate them.
    pub(crate) fn frontiers(&self, function: &Function, graph: &FlowGraph) -> Lists<Block, Block> {
        let mut pairs = Vec::new();
        let mut last_join = table::<Block, Option<Block>>(function.blocks.len());
        for &join in graph.reverse_postorder() {
            for &predecessor in graph.predecessors(join) {
                let mut runner = Some(predecessor).filter(|&block| graph.is_reachable(block));
                while let Some(block) = runner
                    && runner != self.parent[join]
                    && last_join[block].replace(join) != Some(join)
                {
                    pairs.push((block, join));
                    runner = self.parent[block];
                }
            }
        }
        Lists::group(function.blocks.len(), &pairs)
    }
}

/// Works on the blocks' numbers in preorder.
fn immediate_dominators(graph: &FlowGraph, count: usize) -> SecondaryMap<Block, Option<Block>> {
    let preorder = &graph.preorder;
    let mut number = table::<Block, usize>(count);
    for (index, &(block, _)) in preorder.iter().enumerate() {
        number[block] = index;
    }
    let mut idom: Vec<usize> = preorder.iter().map(|&(_, parent)| number[parent]).collect();
    let mut semi: Vec<usize> = (0..preorder.len()).collect();
    let mut forest = Forest { ancestor: idom.clone(), least: semi.clone(), path: Vec::new() };
    for index in (1..preorder.len()).rev() {
        let predecessors = graph.predecessors(preorder[index].0).iter();
        for &predecessor in predecessors.filter(|&&block| graph.is_reachable(block)) {
            semi[index] = semi[index].min(forest.least_on_path(number[predecessor], index));
        }
        forest.least[index] = semi[index];
    }
    let mut parent = table(count);
    for index in 1..preorder.len() {
        while idom[index] > semi[index] {
            idom[index] = idom[idom[index]];
        }
        parent[preorder[index].0] = Some(preorder[idom[index]].0);
    }
    parent
}

/// The part of the search tree whose semidominators are known, with paths compressed.
struct Forest {
    ancestor: Vec<usize>,
    /// The least semidominator between a node and its `ancestor`.
    least: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// The least semidominator of `node` and of its ancestors that are numbered above `bound`.
    fn least_on_path(&mut self, node: usize, bound: usize) -> usize {
        let mut top = node;
        while self.ancestor[top] > bound {
            self.path.push(top);
            top = self.ancestor[top];
        }
        while let Some(below) = self.path.pop() {
            self.least[below] = self.least[below].min(self.least[top]);
            self.ancestor[below] = self.ancestor[top];
            top = below;
        }
        self.least[node]
    }
}
