//! From an automaton to a regular expression, by state elimination and by equations.
//!
//! Both work on a graph whose edges carry expressions. Taking a state out of the graph is the same
//! as solving its equation by Arden's rule (X = rX | s gives X = r*s) and substituting the result.

use std::collections::{BTreeMap, BTreeSet};

use super::regex::{Kind, Regex};
use super::{Automaton, StateId};
use crate::error::Budget;
use crate::{Limit, Result};

/// A state, or one of the two that are added around the automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Vertex {
    Entry,
    State(StateId),
    Exit,
}

#[derive(Clone, Debug)]
pub struct Elimination {
    pub edges: Vec<(Vertex, Vertex, Regex)>,
    pub removals: Vec<Removal>,
    pub regex: Regex,
}

#[derive(Clone, Debug)]
pub struct Removal {
    pub state: StateId,
    /// The edges that now go round it, with their whole labels.
    pub edges: Vec<(Vertex, Vertex, Regex)>,
}

#[derive(Clone, Debug)]
pub struct Solution {
    pub equations: Vec<Equation>,
    pub substitutions: Vec<Substitution>,
    pub regex: Regex,
}

/// The language of a state as a union of terms. The term for `Vertex::Exit` has no unknown.
#[derive(Clone, Debug)]
pub struct Equation {
    pub state: StateId,
    pub terms: Vec<(Regex, Vertex)>,
}

#[derive(Clone, Debug)]
pub struct Substitution {
    /// An equation with its own unknown gone from the right.
    pub solved: Equation,
    pub used_ardens_rule: bool,
    /// The other equations that it was put into.
    pub results: Vec<Equation>,
}

impl Elimination {
    /// Takes out the state with the fewest paths through it first, which keeps the result short.
    pub fn new(automaton: &Automaton) -> Result<Self> {
        let mut graph = LabelledGraph::new(automaton)?;
        let edges = graph.labels.iter().map(|(&(from, to), it)| (from, to, it.clone())).collect();
        let mut remaining: Vec<_> = automaton.states.keys().collect();
        let mut removals = Vec::new();
        while let Some(index) = (0..remaining.len()).rev().take(CANDIDATES).min_by_key(|&index| {
            let vertex = Vertex::State(remaining[index]);
            graph.sources(vertex).count() * graph.row(vertex).filter(|it| it.1 != vertex).count()
        }) {
            let state = remaining.remove(index);
            graph.solve(state)?;
            removals.push(Removal { state, edges: graph.substitute(state)? });
        }
        Ok(Self { edges, removals, regex: graph.result()? })
    }
}

/// How many states are weighed against each other for the next removal.
const CANDIDATES: usize = 64;

impl Solution {
    /// Solves for the last state first and for the start last.
    pub fn new(automaton: &Automaton) -> Result<Self> {
        let mut graph = LabelledGraph::new(automaton)?;
        let equations = automaton.states.keys().map(|state| graph.equation(state)).collect();
        let others = automaton.states.keys().rev().filter(|&state| state != automaton.start);
        let mut substitutions = Vec::new();
        for state in others.chain([automaton.start]) {
            let used_ardens_rule = graph.solve(state)?;
            let solved = graph.equation(state);
            let users: Vec<_> = graph.sources(Vertex::State(state)).collect();
            graph.substitute(state)?;
            let results = users.into_iter().filter_map(|user| match user {
                Vertex::State(user) => Some(graph.equation(user)),
                Vertex::Entry | Vertex::Exit => None,
            });
            substitutions.push(Substitution {
                solved,
                used_ardens_rule,
                results: results.collect(),
            });
        }
        Ok(Self { equations, substitutions, regex: graph.result()? })
    }
}

struct LabelledGraph {
    labels: BTreeMap<(Vertex, Vertex), Regex>,
    reversed: BTreeSet<(Vertex, Vertex)>,
    budget: Budget,
}

impl LabelledGraph {
    fn new(automaton: &Automaton) -> Result<Self> {
        let budget = Limit::WORK.budget();
        let mut graph = Self { labels: BTreeMap::new(), reversed: BTreeSet::new(), budget };
        let epsilon = Regex::new(Kind::Epsilon)?;
        graph.add(Vertex::Entry, Vertex::State(automaton.start), &epsilon)?;
        for (id, state) in &automaton.states {
            for &(on, to) in &state.moves {
                let kind =
                    on.map_or(Kind::Epsilon, |it| Kind::Letter(automaton.letter_name(it).into()));
                graph.add(Vertex::State(id), Vertex::State(to), &Regex::new(kind)?)?;
            }
            if state.accepting {
                graph.add(Vertex::State(id), Vertex::Exit, &epsilon)?;
            }
        }
        Ok(graph)
    }

    /// Adds an alternative to the edge, and returns its whole label.
    fn add(&mut self, from: Vertex, to: Vertex, label: &Regex) -> Result<Regex> {
        let label = self.labels.get(&(from, to)).map_or(Ok(label.clone()), |old| old.or(label))?;
        self.budget.spend(4 + label.size())?;
        self.labels.insert((from, to), label.clone());
        self.reversed.insert((to, from));
        Ok(label)
    }

    fn remove(&mut self, from: Vertex, to: Vertex) -> Option<Regex> {
        self.reversed.remove(&(to, from));
        self.labels.remove(&(from, to))
    }

    fn row(&self, from: Vertex) -> impl Iterator<Item = (Regex, Vertex)> {
        let edges = self.labels.range((from, Vertex::Entry)..=(from, Vertex::Exit));
        edges.map(|(&(_, to), label)| (label.clone(), to))
    }

    /// The other vertices with an edge to `to`.
    fn sources(&self, to: Vertex) -> impl Iterator<Item = Vertex> {
        let edges = self.reversed.range((to, Vertex::Entry)..=(to, Vertex::Exit));
        edges.map(|&(_, from)| from).filter(move |&from| from != to)
    }

    fn equation(&self, state: StateId) -> Equation {
        Equation { state, terms: self.row(Vertex::State(state)).collect() }
    }

    /// Moves the state's loop, if it has one, onto its other edges as a star.
    fn solve(&mut self, state: StateId) -> Result<bool> {
        let vertex = Vertex::State(state);
        let Some(cycle) = self.remove(vertex, vertex) else { return Ok(false) };
        let star = cycle.star()?;
        for (label, to) in self.equation(state).terms {
            self.labels.insert((vertex, to), star.then(&label)?);
        }
        Ok(true)
    }

    /// Replaces each path through a state that has no loop by an edge, and returns those edges.
    fn substitute(&mut self, state: StateId) -> Result<Vec<(Vertex, Vertex, Regex)>> {
        let vertex = Vertex::State(state);
        let terms = self.equation(state).terms;
        let mut edges = Vec::new();
        for from in self.sources(vertex).collect::<Vec<_>>() {
            let Some(way_in) = self.remove(from, vertex) else { continue };
            for (way_out, to) in &terms {
                edges.push((from, *to, self.add(from, *to, &way_in.then(way_out)?)?));
            }
        }
        for (_, to) in terms {
            self.remove(vertex, to);
        }
        Ok(edges)
    }

    fn result(&mut self) -> Result<Regex> {
        self.remove(Vertex::Entry, Vertex::Exit).map_or_else(|| Regex::new(Kind::Nothing), Ok)
    }
}
