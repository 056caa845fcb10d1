//! The passes, one to a file. Each leaves the function verified, and reports what it changed.

mod address;
mod algebra;
mod copy;
mod cse;
mod dce;
mod fold;
mod hold;
mod induction;
mod inline;
mod jumps;
mod licm;
mod peel;
mod promote;
pub(super) mod prune;
mod ranges;
mod recursion;
mod rotate;
mod select;
mod simplify;
mod sink;
mod stores;
mod strength;
mod tails;
mod unroll;

use super::Pass;
use super::context::Context;
use crate::tac::Function;

pub(super) fn run(pass: Pass, function: &mut Function, context: &mut Context<'_>) {
    match pass {
        Pass::Address => address::run(function, context),
        Pass::Copy => copy::run(function, context),
        Pass::Cse => cse::run(function, context),
        Pass::Dce => dce::run(function, context),
        Pass::Fold => fold::run(function, context),
        Pass::Hold => hold::run(function, context),
        Pass::Induction => induction::run(function, context),
        Pass::Inline => inline::run(function, context),
        Pass::Jumps => jumps::run(function, context),
        Pass::Licm => licm::run(function, context),
        Pass::Peel => peel::run(function, context),
        Pass::Promote => promote::run(function, context),
        Pass::Ranges => ranges::run(function, context),
        Pass::Recursion => recursion::run(function, context),
        Pass::Rotate => rotate::run(function, context),
        Pass::Select => select::run(function, context),
        Pass::Simplify => simplify::run(function, context),
        Pass::Sink => sink::run(function, context),
        Pass::Stores => stores::run(function, context),
        Pass::Strength => strength::run(function, context),
        Pass::Tails => tails::run(function, context),
        Pass::Unroll => unroll::run(function, context),
        // One works on the whole module, and the other belongs to the back ends.
        Pass::Prune | Pass::Peephole => {}
    }
}

impl Pass {
    pub(super) fn needs_ssa(self) -> bool {
        !matches!(self, Pass::Tails | Pass::Prune | Pass::Peephole)
    }
}
