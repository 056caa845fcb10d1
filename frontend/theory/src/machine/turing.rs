//! Turing machines with one tape that is endless both ways. A machine accepts on entering an
//! accepting state, and rejects when it has no move. It need not be deterministic.

use hashbrown::HashMap;

use super::Control;
use super::search::{Computation, Outcome, Search, window};
use crate::notation;
use crate::stacks::{Stack, Stacks};

#[derive(Clone, Debug)]
pub struct Turing {
    pub control: Control,
    pub blank: String,
    pub moves: Vec<TuringMove>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TuringMove {
    pub from: usize,
    pub read: String,
    pub to: usize,
    pub write: String,
    pub shift: Shift,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Left,
    Right,
    Stay,
}

#[derive(Clone, Debug)]
pub struct TuringConfiguration {
    pub left: Vec<String>,
    pub state: usize,
    /// From the head on. It has at least the scanned symbol.
    pub right: Vec<String>,
}

/// The tape is two stacks with their tops at the head. Neither has a blank at its bottom, so a
/// configuration has one key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    left: Stack,
    state: usize,
    right: Stack,
}

impl Shift {
    pub fn letter(self) -> char {
        match self {
            Self::Left => 'L',
            Self::Right => 'R',
            Self::Stay => 'S',
        }
    }

    pub(super) fn read(text: &str) -> Option<Self> {
        match text.to_lowercase().as_str() {
            "l" | "left" | "<" | "←" => Some(Self::Left),
            "r" | "right" | ">" => Some(Self::Right),
            "s" | "n" | "stay" | "-" => Some(Self::Stay),
            _ => None,
        }
    }
}

impl Turing {
    pub fn is_deterministic(&self) -> bool {
        let differ = |&[a, b]: &[usize; 2]| self.moves[a] != self.moves[b];
        !self.moves_by_case().values().any(|moves| moves.array_windows().any(differ))
    }

    /// Cuts typed text into tape symbols.
    pub fn word(&self, text: &str) -> Vec<String> {
        notation::split_word(text, self.moves.iter().map(|it| &it.read))
    }

    pub fn run(&self, word: &[String], max_steps: usize) -> Computation<TuringConfiguration> {
        let moves_by_case = self.moves_by_case();
        let mut tape = Tape { stacks: Stacks::new(), blank: &self.blank };
        let right = word.iter().rev().fold(Stack::EMPTY, |stack, symbol| tape.push(stack, symbol));
        let start = Key { left: Stack::EMPTY, state: self.control.start, right };

        let accepts = |key: Key| self.control.accepting[key.state];
        let mut search = Search::run(start, max_steps, accepts, |key| {
            let (scanned, rest) = tape.pop(key.right);
            let apply = |&index: &usize| {
                let TuringMove { to, write, shift, .. } = &self.moves[index];
                let (left, right) = match shift {
                    Shift::Right => (tape.push(key.left, write), rest),
                    Shift::Stay => (key.left, tape.push(rest, write)),
                    Shift::Left => {
                        let ((next, left), written) = (tape.pop(key.left), tape.push(rest, write));
                        (left, tape.push(written, next))
                    }
                };
                (index, Key { left, state: *to, right })
            };
            moves_by_case.get(&(key.state, scanned)).into_iter().flatten().map(apply).collect()
        });
        if search.outcome == Outcome::Rejected && search.has_cycle() {
            search.outcome = Outcome::Loops;
        }
        search.computation(
            |_| 0,
            |key| {
                let (scanned, rest) = tape.pop(key.right);
                let left = window(tape.stacks.iter(key.left)).into_iter().rev().collect();
                let right = window(std::iter::once(scanned).chain(tape.stacks.iter(rest)));
                TuringConfiguration { left, state: key.state, right }
            },
        )
    }

    fn moves_by_case(&self) -> HashMap<(usize, &str), Vec<usize>> {
        let mut moves = HashMap::<_, Vec<_>>::new();
        for (index, step) in self.moves.iter().enumerate() {
            moves.entry((step.from, step.read.as_str())).or_default().push(index);
        }
        moves
    }
}

struct Tape<'a> {
    stacks: Stacks<&'a str>,
    blank: &'a str,
}

impl<'a> Tape<'a> {
    fn push(&mut self, side: Stack, symbol: &'a str) -> Stack {
        if side == Stack::EMPTY && symbol == self.blank {
            side
        } else {
            self.stacks.push(side, symbol)
        }
    }

    fn pop(&self, side: Stack) -> (&'a str, Stack) {
        self.stacks.pop(side).unwrap_or((self.blank, Stack::EMPTY))
    }
}
