//! Run-time checks. They are instructions, so every engine makes them alike and words them alike,
//! and the optimizer can remove one that it proves to pass.

use serde::{Deserialize, Serialize};

use super::{BinaryOp, Name, Operand, Type, Word, eval};

/// How much a program is checked while it runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum CheckLevel {
    /// No check instructions. The VM and the simulator still guard every access to memory.
    None,
    /// Indices, divisors and unset variables.
    #[default]
    Default,
    /// Also overflow, shifts, unset bytes of memory and leaks. Only the VM has this level.
    Full,
}

/// Stops the program unless the two operands pass the test that `kind` names.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Check {
    pub kind: CheckKind,
    pub operands: [Operand; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CheckKind {
    /// `[index, length]`: the index, of type `ty`, is at least 0 and below the length, which has any
    /// integer type. With `may_be_end` it may equal the length, as in `&a[n]`.
    Index { array: Name, ty: Type, may_be_end: bool },
    /// `[dividend, divisor]`: the division has a result.
    Divisor { ty: Type },
    /// `[flag, 0]`: the flag, which the code sets wherever it sets `variable`, is not 0.
    IsSet { variable: Name },
    /// `[lhs, rhs]`: the signed operation does not overflow.
    Overflow { op: BinaryOp, ty: Type },
    /// `[count, 0]`: the count, of any integer type, is at least 0 and below the width of `ty`.
    ShiftCount { ty: Type },
}

/// A failed check, in the program's own terms.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("index {index} is outside `{array}`, which has {length} element{}", plural(*length))]
    Index { array: Name, index: i128, length: u64 },
    #[error("division by zero")]
    DivisionByZero,
    #[error("{} / -1 overflows: the result does not fit in {} bits", ty.min_value(), ty.bits())]
    DivisionOverflow { ty: Type },
    #[error("`{variable}` is read before it is given a value")]
    Unset { variable: Name },
    #[error(
        "{lhs} {} {rhs} overflows: the result does not fit in a signed {}-bit integer",
        op.symbol(), ty.bits()
    )]
    Overflow { op: BinaryOp, ty: Type, lhs: i64, rhs: i64 },
    #[error("shifts a {0}-bit value by {count}: the count must be from 0 to {1}", ty.bits(), ty.bits() - 1)]
    ShiftCount { ty: Type, count: i64 },
}

impl CheckKind {
    /// Makes the check on the values of its two operands.
    #[inline]
    pub fn test(&self, first: Word, second: Word) -> Result<(), Violation> {
        if self.passes(first, second) { Ok(()) } else { Err(self.violation(first, second)) }
    }

    #[inline]
    pub fn passes(&self, first: Word, second: Word) -> bool {
        match *self {
            // A negative index or count is a huge word, so one comparison covers both ends.
            CheckKind::Index { may_be_end, .. } => first < second || may_be_end && first == second,
            CheckKind::ShiftCount { ty } => first.0 < ty.bits().into(),
            CheckKind::Divisor { ty } => eval::binary(BinaryOp::Div, ty, first, second).is_some(),
            CheckKind::IsSet { .. } => first != Word::ZERO,
            CheckKind::Overflow { op, ty } => !eval::overflows(op, ty, first, second),
        }
    }

    /// What went wrong, given operands that do not pass.
    #[cold]
    pub fn violation(&self, first: Word, second: Word) -> Violation {
        match self.clone() {
            CheckKind::Index { array, ty, .. } => {
                Violation::Index { array, index: ty.integer_value(first), length: second.0 }
            }
            CheckKind::Divisor { ty } => eval::division_fault(ty, second),
            CheckKind::IsSet { variable } => Violation::Unset { variable },
            CheckKind::Overflow { op, ty } => {
                Violation::Overflow { op, ty, lhs: first.as_i64(), rhs: second.as_i64() }
            }
            CheckKind::ShiftCount { ty } => Violation::ShiftCount { ty, count: first.as_i64() },
        }
    }
}

fn plural(count: u64) -> &'static str {
    if count == 1 { "" } else { "s" }
}
