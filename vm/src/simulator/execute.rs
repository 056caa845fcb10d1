//! What each instruction does.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use cranelift_entity::EntityRef;
use tercet_ir::codegen::reg::{Address, Callee, Instruction, Object, Register, Source};
use tercet_ir::tac::{Word, eval};

use super::Simulator;
use super::calls::Next;
use super::load::Code;
use crate::engine::{STACK_BYTES, Value};
use crate::fault::{Cause, Checked};
use crate::memory::Pointer;
use crate::runtime::variadic;

/// The alignment of what `ALLOC` makes.
const STACK_ALIGNMENT: u32 = 16;

/// The innermost call, while it runs.
struct Running<'a> {
    code: &'a Code,
    next: usize,
    first_cell: usize,
    first_object: usize,
}

impl Simulator {
    /// Runs the innermost call until it calls or returns.
    pub(super) fn execute(&mut self) -> Checked<Next> {
        let top = self.stack.depth() - 1;
        let call = &self.stack.calls[top];
        let code = Arc::clone(&call.code);
        let (first_cell, first_object) = (call.first_cell, call.first_object);
        let mut running = Running { code: &code, next: call.next, first_cell, first_object };
        let outcome = self.run_instructions(&mut running);
        self.stack.calls[top].next = running.next;
        if let Ok(Next::Deliver(_)) = outcome {
            self.stack.unwind_to(top, &mut self.runtime.memory);
        }
        outcome
    }

    fn run_instructions(&mut self, call: &mut Running<'_>) -> Checked<Next> {
        use Instruction::*;
        let routine = call.code.routine();
        let most_steps = self.runtime.settings.max_steps.unwrap_or(u64::MAX);
        loop {
            let instruction = &routine.instructions[call.next];
            call.next += 1;
            if self.steps >= most_steps {
                return Err(Cause::StepLimit(most_steps).into());
            }
            self.steps += 1;

            let target = match *instruction {
                Jump(target) => Some(target),
                Branch { relation, ty, lhs, rhs, target, .. } => {
                    eval::compare(relation, ty, self.registers[lhs], self.value(rhs))
                        .then_some(target)
                }
                JumpTable { index, ref table, .. } => {
                    table.get(self.registers[index].0 as usize).copied()
                }
                Call { callee, count, .. } => {
                    self.heed_interrupt()?;
                    let function = self.runtime.function_at(match callee {
                        Callee::Direct(symbol) => call.code.bindings[symbol].pointer,
                        Callee::Indirect(pointer) => self.registers[pointer].into(),
                    })?;
                    return Ok(Next::Call(function, count as usize));
                }
                Return(value) => {
                    return Ok(Next::Deliver(value.map_or(Word::ZERO, |r| self.registers[r])));
                }
                _ => {
                    self.operate(instruction, call)?;
                    None
                }
            };
            if let Some(target) = target {
                self.heed_interrupt()?;
                call.next = routine.labels[target];
            }
        }
    }

