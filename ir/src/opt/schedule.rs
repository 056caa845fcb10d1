//! Which passes run, in what order, for each engine.
//!
//! At `-O2` there are two stages, which `Prune` separates. The first makes a function small, so
//! that its callers can judge whether to inline it. The second works on loops, and often makes code
//! larger.

use super::Pass::{self, *};
use super::{Level, Options, Schedule, Target};

/// A pass, and those that follow it up if it changes anything.
pub(super) type Entry = (Pass, &'static [Pass]);

const SCALARS: &[Entry] = &[
    (Fold, &[]),
    (Copy, &[]),
    (Cse, &[Copy]),
    (Simplify, &[Fold, Copy, Cse, Copy]),
    (Stores, &[]),
    (Dce, &[]),
    (Promote, &[Fold, Copy, Simplify, Cse, Copy, Dce]),
    (Jumps, &[Copy]),
    (Ranges, &[Fold, Copy]),
];

const INLINING: &[Entry] = &[(Prune, &[]), (Inline, &[Simplify, Copy, Dce]), (Promote, &[])];

/// The textbook's results. Its machine has few registers and no scaled addresses.
const TEXTBOOK_LOOPS: &[Entry] = &[
    (Prune, &[]),
    (Licm, &[]),
    (Rotate, &[Fold, Copy, Licm, Cse, Copy]),
    (Hold, &[Copy, Cse, Copy]),
    (Strength, &[Simplify, Fold, Copy]),
    (Dce, &[]),
    (Induction, &[Dce]),
    (Jumps, &[Copy, Dce]),
    (Sink, &[]),
];

/// The VM pays for each operation that it dispatches, and for nothing else. Native code gains from
/// the same passes, each of which weighs its costs for the target.
///
/// `Address` comes first, while each offset still stands behind the check that bounds it.
const FAST_LOOPS: &[Entry] = &[
    (Prune, &[]),
    (Recursion, &[Fold, Copy, Simplify, Jumps, Copy]),
    (Address, &[Cse, Copy, Dce]),
    (Licm, &[]),
    (Rotate, &[Fold, Copy, Licm, Cse, Copy, Ranges]),
    (Unroll, &[Fold, Copy, Jumps, Unroll, Fold, Copy, Simplify, Cse, Copy, Dce, Promote, Licm]),
    (Peel, &[Fold, Copy, Cse, Copy]),
    (Hold, &[Copy, Cse, Copy, Stores]),
    (Strength, &[Simplify, Fold, Copy]),
    (Dce, &[]),
    (Induction, &[Dce]),
    (Jumps, &[Copy]),
    (Select, &[Jumps, Copy, Dce]),
    (Sink, &[]),
];

pub(super) fn entries(options: &Options) -> Vec<Entry> {
    match (&options.schedule, options.target) {
        (Schedule::Passes(passes), _) => passes.iter().map(|&pass| (pass, &[][..])).collect(),
        (Schedule::Level(Level::O0), _) => Vec::new(),
        (Schedule::Level(Level::O1), _) => [SCALARS, &[(Licm, &[]), (Dce, &[])]].concat(),
        (_, Target::Reg) => [INLINING, SCALARS, TEXTBOOK_LOOPS].concat(),
        (_, Target::Vm) => [INLINING, SCALARS, FAST_LOOPS, &[(Tails, &[])]].concat(),
        (_, Target::Native) => [INLINING, SCALARS, FAST_LOOPS].concat(),
    }
}

impl Options {
    /// Every pass that may run, in order, as a list for [`Schedule::Passes`].
    pub fn passes(&self) -> Vec<Pass> {
        let entries = entries(self).into_iter();
        let mut passes = Vec::from_iter(entries.flat_map(|(pass, then)| [&[pass], then].concat()));
        passes.retain(|&pass| pass != Peephole);
        passes.extend(self.wants_peephole().then_some(Peephole));
        passes
    }
}
