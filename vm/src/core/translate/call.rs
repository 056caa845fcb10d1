//! Translates calls and returns, and what a function must do as it starts and ends.

use std::array;

use tercet_ir::tac::{Linkage, Location, Name, Tracking, Type, Word};

use super::Translator;
use super::choose::{Input, Variable, with_const, with_input, with_variable};
use super::memory::bytes_type;
use crate::bytecode::{Base, Builtin, Callee, Mode, Op};
use crate::core::operand::{Either, Source};
use crate::core::routine::{Pace, Request, Service};
use crate::core::steps::{
    Ask, Call, CallLibrary, Direct, FillLocals, Indirect, LendLocal, Load, MarkUnset, Pointee,
    ReleaseLocals, RequireSet, Return, SquareRoot, UnsetBits,
};
use crate::fault::{ObjectKind, Place};
use crate::library::LibraryFunction;
use crate::memory::{Label, LabelId};

impl Translator<'_> {
    /// Sets up the locals. Gives the label for the unnamed arguments, if the function takes any.
    pub(super) fn prologue(&mut self) -> Option<LabelId> {
        let (function, start) = (self.function, self.frame.locals_start);
        if start < self.frame.bytes {
            self.code.push(FillLocals { start, length: self.frame.bytes - start });
        }

        // PERF: a local that is only indexed by name needs no entry in the table of objects.
        let mut is_object =
            vec![self.is_shadowed || self.pace == Pace::Stepped; function.locals.len()];
        for instruction in &function.code {
            match instruction.op {
                Op::Address(Mode { base: Base::Local(local), .. }) => {
                    is_object[local.as_u32() as usize] = true;
                }
                Op::Call { callee: Callee::Builtin(Builtin::StackAllocate(_)), .. } => {
                    self.owns_objects = true;
                }
                _ => {}
            }
        }
        for ((local, data), _) in function.locals.iter().zip(is_object).filter(|&(_, is)| is) {
            let label = self.local_label(data.name.clone(), data.declared_at);
            let (offset, pointer) = (self.frame.locals[local], self.frame.pointer_to(local));
            let (size, align) = (data.layout.size, data.layout.align);
            self.code.push(LendLocal { offset, size, align, label, pointer });
            self.owns_objects = true;
        }

        self.owns_objects |= function.variadic;
        function.variadic.then(|| self.local_label(Some("...".into()), Location::UNKNOWN))
    }

    pub(super) fn leave(&mut self, ty: Option<Type>) {
        let value = if ty.is_some() { self.pop() } else { Source::Constant(Word::ZERO) };
        if self.owns_objects {
            self.code.push(ReleaseLocals);
        }
        with_input!(self.input(value, Type::U64), |value| self.code.push(Return(value)))
    }

    pub(super) fn call(&mut self, callee: &Callee, types: &[Type], result: Option<Type>) {
        let service = match callee {
            Callee::Direct(symbol) => match self.bindings[*symbol].function {
                Some(function) => Service::Call(function),
                None => {
                    // A call of an object, which faults as a call through its address would.
                    let pointer = Source::Constant(self.bindings[*symbol].pointer.into());
                    self.stack.insert(self.stack.len() - types.len(), pointer);
                    Service::CallPointer
                }
            },
            Callee::Indirect => Service::CallPointer,
            Callee::Builtin(Builtin::VaStart) => Service::VaStart,
            Callee::Builtin(Builtin::VaArg) => Service::VaArg,
            Callee::Builtin(Builtin::VaArgBytes(size)) => Service::VaArgBytes(*size),
            Callee::Builtin(Builtin::StackAllocate(_)) => Service::StackAllocate,
            Callee::Builtin(Builtin::StackMark) => Service::StackMark,
            Callee::Builtin(Builtin::StackRelease) => Service::StackRelease,
            Callee::Builtin(Builtin::Tracking(tracking)) => {
                return self.track(*tracking, types, result);
            }
        };

        let arguments = self.pop_arguments(service, types);
        let first = arguments.first().map(|&(ty, value)| self.input(value, ty));
        self.in_accumulator = [None; 3];
        let dest = match result {
            Some(ty) => self.result(ty),
            None => self.frame.stack(self.stack.len()),
        };
        let (routine, site) = (self.routine, self.site_label(callee));
        let request = Request { service, routine, arguments, result, dest, next: 0, site };

        let ask = Ask(self.requests.next_key());
        match (self.library_function(callee), first) {
            (Some(function), Some(Input::Variable(value)))
                if is_square_root(function, types, result) =>
            {
                with_const!(types[0], Type::{F32, F64}, |TY| with_variable!(value, |value| {
                    self.code.push(SquareRoot::<TY, _> { value, dest, otherwise: ask })
                }))
            }
            (library_function, _) => self.push_call(&request, library_function, ask),
        }
        self.requests.push(Request { next: self.code.position(), ..request });
    }

    fn pop_arguments(&mut self, service: Service, types: &[Type]) -> Box<[(Type, Source)]> {
        let values = self.stack.split_off(self.stack.len() - types.len());
        let pointer = matches!(service, Service::CallPointer).then(|| (Type::Ptr, self.pop()));
        let unnamed = matches!(service, Service::VaStart)
            .then(|| (Type::Ptr, Source::Slot(self.frame.unnamed_arguments())));
        pointer.into_iter().chain(types.iter().copied().zip(values)).chain(unnamed).collect()
    }

    /// Pushes the step that makes this call by itself if there is one, and else just the request.
    fn push_call(&mut self, request: &Request, library: Option<LibraryFunction>, otherwise: Ask) {
        let Request { service, arguments: ref given, result, dest, site, .. } = *request;
        let (own_frame_bytes, code) = (self.frame.bytes, &mut self.code);
        macro_rules! push_for_count {
            ($given:expr, $($count:literal)*, |$arguments:ident| $step:expr) => {
                match $given.len() {
                    $($count => {
                        let $arguments: [Either; $count] = array::from_fn(|at| $given[at].1.into());
                        code.push($step);
                    })*
                    _ => code.push(otherwise),
                }
            };
        }
        match (service, library) {
            (_, Some(function)) => push_for_count!(given, 0 1 2 3 4, |arguments| CallLibrary {
                function,
                arguments,
                types: array::from_fn(|at| given[at].0),
                unused_bits: result.map_or(0, |ty| 64u32.saturating_sub(ty.bits()) as u8),
                is_signed: result.is_some_and(Type::is_signed),
                site,
                dest,
                otherwise,
            }),
            (Service::Call(function), _) => push_for_count!(given, 0 1 2 3 4 5 6 7 8, |arguments| {
                Call { callee: Direct(function), arguments, own_frame_bytes, dest, otherwise }
            }),
            (Service::CallPointer, _) => push_for_count!(given[1..], 0 1 2 3 4, |arguments| {
                let callee = Indirect(given[0].1.into());
                Call { callee, arguments, own_frame_bytes, dest, otherwise }
            }),
            _ => code.push(otherwise),
        }
    }

    /// The label for what the present call allocates or frees.
    fn site_label(&mut self, callee: &Callee) -> LabelId {
        let location = self.function.code[self.code.pc as usize].location;
        if let Callee::Builtin(Builtin::StackAllocate(name)) = callee {
            return self.local_label(Some(name.clone()), location);
        }
        let place = Place::of(location, &self.program.files);
        self.runtime.memory.new_label(Label::call_site(place))
    }

    /// The library's function that a call is sure to reach. The REPL may yet define its own.
    fn library_function(&self, callee: &Callee) -> Option<LibraryFunction> {
        let &Callee::Direct(symbol) = callee else { return None };
        let function = self.runtime.functions[self.bindings[symbol].function?].library;
        function.filter(|_| self.program.symbols[symbol].linkage != Linkage::Replaceable)
    }

    /// The builtins that carry unset bits along. The verifier has seen to their types.
    fn track(&mut self, builtin: Tracking, types: &[Type], result: Option<Type>) {
        let ty = match (builtin, result) {
            (Tracking::RequireSet, _) => {
                let [bits, source] = self.pop_either();
                return self.code.push(RequireSet { bits, source });
            }
            (Tracking::MarkUnset, _) => types[1],
            (_, Some(ty)) => ty,
            (_, None) => return self.stack.truncate(self.stack.len() - 1),
        };
        with_const!(bytes_type(ty, false), Type::{I8, U8, I16, U16, I32, U32, I64, F32, F64, F80}, |TY| {
            if result.is_none() {
                let [pointer, bits] = self.pop_either();
                return self.code.push(MarkUnset::<TY> { pointer, bits });
            }
            let ([pointer], dest) = (self.pop_either(), self.result(ty));
            match builtin {
                Tracking::LoadAsIs => self.code.push(Load::<TY, _> { place: Pointee { pointer, displacement: 0 }, dest }),
                _ => self.code.push(UnsetBits::<TY> { pointer, dest }),
            }
        })
    }

    fn local_label(&mut self, name: Option<Name>, declared_at: Location) -> LabelId {
        let place = Place::of(declared_at, &self.program.files);
        self.runtime.memory.new_label(Label { kind: ObjectKind::Local, name, place })
    }
}

fn is_square_root(function: LibraryFunction, types: &[Type], result: Option<Type>) -> bool {
    matches!(
        (function.name(), types, result),
        ("sqrt", [Type::F64], Some(Type::F64)) | ("sqrtf", [Type::F32], Some(Type::F32))
    )
}
