//! Calls that become instructions: TAC's intrinsics, and a few small functions of the C library.

use super::Selector;
use super::forms::Form;
use super::memory::LONGEST_UNROLLED_COPY;
use crate::codegen::machine::Reg;
use crate::codegen::untracked;
use crate::codegen::x86_64::abi::STACK_ALIGNMENT;
use crate::codegen::x86_64::instruction::{
    Arithmetic, Flag, Float, Instruction, Test, Unary, Width,
};
use crate::codegen::x86_64::registers::RSP;
use crate::tac::{Argument, Call, Intrinsic, Operand, RegisterClass, Relation, Symbol, Type, Var};

impl Selector<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: &Intrinsic, call: &Call) {
        let first = call.arguments.first().map_or(Operand::ZERO, |argument| argument.value);
        let result = match intrinsic {
            Intrinsic::Tracking(tracking) => {
                let op = untracked::equivalent(self.function, *tracking, call);
                return op.iter().for_each(|op| self.operation(op));
            }
            Intrinsic::VaStart => return self.va_start(first),
            Intrinsic::VaArg => return self.va_arg(call),
            Intrinsic::StackAllocate(_) => {
                let (size, alignment) = (self.register(first, Type::U64), STACK_ALIGNMENT as i32);
                let beyond = self.arithmetic(Arithmetic::Add, Width::Quad, size, alignment - 1);
                let size = self.arithmetic(Arithmetic::And, Width::Quad, beyond, -alignment);
                Some(self.integer(|to| Instruction::AllocateStack { to, size }))
            }
            Intrinsic::StackMark => Some(Reg::from(RSP)),
            Intrinsic::StackRelease => {
                self.put(RSP.into(), first, Type::U64);
                None
            }
        };
        self.needs.allocates = true;
        if let Some((dest, result)) = call.result.zip(result) {
            self.copy(RegisterClass::Integer, dest, result);
        }
    }

    /// Says whether it has done the call without calling.
    pub(super) fn inline_library_call(&mut self, callee: Symbol, call: &Call) -> bool {
        if !self.is_imported(callee) {
            return false;
        }
        match (&*self.module.symbols[callee].name, &call.arguments[..], call.result) {
            (name, &[argument], Some(dest)) if self.type_of(dest) == argument.ty => {
                self.inline_arithmetic(name, argument, dest)
            }
            (name @ ("memcpy" | "memset"), &[to, source, size], result) => {
                let size =
                    size.value.constant().filter(|size| size.0 <= LONGEST_UNROLLED_COPY.into());
                let is_plain = to.ty == Type::Ptr
                    && result.is_none_or(|dest| self.type_of(dest) == Type::Ptr)
                    && if name == "memcpy" {
                        source.ty == Type::Ptr
                    } else {
                        source.value == Operand::ZERO
                    };
                let Some(size) = size.filter(|_| is_plain) else { return false };
                let (place, from) = (
                    self.pointee(to.value),
                    (name == "memcpy").then(|| self.pointee(source.value)),
                );
                self.copy_bytes(place, from, size.0 as u32);
                result.into_iter().for_each(|dest| self.assign_operand(dest, to.value));
                true
            }
            _ => false,
        }
    }

    fn inline_arithmetic(
        &mut self,
        name: &str,
        Argument { ty, value, .. }: Argument,
        dest: Var,
    ) -> bool {
        let width = Width::of(ty);
        let (result, form) = match (name, ty) {
            ("sqrt", Type::F64) | ("sqrtf", Type::F32) => {
                let operand = self.register(value, ty);
                (self.float(|to| Instruction::SquareRoot { width, to, operand }), Form::Loose)
            }
            ("fabs", Type::F64) | ("fabsf", Type::F32) => {
                let (operand, all_but_sign) =
                    (self.register(value, ty), (1 << (ty.bits() - 1)) - 1);
                (self.mask_float(Float::And, width, operand, all_but_sign), Form::Loose)
            }
            ("abs", Type::I32) | ("labs" | "llabs", Type::I64) => {
                let operand = self.register(value, ty);
                let negated = self.apply(Unary::Negate, width, operand);
                let is_negative = Test::compare(Flag::Signed(Relation::Lt), width, operand, 0);
                (self.choose(is_negative, negated, operand), Form::Loose)
            }
            _ => return false,
        };
        self.define(dest, result, form);
        true
    }
}
