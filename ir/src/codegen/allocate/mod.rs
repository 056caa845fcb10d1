//! The register allocator of both targets.
//!
//! It colours by priority, after Chow and Hennessy ("The priority-based coloring approach to
//! register allocation", 1990), but on live ranges along a line instead of an interference graph,
//! which keeps it near-linear.
//!
//! 1. [`survey`] numbers the instructions and lists where each virtual register is mentioned.
//! 2. [`liveness`] finds the stretches of that line in which each is live.
//! 3. [`coalesce`] groups the ones that copies join, in the hope of one register for them all.
//! 4. [`assign`] hands out registers. A piece of a live range that finds none takes one from
//!    cheaper pieces, or else is cut into smaller ones by [`split`]. Wherever no piece covers a
//!    value, the value is in its home in the frame.
//! 5. [`transfers`] works out the loads, stores and moves between the pieces, and [`rewrite`] puts
//!    them and the physical registers into the code.

mod assign;
mod coalesce;
mod liveness;
mod piece;
mod rewrite;
mod split;
mod survey;
mod transfers;

use super::machine::{Code, MachineInstruction, Physical};
use crate::tac::RegisterClass;

/// The registers that may be handed out, the most preferred first. Each class needs as many as any
/// one instruction does. A machine whose registers hold anything gives one list for both.
#[derive(Clone, Copy)]
pub struct RegisterFile<'a> {
    pub integer: &'a [Physical],
    pub float: &'a [Physical],
}

/// Replaces every virtual register in `code` with a physical one or with its home.
pub fn allocate<I: MachineInstruction>(code: &mut Code<I>, registers: RegisterFile<'_>) {
    let survey = survey::Survey::new(code);
    let lifetimes = liveness::lifetimes(&survey, code.calls_setjmp);
    let groups = coalesce::groups(&survey, &lifetimes);
    let assignment = assign::assign(&survey, &lifetimes, &code.loops, groups, registers);
    let transfers = transfers::Transfers::new(&survey, &lifetimes, &assignment);
    rewrite::rewrite(code, &survey, &assignment, &transfers);
}

impl<'a> RegisterFile<'a> {
    fn of(&self, class: RegisterClass) -> &'a [Physical] {
        match class {
            RegisterClass::Integer => self.integer,
            RegisterClass::Float => self.float,
        }
    }
}
