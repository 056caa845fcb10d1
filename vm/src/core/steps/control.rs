//! Steps that jump, check or count.

use tercet_ir::tac::{BinaryOp, CheckKind, Relation, Type, eval};

use super::ty;
use crate::core::code::Target;
use crate::core::dispatch::{Flow, Outcome, Registers, Step, Trap, cells};
use crate::core::operand::{Either, Operand};

/// What a branch or a selection depends on.
pub trait Test: Copy + 'static {
    fn holds(&self, registers: &Registers) -> bool;
}

#[derive(Clone, Copy)]
pub struct Always;

/// Holds if the comparison comes out as `WHEN`.
#[derive(Clone, Copy)]
pub struct Comparison<const RELATION: u8, const TY: u8, const WHEN: bool, L, R> {
    pub lhs: L,
    pub rhs: R,
}

/// Holds if the integer is one of the `span + 1` from `lowest` on, wrapping round. Every comparison
/// with a constant is of this kind.
#[derive(Clone, Copy)]
pub struct Within<V> {
    pub value: V,
    pub lowest: u64,
    pub span: u64,
}

/// The target comes first, where the code builder fills it in.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Branch<T> {
    pub target: Target,
    pub test: T,
}

/// A switch over the `length` values from `lowest`. One target for each follows the step, and then
/// the default.
#[derive(Clone, Copy)]
pub struct Table<V> {
    pub value: V,
    pub length: u32,
    pub lowest: u64,
}

/// Passes if `index < length`, as unsigned words.
#[derive(Clone, Copy)]
pub struct CheckIndex<I, L> {
    pub index: I,
    pub length: L,
}

#[derive(Clone, Copy)]
pub struct CheckOverflow<const OP: u8, const TY: u8> {
    pub operands: [Either; 2],
}

/// Any other check.
#[derive(Clone, Copy)]
pub struct Check {
    /// Lies in the program, which its routine keeps alive for as long as this code.
    pub kind: *const CheckKind,
    pub operands: [Either; 2],
}

/// Counts the instructions of the straight run that follows.
#[derive(Clone, Copy)]
pub struct Count(pub u64);

#[derive(Clone, Copy)]
pub struct Pause;

impl Target {
    #[inline(always)]
    fn take(self, r: &mut Registers) -> Outcome {
        r.poll()?;
        r.ip = r.ip.wrapping_byte_offset(self.0);
        Ok(Flow::Jumped)
    }
}

impl Test for Always {
    #[inline(always)]
    fn holds(&self, _: &Registers) -> bool {
        true
    }
}

impl<const RELATION: u8, const TY: u8, const WHEN: bool, L: Operand, R: Operand> Test
    for Comparison<RELATION, TY, WHEN, L, R>
{
    #[inline(always)]
    fn holds(&self, r: &Registers) -> bool {
        let (relation, ty) = const { (Relation::ALL[RELATION as usize], ty(TY)) };
        eval::compare(relation, ty, self.lhs.read(r, ty), self.rhs.read(r, ty)) == WHEN
    }
}

impl<V: Operand> Test for Within<V> {
    #[inline(always)]
    fn holds(&self, r: &Registers) -> bool {
        self.value.read(r, Type::U64).0.wrapping_sub(self.lowest) <= self.span
    }
}

impl<T: Test> Step for Branch<T> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        if self.test.holds(r) { self.target.take(r) } else { Ok(Flow::Next) }
    }
}

impl<V: Operand> Step for Table<V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let case = self.value.read(r, Type::U64).0.wrapping_sub(self.lowest);
        let position = case.min(self.length.into()) as usize;
        // SAFETY: the translation put `length + 1` targets after this step.
        unsafe { r.ip.add(cells::<Self>() + position).cast::<Target>().read() }.take(r)
    }
}

impl<I: Operand, L: Operand> Step for CheckIndex<I, L> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (index, length) = (self.index.read(r, Type::U64), self.length.read(r, Type::U64));
        if index < length {
            Ok(Flow::Next)
        } else {
            Err(r.trap(Trap::CheckFailed, index.0, length.0))
        }
    }
}

impl<const OP: u8, const TY: u8> Step for CheckOverflow<OP, TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (op, ty) = const { (BinaryOp::ALL[OP as usize], ty(TY)) };
        let (lhs, rhs) = (self.operands[0].read(r, ty), self.operands[1].read(r, ty));
        if eval::overflows(op, ty, lhs, rhs) {
            return Err(r.trap(Trap::CheckFailed, lhs.0, rhs.0));
        }
        Ok(Flow::Next)
    }
}

impl Step for Check {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let first = self.operands[0].read(r, Type::U64);
        let second = self.operands[1].read(r, Type::U64);
        // SAFETY: the program outlives its code, and is shared, so nothing changes it.
        if unsafe { &*self.kind }.passes(first, second) {
            return Ok(Flow::Next);
        }
        Err(r.trap(Trap::CheckFailed, first.0, second.0))
    }
}

impl Step for Count {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let thread = r.thread();
        thread.steps += self.0;
        if thread.steps > thread.step_limit { Err(Trap::StepLimit) } else { Ok(Flow::Next) }
    }
}

impl Step for Pause {
    #[inline(always)]
    fn run(&self, _: &mut Registers) -> Outcome {
        Err(Trap::Paused)
    }
}
