//! Which passes run, in what order, for each engine.
//!
//! Each list has two stages, which `Prune` separates. The first makes a function small, so that its
//! callers can judge whether to inline it. The second works on loops, and often makes code larger.

use super::Pass::{self, *};
use super::{Level, Options, Schedule, Target};

const CLEAN: &[Pass] = &[Fold, Copy, Dce];

const O1: &[&[Pass]] = &[&[Fold, Copy, Simplify, Cse, Copy, Dce, Jumps, Ranges, Licm], CLEAN];

const SHRINK: &[&[Pass]] = &[
    &[Prune, Inline, Jumps, Simplify, Copy, Dce, Promote],
    &[Fold, Copy, Simplify, Cse, Copy, Stores, Dce, Jumps, Ranges],
    &[Prune],
];

/// The textbook's results. Its machine has few registers and no scaled addresses.
const REG: &[&[Pass]] = &[
    &[Licm, Rotate, Licm, Hold],
    &[Fold, Copy, Cse, Copy, Dce, Strength, Copy, Dce, Induction],
    &[Simplify, Fold, Copy, Dce, Jumps, Sink],
];

/// The VM pays for each operation that it dispatches, and for nothing else. Native code gains from
/// the same passes, each of which weighs its costs for the target.
const FAST: &[&[Pass]] = &[
    &[Address, Cse, Copy, Dce, Licm, Rotate, Fold, Copy],
    &[Unroll, Fold, Copy, Jumps, Unroll, Fold, Copy, Simplify, Dce, Promote],
    &[Licm, Peel, Fold, Copy, Cse, Copy, Ranges, Dce, Hold, Copy, Cse, Stores],
    &[Strength, Copy, Dce, Induction, Simplify, Fold, Copy, Dce],
    &[Jumps, Select, Jumps, Copy, Dce, Sink],
];

pub(super) fn passes(options: &Options) -> Vec<Pass> {
    match (&options.schedule, options.target) {
        (Schedule::Passes(passes), _) => passes.clone(),
        (Schedule::Level(Level::O0), _) => Vec::new(),
        (Schedule::Level(Level::O1), _) => O1.concat(),
        (_, Target::Reg) => [SHRINK, REG].concat().concat(),
        (_, Target::Vm) => [SHRINK, &[&[Recursion]], FAST, &[&[Tails]]].concat().concat(),
        (_, Target::Native) => [SHRINK, &[&[Recursion]], FAST].concat().concat(),
    }
}
