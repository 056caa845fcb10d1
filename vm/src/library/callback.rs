//! Library calls that are waiting for a function of the program to return.
//!
//! They form a stack, since a comparison may itself call `qsort`.

use tercet_ir::tac::Word;

use super::process::{self, Ending};
use super::sort::{Search, Sort};
use super::{Context, Library, Step};
use crate::fault::{Cause, Checked};

#[derive(Clone)]
pub enum Waiting {
    Sort(Sort),
    Search(Search),
    /// For a function that `atexit` or `at_quick_exit` was given.
    Exit(Ending, i32),
    /// For a signal's handler.
    Raise,
    /// For the handler of `SIGABRT`, after which the program stops all the same.
    Abort(Box<Cause>),
}

impl Library {
    /// Goes on with the innermost call that is waiting for a [`Step::CallBack`].
    #[inline]
    pub fn resume(&mut self, result: Word, context: Context<'_>) -> Checked<Step> {
        let step = match self.waiting.last_mut() {
            Some(Waiting::Sort(sort)) => sort.resume(result.0 as i32, context.memory)?,
            Some(Waiting::Search(search)) => search.resume(result.0 as i32),
            Some(&mut Waiting::Exit(ending, status)) => {
                process::next_farewell(&mut self.process, ending, status)
            }
            Some(Waiting::Abort(cause)) => return Err(cause.clone()),
            Some(Waiting::Raise) | None => Step::Return(Word::ZERO),
        };
        if !matches!(step, Step::CallBack { .. }) {
            self.waiting.pop();
        }
        Ok(step)
    }

    /// How many calls are waiting for a callback.
    pub fn waiting_calls(&self) -> usize {
        self.waiting.len()
    }

    /// Forgets all but the outermost `keep` waiting calls, after a `longjmp` or a fault.
    pub fn abandon_calls(&mut self, keep: usize) {
        self.waiting.truncate(keep);
    }

    /// Takes the first step of a call, which waits if that step is a callback.
    pub(super) fn begin(&mut self, step: Step, call: Waiting) -> Step {
        if matches!(step, Step::CallBack { .. }) {
            self.waiting.push(call);
        }
        step
    }
}
