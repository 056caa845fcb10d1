//! Calls, and the builtins that look like calls.
//!
//! A struct argument goes as a pointer, and the callee copies what it points to. A struct result
//! comes back through a pointer that goes first. See [`tac::Passing`].

use tercet_ir::tac::{self, Argument, Call, Callee, Intrinsic, Name, Op, Operand, Passing, Var};

use super::abi;
use super::builder::Mark;
use super::function::Lowerer;
use super::globals::layout_of;
use super::index::Reach;
use super::place::Memory;
use super::record::copying;
use super::unset::Action;
use crate::typed::{Builtin, Conversion, ExprId, ExprKind, SymbolId};
use crate::types::{Arity, Type};

/// The functions that return a second time.
const SETJMP_NAMES: [&str; 4] = ["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];
const VA_LIST_SIZE: u32 = 24;

/// An argument that waits while those after it are evaluated.
enum Evaluated {
    Scalar(Operand),
    /// A record in a temporary of its own.
    Private(Memory),
    /// A record that other code can change.
    Shared(Memory),
}

impl Lowerer<'_, '_> {
    pub fn call_for_value(&mut self, id: ExprId, wish: Option<Var>) -> Operand {
        let call = self.prepare_call(id);
        let result = self.code.destination(self.scalar(self.program[id].ty), wish);
        self.code.emit(Op::Call(Box::new(Call { result: Some(result), ..call })));
        for (position, variable) in self.scanned_variables(id) {
            self.note(variable, Action::Scan { count: result, position });
        }
        result.into()
    }

    pub fn call_for_effect(&mut self, id: ExprId) {
        // Native code must take a `long double` off the x87's stack, wanted or not.
        if self.program[id].ty.is(Type::LONG_DOUBLE) || !self.scanned_variables(id).is_empty() {
            self.call_for_value(id, None);
        } else {
            let call = self.prepare_call(id);
            self.code.emit(Op::Call(Box::new(call)));
        }
    }

    pub fn call_for_record(&mut self, id: ExprId, room: Memory) {
        let mut call = self.prepare_call(id);
        call.arguments.insert(0, self.room_argument(room, self.program[id].ty));
        self.code.emit(Op::Call(Box::new(call)));
    }

    /// A builtin that yields a scalar or nothing.
    pub fn builtin(&mut self, builtin: Builtin, ty: Type, wish: Option<Var>) -> Operand {
        match builtin {
            Builtin::VaStart { list } => {
                let list = self.pointer_argument(list);
                self.code.emit(intrinsic(Intrinsic::VaStart, vec![list], None));
                Operand::ZERO
            }
            Builtin::VaArg { list } => {
                let list = self.pointer_argument(list);
                let result = self.code.destination(self.scalar(ty), wish);
                self.code.emit(intrinsic(Intrinsic::VaArg, vec![list], Some(result)));
                result.into()
            }
            Builtin::VaCopy { destination, source } => {
                let (to, from) = self.values(destination, source);
                self.copy_bytes(Memory::pointed_to(to), Memory::pointed_to(from), VA_LIST_SIZE);
                Operand::ZERO
            }
            Builtin::Alloca { size } => {
                let size = self.value(size);
                self.allocate_on_stack("alloca".into(), size, wish)
            }
        }
    }

    /// `va_arg(list, ty)`, for a record.
    pub fn next_record_argument(&mut self, list: ExprId, ty: Type, room: Memory) {
        let list = self.pointer_argument(list);
        let arguments = vec![self.room_argument(room, ty), list];
        self.code.emit(intrinsic(Intrinsic::VaArg, arguments, None));
    }

    pub fn allocate_on_stack(&mut self, name: Name, size: Operand, wish: Option<Var>) -> Operand {
        let pointer = self.code.destination(tac::Type::Ptr, wish);
        let size = Argument::value(tac::Type::U64, size);
        self.code.emit(intrinsic(Intrinsic::StackAllocate(name), vec![size], Some(pointer)));
        pointer.into()
    }

    /// Evaluates the callee and the arguments of the call `id`.
    fn prepare_call(&mut self, id: ExprId) -> Call {
        let ExprKind::Call { callee, ref arguments } = self.program[id].kind else {
            unreachable!("only a call is passed here");
        };
        let function_type = self.types.pointee(self.program[callee].ty);
        let signature = function_type.and_then(|ty| self.types.signature(ty));
        let signature = signature.expect("a callee is a pointer to a function");

        let scanned = self.scanned_variables(id);
        let mut callee = self.callee(callee);
        let after_callee = self.code.mark();
        let mut evaluated = Vec::with_capacity(arguments.len());
        for (position, &argument) in arguments.iter().enumerate() {
            let is_unnamed =
                signature.arity == Arity::Variadic && position >= signature.parameters.len();
            let is_scanned =
                |&it: &SymbolId| is_unnamed && scanned.iter().any(|&(_, other)| other == it);
            let value = match self.addressed_variable(argument).filter(is_scanned) {
                Some(variable) => Evaluated::Scalar(self.at(self.program[argument].span, |this| {
                    let memory = this.home(variable).memory();
                    this.pointer(memory, None)
                })),
                None => self.argument(argument, is_unnamed),
            };
            evaluated.push((value, self.program[argument].ty, self.code.mark()));
        }
        for (value, ty, mark) in evaluated.iter_mut().rev() {
            self.preserve(value, *ty, *mark);
        }
        if let Callee::Indirect(pointer) = &mut callee {
            *pointer = self.code.value_at(after_callee, *pointer);
        }

        let arguments = evaluated.into_iter().map(|(value, ty, _)| match value {
            Evaluated::Scalar(value) => Argument::value(self.scalar(ty), value),
            Evaluated::Private(memory) | Evaluated::Shared(memory) => {
                let passing = Passing::Aggregate(abi::shape(self.types, ty));
                Argument { ty: tac::Type::Ptr, value: self.pointer(memory, None), passing }
            }
        });
        let variadic = signature.arity != Arity::Fixed;
        Call { result: None, callee, arguments: arguments.collect(), variadic }
    }

    fn callee(&mut self, id: ExprId) -> Callee {
        let Some(function) = self.program.direct_callee(id) else {
            return Callee::Indirect(self.value(id));
        };
        self.code.function.calls_setjmp |= SETJMP_NAMES.contains(&&*self.program[function].name);
        Callee::Direct(self.globals.symbol(function, self.program[id].span))
    }

    /// An unnamed argument is one that goes to `...`, where no callee is waiting to copy it.
    fn argument(&mut self, id: ExprId, is_unnamed: bool) -> Evaluated {
        let argument = &self.program[id];
        match argument.kind {
            // Whoever passes the row `m[i]` means to use it, so `i` cannot be the end.
            ExprKind::Convert(Conversion::ArrayToPointer, array) => Evaluated::Scalar(
                self.at(argument.span, |this| this.pointer_to(array, Reach::Element, None)),
            ),
            _ if !self.types.is_record(argument.ty) => Evaluated::Scalar(self.value(id)),
            ExprKind::Load(_) | ExprKind::Assign { .. } if !is_unnamed => {
                Evaluated::Shared(self.record(id))
            }
            _ => {
                let room = self.temporary_record(argument.ty);
                self.record_into(id, room);
                Evaluated::Private(room)
            }
        }
    }

    /// Keeps an argument as it was at `mark`, whatever the later arguments have done.
    fn preserve(&mut self, argument: &mut Evaluated, ty: Type, mark: Mark) {
        match argument {
            Evaluated::Scalar(value) => *value = self.code.value_at(mark, *value),
            Evaluated::Shared(memory) if self.code.has_written_memory_since(mark) => {
                let room = self.temporary_record(ty);
                if let Some(copy) = copying(room, *memory, layout_of(self.types, ty).size) {
                    self.code.insert(mark, copy);
                }
                *argument = Evaluated::Private(room);
            }
            Evaluated::Shared(memory) => {
                memory.address = self.code.address_at(mark, memory.address)
            }
            Evaluated::Private(_) => {}
        }
    }

    fn room_argument(&mut self, room: Memory, ty: Type) -> Argument {
        let passing = Passing::Result(abi::shape(self.types, ty));
        Argument { ty: tac::Type::Ptr, value: self.pointer(room, None), passing }
    }

    fn pointer_argument(&mut self, id: ExprId) -> Argument {
        Argument::value(tac::Type::Ptr, self.value(id))
    }
}

pub(super) fn intrinsic(intrinsic: Intrinsic, arguments: Vec<Argument>, result: Option<Var>) -> Op {
    let callee = Callee::Intrinsic(intrinsic);
    Op::Call(Box::new(Call { result, callee, arguments, variadic: false }))
}
