//! Turns a function's verified bytecode into threaded code.
//!
//! The verifier has shown that the stack's depth is known at each instruction. So the translation
//! runs the code in its head, with a stack that says where each value *would* be. A `get` or a
//! `const` only adds to that stack. An operation pops its operands from it and becomes one step,
//! which also does the `set` that follows, if there is one.

mod arithmetic;
mod call;
mod choose;
mod control;
mod memory;

use cranelift_entity::PrimaryMap;
use tercet_ir::tac::{Symbol, Type};

use super::Thread;
use super::code::{CodeBuilder, Label};
use super::dispatch::Accumulators;
use super::frame::FrameLayout;
use super::operand::{Constant, Either, Slot, Source};
use super::routine::{Pace, Request, RequestId, RoutineId, Translation};
use super::steps::{Always, Count, Move, Pause};
use crate::bytecode::{Function, Op, Pc, Program};
use crate::runtime::{Binding, Runtime};
use choose::{Input, Variable, with_input, with_variable};
use control::IndexCheck;

/// Gives `None` if the function's frame is larger than the stack.
pub fn translate(thread: &mut Thread, id: RoutineId) -> Option<Translation> {
    let routine = &thread.routines[id];
    let function = routine.function();
    let is_shadowed = thread.runtime.memory.objects.is_shadowed();
    let mut code = CodeBuilder::default();
    let targets = function.jump_targets().into_iter();
    let mut translator = Translator {
        routine: id,
        program: &routine.program,
        function,
        bindings: &routine.bindings,
        runtime: &mut thread.runtime,
        requests: &mut thread.requests,
        pace: thread.pace,
        is_shadowed,
        frame: FrameLayout::new(function, is_shadowed)?,
        labels: targets.map(|is_target| is_target.then(|| code.new_label())).collect(),
        code,
        stack: Vec::new(),
        in_accumulator: [None; 3],
        waiting_check: None,
        owns_objects: false,
    };
    let unnamed_arguments = translator.prologue();
    translator.body();
    Some(Translation { code: translator.code.finish(), frame: translator.frame, unnamed_arguments })
}

struct Translator<'a> {
    routine: RoutineId,
    program: &'a Program,
    function: &'a Function,
    bindings: &'a PrimaryMap<Symbol, Binding>,
    runtime: &'a mut Runtime,
    requests: &'a mut PrimaryMap<RequestId, Request>,
    pace: Pace,
    is_shadowed: bool,
    frame: FrameLayout,
    /// For each instruction that something jumps to.
    labels: Vec<Option<Label>>,
    code: CodeBuilder,
    stack: Vec<Source>,
    /// The slot whose value each accumulator holds.
    in_accumulator: [Option<Slot>; 3],
    /// A check that the next instruction may make for free.
    waiting_check: Option<IndexCheck>,
    /// Whether a return has objects to end.
    owns_objects: bool,
}

impl<'a> Translator<'a> {
    fn body(&mut self) {
        let mut counted_up_to = 0;
        for (pc, instruction) in self.function.code.iter().enumerate() {
            self.settle_check_before(pc, &instruction.op);
            self.code.pc = pc as Pc;
            if let Some(label) = self.labels[pc] {
                self.code.place(label);
                self.in_accumulator = [None; 3];
            }
            if self.pace == Pace::Stepped {
                self.spill_stack();
                self.code.push(Pause);
            }
            if self.pace != Pace::Free && pc == counted_up_to {
                counted_up_to = self.end_of_straight_run(pc);
                self.code.push(Count((counted_up_to - pc) as u64));
            }
            self.instruction(&instruction.op);
        }
    }

    fn instruction(&mut self, op: &'a Op) {
        match *op {
            Op::Const(_, word) => self.stack.push(Source::Constant(word)),
            Op::Get(slot) => self.stack.push(Source::Slot(self.frame.variable(slot))),
            Op::Set(slot) | Op::Tee(slot) => {
                // The stack holds nothing else, so no waiting `get` can see the new value.
                let (value, dest) = (self.pop(), self.frame.variable(slot));
                self.copy(value, dest);
                if matches!(op, Op::Tee(_)) {
                    self.stack.push(Source::Slot(dest));
                }
            }
            Op::Unary(op, ty) => self.unary(op, ty),
            Op::Binary(op, ty) => self.binary(op, ty),
            Op::Convert { from, to } => self.convert(from, to),
            Op::Compare(relation, ty) => self.compare(relation, ty),
            Op::Select { relation, compared, .. } => self.select(relation, compared),
            Op::Address(mode) => self.address(mode),
            Op::Load(ty, mode) => self.load(ty, mode),
            Op::Store(ty, mode) => self.store(ty, mode),
            Op::CopyBytes { to, from, size } => self.copy_bytes(to, from, size),
            Op::ClearBytes { to, size } => self.clear_bytes(to, size),
            Op::Check(ref kind) => self.check(kind),
            Op::Call { ref callee, ref arguments, result } => self.call(callee, arguments, result),
            Op::Jump(target) => self.code.push_branch(Always, self.label(target)),
            Op::Branch { relation, ty, when, target } => self.branch(relation, ty, when, target),
            Op::Switch { ref cases, default, .. } => self.switch(cases, default),
            Op::Return(ty) => self.leave(ty),
        }
    }

