//! Thompson's construction (1968): an NFA with one small fragment for each operator.
//!
//! A fragment has no move into its start or out of its end, so the factors of a sequence can share
//! a state. States are numbered from left to right, as in Aho, Lam, Sethi and Ullman's figures.

use super::regex::{Kind, Regex, Repetition};
use super::{Automaton, StateId};
use crate::{IndexSet, Result};

#[derive(Clone, Debug)]
pub struct Thompson {
    pub nfa: Automaton,
    /// In the order they were finished, so the whole expression is last.
    pub fragments: Vec<Fragment>,
}

#[derive(Clone, Debug)]
pub struct Fragment {
    pub regex: Regex,
    pub start: StateId,
    pub end: StateId,
}

impl Thompson {
    pub fn new(regex: &Regex) -> Result<Self> {
        Ok(Self::of_each(&[regex])?.0)
    }

    /// One NFA for several expressions, and the accepting state of each.
    pub(super) fn of_each(regexes: &[&Regex]) -> Result<(Self, Vec<StateId>)> {
        let mut letters = IndexSet::default();
        regexes.iter().for_each(|regex| regex.collect_letters(&mut letters));
        let mut thompson = Self { nfa: Automaton::over(letters)?, fragments: Vec::new() };
        let start = thompson.nfa.add_numbered_state()?;
        let mut ends = Vec::new();
        for regex in regexes {
            let from = if regexes.len() == 1 { start } else { thompson.branch(start)? };
            let end = thompson.build(regex, from)?;
            thompson.nfa.states[end].accepting = true;
            ends.push(end);
        }
        Ok((thompson, ends))
    }

    /// Builds the fragment for `regex` from `start` on, and returns its end.
    fn build(&mut self, regex: &Regex, start: StateId) -> Result<StateId> {
        let end = match regex.kind() {
            Kind::Nothing => self.nfa.add_numbered_state()?,
            Kind::Epsilon => self.branch(start)?,
            Kind::Letter(name) => self.read(start, [name.clone()])?,
            Kind::Class(members) => self.read(start, members.iter().map(char::to_string))?,
            Kind::Sequence(parts) => {
                parts.iter().try_fold(start, |at, part| self.build(part, at))?
            }
            Kind::Union(parts) => self.union(parts, start)?,
            Kind::Repeat(inner, repetition) => {
                let inner_start = self.branch(start)?;
                let inner_end = self.build(inner, inner_start)?;
                let end = self.branch(inner_end)?;
                if *repetition != Repetition::Optional {
                    self.nfa.add_move(inner_end, None, inner_start);
                }
                if *repetition != Repetition::Plus {
                    self.nfa.add_move(start, None, end);
                }
                end
            }
        };
        self.fragments.push(Fragment { regex: regex.clone(), start, end });
        Ok(end)
    }

    /// `a|b|c` is built as `(a|b)|c`.
    fn union(&mut self, parts: &[Regex], start: StateId) -> Result<StateId> {
        let mut forks = vec![start];
        for index in 1..parts.len() {
            forks.push(self.branch(forks[index - 1])?);
        }
        let mut end = self.build(&parts[0], forks[parts.len() - 1])?;
        for (part, &fork) in parts.iter().zip(forks.iter().rev()).skip(1) {
            let part_start = self.branch(fork)?;
            let part_end = self.build(part, part_start)?;
            end = self.branch(end)?;
            self.nfa.add_move(part_end, None, end);
        }
        Ok(end)
    }

    /// A new state, an ε-move away from `from`.
    fn branch(&mut self, from: StateId) -> Result<StateId> {
        let state = self.nfa.add_numbered_state()?;
        self.nfa.add_move(from, None, state);
        Ok(state)
    }

    fn read(&mut self, from: StateId, names: impl IntoIterator<Item = String>) -> Result<StateId> {
        let state = self.nfa.add_numbered_state()?;
        for name in names {
            self.nfa.add_move(from, self.nfa.letter(&name), state);
        }
        Ok(state)
    }
}
