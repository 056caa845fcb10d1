//! Walks over a directed graph, given as the successors of each node. None of them recurses.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

use crate::IndexSet;

/// The nodes that can be reached from `roots`, nearest first.
pub fn reach<T, Next>(
    roots: impl IntoIterator<Item = T>,
    mut successors: impl FnMut(T) -> Next,
) -> IndexSet<T>
where
    T: Copy + Eq + std::hash::Hash,
    Next: IntoIterator<Item = T>,
{
    let mut found: IndexSet<T> = roots.into_iter().collect();
    let mut done = 0;
    while let Some(&node) = found.get_index(done) {
        found.extend(successors(node));
        done += 1;
    }
    found
}

/// Grows the sets until each holds the sets of all its predecessors.
///
/// FIRST, FOLLOW and LALR lookaheads are all this problem. In reverse postorder, one sweep settles
/// everything but cycles.
pub fn propagate(sets: &mut [FixedBitSet], successors: &[Vec<usize>]) {
    let order = reverse_postorder(successors);
    let mut changed = vec![true; sets.len()];
    while changed.contains(&true) {
        for &node in &order {
            if !std::mem::take(&mut changed[node]) {
                continue;
            }
            for &next in &successors[node] {
                if let Ok([from, to]) = sets.get_disjoint_mut([node, next])
                    && !from.is_subset(to)
                {
                    to.union_with(from);
                    changed[next] = true;
                }
            }
        }
    }
}

/// For each node, one node that stands for its strongly connected component (Kosaraju).
pub fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (node, nexts) in successors.iter().enumerate() {
        nexts.iter().for_each(|&next| predecessors[next].push(node));
    }
    let mut component = vec![None; successors.len()];
    for root in reverse_postorder(successors) {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if component[node].is_none() {
                component[node] = Some(root);
                pending.extend(&predecessors[node]);
            }
        }
    }
    component.into_iter().flatten().collect()
}

/// Whether each node lies on a cycle.
pub fn on_cycle(successors: &[Vec<usize>]) -> Vec<bool> {
    let component = components(successors);
    let stays =
        |node: usize| successors[node].iter().any(|&next| component[next] == component[node]);
    (0..successors.len()).map(stays).collect()
}

/// A shortest cycle, if there is any, through the first node that is on one.
pub fn find_cycle(successors: &[Vec<usize>]) -> Option<Vec<usize>> {
    let first = on_cycle(successors).iter().position(|&is_on| is_on)?;
    let mut came_from = HashMap::new();
    let mut queue = VecDeque::from([first]);
    while !came_from.contains_key(&first) {
        let node = queue.pop_front()?;
        for &next in &successors[node] {
            came_from.entry(next).or_insert_with(|| {
                queue.push_back(next);
                node
            });
        }
    }
    let backwards = |node: &usize| (*node != first).then(|| came_from[node]);
    let mut cycle: Vec<_> = std::iter::successors(Some(came_from[&first]), backwards).collect();
    cycle.reverse();
    Some(cycle)
}

/// The cheapest path from one root to every node (Dijkstra), as the labels of its edges.
pub struct Paths<Label> {
    root: usize,
    last_edge: Vec<Option<(usize, Label)>>,
}

impl<Label: Copy> Paths<Label> {
    /// `edges` gives the target, cost and label of each edge out of a node.
    pub fn new(
        nodes: usize,
        root: usize,
        mut edges: impl FnMut(usize) -> Vec<(usize, usize, Label)>,
    ) -> Self {
        let mut best = vec![None; nodes];
        let mut last_edge = vec![None; nodes];
        best[root] = Some(0_usize);
        let mut heap = BinaryHeap::from([Reverse((0, root))]);
        while let Some(Reverse((distance, node))) = heap.pop() {
            if best[node] != Some(distance) {
                continue;
            }
            for (next, cost, label) in edges(node) {
                let total = distance.saturating_add(cost);
                if best[next].is_none_or(|known| total < known) {
                    best[next] = Some(total);
                    last_edge[next] = Some((node, label));
                    heap.push(Reverse((total, next)));
                }
            }
        }
        Self { root, last_edge }
    }

    pub fn to(&self, mut node: usize) -> Option<Vec<Label>> {
        let mut labels = Vec::new();
        while node != self.root {
            let (previous, label) = self.last_edge[node]?;
            labels.push(label);
            node = previous;
        }
        labels.reverse();
        Some(labels)
    }
}

fn reverse_postorder(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut order = Vec::with_capacity(successors.len());
    let mut seen = vec![false; successors.len()];
    let mut path = Vec::new();
    for root in 0..successors.len() {
        if !std::mem::replace(&mut seen[root], true) {
            path.push((root, successors[root].iter()));
        }
        while let Some((node, rest)) = path.last_mut() {
            match rest.find(|&&next| !std::mem::replace(&mut seen[next], true)) {
                Some(&next) => path.push((next, successors[next].iter())),
                None => {
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    order.reverse();
    order
}
