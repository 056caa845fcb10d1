//! How a `switch` finds its case: a binary search over single cases and tables of dense ones.

use super::machine::{Code, Label, MachineInstruction};
use crate::tac::{Block, Location, Relation, Type, Word};

/// The few instructions that a target has to offer for the search.
pub trait Dispatcher {
    type Instruction: MachineInstruction;

    /// The code that is being selected, and the place of the `switch`.
    fn code(&mut self) -> (&mut Code<Self::Instruction>, Location);

    /// Compares the value with `constant`.
    fn branch(&mut self, relation: Relation, constant: Word, if_true: Label, if_false: Label);

    /// Goes to `table[value - least]`, or to `otherwise` if there is no such entry.
    fn jump_through(&mut self, least: Word, table: Vec<Label>, otherwise: Label);
}

/// Fewer cases than this are found sooner by comparing.
const LEAST_CASES_IN_A_TABLE: usize = 5;

/// A table has a case for at least one in this many entries.
const MOST_ENTRIES_FOR_A_CASE: i128 = 8;

/// This many cases and tables are tried one after another.
const LONGEST_CHAIN: usize = 3;

type Case = (i128, Label);

/// Ends the open block with the search.
pub fn lower(target: &mut impl Dispatcher, ty: Type, cases: &[(Word, Block)], default: Block) {
    let mut cases: Vec<Case> =
        cases.iter().map(|&(value, block)| (ty.integer_value(value), block.into())).collect();
    cases.sort_unstable();
    search(target, &clusters(&cases), default.into());
}

/// Cuts the sorted cases into runs that are dense enough for a table, and single ones.
fn clusters(mut cases: &[Case]) -> Vec<&[Case]> {
    let mut clusters = Vec::new();
    while let Some(&(least, _)) = cases.first() {
        let is_dense = |&(index, case): &(usize, &Case)| {
            case.0 - least
                < (index + 1).max(LEAST_CASES_IN_A_TABLE) as i128 * MOST_ENTRIES_FOR_A_CASE
        };
        let dense = cases.iter().enumerate().take_while(is_dense).count();
        let (cluster, rest) =
            cases.split_at(if dense < LEAST_CASES_IN_A_TABLE { 1 } else { dense });
        clusters.push(cluster);
        cases = rest;
    }
    clusters
}

fn search(target: &mut impl Dispatcher, clusters: &[&[Case]], default: Label) {
    match clusters {
        [] => {
            let (code, location) = target.code();
            code.push(MachineInstruction::jump(default), location);
        }
        [only] => try_cluster(target, only, default, default),
        [first, rest @ ..] if clusters.len() <= LONGEST_CHAIN => {
            let next = target.code().0.new_block();
            try_cluster(target, first, default, next);
            target.code().0.order.push(next);
            search(target, rest, default);
        }
        _ => {
            let (low, high) = clusters.split_at(clusters.len() / 2);
            let (below, above) = (target.code().0.new_block(), target.code().0.new_block());
            target.branch(Relation::Lt, Word(high[0][0].0 as u64), below, above);
            for (label, half) in [(below, low), (above, high)] {
                target.code().0.order.push(label);
                search(target, half, default);
            }
        }
    }
}

fn try_cluster(target: &mut impl Dispatcher, cluster: &[Case], default: Label, otherwise: Label) {
    let (least, first) = cluster[0];
    if cluster.len() == 1 {
        return target.branch(Relation::Eq, Word(least as u64), first, otherwise);
    }
    let mut table = Vec::new();
    for &(value, label) in cluster {
        table.resize((value - least) as usize, default);
        table.push(label);
    }
    target.jump_through(Word(least as u64), table, otherwise);
}
