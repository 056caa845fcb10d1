//! Translates operators and conversions.
//!
//! Operations that do the same to a word are brought to one form first: `x - 1` is `x + -1`, and
//! `and` needs no type. Fewer kinds of step leave more room in the processor's caches.

use tercet_ir::tac::{BinaryOp, Type, UnaryOp, eval};

use super::Translator;
use super::choose::{Input, Variable, with_const, with_input, with_variable};
use crate::bytecode::Op;
use crate::core::code::CodeBuilder;
use crate::core::operand::{Constant, Slot, Source};
use crate::core::routine::Pace;
use crate::core::steps::{Binary, Convert, Divide, Unary};

/// How many instructions ahead a value's consumer is looked for.
const LOOKAHEAD: usize = 16;

impl Translator<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type) {
        let value = match self.pop() {
            Source::Slot(slot) => self.variable(slot, ty),
            Source::Constant(word) => {
                return self.stack.push(Source::Constant(eval::unary(op, ty, word)));
            }
        };
        let (dest, code) = (self.result(ty), &mut self.code);
        if ty.is_float() {
            const NEGATE: u8 = UnaryOp::Negate as u8;
            return with_const!(ty, Type::{F32, F64}, |TY| {
                with_variable!(value, |value| code.push(Unary::<NEGATE, TY, _> { value, dest }))
            });
        }
        with_const!(
            op,
            UnaryOp::{Negate, Complement, CountOnes, LeadingZeros, TrailingZeros, SwapBytes},
            |OP| with_const!(without_sign_at_64_bits(ty), Type::{I32, U32, I64}, |TY| {
                with_variable!(value, |value| code.push(Unary::<OP, TY, _> { value, dest }))
            })
        )
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type) {
        let [lhs, rhs] = self.pop_many();
        let (op, rhs) = match (op, rhs) {
            (BinaryOp::Sub, Source::Constant(word)) if !ty.is_float() => {
                (BinaryOp::Add, Source::Constant(Type::I64.wrap(word.0.wrapping_neg())))
            }
            unchanged => unchanged,
        };
        let ty = match op {
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => Type::I64,
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr => ty,
            _ => without_sign_at_64_bits(ty),
        };
        let (mut lhs, mut rhs) = (self.input(lhs, ty), self.input(rhs, ty));
        if op.is_commutative(ty) && rhs.goes_before(lhs) {
            std::mem::swap(&mut lhs, &mut rhs);
        }
        let (dest, code) = (self.result(ty), &mut self.code);

        // Words of every type but `U64` are their own values as signed words.
        if let (Input::Variable(value), Input::Constant(Constant(divisor))) = (lhs, rhs)
            && op.is_division()
            && matches!(ty, Type::I32 | Type::U32 | Type::I64)
            && let divisor @ 2.. = divisor.as_i64()
        {
            return with_variable!(value, |value| match op {
                BinaryOp::Div => code.push(Divide::<false, _>::new(value, divisor, dest)),
                _ => code.push(Divide::<true, _>::new(value, divisor, dest)),
            });
        }

        macro_rules! choose {
            ($($ops:ident)|*, $($types:ident)|*) => {
                with_const!(op, BinaryOp::{$($ops),*}, |OP| {
                    with_const!(ty, Type::{$($types),*}, |TY| {
                        push_binary::<OP, TY>(code, lhs, rhs, dest)
                    })
                })
            };
        }
        match op {
            _ if ty.is_float() => choose!(Add | Sub | Mul | Div, F32 | F64),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => choose!(And | Or | Xor, I64),
            BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr => {
                choose!(Div | Rem | Shr, I32 | U32 | I64 | U64)
            }
            _ => choose!(Add | Sub | Mul | Shl, I32 | U32 | I64),
        }
    }

    pub(super) fn convert(&mut self, from: Type, to: Type) {
        if keeps_word(from, to) || !from.is_float() && self.only_low_bits_matter(to) {
            return;
        }
        let value = match self.pop() {
            Source::Slot(slot) => self.variable(slot, from),
            Source::Constant(word) => {
                return self.stack.push(Source::Constant(eval::convert(from, to, word)));
            }
        };
        let from = match from {
            Type::U64 | Type::Ptr if to.is_float() => Type::U64,
            _ if from.is_float() => from.promoted(),
            _ => Type::I64,
        };
        let to = match to {
            Type::Ptr => Type::U64,
            Type::F80 => Type::F64,
            _ => to,
        };
        let (dest, code) = (self.result(to), &mut self.code);
        with_const!(from, Type::{I64, U64, F32, F64}, |FROM| {
            with_const!(to, Type::{I8, U8, I16, U16, I32, U32, I64, U64, F32, F64}, |TO| {
                with_variable!(value, |value| code.push(Convert::<FROM, TO, _> { value, dest }))
            })
        })
    }

    /// Whether the present instruction's result is soon consumed by one that looks at no more bits
    /// than this integer type has. A conversion to that type can then be left out.
    fn only_low_bits_matter(&self, ty: Type) -> bool {
        let mut above = 0;
        let following = self.function.code[self.code.pc as usize + 1..].iter().take(LOOKAHEAD);
        let consumer = following.map(|instruction| &instruction.op).find(|op| {
            let consumes = op.pops() > above;
            if !consumes {
                above = above - op.pops() + usize::from(op.pushes(&self.function.slots).is_some());
            }
            consumes
        });
        let used = match consumer {
            Some(&Op::Store(stored, _)) if above == 0 => stored,
            Some(&Op::Binary(
                BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Shl,
                it,
            )) => it,
            _ => return false,
        };
        self.pace != Pace::Stepped && ty.is_integer() && used.size() <= ty.size()
    }
}

impl Input {
    /// Where the order is free, the accumulator goes first and a constant last.
    pub(super) fn goes_before(self, other: Input) -> bool {
        let rank = |input| match input {
            Input::Variable(Variable::Top) => 0,
            Input::Variable(Variable::Slot(_)) => 1,
            Input::Constant(_) => 2,
        };
        rank(self) < rank(other)
    }
}

/// Whether a conversion leaves every word as it is.
pub fn keeps_word(from: Type, to: Type) -> bool {
    from.fits(to) || !from.is_float() && !to.is_float() && to.size() == 8
}

/// For the operations in which the sign matters only to the extension of the result.
fn without_sign_at_64_bits(ty: Type) -> Type {
    if matches!(ty, Type::U64 | Type::Ptr) { Type::I64 } else { ty }
}

fn push_binary<const OP: u8, const TY: u8>(code: &mut CodeBuilder, a: Input, b: Input, dest: Slot) {
    with_input!(a, |lhs| with_input!(b, |rhs| code.push(Binary::<OP, TY, _, _> { lhs, rhs, dest })))
}
