//! Intervals of integers, and arithmetic on them.

use std::fmt;

use crate::tac::{BinaryOp, Relation, Type};

/// The numbers from `low` to `high`, both included. They are true numbers, which never wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Range {
    pub low: i128,
    pub high: i128,
}

impl Range {
    pub fn new(low: i128, high: i128) -> Range {
        Range { low, high }
    }

    pub fn exactly(value: i128) -> Range {
        Range::new(value, value)
    }

    pub fn of(ty: Type) -> Range {
        Range::new(ty.min_value(), ty.max_value())
    }

    pub fn constant(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, value: i128) -> bool {
        self.low <= value && value <= self.high
    }

    pub fn fits(self, ty: Type) -> bool {
        ty.min_value() <= self.low && self.high <= ty.max_value()
    }

    pub fn union(self, other: Range) -> Range {
        Range::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub fn negated(self) -> Range {
        Range::new(-self.high, -self.low)
    }

    pub fn plus(self, other: Range) -> Range {
        Range::new(self.low.saturating_add(other.low), self.high.saturating_add(other.high))
    }

    pub fn times(self, other: Range) -> Range {
        self.corners(other, i128::saturating_mul)
    }

    /// The true result of an operation, if anything is known of it. It may not fit `ty`.
    pub fn binary(self, op: BinaryOp, ty: Type, other: Range) -> Option<Range> {
        let is_count = other.low >= 0 && other.high < ty.bits().into();
        Some(match op {
            BinaryOp::Add => self.plus(other),
            BinaryOp::Sub => self.plus(other.negated()),
            BinaryOp::Mul => self.times(other),
            // A division by zero has no result to account for.
            BinaryOp::Div if other.low >= 0 && other.high > 0 => {
                self.corners(Range::new(other.low.max(1), other.high), |a, b| a / b)
            }
            BinaryOp::Rem => {
                let most = (other.high.max(-other.low) - 1).max(0);
                Range::new(self.low.clamp(-most, 0), self.high.clamp(0, most))
            }
            BinaryOp::And => {
                let masks = [self, other].into_iter().filter(|range| range.low >= 0);
                Range::new(0, masks.map(|range| range.high).min()?)
            }
            BinaryOp::Or | BinaryOp::Xor if self.low >= 0 && other.low >= 0 => {
                let bits = i128::BITS - self.high.max(other.high).leading_zeros();
                Range::new(0, (1 << bits) - 1)
            }
            BinaryOp::Shl if is_count => self.corners(other, |a, b| a.saturating_mul(1 << b)),
            BinaryOp::Shr if is_count => self.corners(other, |a, b| a >> b),
            BinaryOp::Shr => self.union(Range::exactly(0)),
            _ => return None,
        })
    }

    /// The part of this range that can stand in `relation` to a number of `other`, if any.
    pub fn given(self, relation: Relation, other: Range) -> Option<Range> {
        let Range { low, high } = self;
        let (low, high) = match relation {
            Relation::Lt => (low, high.min(other.high - 1)),
            Relation::Le => (low, high.min(other.high)),
            Relation::Gt => (low.max(other.low + 1), high),
            Relation::Ge => (low.max(other.low), high),
            Relation::Eq => (low.max(other.low), high.min(other.high)),
            Relation::Ne if other.constant() == Some(low) => (low + 1, high),
            Relation::Ne if other.constant() == Some(high) => (low, high - 1),
            Relation::Ne => (low, high),
        };
        (low <= high).then_some(Range { low, high })
    }

    /// The range of an operation that is monotonic in each operand.
    fn corners(self, other: Range, op: impl Fn(i128, i128) -> i128) -> Range {
        let row = |a| Range::exactly(op(a, other.low)).union(Range::exactly(op(a, other.high)));
        row(self.low).union(row(self.high))
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.constant() {
            Some(value) => write!(f, "{value}"),
            None => write!(f, "from {} to {}", self.low, self.high),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tac::{Word, eval};

    #[test]
    fn a_range_holds_every_result_of_its_operation() {
        let mut random = fastrand::Rng::with_seed(1);
        let ty = Type::I32;
        for _ in 0..20_000 {
            let mut pick = || {
                let reach = 1 << random.u32(0..31);
                let mut three = [(); 3].map(|()| i128::from(random.i32(-reach / 4..=reach)));
                three.sort();
                (Range::new(three[0], three[2]), Word::from_i64(three[1] as i64))
            };
            let ((left, a), (right, b)) = (pick(), pick());
            for op in BinaryOp::ALL {
                let range = left.binary(op, ty, right).filter(|range| range.fits(ty));
                if let (Some(range), Some(result)) = (range, eval::binary(op, ty, a, b)) {
                    assert!(range.contains(result.as_i64().into()), "{left} {op:?} {right}");
                }
            }
        }
    }
}
