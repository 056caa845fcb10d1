//! The subset construction (Rabin and Scott, 1959): each DFA state is the set of states that the
//! NFA could be in. The empty set is left out, so the DFA may lack moves.

use std::rc::Rc;

use cranelift_entity::PrimaryMap;
use hashbrown::HashMap;

use super::{Automaton, StateId};
use crate::{Limit, Result};

#[derive(Clone, Debug)]
pub struct Subsets {
    /// Its states are named A, B, C, … in the order they were found.
    pub dfa: Automaton,
    /// The NFA states that each DFA state stands for.
    pub members: PrimaryMap<StateId, Rc<[StateId]>>,
}

impl Subsets {
    pub fn new(nfa: &Automaton) -> Result<Self> {
        let mut budget = Limit::WORK.budget();
        // Many moves lead to the same states, so each closure is worked out once.
        let mut closures: HashMap<Vec<StateId>, Rc<[StateId]>> = HashMap::new();
        let start: Rc<[StateId]> = nfa.closure([nfa.start]).into();
        let (dfa, members) = Automaton::explore(nfa.alphabet(), start, |number, set| {
            let all_moves = set.iter().flat_map(|&state| &nfa.states[state].moves);
            let mut moves: Vec<_> = all_moves.filter_map(|&(on, to)| Some((on?, to))).collect();
            moves.sort_unstable();
            moves.dedup();
            budget.spend(set.len() + moves.len())?;
            let mut row = Vec::new();
            for group in moves.chunk_by(|a, b| a.0 == b.0) {
                let closure = closures
                    .entry(group.iter().map(|&(_, to)| to).collect())
                    .or_insert_with_key(|targets| nfa.closure(targets.iter().copied()).into());
                budget.spend(closure.len() / 8)?;
                row.push((group[0].0, Rc::clone(closure)));
            }
            Ok((alphabetic_name(number), nfa.any_accepts(set), row))
        })?;
        Ok(Self { dfa, members: members.into_iter().collect() })
    }
}

impl Automaton {
    /// This automaton if it is a DFA, or else the result of the subset construction.
    pub fn determinized(&self) -> Result<Self> {
        if self.is_deterministic() { Ok(self.clone()) } else { Ok(Subsets::new(self)?.dfa) }
    }
}

/// A to Z, then AA, AB, …
fn alphabetic_name(number: usize) -> String {
    let prefix = (number / 26).checked_sub(1).map(alphabetic_name).unwrap_or_default();
    format!("{prefix}{}", char::from(b'A' + (number % 26) as u8))
}
