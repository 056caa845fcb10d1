//! Steps that compute a value. What an operator means is left to [`eval`].

use std::hint::select_unpredictable;

use tercet_ir::tac::{BinaryOp, Type, UnaryOp, eval};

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
