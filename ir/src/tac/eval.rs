//! What each operator computes.
//!
//! The front end's constant expressions, the optimizer's folding, the VM and the simulator all
//! call these functions, so they cannot disagree. Where C leaves a result undefined, it is the one
//! that x86-64 gives, so native code agrees too.
//!
//! PERF: the VM's handlers call these with a constant operator and type. `inline(always)` lets
//! each call shrink to the one machine instruction that it stands for.

use std::ops::{Add, Div, Mul, Sub};

use super::{BinaryOp, Relation, Type, UnaryOp, Violation, Word};

#[inline(always)]
pub fn unary(op: UnaryOp, ty: Type, operand: Word) -> Word {
    let unused_bits = 64 - ty.bits();
    let aligned_left = operand.0 << unused_bits;
    ty.wrap(match op {
        UnaryOp::Negate if ty.is_float() => operand.0 ^ 1 << (ty.bits() - 1),
        UnaryOp::Negate => operand.0.wrapping_neg(),
        UnaryOp::Complement => !operand.0,
        UnaryOp::CountOnes => aligned_left.count_ones().into(),
        UnaryOp::LeadingZeros => aligned_left.leading_zeros().min(ty.bits()).into(),
        UnaryOp::TrailingZeros => operand.0.trailing_zeros().min(ty.bits()).into(),
        UnaryOp::SwapBytes => aligned_left.swap_bytes(),
    })
}

/// Returns `None` for a division that faults; [`division_fault`] says why.
#[inline(always)]
pub fn binary(op: BinaryOp, ty: Type, lhs: Word, rhs: Word) -> Option<Word> {
    match ty {
        Type::F32 => return Some(Word::from_f32(float_binary(op, lhs.as_f32(), rhs.as_f32()))),
        Type::F64 => return Some(Word::from_f64(float_binary(op, lhs.as_f64(), rhs.as_f64()))),
        _ => {}
    }
    let (a, b) = (lhs.0, rhs.0);
    let count = b as u32 & (ty.bits() - 1);
    Some(ty.wrap(match (op, ty) {
        (BinaryOp::Add, _) => a.wrapping_add(b),
        (BinaryOp::Sub, _) => a.wrapping_sub(b),
        (BinaryOp::Mul, _) => a.wrapping_mul(b),
        (BinaryOp::Div, Type::I32) => (a as i32).checked_div(b as i32)? as u64,
        (BinaryOp::Div, Type::U32) => (a as u32).checked_div(b as u32)?.into(),
        (BinaryOp::Div, Type::I64) => (a as i64).checked_div(b as i64)? as u64,
        (BinaryOp::Div, _) => a.checked_div(b)?,
        (BinaryOp::Rem, Type::I32) => (a as i32).checked_rem(b as i32)? as u64,
        (BinaryOp::Rem, Type::U32) => (a as u32).checked_rem(b as u32)?.into(),
        (BinaryOp::Rem, Type::I64) => (a as i64).checked_rem(b as i64)? as u64,
        (BinaryOp::Rem, _) => a.checked_rem(b)?,
        (BinaryOp::And, _) => a & b,
        (BinaryOp::Or, _) => a | b,
        (BinaryOp::Xor, _) => a ^ b,
        (BinaryOp::Shl, _) => a << count,
        (BinaryOp::Shr, _) if ty.is_signed() => (a as i64 >> count) as u64,
        (BinaryOp::Shr, _) => a >> count,
    }))
}

/// The fault of an integer division for which [`binary`] has no result.
pub fn division_fault(ty: Type, divisor: Word) -> Violation {
    if ty.wrap(divisor.0) == Word::ZERO {
        Violation::DivisionByZero
    } else {
        Violation::DivisionOverflow { ty }
    }
}

/// Whether a signed `Add`, `Sub`, `Mul` or `Shl` has a true result that its type cannot hold.
#[inline(always)]
pub fn overflows(op: BinaryOp, ty: Type, lhs: Word, rhs: Word) -> bool {
    let (a, b) = (i128::from(lhs.as_i64()), i128::from(rhs.as_i64()));
    let (exact, greatest) = match op {
        BinaryOp::Add => (a + b, ty.max_value()),
        BinaryOp::Sub => (a - b, ty.max_value()),
        BinaryOp::Mul => (a * b, ty.max_value()),
        // `1 << 31` is so common that gcc defines it: a one may move into the sign bit.
        BinaryOp::Shl => (a << (b as u32 & (ty.bits() - 1)), 2 * ty.max_value() + 1),
        _ => return false,
    };
    exact < ty.min_value() || exact > greatest
}

#[inline(always)]
pub fn compare(relation: Relation, ty: Type, lhs: Word, rhs: Word) -> bool {
    match ty {
        Type::F32 => holds(relation, lhs.as_f32(), rhs.as_f32()),
        Type::F64 | Type::F80 => holds(relation, lhs.as_f64(), rhs.as_f64()),
        _ if ty.is_signed() => holds(relation, lhs.as_i64(), rhs.as_i64()),
        _ => holds(relation, lhs.0, rhs.0),
    }
}

