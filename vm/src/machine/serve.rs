//! Serves the thread's requests.
//!
//! Each function here leaves the thread ready to run and gives `None`, or else gives the end of the
//! whole call. A callback from the library is a call on the VM's own stack, like any other.

use tercet_ir::tac::{Type, Word};

use super::{LibraryCall, Machine};
use crate::core::Service;
use crate::engine::Completion;
use crate::fault::{Cause, Checked};
use crate::library::{Context, Host, Step};
use crate::memory::{LabelId, Pointer};
use crate::runtime::{FunctionRef, variadic};

type Progress = Checked<Option<Completion>>;

impl Machine {
    #[inline]
    pub(super) fn serve(&mut self, host: &mut dyn Host) -> Progress {
        let (service, result, site) = self.thread.service();
        if let Some((function, outcome)) = self.thread.library_outcome.take() {
            self.in_library = Some(function);
            return self.follow(LibraryCall { function, site }, outcome?, host);
        }
        self.thread.read_arguments(&mut self.arguments);
        let thread = &mut self.thread;
        let word = |position: usize| self.arguments[position].word;
        let memory = &mut thread.runtime.memory;

        let answer = match service {
            Service::Call(function) => return self.call_function(function, site, host),
            Service::CallPointer => {
                let function = thread.runtime.function_at(self.arguments.remove(0).word.into())?;
                return self.call_function(function, site, host);
            }
            Service::VaStart => {
                variadic::start(memory, word(0).into(), word(1).into())?;
                Word::ZERO
            }
            Service::VaArg => match result {
                Some(ty) => variadic::next_as(memory, word(0).into(), ty)?,
                None => variadic::next(memory, word(0).into())?.ok_or(Cause::NoMoreArguments)?.word,
            },
            Service::VaArgBytes(size) => {
                variadic::next_aggregate(memory, word(1).into(), word(0).into(), size)?;
                Word::ZERO
            }
            Service::StackAllocate => thread.allocate_in_frame(word(0).0, site)?.into(),
            Service::StackMark => Word(thread.frame_object_count()),
            Service::StackRelease => {
                thread.release_objects_beyond(word(0).0);
                Word::ZERO
            }
        };
        thread.answer(answer);
        Ok(None)
    }

    /// Calls a function with `self.arguments`.
    #[inline]
    pub(super) fn call_function(
        &mut self,
        function: FunctionRef,
        site: LabelId,
        host: &mut dyn Host,
    ) -> Progress {
        match self.start_call(function, site, host)? {
            Some((call, step)) => self.follow(call, step, host),
            None => Ok(None),
        }
    }

    /// Passes on the result of a call that no request was waiting for.
    pub(super) fn deliver(&mut self, result: Word, host: &mut dyn Host) -> Progress {
        match self.resume_library(result, host)? {
            Some((call, step)) => self.follow(call, step, host),
            None => Ok(Some(Completion::Returned(result))),
        }
    }

    /// Does as the library says, until code of the program is to run.
    fn follow(&mut self, mut call: LibraryCall, mut step: Step, host: &mut dyn Host) -> Progress {
        let answer = loop {
            (call, step) = match step {
                Step::Exit(status) => return Ok(Some(Completion::Exited(status))),
                Step::Return(word) if self.thread.has_open_request() => break word,
                Step::Return(word) => match self.resume_library(word, host)? {
                    Some(next) => next,
                    None => return Ok(Some(Completion::Returned(word))),
                },
                Step::CallBack { function, arguments } => {
                    let function = self.thread.runtime.function_at(function)?;
                    self.thread.suspend();
                    self.waiting.push(call);
                    self.arguments.clear();
                    self.arguments.extend_from_slice(&arguments);
                    match self.start_call(function, call.site, host)? {
                        Some(next) => next,
                        None => return Ok(None),
                    }
                }
                Step::SetJump { buffer } => break self.set_jump(buffer).map(|()| Word::ZERO)?,
                Step::LongJump { buffer, value } => {
                    break self.long_jump(buffer).map(|()| Word::from_i64(value.into()))?;
                }
            };
        };
        self.in_library = None;
        self.thread.answer(answer);
        Ok(None)
    }

    /// Enters a function of the program, or takes the first step of one of the library's.
    #[inline(always)]
    fn start_call(
        &mut self,
        function: FunctionRef,
        site: LabelId,
        host: &mut dyn Host,
    ) -> Checked<Option<(LibraryCall, Step)>> {
        let runtime = &mut self.thread.runtime;
        self.in_library = runtime.functions[function].library;
        let Some(function) = self.in_library else {
            return self.thread.enter(function, &self.arguments).map(|()| None);
        };
        let context = Context { memory: &mut runtime.memory, host, site };
        let step = runtime.library.call(function, &self.arguments, context)?;
        Ok(Some((LibraryCall { function, site }, step)))
    }

    /// Gives a callback's result to the library, if a call of it is waiting.
    fn resume_library(
        &mut self,
        result: Word,
        host: &mut dyn Host,
    ) -> Checked<Option<(LibraryCall, Step)>> {
        let Some(call) = self.waiting.pop() else { return Ok(None) };
        self.thread.unsuspend();
        self.in_library = Some(call.function);
        let runtime = &mut self.thread.runtime;
        let context = Context { memory: &mut runtime.memory, host, site: call.site };
        Ok(Some((call, runtime.library.resume(result, context)?)))
    }

    fn set_jump(&mut self, buffer: Pointer) -> Checked<()> {
        let [first, second] = self.thread.jump_point().ok_or(Cause::StaleJump)?;
        let memory = &mut self.thread.runtime.memory;
        memory.store(Type::U64, buffer, Word(first))?;
        memory.store(Type::U64, buffer.offset(8), Word(second))
    }

    fn long_jump(&mut self, buffer: Pointer) -> Checked<()> {
        let load = |offset| self.thread.runtime.memory.load(Type::U64, buffer.offset(offset));
        let still_waiting = self.thread.jump_back([load(0)?.0, load(8)?.0])?;
        self.waiting.truncate(still_waiting);
        self.thread.runtime.library.abandon_calls(still_waiting);
        Ok(())
    }
}
