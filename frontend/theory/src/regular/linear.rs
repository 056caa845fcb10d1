//! Right- and left-linear grammars to automata and back.
//!
//! In a right-linear grammar a nonterminal derives what is still to be read from its state. In a
//! left-linear one it derives what has been read on the way there.

use cranelift_entity::SecondaryMap;

use super::{Automaton, StateId};
use crate::grammar::{Draft, Grammar, Name, Symbol};
use crate::{Error, Result};

/// The end of its rules at which a linear grammar keeps its one nonterminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linearity {
    Right,
    Left,
}

impl Grammar {
    pub(crate) fn linearity(&self) -> Option<Linearity> {
        [Linearity::Right, Linearity::Left].into_iter().find(|&side| {
            let mut words = self.rules().values().map(|rule| self.split_linear(&rule.body, side).0);
            words.all(|word| word.iter().all(|&symbol| self.is_terminal(symbol)))
        })
    }

    pub fn to_automaton(&self) -> Result<Automaton> {
        let side = self.linearity().ok_or_else(|| {
            Error::invalid(
                "only a right-linear or left-linear grammar converts to a finite automaton",
            )
        })?;
        let mut nfa = Automaton::over(self.terminals().map(|it| self.name(it).to_owned()))?;
        let mut state_of = SecondaryMap::with_default(StateId::from_u32(0));
        for symbol in self.nonterminals() {
            state_of[symbol] = nfa.add_state(self.name(symbol))?;
        }
        // The state at the far end of a rule with no nonterminal.
        let outer = nfa.add_state(if side == Linearity::Right { "final" } else { "initial" })?;
        let oriented =
            |head, other| if side == Linearity::Right { (head, other) } else { (other, head) };
        for rule in self.rules().values() {
            let (word, nonterminal) = self.split_linear(&rule.body, side);
            let word: Vec<_> = word.iter().map(|&symbol| self.name(symbol)).collect();
            let (from, to) =
                oriented(state_of[rule.head], nonterminal.map_or(outer, |it| state_of[it]));
            nfa.add_path(from, &word, to)?;
        }
        let (start, end) = oriented(state_of[self.start()], outer);
        nfa.start = start;
        nfa.states[end].accepting = true;
        Ok(nfa.with_distinct_names())
    }

    /// A body without the nonterminal at one end, and that nonterminal.
    fn split_linear<'a>(
        &self,
        body: &'a [Symbol],
        side: Linearity,
    ) -> (&'a [Symbol], Option<Symbol>) {
        match (side, body) {
            (Linearity::Right, [word @ .., end]) | (Linearity::Left, [end, word @ ..])
                if !self.is_terminal(*end) =>
            {
                (word, Some(*end))
            }
            _ => (body, None),
        }
    }
}

impl Automaton {
    pub fn to_grammar(&self, side: Linearity) -> Result<Grammar> {
        let mut draft = Draft::default();
        let names: Vec<_> = self.states.values().map(|state| draft.fresh(&state.name)).collect();
        let name = |state: StateId| names[state.as_u32() as usize].clone();
        match side {
            Linearity::Right => draft.start = Some(name(self.start)),
            Linearity::Left => {
                let start = draft.fresh("S");
                self.accepting_states().for_each(|it| draft.add(start.clone(), vec![name(it)]));
                draft.start = Some(start);
            }
        }
        for (from, state) in &self.states {
            for &(on, to) in &state.moves {
                let letter = on.map(|letter| Name::terminal(self.letter_name(letter))).into_iter();
                match side {
                    Linearity::Right => draft.add(name(from), letter.chain([name(to)]).collect()),
                    Linearity::Left => {
                        draft.add(name(to), [name(from)].into_iter().chain(letter).collect())
                    }
                }
            }
            if if side == Linearity::Right { state.accepting } else { from == self.start } {
                draft.add(name(from), Vec::new());
            }
        }
        draft.tidied()
    }
}
