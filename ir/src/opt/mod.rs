//! The optimizer.

mod options;

pub use options::{Level, Options, Pass, Schedule, Target, UnknownPass};

use crate::tac::{Function, Location, Module};

/// Is told of each pass that changes a function.
pub type Observer<'a> = &'a mut dyn FnMut(&Step<'_>);

/// What one pass did to one function. Both sides are plain TAC, in which a variable keeps its name
/// from step to step.
pub struct Step<'a> {
    pub pass: Pass,
    /// For the names of symbols and files.
    pub module: &'a Module,
    pub before: &'a Function,
    pub after: &'a Function,
    pub reasons: &'a [Reason],
}

/// One change, and why it was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub location: Location,
    pub text: String,
}

/// Optimizes a verified module.
pub fn optimize(_module: &mut Module, _options: &Options, _observer: Option<Observer<'_>>) {}
