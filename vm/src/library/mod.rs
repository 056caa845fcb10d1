//! The C library. It reaches the program's memory only through the checks of [`Memory`].

use std::io;

use smallvec::SmallVec;
use tercet_ir::tac::Word;

use crate::engine::Value;
use crate::fault::{Cause, Checked};
use crate::memory::{LabelId, Memory, Pointer};

/// The standard streams of whoever runs the program.
pub trait Host {
    /// Reads from standard input. 0 bytes mean its end.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

/// What the program may see of the world outside.
#[derive(Clone, Debug, Default)]
pub struct Environment {}

#[derive(Clone)]
pub(crate) struct Library {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LibraryFunction {}

/// A variable that the library defines, such as `stdout`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LibraryObject {}

/// What an engine lends to the library for one call.
pub(crate) struct Context<'a> {
    pub memory: &'a mut Memory,
    pub host: &'a mut dyn Host,
    /// The program's call, as a [`crate::memory::Label::call_site`].
    pub site: LabelId,
}

/// What the engine is to do next.
pub(crate) enum Step {
    /// The call is over. The engine wraps the word to the type that the caller expects.
    Return(Word),
    /// Call this function, and give its result to [`Library::resume`].
    CallBack {
        function: Pointer,
        arguments: SmallVec<[Value; 2]>,
    },
    /// Remember the present call in this `jmp_buf`, and return 0 from it.
    SetJump {
        buffer: Pointer,
    },
    /// Return `value` from the call that this `jmp_buf` remembers.
    LongJump {
        buffer: Pointer,
        value: i32,
    },
    Exit(i32),
}

impl LibraryFunction {
    pub fn named(_name: &str) -> Option<LibraryFunction> {
        None
    }

    pub fn name(self) -> &'static str {
        match self {}
    }
}

impl LibraryObject {
    pub fn named(_name: &str) -> Option<LibraryObject> {
        None
    }
}

impl Library {
    pub fn new(_environment: Environment) -> Library {
        Library {}
    }

    pub fn object(&mut self, object: LibraryObject, _memory: &mut Memory) -> Checked<Pointer> {
        match object {}
    }

    /// The arguments are as the program passed them, so they may be too few or of wrong types.
    pub fn call(
        &mut self,
        function: LibraryFunction,
        _arguments: &[Value],
        _context: Context<'_>,
    ) -> Checked<Step> {
        match function {}
    }

    /// Goes on with the innermost call that is waiting for a [`Step::CallBack`].
    pub fn resume(&mut self, _result: Word, _context: Context<'_>) -> Checked<Step> {
        Err(Cause::Library("no call is waiting".to_owned()).into())
    }

    /// How many calls are waiting for a callback.
    pub fn waiting_calls(&self) -> usize {
        0
    }

    /// Forgets all but the outermost `keep` waiting calls, after a `longjmp` or a fault.
    pub fn abandon_calls(&mut self, _keep: usize) {}

    /// Hands all buffered output on. An engine does this whenever it stops or pauses.
    pub fn flush(&mut self, _host: &mut dyn Host) -> Checked<()> {
        Ok(())
    }
}
