//! The stack VM, seen from outside: it loads bytecode, drives the core's thread, and serves it
//! whenever it stops for the library or for something else that is rare.

mod report;
mod serve;
mod stepper;

use std::sync::Arc;

use tercet_ir::tac::Name;

use crate::bytecode::{Program, VerifyError};
use crate::core::{Pace, Thread, Trap};
use crate::engine::{Completion, Engine, Value};
use crate::fault::{Checked, Fault};
use crate::library::{Host, LibraryFunction};
use crate::memory::{Label, LabelId, Pointer};
use crate::runtime::{Bindings, Runtime};
pub use stepper::{Contents, PausedCall, PausedVariable, Stepper};

/// The stack VM.
pub struct Machine {
    thread: Thread,
    /// The library's calls that wait for a callback, one for each suspension of the thread.
    waiting: Vec<LibraryCall>,
    /// The library's call that is running now.
    in_library: Option<LibraryFunction>,
    /// The arguments of the call in hand. PERF: kept, so that a call allocates nothing.
    arguments: Vec<Value>,
    /// The site of a library call that no code of the program made.
    no_site: LabelId,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    #[error(transparent)]
    Invalid(#[from] VerifyError),
    #[error("`{0}` has not been linked into this runtime")]
    NotLinked(Name),
}

#[derive(Clone, Copy)]
struct LibraryCall {
    function: LibraryFunction,
    site: LabelId,
}

impl Machine {
    pub fn new(runtime: Runtime) -> Machine {
        let counts = runtime.settings.count_steps || runtime.settings.max_steps.is_some();
        Machine::at_pace(runtime, if counts { Pace::Counted } else { Pace::Free })
    }

    /// Verifies a program and adds its functions. `bindings` comes from [`Runtime::link`].
    pub fn load(&mut self, program: Arc<Program>, bindings: &Bindings) -> Result<(), LoadError> {
        let functions = &self.thread.runtime.functions;
        let by_symbol = program.symbols.values().map(|symbol| {
            let binding = bindings.get(&symbol.name);
            let binding = binding.filter(|it| it.function.is_none_or(|it| functions.is_valid(it)));
            binding.ok_or_else(|| LoadError::NotLinked(symbol.name.clone()))
        });
        let by_symbol = by_symbol.collect::<Result<_, _>>()?;
        Ok(self.thread.load(program, by_symbol)?)
    }

    fn at_pace(mut runtime: Runtime, pace: Pace) -> Machine {
        let no_site = runtime.memory.new_label(Label::call_site(None));
        let thread = Thread::new(runtime, pace);
        Machine { thread, waiting: Vec::new(), in_library: None, arguments: Vec::new(), no_site }
    }

    /// Makes a call from outside, and runs it as [`Machine::advance`] does.
    fn begin(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Checked<Option<Completion>> {
        self.abandon_calls();
        self.arguments = arguments.to_vec();
        let function = self.thread.runtime.function_at(function)?;
        match self.call_function(function, self.no_site, host)? {
            None => self.advance(host),
            over => Ok(over),
        }
    }

    /// Runs until the call from outside is over or, with `None`, until the thread pauses.
    fn advance(&mut self, host: &mut dyn Host) -> Checked<Option<Completion>> {
        loop {
            let completion = match self.thread.run(host) {
                Trap::Request => self.serve(host)?,
                Trap::Returned => self.deliver(self.thread.evidence[0], host)?,
                Trap::Paused => return Ok(None),
                trap => return Err(self.explain(trap)),
            };
            if completion.is_some() {
                return Ok(completion);
            }
        }
    }

    /// Hands on the program's output, even after a fault, and makes the fault's report.
    fn conclude<T>(&mut self, outcome: Checked<T>, host: &mut dyn Host) -> Result<T, Fault> {
        let flushed = self.thread.runtime.library.flush(host);
        outcome.and_then(|value| flushed.map(|()| value)).map_err(|cause| self.report(cause))
    }

    fn abandon_calls(&mut self) {
        self.thread.reset();
        self.thread.runtime.library.abandon_calls(0);
        self.waiting.clear();
        self.in_library = None;
    }
}

impl Engine for Machine {
    fn runtime(&self) -> &Runtime {
        &self.thread.runtime
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        self.abandon_calls();
        &mut self.thread.runtime
    }

    fn steps(&self) -> u64 {
        self.thread.steps
    }

    fn call(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Result<Completion, Fault> {
        let outcome = self.begin(function, arguments, host);
        let outcome = outcome.map(|end| end.expect("only a stepper's thread pauses"));
        // After `exit` the locals stay for now, because a block that they point to is no leak.
        let outcome = self.conclude(outcome, host);
        if outcome.is_err() {
            self.abandon_calls();
        }
        outcome
    }
}