    /// Runs an instruction that is followed by the next.
    #[inline(always)]
    fn operate(&mut self, instruction: &Instruction, call: &Running<'_>) -> Checked<()> {
        use Instruction::*;
        match *instruction {
            Move { to, from } => self.registers[to] = self.registers[from],
            LoadConstant { to, value, .. } => self.registers[to] = value,
            LoadCell { to, cell } => {
                self.registers[to] = self.stack.cells[call.first_cell + cell.index()]
            }
            StoreCell { cell, from } => {
                self.stack.cells[call.first_cell + cell.index()] = self.registers[from]
            }
            Load { ty, to, address } => {
                self.registers[to] = self.runtime.memory.load(ty, self.pointer(address, call))?;
            }
            Store { ty, address, from } => {
                let (pointer, value) = (self.pointer(address, call), self.value(from));
                self.runtime.memory.store(ty, pointer, value)?;
            }
            LoadAddress { to, address } => self.registers[to] = self.pointer(address, call).into(),
            CopyBytes { to, from, size } => {
                let (to, from) = (self.pointer(to, call), self.pointer(from, call));
                self.runtime.memory.copy(to, from, size.into())?;
            }
            ClearBytes { to, size } => {
                let to = self.pointer(to, call);
                self.runtime.memory.write(to, size.into())?.fill(0);
            }
            Unary { op, ty, to, operand } => {
                self.registers[to] = eval::unary(op, ty, self.registers[operand])
            }
            Binary { op, ty, to, lhs, rhs } => {
                let rhs = self.value(rhs);
                let result = eval::binary(op, ty, self.registers[lhs], rhs);
                self.registers[to] = result.ok_or_else(|| eval::division_fault(ty, rhs))?;
            }
            Set { relation, ty, to, lhs, rhs } => {
                self.registers[to] =
                    Word(eval::compare(relation, ty, self.registers[lhs], self.value(rhs)).into());
            }
            Convert { from_type, to_type, to, operand } => {
                self.registers[to] = eval::convert(from_type, to_type, self.registers[operand]);
            }
            Param { .. } if size_of_val(&self.arguments[..]) >= STACK_BYTES => {
                return Err(Cause::StackOverflow.into());
            }
            Param { ty, value } => self.arguments.push(Value { ty, word: self.value(value) }),
            Check { ref kind, operands: [first, second] } => {
                kind.test(self.value(first), self.value(second))?;
            }
            _ => self.operate_on_stack(instruction, call)?,
        }
        Ok(())
    }

    /// The rare instructions: those for unnamed arguments and for arrays of variable length.
    fn operate_on_stack(&mut self, instruction: &Instruction, call: &Running<'_>) -> Checked<()> {
        let Simulator { registers, stack, runtime, .. } = self;
        let memory = &mut runtime.memory;
        let read = |register: Register| registers[register];
        let (to, result) = match *instruction {
            Instruction::VaStart { list } => {
                let arguments = stack.object(call.first_object + call.code.local_labels.len());
                return variadic::start(memory, read(list).into(), arguments);
            }
            Instruction::VaArg { ty, to, list } => {
                (to, variadic::next_as(memory, read(list).into(), ty)?)
            }
            Instruction::VaStruct { room, list, size } => {
                return variadic::next_aggregate(
                    memory,
                    read(list).into(),
                    read(room).into(),
                    size,
                );
            }
            Instruction::Allocate { to, size, .. } => {
                let label = call.code.sites[call.next - 1].expect("`ALLOC` is given a label");
                (to, stack.allocate(read(size).0, STACK_ALIGNMENT, label, memory)?.into())
            }
            Instruction::Mark { to } => (to, stack.mark()),
            Instruction::Release { mark } => {
                stack.release(read(mark), memory);
                return Ok(());
            }
            _ => unreachable!("the other instructions have been dealt with"),
        };
        self.registers[to] = result;
        Ok(())
    }

    #[inline]
    fn heed_interrupt(&self) -> Checked<()> {
        if self.runtime.settings.interrupt.take() { Err(Cause::Interrupted.into()) } else { Ok(()) }
    }

    #[inline]
    fn value(&self, source: Source) -> Word {
        match source {
            Source::Register(register) => self.registers[register],
            Source::Constant(word) => word,
        }
    }

    #[inline]
    fn pointer(&self, address: Address, call: &Running<'_>) -> Pointer {
        let start = match address.object {
            Some(Object::Global(symbol)) => call.code.bindings[symbol].pointer,
            Some(Object::Local(local)) => self.stack.object(call.first_object + local.index()),
            None => Pointer::NULL,
        };
        let index = address.register.map_or(0, |register| self.registers[register].as_i64());
        start.offset(address.displacement).offset(index)
    }
}

/// One for each number that a register can have, so that no index needs a test.
pub struct Registers(Box<[Word; 256]>);

impl Default for Registers {
    fn default() -> Registers {
        Registers(Box::new([Word::ZERO; 256]))
    }
}

impl Index<Register> for Registers {
    type Output = Word;

    #[inline]
    fn index(&self, register: Register) -> &Word {
        &self.0[usize::from(register.0)]
    }
}

impl IndexMut<Register> for Registers {
    #[inline]
    fn index_mut(&mut self, register: Register) -> &mut Word {
        &mut self.0[usize::from(register.0)]
    }
}
