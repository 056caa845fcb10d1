//! Steps that compute a value. What an operator means is left to [`eval`].

use std::hint::select_unpredictable;

use tercet_ir::tac::{BinaryOp, Type, UnaryOp, Word, eval};

use super::{Test, ty};
use crate::core::dispatch::{Outcome, Registers, Step, Trap};
use crate::core::operand::{Either, Operand, Slot};

#[derive(Clone, Copy)]
pub struct Move<V> {
    pub value: V,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct Unary<const OP: u8, const TY: u8, V> {
    pub value: V,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct Binary<const OP: u8, const TY: u8, L, R> {
    pub lhs: L,
    pub rhs: R,
    pub dest: Slot,
}

/// Divides a signed word by a constant above 1, by multiplying with its reciprocal (Granlund and
/// Montgomery, "Division by invariant integers using multiplication", figure 5.2).
#[derive(Clone, Copy)]
pub struct Divide<const REMAINDER: bool, V> {
    value: V,
    dest: Slot,
    shift: u32,
    divisor: i64,
    /// Less 2⁶⁴.
    reciprocal: i64,
}

#[derive(Clone, Copy)]
pub struct Convert<const FROM: u8, const TO: u8, V> {
    pub value: V,
    pub dest: Slot,
}

/// Also serves for a comparison's 1 or 0.
#[derive(Clone, Copy)]
pub struct Select<T> {
    pub test: T,
    pub if_true: Either,
    pub if_false: Either,
    pub dest: Slot,
}

impl<V: Operand> Step for Move<V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        r.produce(Type::U64, self.dest, self.value.read(r, Type::U64))
    }
}

impl<const OP: u8, const TY: u8, V: Operand> Step for Unary<OP, TY, V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (op, ty) = const { (UnaryOp::ALL[OP as usize], ty(TY)) };
        r.produce(ty, self.dest, eval::unary(op, ty, self.value.read(r, ty)))
    }
}

impl<const OP: u8, const TY: u8, L: Operand, R: Operand> Step for Binary<OP, TY, L, R> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (op, ty) = const { (BinaryOp::ALL[OP as usize], ty(TY)) };
        let (lhs, rhs) = (self.lhs.read(r, ty), self.rhs.read(r, ty));
        match eval::binary(op, ty, lhs, rhs) {
            Some(result) => r.produce(ty, self.dest, result),
            None => Err(r.trap(Trap::CheckFailed, lhs.0, rhs.0)),
        }
    }
}

impl<const REMAINDER: bool, V> Divide<REMAINDER, V> {
    pub fn new(value: V, divisor: i64, dest: Slot) -> Self {
        let shift = (divisor - 1).ilog2();
        let reciprocal = ((1u128 << (64 + shift)) / divisor as u128 + 1) as i64;
        Divide { value, dest, shift, divisor, reciprocal }
    }
}

impl<const REMAINDER: bool, V: Operand> Step for Divide<REMAINDER, V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let value = self.value.read(r, Type::I64).as_i64();
        let high = ((i128::from(value) * i128::from(self.reciprocal)) >> 64) as i64;
        let quotient = (high.wrapping_add(value) >> self.shift) - (value >> 63);
        let result = if REMAINDER { value - quotient * self.divisor } else { quotient };
        r.produce(Type::I64, self.dest, Word::from_i64(result))
    }
}

impl<const FROM: u8, const TO: u8, V: Operand> Step for Convert<FROM, TO, V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (from, to) = const { (ty(FROM), ty(TO)) };
        r.produce(to, self.dest, eval::convert(from, to, self.value.read(r, from)))
    }
}

impl<T: Test> Step for Select<T> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (yes, no) = (self.if_true.read(r, Type::U64), self.if_false.read(r, Type::U64));
        r.produce(Type::U64, self.dest, select_unpredictable(self.test.holds(r), yes, no))
    }
}
