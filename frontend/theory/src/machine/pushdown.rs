//! Pushdown automata: running one, testing it for determinism, and building one from a grammar.

use hashbrown::HashMap;

use super::Control;
use super::search::{Computation, Search, window};
use crate::grammar::{Grammar, Symbol};
use crate::notation;
use crate::stacks::{Stack, Stacks};

#[derive(Clone, Debug)]
pub struct Pushdown {
    pub control: Control,
    /// What the stack holds at first.
    pub bottom: Option<String>,
    pub acceptance: Acceptance,
    pub moves: Vec<PushdownMove>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acceptance {
    FinalState,
    EmptyStack,
}

/// Any of its three strings may be empty. Those of the stack have the top first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PushdownMove {
    pub from: usize,
    pub read: Vec<String>,
    pub pop: Vec<String>,
    pub to: usize,
    pub push: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct PushdownConfiguration {
    pub state: usize,
    pub unread: Vec<String>,
    /// The top first.
    pub stack: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    state: usize,
    position: usize,
    stack: Stack,
    /// The least input that could empty the stack.
    debt: usize,
}

impl Pushdown {
    /// The one-state automaton that expands a nonterminal on top and matches a terminal.
    pub fn from_grammar(grammar: &Grammar) -> Self {
        let on_stack =
            |symbols: &[Symbol]| symbols.iter().map(|&it| grammar.label(it).to_owned()).collect();
        let step = |read, top, push| PushdownMove {
            from: 0,
            read,
            pop: on_stack(&[top]),
            to: 0,
            push: on_stack(push),
        };
        let expansions = grammar.rules().values().map(|it| step(Vec::new(), it.head, &it.body));
        let matches =
            grammar.terminals().map(|it| step(vec![grammar.name(it).to_owned()], it, &[]));
        Self {
            control: Control { names: vec!["q".to_owned()], start: 0, accepting: vec![false] },
            bottom: Some(grammar.label(grammar.start()).to_owned()),
            acceptance: Acceptance::EmptyStack,
            moves: expansions.chain(matches).collect(),
        }
    }

    /// Two moves that can both apply, or `None` if the automaton is deterministic.
    pub fn choice(&self) -> Option<(&PushdownMove, &PushdownMove)> {
        let overlap = |a: &[String], b: &[String]| a.iter().zip(b).all(|(a, b)| a == b);
        self.moves_by_state().iter().find_map(|indices| {
            let moves = || indices.iter().map(|&index| &self.moves[index]);
            let mut pairs =
                moves().enumerate().flat_map(|(at, b)| moves().take(at).map(move |a| (a, b)));
            pairs.find(|(a, b)| a != b && overlap(&a.read, &b.read) && overlap(&a.pop, &b.pop))
        })
    }

    /// Cuts typed text into input symbols.
    pub fn word(&self, text: &str) -> Vec<String> {
        notation::split_word(text, self.moves.iter().flat_map(|it| &it.read))
    }

    /// A move may read nothing and push, so the search can be endless. When the stack must end up
    /// empty, it drops configurations whose stack needs more input than is left.
    pub fn run(&self, word: &[String], max_steps: usize) -> Computation<PushdownConfiguration> {
        let moves_by_state = self.moves_by_state();
        let costs = self.costs_to_pop(word.len() + 1);
        let cost = |symbols: &[String]| symbols.iter().map(|it| costs[it.as_str()]).sum::<usize>();
        let mut stacks = Stacks::new();
        let stack = stacks.push_all(Stack::EMPTY, self.bottom.iter().map(String::as_str));
        let debt = cost(self.bottom.as_slice());
        let start = Key { state: self.control.start, position: 0, stack, debt };

        let accepts = |key: Key| {
            key.position == word.len()
                && match self.acceptance {
                    Acceptance::FinalState => self.control.accepting[key.state],
                    Acceptance::EmptyStack => key.stack == Stack::EMPTY,
                }
        };
        let search = Search::run(start, max_steps, accepts, |key| {
            // A hopeless configuration is still recorded, so that a trace can show it.
            if key.debt > word.len() - key.position {
                return Vec::new();
            }
            let apply = |&index: &usize| {
                let PushdownMove { read, pop, to, push, .. } = &self.moves[index];
                let position =
                    word[key.position..].starts_with(read).then_some(key.position + read.len())?;
                let below = pop.iter().try_fold(key.stack, |stack, wanted| {
                    stacks.pop(stack).filter(|(top, _)| top == wanted).map(|(_, below)| below)
                })?;
                let stack = stacks.push_all(below, push.iter().map(String::as_str));
                Some((
                    index,
                    Key { state: *to, position, stack, debt: key.debt + cost(push) - cost(pop) },
                ))
            };
            moves_by_state[key.state].iter().filter_map(apply).collect()
        });
        search.computation(
            |key| key.position,
            |key| PushdownConfiguration {
                state: key.state,
                unread: window(word[key.position..].iter().map(String::as_str)),
                stack: window(stacks.iter(key.stack)),
            },
        )
    }

    /// For each stack symbol, a lower bound, up to `most`, on the input read before it is gone.
    fn costs_to_pop(&self, most: usize) -> HashMap<&str, usize> {
        let symbols =
            self.moves.iter().flat_map(|it| it.pop.iter().chain(&it.push)).chain(&self.bottom);
        let most = if self.acceptance == Acceptance::EmptyStack { most } else { 0 };
        let mut costs: HashMap<_, _> = symbols.map(|symbol| (symbol.as_str(), most)).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for step in self.moves.iter().rev() {
                let pushed: usize = step.push.iter().map(|symbol| costs[symbol.as_str()]).sum();
                let cost = if step.pop.len() == 1 { step.read.len() + pushed } else { 0 };
                for symbol in &step.pop {
                    if cost < costs[symbol.as_str()] {
                        costs.insert(symbol, cost);
                        changed = true;
                    }
                }
            }
        }
        costs
    }

    fn moves_by_state(&self) -> Vec<Vec<usize>> {
        let mut moves = vec![Vec::new(); self.control.names.len()];
        self.moves.iter().enumerate().for_each(|(index, step)| moves[step.from].push(index));
        moves
    }
}