    /// The instructions from `start` up to here all run, unless one of them faults.
    fn end_of_straight_run(&self, start: usize) -> usize {
        let code = &self.function.code;
        let ends_after = |op: &Op| {
            self.pace == Pace::Stepped
                || !op.falls_through()
                || matches!(op, Op::Branch { .. } | Op::Call { .. })
        };
        let mut ends = start + 1..code.len();
        ends.find(|&end| self.labels[end].is_some() || ends_after(&code[end - 1].op))
            .unwrap_or(code.len())
    }

    fn label(&self, target: Pc) -> Label {
        self.labels[target as usize].expect("every jump target has a label")
    }

    fn pop(&mut self) -> Source {
        self.stack.pop().expect("the verifier has shown that the stack does not run dry")
    }

    /// The top `N` values, the deepest first.
    fn pop_many<const N: usize>(&mut self) -> [Source; N] {
        let mut values = [(); N].map(|()| self.pop());
        values.reverse();
        values
    }

    fn pop_either<const N: usize>(&mut self) -> [Either; N] {
        self.pop_many().map(Either::from)
    }

    fn input(&self, source: Source, ty: Type) -> Input {
        match source {
            Source::Slot(slot) => Input::Variable(self.variable(slot, ty)),
            Source::Constant(word) => Input::Constant(Constant(word)),
        }
    }

    fn variable(&self, slot: Slot, ty: Type) -> Variable {
        let is_on_top = self.in_accumulator[Accumulators::class(ty)] == Some(slot);
        if is_on_top && self.pace != Pace::Stepped { Variable::Top } else { Variable::Slot(slot) }
    }

    /// For the steps that take no constant. `source` was the deepest value that was popped.
    fn in_slot(&mut self, source: Source) -> Slot {
        match source {
            Source::Slot(slot) => slot,
            Source::Constant(_) => {
                let home = self.frame.stack(self.stack.len());
                self.copy(source, home);
                home
            }
        }
    }

    /// Pushes the result of the step that is about to be emitted, and says where it is to go.
    fn result(&mut self, ty: Type) -> Slot {
        let dest = self.assigned_next().unwrap_or(self.frame.stack(self.stack.len()));
        self.stack.push(Source::Slot(dest));
        self.note_result(dest, ty);
        dest
    }

    /// The variable that the present instruction's result is stored in straight away.
    fn assigned_next(&self) -> Option<Slot> {
        let following = self.function.code[self.code.pc as usize + 1..].iter();
        let mut with_effect = following.map(|instruction| &instruction.op).filter(
            |op| !matches!(**op, Op::Convert { from, to } if arithmetic::keeps_word(from, to)),
        );
        match with_effect.next() {
            Some(&(Op::Set(slot) | Op::Tee(slot))) if self.pace != Pace::Stepped => {
                Some(self.frame.variable(slot))
            }
            _ => None,
        }
    }

    fn note_result(&mut self, dest: Slot, ty: Type) {
        self.in_accumulator = self.in_accumulator.map(|slot| slot.filter(|&slot| slot != dest));
        self.in_accumulator[Accumulators::class(ty)] = Some(dest);
    }

    fn copy(&mut self, value: Source, dest: Slot) {
        if value != Source::Slot(dest) {
            let value = self.input(value, Type::U64);
            with_input!(value, |value| self.code.push(Move { value, dest }));
            self.note_result(dest, Type::U64);
        }
    }

    /// Puts the newest value where the bytecode has it. The others are there already.
    fn spill_stack(&mut self) {
        if let Some(value) = self.stack.pop() {
            let home = self.frame.stack(self.stack.len());
            self.copy(value, home);
            self.stack.push(Source::Slot(home));
        }
    }
}
