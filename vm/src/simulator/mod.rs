//! The simulator of the register machine.
//!
//! It runs assembled text on the same [`Runtime`] as the stack VM, so the two have the same memory,
//! library and faults. It is a plain loop in safe Rust: [`execute`] has the instructions, [`calls`]
//! passes control between the program and the library, and [`stack`] keeps the frames.

mod calls;
mod execute;
mod load;
mod stack;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use cranelift_entity::SecondaryMap;
use tercet_ir::codegen::reg::Program;

use crate::engine::{Completion, Engine, Value};
use crate::fault::{Cause, Fault};
use crate::library::Host;
use crate::memory::{Label, LabelId, Pointer};
use crate::runtime::{Bindings, FunctionRef, LinkError, Runtime};
use calls::LibraryCall;
use execute::Registers;
use load::Code;
use stack::Stack;

pub struct Simulator {
    runtime: Runtime,
    code: SecondaryMap<FunctionRef, Option<Arc<Code>>>,
    registers: Registers,
    /// What `PARAM` has put aside for the next call.
    arguments: Vec<Value>,
    stack: Stack,
    /// The calls of the library that are running or waiting for a callback, the innermost last.
    library_calls: Vec<LibraryCall>,
    /// The site of a library call that no code of the program made.
    outside: LabelId,
    steps: u64,
}

impl Simulator {
    pub fn new(mut runtime: Runtime) -> Simulator {
        Simulator {
            outside: runtime.memory.new_label(Label::call_site(None)),
            runtime,
            code: SecondaryMap::new(),
            registers: Registers::default(),
            arguments: Vec::new(),
            stack: Stack::default(),
            library_calls: Vec::new(),
            steps: 0,
        }
    }

    /// Adds the functions of `program`, whose symbols the runtime has linked.
    pub fn load(&mut self, program: Arc<Program>, bindings: &Bindings) -> Result<(), LinkError> {
        for (function, code) in load::prepare(program, bindings, &mut self.runtime.memory)? {
            self.code[function] = Some(Arc::new(code));
        }
        Ok(())
    }

    fn fault(&self, cause: Box<Cause>) -> Fault {
        let running = self.library_calls.last().filter(|call| call.depth == self.stack.depth());
        let library_function = running.map(|call| call.function.name());
        Fault { cause, library_function, stack: self.stack.trace() }
    }
}

impl Engine for Simulator {
    fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    fn runtime_mut(&mut self) -> &mut Runtime {
        &mut self.runtime
    }

    fn steps(&self) -> u64 {
        self.steps
    }

    fn call(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Result<Completion, Fault> {
        let outcome = self.run(function, arguments, host).map_err(|cause| self.fault(cause));
        self.stack.unwind_to(0, &mut self.runtime.memory);
        self.arguments.clear();
        self.library_calls.clear();
        self.runtime.library.abandon_calls(0);
        let flushed = self.runtime.library.flush(host).map_err(|cause| self.fault(cause));
        outcome.and_then(|completion| flushed.map(|()| completion))
    }
}
