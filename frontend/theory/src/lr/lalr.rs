//! LALR(1) lookaheads, worked out on the LR(0) automaton without building the LR(1) one.
//!
//! An item hands its lookaheads to the item that its dot moves to. An item `A → α • B β` gives
//! FIRST(β) to B's items in the same state, and its own lookaheads too if β is nullable. Those
//! inclusions form a graph, in the spirit of DeRemer and Pennello (1982), and one flow solves it.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::collection::{Collection, Place};
use crate::grammar::{Grammar, Symbol};
use crate::graph;

pub(super) fn add_lookaheads(collection: &mut Collection, grammar: &Grammar) {
    // A node for each kernel item, and one for all the items that closure adds for a nonterminal.
    let mut node_count = 0;
    let mut nodes: Vec<Vec<usize>> = Vec::new();
    for state in &collection.states {
        let mut previous_head = None;
        let node = |(index, &entry)| {
            let rule = collection.place(entry).rule.filter(|_| index >= state.kernel_size);
            let head = rule.map(|rule| grammar.rule(rule).head);
            node_count += usize::from(head.is_none() || head != previous_head);
            previous_head = head;
            node_count - 1
        };
        nodes.push(state.entries.iter().enumerate().map(node).collect());
    }

    let mut sets = vec![grammar.empty_set(); node_count];
    let mut flows_to = vec![Vec::new(); node_count];
    let mut node_of_head = SecondaryMap::<Symbol, usize>::new();
    sets[0].insert(grammar.end().index());
    for (number, state) in collection.states.iter().enumerate() {
        let items = || state.entries.iter().copied().zip(nodes[number].iter().copied());
        for (entry, node) in items().skip(state.kernel_size) {
            if let Some(rule) = collection.place(entry).rule {
                node_of_head[grammar.rule(rule).head] = node;
            }
        }
        for (entry, node) in items() {
            let Place { next: Some(next), rest: (first, is_nullable), .. } =
                collection.place(entry)
            else {
                continue;
            };
            let target =
                collection.goto(number, *next).expect("a state has a move on each next symbol");
            let kernel =
                &collection.states[target].entries[..collection.states[target].kernel_size];
            flows_to[node]
                .push(nodes[target][kernel.partition_point(|it| it.place <= entry.place)]);
            if !grammar.is_terminal(*next) {
                sets[node_of_head[*next]].union_with(first);
                flows_to[node].extend(is_nullable.then_some(node_of_head[*next]));
            }
        }
    }
    graph::propagate(&mut sets, &flows_to);

    let interned: Vec<_> = sets.into_iter().map(|set| collection.intern(set)).collect();
    for (state, nodes) in collection.states.iter_mut().zip(nodes) {
        for (entry, node) in state.entries.iter_mut().zip(nodes) {
            entry.lookaheads = interned[node];
        }
    }
}
