//! The canonical collection of LR(0) or LR(1) item sets (Knuth, 1965).
//!
//! An item is a place in a rule, and all the places of all the rules are numbered in one row, so
//! moving the dot adds one. LR(1) items that differ only in their lookahead are kept as one, with a
//! set. States are numbered as they are found, which gives the textbook's numbers.

use std::collections::VecDeque;

use cranelift_entity::{EntityRef, SecondaryMap};
use fixedbitset::FixedBitSet;

use crate::error::Budget;
use crate::grammar::{Grammar, RuleId, Sets, Symbol};
use crate::{IndexMap, IndexSet, Limit, Result};

#[derive(Clone, Debug)]
pub struct Collection {
    pub(super) places: Vec<Place>,
    pub(super) states: Vec<State>,
    /// Each distinct set of lookaheads, once.
    pub(super) lookaheads: IndexSet<FixedBitSet>,
    first_place: SecondaryMap<RuleId, u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    /// `None` for the added rule `S' → S`.
    pub rule: Option<RuleId>,
    pub dot: usize,
    /// Empty in an LR(0) item.
    pub lookaheads: Vec<Symbol>,
}

#[derive(Clone, Debug)]
pub(super) struct Place {
    pub rule: Option<RuleId>,
    pub dot: usize,
    pub next: Option<Symbol>,
    /// FIRST of what follows `next`, and whether that is nullable.
    pub rest: (FixedBitSet, bool),
}

