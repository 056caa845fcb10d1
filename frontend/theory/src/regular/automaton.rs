//! Finite automata. One type serves for NFAs and DFAs, and a DFA may leave moves out.

use std::hash::Hash;

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};

use crate::{IndexSet, Limit, Result, graph, notation};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(u32);
entity_impl!(StateId, "");

/// An input symbol, as its place in the automaton's sorted alphabet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(u32);
entity_impl!(Letter, "letter");

#[derive(Clone, Debug)]
pub struct Automaton {
    alphabet: Vec<String>,
    pub(crate) states: PrimaryMap<StateId, State>,
    pub(crate) start: StateId,
}

#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: String,
    pub accepting: bool,
    /// Sorted, so ε-moves, whose letter is `None`, come first.
    pub moves: Vec<(Option<Letter>, StateId)>,
}

/// The sets of states that an automaton is in as it reads a word.
#[derive(Clone, Debug)]
pub struct Run {
    /// One before each symbol and one after the last. It stops early at an empty set.
    pub sets: Vec<Vec<StateId>>,
    pub accepted: bool,
}

impl Automaton {
    pub fn alphabet(&self) -> &[String] {
        &self.alphabet
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> + use<> {
        (0..self.alphabet.len()).map(Letter::new)
    }

    pub fn letter(&self, name: &str) -> Option<Letter> {
        self.alphabet.binary_search_by(|it| it.as_str().cmp(name)).ok().map(Letter::new)
    }

    pub fn letter_name(&self, letter: Letter) -> &str {
        &self.alphabet[letter.index()]
    }

    pub fn states(&self) -> &PrimaryMap<StateId, State> {
        &self.states
    }

    pub fn start(&self) -> StateId {
        self.start
    }

    pub fn targets(&self, from: StateId, on: Option<Letter>) -> impl Iterator<Item = StateId> {
        let moves = &self.states[from].moves;
        let first = moves.partition_point(|&(letter, _)| letter < on);
        moves[first..].iter().take_while(move |&&(letter, _)| letter == on).map(|&(_, to)| to)
    }

    pub fn has_epsilon_moves(&self) -> bool {
        self.states.keys().any(|state| self.targets(state, None).next().is_some())
    }

    pub fn is_deterministic(&self) -> bool {
        let has_choice = |state: &State| state.moves.array_windows().any(|[a, b]| a.0 == b.0);
        !self.has_epsilon_moves() && !self.states.values().any(has_choice)
    }

    /// The ε-closure of a set of states, in order.
    pub fn closure(&self, states: impl IntoIterator<Item = StateId>) -> Vec<StateId> {
        let mut closure = Vec::from_iter(graph::reach(states, |state| self.targets(state, None)));
        closure.sort_unstable();
        closure
    }

    /// The ε-closure of each state.
    pub fn closures(&self) -> Result<Vec<Vec<StateId>>> {
        let mut budget = Limit::WORK.budget();
        let closures = self.states.keys().map(|state| self.closure([state]));
        closures.map(|closure| budget.spend(closure.len()).map(|()| closure)).collect()
    }

    /// Cuts typed text into this automaton's symbols.
    pub fn word(&self, text: &str) -> Vec<String> {
        notation::split_word(text, &self.alphabet)
    }

    pub fn run(&self, word: &[String]) -> Result<Run> {
        let mut budget = Limit::WORK.budget();
        let mut sets = vec![self.closure([self.start])];
        for symbol in word {
            let current = &sets[sets.len() - 1];
            if current.is_empty() {
                break;
            }
            budget.spend(current.len())?;
            let targets =
                |letter| current.iter().flat_map(move |&it| self.targets(it, Some(letter)));
            sets.push(self.closure(self.letter(symbol).into_iter().flat_map(targets)));
        }
        Ok(Run { accepted: self.any_accepts(&sets[sets.len() - 1]), sets })
    }

    /// The same automaton with more letters in its alphabet, on which it has no moves.
    pub fn with_letters(&self, letters: impl IntoIterator<Item = String>) -> Result<Self> {
        let mut wider = Self::over(self.alphabet.iter().cloned().chain(letters))?;
        wider.append(self);
        wider.start = self.start;
        Ok(wider)
    }

    /// An automaton with no states yet. The first one added is the start.
    pub(crate) fn over(alphabet: impl IntoIterator<Item = String>) -> Result<Self> {
        let alphabet = Vec::from_iter(std::collections::BTreeSet::from_iter(alphabet));
        Limit::TERMINALS.check(alphabet.len())?;
        Ok(Self { alphabet, states: PrimaryMap::new(), start: StateId::new(0) })
    }

    pub(crate) fn add_state(&mut self, name: impl Into<String>) -> Result<StateId> {
        Limit::STATES.check(self.states.len() + 1)?;
        Ok(self.states.push(State { name: name.into(), ..State::default() }))
    }

    pub(crate) fn add_numbered_state(&mut self) -> Result<StateId> {
        self.add_state(self.states.len().to_string())
    }

    pub(crate) fn add_move(&mut self, from: StateId, on: Option<Letter>, to: StateId) {
        let moves = &mut self.states[from].moves;
        if let Err(index) = moves.binary_search(&(on, to)) {
            moves.insert(index, (on, to));
        }
    }

    /// Adds moves that spell `word`, through new states if it is longer than one symbol.
    pub(crate) fn add_path(&mut self, from: StateId, word: &[&str], to: StateId) -> Result<()> {
        let mut current = from;
        for symbol in &word[..word.len().saturating_sub(1)] {
            let next =
                self.add_state(format!("{}_{}", self.states[from].name, self.states.len()))?;
            self.add_move(current, self.letter(symbol), next);
            current = next;
        }
        self.add_move(current, word.last().and_then(|symbol| self.letter(symbol)), to);
        Ok(())
    }

    /// Copies in the states of `other`, whose letters must all be here, and returns its start.
    pub(crate) fn append(&mut self, other: &Self) -> StateId {
        let offset = self.states.len();
        let shift = |state: StateId| StateId::new(state.index() + offset);
        for state in other.states.values() {
            let translate =
                |on: Option<Letter>| on.and_then(|it| self.letter(other.letter_name(it)));
            let moves = state.moves.iter().map(|&(on, to)| (translate(on), shift(to))).collect();
            self.states.push(State { name: state.name.clone(), accepting: state.accepting, moves });
        }
        shift(other.start)
    }

    /// Builds the DFA whose states are the keys that can be reached from `start`, numbered as they
    /// are found. `visit` gives a key's name, whether it accepts, and its moves in letter order.
    pub(crate) fn explore<Key: Eq + Hash>(
        alphabet: &[String],
        start: Key,
        mut visit: impl FnMut(usize, &Key) -> Result<(String, bool, Vec<(Letter, Key)>)>,
    ) -> Result<(Self, Vec<Key>)> {
        let mut dfa = Self::over(alphabet.iter().cloned())?;
        let mut keys = IndexSet::from_iter([start]);
        let mut budget = Limit::WORK.budget();
        while let Some(key) = keys.get_index(dfa.states.len()) {
            let (name, accepting, moves) = visit(dfa.states.len(), key)?;
            budget.spend(moves.len())?;
            let number = |(letter, key)| (Some(letter), StateId::new(keys.insert_full(key).0));
            let moves = moves.into_iter().map(number).collect();
            dfa.states.push(State { name, accepting, moves });
            Limit::STATES.check(keys.len())?;
        }
        Ok((dfa, keys.into_iter().collect()))
    }

    pub(crate) fn any_accepts(&self, states: &[StateId]) -> bool {
        states.iter().any(|&state| self.states[state].accepting)
    }

    pub(crate) fn accepting_states(&self) -> impl Iterator<Item = StateId> {
        self.states.keys().filter(|&state| self.states[state].accepting)
    }

    pub(crate) fn predecessors(&self) -> PrimaryMap<StateId, Vec<StateId>> {
        let mut predecessors: PrimaryMap<_, _> = self.states.keys().map(|_| Vec::new()).collect();
        for (from, state) in &self.states {
            for &(_, to) in &state.moves {
                if predecessors[to].last() != Some(&from) {
                    predecessors[to].push(from);
                }
            }
        }
        predecessors
    }

    pub(crate) fn reachable_states(&self) -> IndexSet<StateId> {
        graph::reach([self.start], |state| self.states[state].moves.iter().map(|&(_, to)| to))
    }

    /// The states from which some word is accepted.
    pub(crate) fn live_states(&self) -> IndexSet<StateId> {
        let predecessors = self.predecessors();
        graph::reach(self.accepting_states(), |state| predecessors[state].iter().copied())
    }
}
