//! Breadth-first search of a machine's configurations for one that accepts.

use std::hash::Hash;

use crate::{IndexMap, graph};

/// A trace keeps this many configurations from its start, and its last one.
const LONGEST_TRACE: usize = 1_000;
/// A configuration shows this many symbols of a stack, or on each side of a tape's head.
pub(super) const WINDOW: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted,
    Rejected,
    /// A Turing machine came back to a configuration, so it neither accepts nor halts.
    Loops,
    /// The search ran out of steps.
    Undecided,
}

#[derive(Clone, Debug)]
pub struct Computation<Configuration> {
    pub outcome: Outcome,
    /// The way to acceptance, or else the attempt that got furthest.
    pub trace: Vec<TraceEntry<Configuration>>,
}

#[derive(Clone, Debug)]
pub struct TraceEntry<Configuration> {
    pub step: usize,
    /// The index of the move that led here.
    pub by: Option<usize>,
    pub configuration: Configuration,
}

pub(super) struct Search<Key> {
    pub outcome: Outcome,
    /// Each configuration, with the one before it and the move between them.
    found: IndexMap<Key, Option<(usize, usize)>>,
    successors: Vec<Vec<usize>>,
}

impl<Key: Copy + Eq + Hash> Search<Key> {
    pub fn run(
        start: Key,
        max_steps: usize,
        accepts: impl Fn(Key) -> bool,
        mut moves: impl FnMut(Key) -> Vec<(usize, Key)>,
    ) -> Self {
        let mut found = IndexMap::from_iter([(start, None)]);
        let mut successors: Vec<Vec<usize>> = Vec::new();
        let mut steps = 0;
        let outcome = loop {
            let current = successors.len();
            let Some((&key, _)) = found.get_index(current) else { break Outcome::Rejected };
            if accepts(key) {
                break Outcome::Accepted;
            }
            let moves = moves(key);
            steps += moves.len();
            if steps > max_steps {
                break Outcome::Undecided;
            }
            let record = |(by, next)| {
                let entry = found.entry(next);
                let index = entry.index();
                entry.or_insert(Some((current, by)));
                index
            };
            successors.push(moves.into_iter().map(record).collect());
        };
        Self { outcome, found, successors }
    }

    /// Whether a search that ended in rejection can go round for ever.
    pub fn has_cycle(&self) -> bool {
        graph::on_cycle(&self.successors).contains(&true)
    }

    /// Traces the accepting configuration, or else the last of those with the most `progress`.
    pub fn computation<Configuration>(
        &self,
        progress: impl Fn(Key) -> usize,
        describe: impl Fn(Key) -> Configuration,
    ) -> Computation<Configuration> {
        let last = match self.outcome {
            Outcome::Accepted => Some(self.successors.len()),
            _ => {
                self.found.keys().enumerate().max_by_key(|(_, key)| progress(**key)).map(|it| it.0)
            }
        };
        let before = |&index: &usize| self.found[index].map(|(before, _)| before);
        let path: Vec<_> = std::iter::successors(last, before).collect();
        let is_kept = |step: usize| step < LONGEST_TRACE || step + 1 == path.len();
        let kept = path.iter().rev().enumerate().filter(|&(step, _)| is_kept(step));
        let trace = kept.filter_map(|(step, &index)| {
            let (&key, origin) = self.found.get_index(index)?;
            Some(TraceEntry { step, by: origin.map(|(_, by)| by), configuration: describe(key) })
        });
        Computation { outcome: self.outcome, trace: trace.collect() }
    }
}

/// The first symbols, and `…` if there are more than a configuration shows.
pub(super) fn window<'a>(mut symbols: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut shown: Vec<_> = symbols.by_ref().take(WINDOW).map(str::to_owned).collect();
    shown.extend(symbols.next().map(|_| "…".to_owned()));
    shown
}