#[derive(Clone, Debug)]
pub(super) struct State {
    /// The kernel, sorted by place, and then what closure adds.
    pub entries: Vec<Entry>,
    pub kernel_size: usize,
    /// Sorted by symbol.
    pub transitions: Vec<(Symbol, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Entry {
    pub place: u32,
    pub lookaheads: u32,
}

impl Collection {
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The kernel items come first.
    pub fn items(&self, state: usize) -> impl Iterator<Item = Item> {
        self.states[state].entries.iter().map(|&entry| {
            let Place { rule, dot, .. } = *self.place(entry);
            Item {
                rule,
                dot,
                lookaheads: self.lookaheads_of(entry).ones().map(Symbol::new).collect(),
            }
        })
    }

    pub fn transitions(&self, state: usize) -> &[(Symbol, usize)] {
        &self.states[state].transitions
    }

    pub fn goto(&self, state: usize, symbol: Symbol) -> Option<usize> {
        let transitions = self.transitions(state);
        transitions.binary_search_by_key(&symbol, |it| it.0).ok().map(|index| transitions[index].1)
    }

    pub(super) fn lr0(grammar: &Grammar, sets: &Sets) -> Result<Self> {
        Self::build(grammar, sets, grammar.empty_set())
    }

    pub(super) fn lr1(grammar: &Grammar, sets: &Sets) -> Result<Self> {
        Self::build(grammar, sets, sets.first_of(&[grammar.end()]))
    }

    pub(super) fn place(&self, entry: Entry) -> &Place {
        &self.places[entry.place as usize]
    }

    pub(super) fn lookaheads_of(&self, entry: Entry) -> &FixedBitSet {
        &self.lookaheads[entry.lookaheads as usize]
    }

    pub(super) fn intern(&mut self, lookaheads: FixedBitSet) -> u32 {
        self.lookaheads.insert_full(lookaheads).0 as u32
    }

    /// With no lookahead for the first item, no item gets any.
    fn build(grammar: &Grammar, sets: &Sets, first_lookaheads: FixedBitSet) -> Result<Self> {
        let mut collection = Self {
            places: Vec::new(),
            states: Vec::new(),
            lookaheads: IndexSet::from_iter([first_lookaheads]),
            first_place: SecondaryMap::new(),
        };
        collection.add_places(sets, None, &[grammar.start()]);
        for (id, rule) in grammar.rules() {
            collection.first_place[id] = collection.places.len() as u32;
            collection.add_places(sets, Some(id), &rule.body);
        }

        let mut budget = Limit::WORK.budget();
        let mut kernels = IndexSet::from_iter([vec![Entry { place: 0, lookaheads: 0 }]]);
        while let Some(kernel) = kernels.get_index(collection.states.len()) {
            let kernel_size = kernel.len();
            let entries = collection.close(grammar, kernel.clone(), &mut budget)?;
            let mut moves = IndexMap::<Symbol, Vec<Entry>>::default();
            for &entry in &entries {
                if let Some(next) = collection.place(entry).next {
                    moves.entry(next).or_default().push(Entry { place: entry.place + 1, ..entry });
                }
            }
            let number = |(symbol, mut kernel): (Symbol, Vec<Entry>)| {
                kernel.sort_unstable();
                (symbol, kernels.insert_full(kernel).0)
            };
            let mut transitions: Vec<_> = moves.into_iter().map(number).collect();
            transitions.sort_unstable();
            collection.states.push(State { entries, kernel_size, transitions });
            Limit::STATES.check(kernels.len())?;
        }
        Ok(collection)
    }

    fn add_places(&mut self, sets: &Sets, rule: Option<RuleId>, body: &[Symbol]) {
        let rests = sets.first_of_rests(body).into_iter().chain([Default::default()]);
        let place = |(dot, rest)| Place { rule, dot, next: body.get(dot).copied(), rest };
        self.places.extend(rests.enumerate().map(place));
    }

    /// All the rules of a nonterminal come in with the same lookaheads, so those are worked out for
    /// each nonterminal rather than for each item.
    fn close(
        &mut self,
        grammar: &Grammar,
        mut entries: Vec<Entry>,
        budget: &mut Budget,
    ) -> Result<Vec<Entry>> {
        let has_lookaheads = !self.lookaheads[0].is_clear();
        let mut expected = IndexMap::<Symbol, FixedBitSet>::default();
        // Places to look at, each with the nonterminal whose lookaheads it has if it is not kernel.
        let mut pending: VecDeque<_> = entries.iter().map(|&entry| (entry, None)).collect();
        let mut offered = grammar.empty_set();
        while let Some((entry, head)) = pending.pop_front() {
            budget.spend(2 + offered.len() / 256)?;
            let Place { next, rest: (first, is_nullable), .. } = self.place(entry);
            let Some(next) = next.filter(|&next| !grammar.is_terminal(next)) else { continue };
            if has_lookaheads {
                offered.clone_from(first);
                if *is_nullable {
                    offered.union_with(
                        head.map_or(self.lookaheads_of(entry), |it: Symbol| &expected[&it]),
                    );
                }
            }
            match expected.get_mut(&next) {
                Some(known) if offered.is_subset(known) => continue,
                Some(known) => known.union_with(&offered),
                None if has_lookaheads && offered.is_clear() => continue,
                None => drop(expected.insert(next, offered.clone())),
            }
            pending.extend(self.opening_entries(grammar, next, 0).map(|entry| (entry, Some(next))));
        }
        for (head, lookaheads) in expected {
            let lookaheads = self.intern(lookaheads);
            entries.extend(self.opening_entries(grammar, head, lookaheads));
        }
        Ok(entries)
    }

    fn opening_entries(
        &self,
        grammar: &Grammar,
        head: Symbol,
        lookaheads: u32,
    ) -> impl Iterator<Item = Entry> {
        grammar
            .rules_of(head)
            .iter()
            .map(move |&rule| Entry { place: self.first_place[rule], lookaheads })
    }
}

impl Item {
    /// `E → E • + T`, without the lookaheads.
    pub fn text(&self, grammar: &Grammar) -> String {
        if let Some(rule) = self.rule {
            return grammar.item_text(rule, self.dot);
        }
        let start = grammar.label(grammar.start());
        let mut head = format!("{start}'");
        while grammar.nonterminals().chain(grammar.terminals()).any(|it| grammar.name(it) == head) {
            head.push('\'');
        }
        if self.dot == 0 {
            format!("{head} → • {start}")
        } else {
            format!("{head} → {start} •")
        }
    }
}
