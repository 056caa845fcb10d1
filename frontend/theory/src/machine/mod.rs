//! Pushdown automata and Turing machines, and the files that describe any kind of automaton.

mod jflap;
mod pushdown;
mod search;
mod table;
mod turing;
mod write;

pub use jflap::Jflap;
pub use pushdown::{Acceptance, Pushdown, PushdownConfiguration, PushdownMove};
pub use search::{Computation, Outcome, TraceEntry};
pub use turing::{Shift, Turing, TuringConfiguration, TuringMove};

use crate::regular::Automaton;

#[derive(Clone, Debug)]
pub enum Machine {
    Finite(Automaton),
    Pushdown(Pushdown),
    Turing(Turing),
}

/// The states of a pushdown automaton or Turing machine, which its moves name by index.
#[derive(Clone, Debug, Default)]
pub struct Control {
    pub names: Vec<String>,
    pub start: usize,
    pub accepting: Vec<bool>,
}

impl Control {
    /// The finite automaton with these states and a path for each word.
    fn with_paths(
        &self,
        letters: Vec<String>,
        paths: &[(usize, Vec<&str>, usize)],
    ) -> crate::Result<Automaton> {
        let read = paths.iter().flat_map(|(_, word, _)| word).map(|&symbol| symbol.to_owned());
        let mut automaton = Automaton::over(read.chain(letters))?;
        let mut states = Vec::new();
        for (name, &accepting) in self.names.iter().zip(&self.accepting) {
            let state = *states.push_mut(automaton.add_state(name)?);
            automaton.states[state].accepting = accepting;
        }
        automaton.start = states[self.start];
        for (from, word, to) in paths {
            automaton.add_path(states[*from], word, states[*to])?;
        }
        Ok(automaton.with_distinct_names())
    }
}
