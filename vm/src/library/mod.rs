//! The C library. It reaches the program's memory only through the checks of [`Memory`].
//!
//! Each module has a table of the functions it defines, and `call` turns a plain Rust function
//! into an entry of such a table. What a program can observe follows glibc on x86-64.
//!
//! The library never runs C code. A function that needs a callback, such as `qsort`, returns a
//! [`Step`] that asks the engine for one, and waits in `callback` until it is resumed.

mod call;
mod callback;
mod conio;
mod ctype;
mod errno;
mod getopt;
mod heap;
mod host;
mod io;
mod locale;
mod math;
mod numeral;
mod objects;
mod printf;
mod process;
mod random;
mod scanf;
mod sort;
mod string;
#[cfg(test)]
mod tests;
mod time;
mod wide;

use std::fmt;

use smallvec::SmallVec;
use tercet_ir::tac::{Layout, Word};

use crate::engine::Value;
use crate::fault::{Cause, Checked};
use crate::memory::{LabelId, Memory, Pointer};
use crate::runtime::Interrupt;
use call::{Call, Function};
pub use host::{Access, Clock, Environment, Host, Observations, Stream};
pub(crate) use objects::LibraryObject;

const TABLES: &[&[Function]] = &[
    printf::FUNCTIONS,
    heap::FUNCTIONS,
    string::FUNCTIONS,
    process::FUNCTIONS,
    io::transfer::FUNCTIONS,
    io::control::FUNCTIONS,
    io::posix::FUNCTIONS,
    scanf::FUNCTIONS,
    ctype::FUNCTIONS,
    numeral::FUNCTIONS,
    random::FUNCTIONS,
    sort::FUNCTIONS,
    errno::FUNCTIONS,
    time::FUNCTIONS,
    math::FUNCTIONS,
    conio::FUNCTIONS,
    getopt::FUNCTIONS,
    locale::FUNCTIONS,
    wide::FUNCTIONS,
];

/// All that the library remembers from call to call. Nothing in it is made before it is needed.
#[derive(Clone)]
pub(crate) struct Library {
    environment: Environment,
    observations: Observations,
    interrupt: Interrupt,
    /// The program's limit, which also bounds what the library keeps for it.
    max_memory: u64,
    objects: objects::Objects,
    waiting: Vec<callback::Waiting>,
    files: io::Files,
    process: process::Process,
    generators: random::Generators,
    timekeeper: time::Timekeeper,
    locale: locale::Locale,
    options: getopt::Progress,
    /// Where `strtok` goes on.
    next_token: Pointer,
    /// PERF: text is put together here, so that a call allocates nothing.
    scratch: Vec<u8>,
}

#[derive(Clone, Copy)]
pub(crate) struct LibraryFunction(&'static Function);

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

impl Library {
    pub fn new(environment: Environment, interrupt: Interrupt, max_memory: u64) -> Library {
        Library {
            observations: Default::default(),
            interrupt,
            objects: Default::default(),
            waiting: Vec::new(),
            files: io::Files::new(max_memory),
            max_memory,
            process: Default::default(),
            generators: Default::default(),
            timekeeper: time::Timekeeper::new(),
            locale: Default::default(),
            options: Default::default(),
            next_token: Pointer::NULL,
            scratch: Vec::new(),
            environment,
        }
    }

    /// The arguments are as the program passed them, so they may be too few or of wrong types.
    #[inline]
    pub fn call(
        &mut self,
        function: LibraryFunction,
        arguments: &[Value],
        context: Context<'_>,
    ) -> Checked<Step> {
        let Context { memory, host, site } = context;
        let name = function.name();
        (function.0.run)(&mut Call { library: self, memory, host, site, name, arguments })
    }

    /// The most text that one call may put together: a line, an item of input, or formatted output.
    fn longest_text(&self) -> usize {
        const ALWAYS_ALLOWED: u64 = 1 << 20;
        self.max_memory.clamp(ALWAYS_ALLOWED, Layout::MAX_SIZE.into()) as usize
    }

    #[inline]
    fn require_room_for_text(&self, length: usize) -> Checked<()> {
        if length <= self.longest_text() {
            Ok(())
        } else {
            Err(Cause::MemoryLimit(self.max_memory).into())
        }
    }

    /// Hands all buffered output on. An engine does this whenever it stops or pauses.
    pub fn flush(&mut self, host: &mut dyn Host) -> Checked<()> {
        self.files.descriptors.flush_all(host).or_else(call::Failure::unless_errno)
    }
}

impl LibraryFunction {
    pub fn named(name: &str) -> Option<LibraryFunction> {
        let mut functions = TABLES.iter().copied().flatten();
        functions.find(|function| function.name == name).map(LibraryFunction)
    }

    #[inline]
    pub fn name(self) -> &'static str {
        self.0.name
    }
}

impl PartialEq for LibraryFunction {
    fn eq(&self, other: &LibraryFunction) -> bool {
        self.name() == other.name()
    }
}

impl Eq for LibraryFunction {}

impl fmt::Debug for LibraryFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
