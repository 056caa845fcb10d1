//! What the stack VM and the register machine's simulator have in common.

use tercet_ir::tac::{Type, Word};

use crate::fault::{Cause, Fault};
use crate::library::Host;
use crate::memory::Pointer;
use crate::runtime::Runtime;

/// The limit on an engine's stack. Frames are larger here than in native code, which gets 8 MiB.
pub(crate) const STACK_BYTES: usize = 64 << 20;

/// A word with its type, as an argument of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub ty: Type,
    pub word: Word,
}

/// How a call that did not fault ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completion {
    /// The word is 0 if the function has no result.
    Returned(Word),
    /// The program called `exit`, with this status.
    Exited(i32),
}

/// Something that runs loaded code on a [`Runtime`].
pub trait Engine {
    fn runtime(&self) -> &Runtime;

    fn runtime_mut(&mut self) -> &mut Runtime;

    /// The instructions run so far. The VM counts them only if its settings ask for that.
    fn steps(&self) -> u64;

    /// Calls a function of the program or of the library, and then flushes the output. Whatever
    /// happens, the engine can take another call afterwards.
    fn call(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Result<Completion, Fault>;

    /// Runs a whole program, `main` and then `exit`, and gives its status. `arguments` is `argv`.
    fn run_main(&mut self, arguments: &[Vec<u8>], host: &mut dyn Host) -> Result<i32, Fault> {
        let (main, arguments) = self.runtime_mut().prepare_main(arguments).map_err(outside_code)?;
        match self.call(main, &arguments, host)? {
            Completion::Returned(status) => self.exit(status.0 as i32, host),
            Completion::Exited(status) => Ok(status),
        }
    }

    /// Does what C's `exit` does, as must happen once `main` has returned.
    fn exit(&mut self, status: i32, host: &mut dyn Host) -> Result<i32, Fault> {
        let exit = self.runtime_mut().library_function("exit").map_err(outside_code)?;
        match self.call(exit, &[Value::int(status)], host)? {
            Completion::Exited(status) => Ok(status),
            Completion::Returned(_) => Ok(status),
        }
    }
}

impl Value {
    pub fn int(value: i32) -> Value {
        Value { ty: Type::I32, word: Word::from_i64(value.into()) }
    }

    pub fn pointer(pointer: Pointer) -> Value {
        Value { ty: Type::Ptr, word: pointer.into() }
    }
}

/// A fault from before any of the program's code ran, or after.
pub(crate) fn outside_code(cause: Box<Cause>) -> Fault {
    Fault { cause, library_function: None, stack: Vec::new() }
}