/// Converts between any two types. A pointer converts as a `U64` does.
#[inline(always)]
pub fn convert(from: Type, to: Type, operand: Word) -> Word {
    if from.is_float() {
        let value = if from == Type::F32 { operand.as_f32().into() } else { operand.as_f64() };
        return match to {
            Type::F32 => Word::from_f32(value as f32),
            Type::F64 | Type::F80 => Word::from_f64(value),
            _ => truncate(value, to),
        };
    }
    let is_signed = !matches!(from, Type::U64 | Type::Ptr);
    match to {
        Type::F32 if is_signed => Word::from_f32(operand.as_i64() as f32),
        Type::F32 => Word::from_f32(operand.0 as f32),
        Type::F64 | Type::F80 if is_signed => Word::from_f64(operand.as_i64() as f64),
        Type::F64 | Type::F80 => Word::from_f64(operand.0 as f64),
        _ => to.wrap(operand.0),
    }
}

/// Drops the fraction. Out of range, `cvttsd2si` gives the least value of its 32- or 64-bit result,
/// and every other integer type is made from one of those two.
#[inline(always)]
fn truncate(value: f64, to: Type) -> Word {
    const TWO_TO_31: f64 = (1u64 << 31) as f64;
    const TWO_TO_63: f64 = (1u64 << 63) as f64;
    let to_i64 = |value: f64| (if value < TWO_TO_63 { value as i64 } else { i64::MIN }) as u64;
    to.wrap(match to {
        Type::U64 | Type::Ptr if value >= TWO_TO_63 => to_i64(value - TWO_TO_63) ^ 1 << 63,
        Type::U32 | Type::I64 | Type::U64 | Type::Ptr => to_i64(value),
        _ => (if value < TWO_TO_31 { value as i32 } else { i32::MIN }) as u64,
    })
}

#[inline(always)]
fn float_binary<F>(op: BinaryOp, a: F, b: F) -> F
where
    F: Add<Output = F> + Sub<Output = F> + Mul<Output = F> + Div<Output = F>,
{
    match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        _ => unreachable!("the verifier allows only + - * / on floats"),
    }
}

#[inline(always)]
fn holds<T: PartialOrd>(relation: Relation, a: T, b: T) -> bool {
    match relation {
        Relation::Eq => a == b,
        Relation::Ne => a != b,
        Relation::Lt => a < b,
        Relation::Le => a <= b,
        Relation::Gt => a > b,
        Relation::Ge => a >= b,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn int(value: i64) -> Word {
        Word::from_i64(value)
    }

    #[test]
    fn integers_wrap_in_their_own_width() {
        let max = int(i32::MAX.into());
        assert_eq!(binary(BinaryOp::Add, Type::I32, max, int(1)), Some(int(i32::MIN.into())));
        assert_eq!(binary(BinaryOp::Sub, Type::U32, int(0), int(1)), Some(int(u32::MAX.into())));
        assert!(overflows(BinaryOp::Add, Type::I32, max, int(1)));
        assert!(!overflows(BinaryOp::Shl, Type::I32, int(1), int(31)));
    }

    #[test]
    fn a_right_shift_copies_the_top_bit_only_when_signed() {
        assert_eq!(binary(BinaryOp::Shr, Type::I32, int(-8), int(1)), Some(int(-4)));
        assert_eq!(binary(BinaryOp::Shr, Type::U32, int(1 << 31), int(31)), Some(int(1)));
    }

    #[test]
    fn a_division_without_a_result_is_refused() {
        assert_eq!(binary(BinaryOp::Div, Type::I32, int(1), int(0)), None);
        assert_eq!(binary(BinaryOp::Rem, Type::I64, int(i64::MIN), int(-1)), None);
    }

    #[test]
    fn bits_are_counted_within_the_type() {
        assert_eq!(unary(UnaryOp::CountOnes, Type::I32, int(-1)), int(32));
        assert_eq!(unary(UnaryOp::LeadingZeros, Type::U32, int(1)), int(31));
        assert_eq!(unary(UnaryOp::SwapBytes, Type::U32, int(0x0102_0304)), int(0x0403_0201));
    }

    #[test]
    fn floats_keep_their_special_values() {
        let nan = Word::from_f64(f64::NAN);
        assert!(!compare(Relation::Eq, Type::F64, nan, nan));
        assert_eq!(unary(UnaryOp::Negate, Type::F32, Word::from_f32(0.0)), Word::from_f32(-0.0));
        assert_eq!(convert(Type::F64, Type::I32, nan), int(i32::MIN.into()));
        assert_eq!(convert(Type::F64, Type::U64, Word::from_f64(1e19)), Word(10u64.pow(19)));
    }
}
