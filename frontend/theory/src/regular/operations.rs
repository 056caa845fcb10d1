//! Closure properties and equivalence.
//!
//! Union, intersection and equivalence run two DFAs side by side. In a pair of states, `None` is
//! the dead state that a missing move leads to.

use cranelift_entity::EntityRef;

use super::{Automaton, Letter, StateId};
use crate::{IndexMap, Limit, Result};

/// A shortest word, and of those the first in the alphabet, that only one of two automata accepts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    pub word: Vec<String>,
    pub accepted_by_first: bool,
}

type Pair = [Option<StateId>; 2];

impl Automaton {
    pub fn union(&self, other: &Self) -> Result<Self> {
        Product::new(self, other)?.build(|first, second| first || second)
    }

    pub fn intersection(&self, other: &Self) -> Result<Self> {
        Product::new(self, other)?.build(|first, second| first && second)
    }

    /// The words over this automaton's alphabet that it rejects.
    pub fn complement(&self) -> Result<Self> {
        let dfa = self.determinized()?;
        let explored = Self::explore(dfa.alphabet(), Some(dfa.start), |_, &state| {
            let moves = dfa.letters().map(|letter| (letter, dfa.step(state, letter))).collect();
            Ok((dfa.name(state).to_owned(), !dfa.accepts(state), moves))
        });
        Ok(explored?.0.with_distinct_names())
    }

    pub fn concatenation(&self, other: &Self) -> Result<Self> {
        let mut joined = self.with_letters(other.alphabet().iter().cloned())?;
        let second_start = joined.append(other);
        for state in self.accepting_states() {
            joined.states[state].accepting = false;
            joined.add_move(state, None, second_start);
        }
        Ok(joined.with_distinct_names())
    }

    /// The start must be a new state: making the old one accept would admit words that return to it.
    pub fn star(&self) -> Result<Self> {
        let mut star = Self::over(self.alphabet().iter().cloned())?;
        let start = star.add_state("s")?;
        let old_start = star.append(self);
        for state in std::iter::once(start).chain(star.accepting_states()).collect::<Vec<_>>() {
            star.add_move(state, None, old_start);
        }
        star.states[start].accepting = true;
        Ok(star.with_distinct_names())
    }

    /// How the two languages differ, or `None` if they are equal.
    pub fn difference(&self, other: &Self) -> Result<Option<Difference>> {
        let product = Product::new(&self.minimized()?, &other.minimized()?)?;
        let mut budget = Limit::WORK.budget();
        let mut came_from = IndexMap::<Pair, Option<(usize, Letter)>>::default();
        came_from.insert(product.start(), None);
        let mut done = 0;
        while let Some((&pair, &last_move)) = came_from.get_index(done) {
            let [accepted_by_first, accepted_by_second] = product.accepts(pair);
            if accepted_by_first != accepted_by_second {
                let moves = std::iter::successors(last_move, |&(before, _)| came_from[before]);
                let names = moves.map(|(_, letter)| product.0[0].letter_name(letter).to_owned());
                let mut word: Vec<_> = names.collect();
                word.reverse();
                return Ok(Some(Difference { word, accepted_by_first }));
            }
            budget.spend(product.0[0].alphabet().len())?;
            for (letter, next) in product.moves(pair) {
                came_from.entry(next).or_insert(Some((done, letter)));
            }
            done += 1;
        }
        Ok(None)
    }

    /// Adds primes to each name that an earlier state has.
    pub(crate) fn with_distinct_names(mut self) -> Self {
        let mut taken = hashbrown::HashSet::new();
        for (id, state) in self.states.iter_mut() {
            let stem = state.name.len();
            while !taken.insert(state.name.clone()) {
                let is_first_try = state.name.len() == stem;
                state.name += &if is_first_try { "'".to_owned() } else { id.index().to_string() };
            }
        }
        self
    }

    fn step(&self, state: Option<StateId>, letter: Letter) -> Option<StateId> {
        self.targets(state?, Some(letter)).next()
    }

    fn accepts(&self, state: Option<StateId>) -> bool {
        state.is_some_and(|state| self.states[state].accepting)
    }

    fn name(&self, state: Option<StateId>) -> &str {
        state.map_or("dead", |state| &self.states[state].name)
    }
}

/// Two DFAs over one alphabet.
struct Product([Automaton; 2]);

impl Product {
    fn new(first: &Automaton, second: &Automaton) -> Result<Self> {
        let widen = |a: &Automaton, b: &Automaton| a.with_letters(b.alphabet().iter().cloned());
        Ok(Self([widen(first, second)?.determinized()?, widen(second, first)?.determinized()?]))
    }

    fn start(&self) -> Pair {
        self.0.each_ref().map(|dfa| Some(dfa.start))
    }

    fn accepts(&self, pair: Pair) -> [bool; 2] {
        [0, 1].map(|side| self.0[side].accepts(pair[side]))
    }

    fn moves(&self, pair: Pair) -> impl Iterator<Item = (Letter, Pair)> {
        let step = move |letter| (letter, [0, 1].map(|side| self.0[side].step(pair[side], letter)));
        self.0[0].letters().map(step)
    }

    fn build(&self, accept: impl Fn(bool, bool) -> bool) -> Result<Automaton> {
        let explored = Automaton::explore(self.0[0].alphabet(), self.start(), |_, &pair| {
            let name = format!("({},{})", self.0[0].name(pair[0]), self.0[1].name(pair[1]));
            let [first, second] = self.accepts(pair);
            let may_accept = |(_, [a, b]): &(Letter, Pair)| accept(a.is_some(), b.is_some());
            Ok((name, accept(first, second), self.moves(pair).filter(may_accept).collect()))
        });
        Ok(explored?.0.with_distinct_names())
    }
}
