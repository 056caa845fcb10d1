//! DFA minimization by rounds of partition refinement (Moore, 1956).
//!
//! Each round splits the groups whose members move to different groups. It looks only at states
//! with a move into a group that is new, and remembers a split only as the new group's parent, so
//! a DFA that takes thousands of rounds still costs little.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::{Automaton, Letter, StateId};
use crate::{IndexMap, IndexSet, Limit, Result};

#[derive(Clone, Debug)]
pub struct Minimization {
    /// Each state has the name of its first member. It has no dead state, unless that is its start.
    pub dfa: Automaton,
    /// The states of the given DFA that each state merges.
    pub members: PrimaryMap<StateId, Vec<StateId>>,
    /// States that the start does not lead to.
    pub unreachable: Vec<StateId>,
    /// States that lead to no accepting state.
    pub dead: Vec<StateId>,
    partition: Partition,
}

#[derive(Clone, Debug, Default)]
struct Partition {
    states: Vec<StateId>,
    group_of: SecondaryMap<StateId, Option<usize>>,
    groups: Vec<Group>,
    rounds: usize,
}

#[derive(Clone, Debug)]
struct Group {
    size: usize,
    parent: usize,
    round: usize,
}

impl Minimization {
    /// `dfa` must be deterministic.
    pub fn new(dfa: &Automaton) -> Result<Self> {
        Self::keeping_apart(dfa, |state| usize::from(dfa.states[state].accepting))
    }

    /// Merges no two states of different `class`.
    pub(super) fn keeping_apart(dfa: &Automaton, class: impl Fn(StateId) -> usize) -> Result<Self> {
        debug_assert!(dfa.is_deterministic());
        let (reachable, live) = (dfa.reachable_states(), dfa.live_states());
        let (mut states, unreachable): (Vec<_>, _) =
            dfa.states.keys().partition(|state| reachable.contains(state));
        let dead = states.iter().copied().filter(|state| !live.contains(state)).collect();
        // A missing move is a move to a dead state. Where moves are missing, the dead states must
        // go first, or a move to one would look different from no move.
        if states.iter().any(|&state| dfa.states[state].moves.len() < dfa.alphabet().len()) {
            states.retain(|state| live.contains(state) || *state == dfa.start);
        }
        let mut partition = Partition::new(states, class);
        partition.refine(dfa)?;

        let mut members = partition.at_round(partition.rounds);
        members.retain(|group| live.contains(&group[0]) || group.contains(&dfa.start));
        let mut minimal = Automaton::over(dfa.alphabet().iter().cloned())?;
        let mut merged = SecondaryMap::<StateId, Option<StateId>>::new();
        for group in &members {
            let state = minimal.add_state(&dfa.states[group[0]].name)?;
            minimal.states[state].accepting = dfa.states[group[0]].accepting;
            group.iter().for_each(|&member| merged[member] = Some(state));
        }
        for (state, group) in minimal.states.values_mut().zip(&members) {
            let moves = dfa.states[group[0]].moves.iter().filter(|(_, to)| live.contains(to));
            state.moves = moves.filter_map(|&(on, to)| Some((on, merged[to]?))).collect();
        }
        minimal.start = merged[dfa.start].expect("the start's group is kept");
        let members = members.into_iter().collect();
        Ok(Self { dfa: minimal, members, unreachable, dead, partition })
    }

    /// The number of rounds that split a group.
    pub fn rounds(&self) -> usize {
        self.partition.rounds
    }

    /// The groups after a round. Round 0 only parts accepting states from the rest.
    pub fn partition(&self, round: usize) -> Vec<Vec<StateId>> {
        self.partition.at_round(round)
    }
}

impl Automaton {
    pub fn minimized(&self) -> Result<Self> {
        Ok(Minimization::new(&self.determinized()?)?.dfa)
    }
}

impl Partition {
    fn new(states: Vec<StateId>, class: impl Fn(StateId) -> usize) -> Self {
        let mut partition = Self::default();
        let mut classes = IndexSet::default();
        for &state in &states {
            let (group, is_new) = classes.insert_full(class(state));
            if is_new {
                partition.groups.push(Group { size: 0, parent: group, round: 0 });
            }
            partition.groups[group].size += 1;
            partition.group_of[state] = Some(group);
        }
        Self { states, ..partition }
    }

    fn refine(&mut self, dfa: &Automaton) -> Result<()> {
        let predecessors = dfa.predecessors();
        let mut budget = Limit::WORK.budget();
        let mut suspects: IndexSet<StateId> = self.states.iter().copied().collect();
        loop {
            let mut pieces = IndexMap::<(usize, Vec<(Option<Letter>, usize)>), Vec<_>>::default();
            for state in suspects.drain(..) {
                let Some(group) = self.group_of[state] else { continue };
                let moves = dfa.states[state].moves.iter();
                budget.spend(1 + moves.len() / 4)?;
                let signature = moves.filter_map(|&(on, to)| Some((on, self.group_of[to]?)));
                pieces.entry((group, signature.collect())).or_default().push(state);
            }
            // Small pieces leave first. If nothing else remains, the largest keeps the old group.
            pieces.sort_by(|_, a, _, b| a.len().cmp(&b.len()));
            let groups_before = self.groups.len();
            for ((parent, _), piece) in pieces {
                if piece.len() == self.groups[parent].size {
                    continue;
                }
                self.groups[parent].size -= piece.len();
                for &state in &piece {
                    self.group_of[state] = Some(self.groups.len());
                    suspects.extend(&predecessors[state]);
                }
                self.groups.push(Group { size: piece.len(), parent, round: self.rounds + 1 });
            }
            if self.groups.len() == groups_before {
                return Ok(());
            }
            self.rounds += 1;
        }
    }

    fn at_round(&self, round: usize) -> Vec<Vec<StateId>> {
        let mut ancestor = Vec::with_capacity(self.groups.len());
        for (index, group) in self.groups.iter().enumerate() {
            ancestor.push(if group.round <= round { index } else { ancestor[group.parent] });
        }
        let mut groups = IndexMap::<_, Vec<StateId>>::default();
        for &state in &self.states {
            groups.entry(self.group_of[state].map(|it| ancestor[it])).or_default().push(state);
        }
        groups.into_values().collect()
    }
}
