//! Coalescing: which variables of an SSA function can be one variable afterwards.
//!
//! A φ needs no copy if it shares its variable with its operand. Two classes of variables may be
//! joined if they are never live at once. Each class keeps the stretches of the listing where it is
//! live in a search tree, and the smaller class is looked up in the larger, so joining n variables
//! takes about n log² n steps. The edges of the deepest loops choose first.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem;

use cranelift_entity::{EntitySet, SecondaryMap};
use hashbrown::{HashMap, HashSet};

use crate::analysis::table;
use crate::analysis::{Flow, Liveness};
use crate::edit;
use crate::tac::{Function, Transfer, Var};

/// What becomes of the versions of one source variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Versions {
    /// They are one variable again wherever they can be, which reads best.
    Rejoin,
    /// They stay apart unless that costs a copy, which leaves a back end the most freedom.
    KeepApart,
}

/// Returns the variable that stands for each one, and the liveness of all that it tried to join.
pub(super) fn coalesce(
    function: &mut Function,
    flow: &Flow,
    versions: Versions,
) -> (SecondaryMap<Var, Option<Var>>, Liveness) {
    let last_blocks = function.ordered_blocks().map(|(_, block)| &block.terminator.transfer);
    let leaves = last_blocks.filter(|transfer| matches!(transfer, Transfer::Leave(_)));
    let outputs: Vec<Var> = leaves.flat_map(Transfer::uses).collect();
    let rejoins = versions == Versions::Rejoin;
    let originals =
        if rejoins || !outputs.is_empty() { originals(function) } else { SecondaryMap::new() };
    let original = |var: Var| originals[var].unwrap_or(var);

    let mut links = phi_links(function, flow);
    let mut candidates = EntitySet::new();
    candidates
        .extend(function.ordered_blocks().flat_map(|(_, data)| &data.phis).map(|phi| phi.dest));
    candidates.extend(links.iter().map(|&(_, operand)| operand));
    let later_versions = function.variables.keys().filter(|&var| original(var) != var);
    candidates.extend(later_versions.flat_map(|var| [var, original(var)]));
    let liveness = Liveness::bounded(function, &flow.graph, |var| candidates.contains(var));

    let mut classes = Classes::new(function, &liveness, &candidates);
    let mut holder = SecondaryMap::<Var, Option<Var>>::new();
    let parameters = function.parameters.iter().map(|p| (p.variable, p.variable));
    for (var, anchor) in parameters.chain(outputs.iter().map(|&var| (var, original(var)))) {
        classes.anchor[var] = Some(anchor);
        classes.join(*holder[anchor].get_or_insert(var), var);
    }
    if rejoins {
        let is_kin = |&(a, b): &(Var, Var)| {
            original(a) == original(b) || originals[a].is_none() || originals[b].is_none()
        };
        links.iter().copied().filter(is_kin).for_each(|(a, b)| classes.join(a, b));
        links.retain(|link| !is_kin(link));
        classes.rejoin(function, &outputs, original);
    }
    links.into_iter().for_each(|(a, b)| classes.join(a, b));
    (classes.representatives(function, original), liveness)
}

/// For each named variable, the first one that was declared as it was.
fn originals(function: &Function) -> SecondaryMap<Var, Option<Var>> {
    let mut first = HashMap::new();
    let mut originals = table(function.variables.len());
    for (var, variable) in &function.variables {
        if let Some(name) = &variable.name {
            originals[var] =
                Some(*first.entry((name, variable.ty, variable.declared_at)).or_insert(var));
        }
    }
    originals
}

/// Each φ's variable with each of its operands of the same type, the dearest copy first.
fn phi_links(function: &Function, flow: &Flow) -> Vec<(Var, Var)> {
    let mut links = Vec::new();
    for (block, data) in function.ordered_blocks() {
        for phi in &data.phis {
            for &(from, operand) in &phi.incoming {
                let depth = flow.loops.depth(from).min(flow.loops.depth(block));
                let weight = (depth, flow.dominators.dominates(block, from));
                let source = operand
                    .var()
                    .filter(|&var| function.type_of(var) == function.type_of(phi.dest));
                links.extend(source.map(|source| (Reverse(weight), phi.dest, source)));
            }
        }
    }
    links.sort_by_key(|&(weight, ..)| weight);
    links.into_iter().map(|(_, dest, source)| (dest, source)).collect()
}

/// A union-find forest. All but `parent` is kept by the root of each class.
struct Classes {
    parent: SecondaryMap<Var, Option<Var>>,
    /// From the start of each stretch where the class is live to just past its end.
    live: SecondaryMap<Var, BTreeMap<u32, u32>>,
    /// The variable that the class must end up as, because it holds a parameter or an output.
    anchor: SecondaryMap<Var, Option<Var>>,
    /// Roots that were found live at once. Classes only grow, so that is never searched for twice.
    rivals: HashSet<(Var, Var)>,
}

