//! Turns a trap into a fault. A step leaves only a word or two of evidence; the rest is read from
//! the bytecode instruction that it came from.

use tercet_ir::tac::{Word, eval};

use super::Machine;
use crate::bytecode::{Base, Op};
use crate::core::{Activation, Trap};
use crate::fault::{Bytes, Cause, Fault, Frame, MemoryFault, ObjectDescription, Verb};
use crate::library::LibraryFunction;

impl Machine {
    #[cold]
    pub(super) fn explain(&mut self, trap: Trap) -> Box<Cause> {
        let runtime = &self.thread.runtime;
        let [first, second] = self.thread.evidence;
        match trap {
            Trap::BadRead => runtime.memory.explain(Verb::Read, first.into(), second.0),
            Trap::BadWrite => runtime.memory.explain(Verb::Write, first.into(), second.0),
            Trap::ReadOutsideNamed => self.explain_named(Verb::Read, first),
            Trap::WriteOutsideNamed => self.explain_named(Verb::Write, first),
            Trap::UnsetRead => runtime.memory.explain_unset(first.into(), second.0),
            Trap::UnsetValue => runtime.memory.explain_unset_value(first.into()),
            Trap::CheckFailed => {
                let call = self.innermost();
                explain_check(&call.routine.function().code[call.pc as usize].op, first, second)
            }
            Trap::StepLimit => Cause::StepLimit(runtime.settings.max_steps.unwrap_or(0)).into(),
            Trap::Interrupted => {
                runtime.settings.interrupt.take();
                Cause::Interrupted.into()
            }
            Trap::Explained => self.thread.cause.take().expect("the step has left its cause"),
            Trap::Request | Trap::Returned | Trap::Paused => unreachable!("{trap:?} is no fault"),
        }
    }

    #[cold]
    pub(super) fn report(&self, cause: Box<Cause>) -> Fault {
        let mut stack = Vec::new();
        for call in self.thread.activations() {
            let (program, function) = (&call.routine.program, call.routine.function());
            // A fused check comes before its access, so it is the one that has failed.
            let check = call.fused_check.filter(|_| matches!(*cause, Cause::Check(_)));
            let location = function.code[check.map_or(call.pc, |(pc, _)| pc) as usize].location;
            let name = &call.routine.name;
            Frame::push_restored(
                &mut stack,
                name,
                location,
                &function.inlined_calls,
                &program.files,
            );
        }
        Fault { cause, library_function: self.in_library.map(LibraryFunction::name), stack }
    }

    /// For an access outside a global or a local that the instruction names.
    fn explain_named(&self, verb: Verb, index: Word) -> Box<Cause> {
        let call = self.innermost();
        let (program, function) = (&call.routine.program, call.routine.function());
        if let Some((pc, length)) = call.fused_check {
            return explain_check(&function.code[pc as usize].op, index, Word(length.into()));
        }
        let (mode, length) = match (&function.code[call.pc as usize].op, verb) {
            (&(Op::Load(ty, mode) | Op::Store(ty, mode)), _) => (mode, ty.size()),
            (&Op::CopyBytes { from, size, .. }, Verb::Read) => (from, size),
            (&(Op::CopyBytes { to, size, .. } | Op::ClearBytes { to, size }), _) => (to, size),
            (op, _) => unreachable!("{op:?} touches no memory"),
        };
        let object = match mode.base {
            Base::Local(local) => {
                Some(ObjectDescription::of_local(&function.locals[local], &program.files))
            }
            Base::Global(symbol) => {
                let described =
                    self.thread.runtime.memory.describe(call.routine.bindings[symbol].pointer);
                described.map(|(object, _)| object)
            }
            Base::Pointer => None,
        };
        let scaled = index.as_i64().saturating_mul(mode.scale.unwrap_or(0).into());
        let bytes =
            Bytes { offset: scaled.saturating_add(mode.displacement), length: length.into() };
        MemoryFault::OutOfBounds { verb, bytes, object: object.expect("it is named") }.into()
    }

    fn innermost(&self) -> Activation<'_> {
        self.thread.activations().next().expect("a step has trapped, so code is running")
    }
}

fn explain_check(op: &Op, first: Word, second: Word) -> Box<Cause> {
    match op {
        Op::Check(kind) => kind.violation(first, second).into(),
        Op::Binary(_, ty) => eval::division_fault(*ty, second).into(),
        _ => unreachable!("{op:?} checks nothing"),
    }
}
