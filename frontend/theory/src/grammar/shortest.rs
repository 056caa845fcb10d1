//! The shortest sentence that each symbol derives, by Knuth's extension of Dijkstra's algorithm.
//!
//! It answers three questions at once: a symbol with none is unproductive, a symbol whose shortest
//! is empty is nullable, and examples are made from the rest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Grammar, RuleId, Symbol};
use crate::graph::Paths;

/// An example longer than this is not written out.
const LONGEST_EXAMPLE: usize = 1_000;

pub(crate) struct Shortest<'a> {
    grammar: &'a Grammar,
    best: SecondaryMap<Symbol, Option<(usize, RuleId)>>,
}

impl<'a> Shortest<'a> {
    pub fn new(grammar: &'a Grammar) -> Self {
        let mut shortest = Self { grammar, best: SecondaryMap::new() };
        let mut users = SecondaryMap::<Symbol, Vec<RuleId>>::new();
        let mut unknowns = SecondaryMap::<RuleId, usize>::new();
        let mut ready = BinaryHeap::new();
        for (id, rule) in grammar.rules() {
            for &symbol in rule.body.iter().filter(|&&symbol| !grammar.is_terminal(symbol)) {
                users[symbol].push(id);
                unknowns[id] += 1;
            }
            ready.extend(shortest.length_of(&rule.body).map(|length| Reverse((length, id))));
        }
        while let Some(Reverse((length, id))) = ready.pop() {
            let head = grammar.rule(id).head;
            if shortest.best[head].is_some() {
                continue;
            }
            shortest.best[head] = Some((length, id));
            for &user in &users[head] {
                unknowns[user] -= 1;
                if unknowns[user] == 0 {
                    let length = shortest.length_of(&grammar.rule(user).body);
                    ready.extend(length.map(|length| Reverse((length, user))));
                }
            }
        }
        shortest
    }

    pub fn length(&self, symbol: Symbol) -> Option<usize> {
        if self.grammar.is_terminal(symbol) { Some(1) } else { Some(self.best[symbol]?.0) }
    }

    pub fn length_of(&self, symbols: &[Symbol]) -> Option<usize> {
        symbols
            .iter()
            .try_fold(0_usize, |sum, &symbol| Some(sum.saturating_add(self.length(symbol)?)))
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        self.length(symbol) == Some(0)
    }

    /// The shortest sentence that `symbols` derive, unless there is none or it is too long to show.
    pub fn expand(&self, symbols: &[Symbol]) -> Option<Vec<Symbol>> {
        self.length_of(symbols).filter(|&length| length <= LONGEST_EXAMPLE)?;
        let mut sentence = Vec::new();
        let mut pending: Vec<_> = symbols.iter().rev().copied().collect();
        while let Some(symbol) = pending.pop() {
            match self.best[symbol] {
                None => sentence.push(symbol),
                Some((0, _)) => {}
                Some((_, rule)) => pending.extend(self.grammar.rule(rule).body.iter().rev()),
            }
        }
        Some(sentence)
    }

    /// Ways from the start down to each nonterminal with the least text around it. Each step is a
    /// rule and a place in its body.
    pub fn contexts(&self) -> Paths<(RuleId, usize)> {
        Paths::new(self.grammar.symbol_count(), self.grammar.start.index(), |node| {
            let mut edges = Vec::new();
            for &rule in self.grammar.rules_of(Symbol::new(node)) {
                let body = &self.grammar.rule(rule).body;
                let Some(whole) = self.length_of(body) else { continue };
                let around = |symbol| whole - self.length(symbol).unwrap_or(0);
                edges.extend(
                    body.iter().enumerate().map(|(at, &it)| (it.index(), around(it), (rule, at))),
                );
            }
            edges
        })
    }
}