impl Classes {
    /// An instruction reads at one position and assigns at the next, so its result may take the
    /// place of an operand that it is the last to read.
    fn new(function: &Function, liveness: &Liveness, candidates: &EntitySet<Var>) -> Classes {
        let mut live = table::<Var, BTreeMap<u32, u32>>(function.variables.len());
        let mut live_until = table::<Var, Option<u32>>(function.variables.len());
        let mut end = 0;
        for (block, data) in function.ordered_blocks().filter(|_| !candidates.is_empty()) {
            let start = end;
            end += 2 * data.instructions.len() as u32 + 2;
            let mut close = |var: Var, from: u32, until: Option<u32>| {
                if liveness.is_unknown(var) {
                    live[var].insert(0, u32::MAX);
                } else if candidates.contains(var) {
                    let before = live[var].last_key_value().filter(|&(_, &stop)| stop == from);
                    let first = before.map_or(from, |(&first, _)| first);
                    live[var].insert(first, until.unwrap_or(from + 1));
                }
            };
            for var in
                liveness.live_out(block).iter().copied().chain(data.terminator.transfer.uses())
            {
                live_until[var] = Some(end);
            }
            for (index, instruction) in data.instructions.iter().enumerate().rev() {
                let assigns_at = start + 2 * index as u32 + 2;
                if let Some(dest) = instruction.op.dest() {
                    close(dest, assigns_at, live_until[dest].take());
                }
                instruction.op.uses().for_each(|var| _ = live_until[var].get_or_insert(assigns_at));
            }
            let at_top: Vec<Var> = match block == function.entry() {
                true => function.parameters.iter().map(|parameter| parameter.variable).collect(),
                false => data
                    .phis
                    .iter()
                    .map(|phi| phi.dest)
                    .chain(liveness.live_in(block).iter().copied())
                    .collect(),
            };
            at_top.into_iter().for_each(|var| close(var, start, live_until[var].take()));
        }
        Classes {
            parent: SecondaryMap::new(),
            live,
            anchor: SecondaryMap::new(),
            rivals: HashSet::new(),
        }
    }

    fn root(&self, mut var: Var) -> Var {
        while let Some(parent) = self.parent[var] {
            var = parent;
        }
        var
    }

    /// Joins the classes of two variables, unless they are live at once or anchored apart.
    fn join(&mut self, a: Var, b: Var) {
        let (mut small, mut large) = (self.root(a), self.root(b));
        if self.live[small].len() > self.live[large].len() {
            mem::swap(&mut small, &mut large);
        }
        let overlaps = |(&start, &end): (&u32, &u32)| {
            self.live[large]
                .range(..end)
                .next_back()
                .is_some_and(|(_, &other_end)| other_end > start)
        };
        let anchors = self.anchor[small].zip(self.anchor[large]);
        let pair = (small.min(large), small.max(large));
        if small == large || anchors.is_some_and(|(a, b)| a != b) || self.rivals.contains(&pair) {
            return;
        }
        if self.live[small].iter().any(overlaps) {
            self.rivals.insert(pair);
            return;
        }
        self.parent[small] = Some(large);
        self.anchor[large] = self.anchor[large].or(self.anchor[small]);
        let stretches = mem::take(&mut self.live[small]);
        self.live[large].extend(stretches);
    }

    /// Joins each version of a variable with its output, or else with its first version.
    fn rejoin(&mut self, function: &Function, outputs: &[Var], original: impl Fn(Var) -> Var) {
        let mut leader = SecondaryMap::<Var, Option<Var>>::new();
        for var in outputs.iter().copied().chain(function.variables.keys()) {
            if self.parent[var].is_some() || !self.live[var].is_empty() {
                let leader = *leader[original(var)].get_or_insert(var);
                self.join(leader, var);
            }
        }
    }

    /// A class takes its anchor, or else the name of its first named member. It takes that name's
    /// first id too if it can, so that listings of the function agree from pass to pass.
    fn representatives(
        &self,
        function: &mut Function,
        original: impl Fn(Var) -> Var,
    ) -> SecondaryMap<Var, Option<Var>> {
        let mut chosen = self.anchor.clone();
        let mut taken = EntitySet::new();
        taken.extend(chosen.values().flatten().copied());
        let is_joined = |var: Var| self.parent[var].is_some() || !self.live[var].is_empty();
        let mut members: Vec<Var> =
            function.variables.keys().filter(|&var| is_joined(var)).collect();
        members.sort_by_key(|&var| function.variables[var].name.is_none());
        let mut representatives = table(function.variables.len());
        for var in members {
            representatives[var] = Some(*chosen[self.root(var)].get_or_insert_with(|| {
                let free = [original(var), var].into_iter().find(|&id| taken.insert(id));
                free.unwrap_or_else(|| edit::new_version(function, var))
            }));
        }
        representatives
    }
}
