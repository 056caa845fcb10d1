//! Passes control between the program's functions and the library's.
//!
//! Neither side calls the other on Rust's stack. Each says what is to happen next, and one loop
//! does it, so a callback can call the library again, to any depth, and `longjmp` can leave both.

use tercet_ir::codegen::reg::{Instruction, RESULT};
use tercet_ir::tac::{Type, Word};

use super::Simulator;
use crate::engine::{Completion, Value};
use crate::fault::{Cause, Checked};
use crate::library::{Context, Host, LibraryFunction, Step};
use crate::memory::{LabelId, Pointer};
use crate::runtime::FunctionRef;

#[derive(Clone, Copy)]
pub struct LibraryCall {
    pub function: LibraryFunction,
    site: LabelId,
    /// How many of the program's calls are below this one.
    pub depth: usize,
}

pub enum Next {
    /// Run the innermost call of the program.
    Execute,
    /// Call a function with the last so many arguments that were put aside.
    Call(FunctionRef, usize),
    /// Hand a result to whoever waits for it.
    Deliver(Word),
    Exit(i32),
}

impl Simulator {
    pub(super) fn run(
        &mut self,
        function: Pointer,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Checked<Completion> {
        let mut next = self.call_through(function, arguments)?;
        loop {
            next = match next {
                Next::Execute => self.execute()?,
                Next::Call(function, count) => self.begin(function, count, host)?,
                Next::Deliver(result) => match self.library_calls.last() {
                    Some(&LibraryCall { site, depth, .. }) if depth == self.stack.depth() => {
                        let context = Context { memory: &mut self.runtime.memory, host, site };
                        let step = self.runtime.library.resume(result, context)?;
                        self.follow(step)?
                    }
                    _ if self.stack.depth() == 0 => return Ok(Completion::Returned(result)),
                    _ => self.resume_program(result),
                },
                Next::Exit(status) => return Ok(Completion::Exited(status)),
            };
        }
    }

    fn call_through(&mut self, function: Pointer, arguments: &[Value]) -> Checked<Next> {
        self.arguments.extend(arguments);
        Ok(Next::Call(self.runtime.function_at(function)?, arguments.len()))
    }

    fn begin(&mut self, function: FunctionRef, count: usize, host: &mut dyn Host) -> Checked<Next> {
        let first = self.arguments.len().saturating_sub(count);
        let (arguments, runtime) = (&self.arguments[first..], &mut self.runtime);
        let entry = &runtime.functions[function];
        if let Some(function) = entry.library {
            let caller = self.stack.calls.last();
            let site =
                caller.and_then(|call| call.code.sites[call.next - 1]).unwrap_or(self.outside);
            self.library_calls.push(LibraryCall { function, site, depth: self.stack.depth() });
            let context = Context { memory: &mut runtime.memory, host, site };
            let step = runtime.library.call(function, arguments, context)?;
            self.arguments.truncate(first);
            return self.follow(step);
        }
        let code =
            self.code[function].clone().ok_or_else(|| Cause::Undefined(entry.name.clone()))?;
        self.stack.push(code, arguments, runtime.library.waiting_calls(), &mut runtime.memory)?;
        self.arguments.truncate(first);
        Ok(Next::Execute)
    }

    /// Does what the innermost call of the library asks for.
    fn follow(&mut self, step: Step) -> Checked<Next> {
        let result = match step {
            Step::CallBack { function, arguments } => {
                return self.call_through(function, &arguments);
            }
            Step::Exit(status) => return Ok(Next::Exit(status)),
            Step::LongJump { buffer, value } => return self.long_jump(buffer, value),
            Step::SetJump { buffer } => self.set_jump(buffer).map(|()| Word::ZERO)?,
            Step::Return(result) => result,
        };
        self.library_calls.pop();
        Ok(Next::Deliver(result))
    }

    fn resume_program(&mut self, result: Word) -> Next {
        let caller = &self.stack.calls[self.stack.depth() - 1];
        self.registers[RESULT] = match caller.code.routine().instructions[caller.next - 1] {
            Instruction::Call { result: Some(ty), .. } => ty.wrap(result.0),
            _ => result,
        };
        Next::Execute
    }

    /// No register outlives a call, so a `jmp_buf` needs only the call, its place and its stack.
    fn set_jump(&mut self, buffer: Pointer) -> Checked<()> {
        let call = self.stack.calls.last().ok_or(Cause::StaleJump)?;
        let words = [Word(call.serial), Word(call.next as u64), self.stack.mark()];
        let mut fields = (0..).map(|index| buffer.offset(8 * index)).zip(words);
        fields.try_for_each(|(field, word)| self.runtime.memory.store(Type::U64, field, word))
    }

    /// The program can write anything into a `jmp_buf`, so all of it is tested.
    fn long_jump(&mut self, buffer: Pointer, value: i32) -> Checked<Next> {
        let memory = &mut self.runtime.memory;
        let field = |index: i64| memory.load(Type::U64, buffer.offset(8 * index));
        let (Word(serial), next, mark) = (field(0)?, field(1)?.0 as usize, field(2)?);
        let found = self.stack.calls.binary_search_by_key(&serial, |call| call.serial);
        let index = found.map_err(|_| Cause::StaleJump)?;
        let call = &mut self.stack.calls[index];
        let instruction = call.code.routine().instructions.get(next.wrapping_sub(1));
        if !matches!(instruction, Some(Instruction::Call { .. })) {
            return Err(Cause::StaleJump.into());
        }

        call.next = next;
        self.runtime.library.abandon_calls(call.waiting_library_calls);
        self.library_calls.retain(|library_call| library_call.depth <= index);
        self.stack.unwind_to(index + 1, memory);
        self.stack.release(mark, memory);
        Ok(self.resume_program(Word::from_i64(value.into())))
    }
}
