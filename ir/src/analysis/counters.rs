//! Counters: the textbook's basic induction variables, which each iteration steps by one amount.
//!
//! In SSA form a counter is a φ of a loop's header, `current = φ(start, next)`, where
//! `next = current + step` and the step does not change in the loop.

use super::{Definitions, Flow, Loop, only};
use crate::tac::{BinaryOp, Block, Function, Operand, Phi, Rvalue, Type, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Counter {
    pub ty: Type,
    pub current: Var,
    pub next: Var,
    pub start: Operand,
    /// `Add` or `Sub`.
    pub op: BinaryOp,
    pub step: Operand,
    pub latch: Block,
}

impl Counter {
    /// The counters of a loop, if it has one entrance and one latch.
    pub fn all(function: &Function, flow: &Flow, definitions: &Definitions, of: Loop) -> Vec<Self> {
        let (Some(_), Some(latch)) = (only(flow.entrances(of)), only(flow.latches(of))) else {
            return Vec::new();
        };
        let recognize = |phi: &Phi| {
            let &[(from, first), (_, second)] = &phi.incoming[..] else { return None };
            let (start, next) = if from == latch { (second, first) } else { (first, second) };
            let (current, start) = (phi.dest, definitions.through_copy(function, start));
            let Rvalue::Binary { op, ty, lhs, rhs } = definitions.value(function, next)? else {
                return None;
            };
            let step = match op {
                BinaryOp::Add | BinaryOp::Sub if lhs == current.into() => rhs,
                BinaryOp::Add if rhs == current.into() => lhs,
                _ => return None,
            };
            let counts = !ty.is_float() && ty == function.type_of(current);
            let counter = Counter { ty, current, next: next.var()?, start, op, step, latch };
            (counts && definitions.is_invariant(step, &flow.loops, of)).then_some(counter)
        };
        function.blocks[flow.loops.header(of)].phis.iter().filter_map(recognize).collect()
    }

    /// What each iteration adds, if that is a constant.
    pub fn stride(&self) -> Option<i128> {
        let step = self.ty.integer_value(self.step.constant()?);
        Some(if self.op == BinaryOp::Sub { -step } else { step })
    }

    /// Whether an operand is this counter, before or after its step.
    pub fn is(&self, operand: Operand) -> bool {
        operand == self.current.into() || operand == self.next.into()
    }
}
