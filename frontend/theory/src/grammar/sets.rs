//! Nullable, FIRST and FOLLOW.
//!
//! Each rule says that some sets hold others. Those inclusions form a graph, and the terminals flow
//! along it until nothing changes, so recursion of any shape needs no special care.

use cranelift_entity::EntityRef;
use fixedbitset::FixedBitSet;

use super::{Grammar, Shortest, Symbol};
use crate::graph;

#[derive(Clone, Debug)]
pub struct Sets {
    nullable: Vec<bool>,
    first: Vec<FixedBitSet>,
    follow: Vec<FixedBitSet>,
}

impl Sets {
    pub fn new(grammar: &Grammar) -> Self {
        let count = grammar.symbol_count();
        let shortest = Shortest::new(grammar);
        let mut sets = Self {
            nullable: (0..count).map(|index| shortest.is_nullable(Symbol::new(index))).collect(),
            first: vec![grammar.empty_set(); count],
            follow: vec![grammar.empty_set(); count],
        };

        let mut flows_to = vec![Vec::new(); count];
        grammar.lookaheads().for_each(|it| sets.first[it.index()].insert(it.index()));
        for rule in grammar.rules().values() {
            for symbol in sets.leading(&rule.body) {
                flows_to[symbol.index()].push(rule.head.index());
            }
        }
        graph::propagate(&mut sets.first, &flows_to);

        let mut flows_to = vec![Vec::new(); count];
        sets.follow[grammar.start.index()].insert(grammar.end.index());
        for rule in grammar.rules().values() {
            let rests = sets.first_of_rests(&rule.body);
            for (symbol, (first, is_nullable)) in rule.body.iter().zip(rests) {
                sets.follow[symbol.index()].union_with(&first);
                flows_to[rule.head.index()].extend(is_nullable.then_some(symbol.index()));
            }
        }
        graph::propagate(&mut sets.follow, &flows_to);
        sets
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        self.nullable[symbol.index()]
    }

    /// It leaves ε out; see `is_nullable`.
    pub fn first(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        self.first[symbol.index()].ones().map(Symbol::new)
    }

    pub fn follow(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        self.follow[symbol.index()].ones().map(Symbol::new)
    }

    pub(crate) fn follow_set(&self, symbol: Symbol) -> &FixedBitSet {
        &self.follow[symbol.index()]
    }

    /// The symbols that can come first in `symbols`, because all before them are nullable.
    pub(crate) fn leading<'a>(&self, symbols: &'a [Symbol]) -> &'a [Symbol] {
        let solid = symbols.iter().position(|&symbol| !self.is_nullable(symbol));
        &symbols[..solid.map_or(symbols.len(), |index| index + 1)]
    }

    pub(crate) fn all_nullable(&self, symbols: &[Symbol]) -> bool {
        symbols.iter().all(|&symbol| self.is_nullable(symbol))
    }

    pub(crate) fn first_of(&self, symbols: &[Symbol]) -> FixedBitSet {
        let mut first = FixedBitSet::with_capacity(self.first[0].len());
        self.leading(symbols).iter().for_each(|it| first.union_with(&self.first[it.index()]));
        first
    }

    /// For each symbol of `body`, FIRST of what comes after it and whether that is nullable.
    pub(crate) fn first_of_rests(&self, body: &[Symbol]) -> Vec<(FixedBitSet, bool)> {
        let mut rests = Vec::with_capacity(body.len());
        let (mut first, mut is_nullable) = (self.first_of(&[]), true);
        for &symbol in body.iter().rev() {
            rests.push((first.clone(), is_nullable));
            if !self.is_nullable(symbol) {
                first.clear();
                is_nullable = false;
            }
            first.union_with(&self.first[symbol.index()]);
        }
        rests.reverse();
        rests
    }
}

impl Grammar {
    /// A set with room for the terminals and `$`.
    pub(crate) fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.end.index() + 1)
    }
}
