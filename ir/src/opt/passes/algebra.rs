//! The identities that `simplify` applies to one value.
//!
//! Integers wrap, so they obey the laws of a ring. Floats obey few laws: `x + 0.0` is not `x` for
//! -0.0, `x * 0.0` and `x - x` are not 0 for an infinity, and sums may not be regrouped.

use crate::edit::binary;
use crate::tac::{BinaryOp, Condition, Operand, Relation, Rvalue, Type, UnaryOp, Word, eval};

/// A simpler value, and the law that makes it equal.
pub(super) type Rewrite<T = Rvalue> = (T, &'static str);

/// What the rules may ask about an operand.
pub(super) trait Operands {
    fn type_of(&self, operand: Operand) -> Option<Type>;

    /// How it was computed, if it is harmless to read those operands in its place.
    fn value(&self, operand: Operand) -> Option<Rvalue>;
}

pub(super) fn rewrite(value: Rvalue, operands: &impl Operands) -> Option<Rewrite> {
    match value {
        Rvalue::Binary { op, ty, lhs, rhs } => {
            let swaps = lhs.constant().is_some() && op.is_commutative(ty);
            let (lhs, rhs) = if swaps { (rhs, lhs) } else { (lhs, rhs) };
            match rhs {
                Operand::Const(word) if ty.is_float() => float_with_constant(op, ty, lhs, word),
                Operand::Const(word) => with_constant(op, ty, lhs, word, operands)
                    .or_else(|| regroup(op, ty, operands.value(lhs)?, word)),
                Operand::Var(_) => with_variable(op, ty, lhs, rhs, operands),
            }
        }
        Rvalue::Unary { op: op @ (UnaryOp::Negate | UnaryOp::Complement), ty, operand } => {
            match operands.value(operand)? {
                Rvalue::Unary { op: inner, ty: own, operand } if (inner, own) == (op, ty) => {
                    Some((Rvalue::Copy(operand), "the operator undoes itself"))
                }
                _ => None,
            }
        }
        Rvalue::Convert { from, to, operand } => conversion(from, to, operand, operands),
        Rvalue::Compare(test) => {
            condition(test, operands).map(|(test, law)| (Rvalue::Compare(test), law))
        }
        Rvalue::Select { if_true, if_false, .. } if if_true == if_false => {
            Some((Rvalue::Copy(if_true), "both choices are the same"))
        }
        Rvalue::Select { condition: test, if_true, if_false } => condition(test, operands)
            .map(|(condition, law)| (Rvalue::Select { condition, if_true, if_false }, law)),
        _ => None,
    }
}

pub(super) fn condition(test: Condition, operands: &impl Operands) -> Option<Rewrite<Condition>> {
    let test = if test.lhs.constant().is_some() { test.swapped() } else { test };
    let Condition { relation, ty, lhs, rhs } = test;
    if ty.is_float() {
        return None;
    }
    if lhs == rhs && lhs.var().is_some() {
        let zeros = Condition { lhs: Operand::ZERO, rhs: Operand::ZERO, ..test };
        return Some((zeros, "a number equals itself"));
    }
    let constant = rhs.constant()?;
    let is_equality = matches!(relation, Relation::Eq | Relation::Ne);
    match operands.value(lhs)? {
        Rvalue::Compare(inner) => {
            let outcomes = [0, 1].map(|bit| eval::compare(relation, ty, Word(bit), constant));
            let same = if outcomes == [false, true] { Some(inner) } else { None };
            let test = same.or_else(|| inner.negated().filter(|_| outcomes == [true, false]))?;
            Some((test, "it tests the result of that comparison"))
        }
        Rvalue::Binary { op: BinaryOp::Xor, ty, lhs, rhs }
            if is_equality && constant == Word::ZERO =>
        {
            Some((Condition { relation, ty, lhs, rhs }, "only equal numbers differ in no bit"))
        }
        _ => None,
    }
}

/// `k` for the constant 2ᵏ of an integer type.
pub(super) fn exponent(ty: Type, word: Word) -> Option<Operand> {
    (ty.integer_value(word) > 0 && word.0.is_power_of_two())
        .then(|| Operand::int(word.0.ilog2().into()))
}

/// A division of a number that is not negative by a power of two, as a shift or a mask.
pub(super) fn natural_division(
    op: BinaryOp,
    ty: Type,
    lhs: Operand,
    divisor: Word,
) -> Option<Rvalue> {
    let count = exponent(ty, divisor)?;
    match op {
        BinaryOp::Div => Some(binary(BinaryOp::Shr, ty, lhs, count)),
        BinaryOp::Rem => Some(binary(BinaryOp::And, ty, lhs, Word(divisor.0 - 1).into())),
        _ => None,
    }
}

fn with_constant(
    op: BinaryOp,
    ty: Type,
    lhs: Operand,
    rhs: Word,
    operands: &impl Operands,
) -> Option<Rewrite> {
    use BinaryOp::*;
    let ones = ty.wrap(u64::MAX);
    let own_bits =
        operands.type_of(lhs).filter(|own| !own.is_signed()).map_or(ones, |own| own.wrap(u64::MAX));
    let unchanged = (Rvalue::Copy(lhs), "the operation leaves every number as it is");
    let constant = |word: Word| (Rvalue::Copy(word.into()), "every number gives that result");
    Some(match (op, rhs.0) {
        (Add | Sub | Or | Xor | Shl | Shr, 0) | (Mul | Div, 1) => unchanged,
        (And, mask) if mask & own_bits.0 == own_bits.0 => unchanged,
        (Mul | And, 0) | (Rem, 1) => constant(Word::ZERO),
        (Or, _) if rhs == ones => constant(ones),
        (Mul, _) if rhs == ones => {
            (Rvalue::Unary { op: UnaryOp::Negate, ty, operand: lhs }, "multiplying by -1 negates")
        }
        (Div | Rem, _) if !ty.is_signed() => {
            (natural_division(op, ty, lhs, rhs)?, "the divisor is a power of two")
        }
        _ => return None,
    })
}

/// `(x + 1) + 2` is `x + 3`.
fn regroup(op: BinaryOp, ty: Type, inner: Rvalue, outer: Word) -> Option<Rewrite> {
    use BinaryOp::*;
    let Rvalue::Binary { op: first, ty: own, lhs, rhs } = inner else { return None };
    let swaps = lhs.constant().is_some() && first.is_commutative(own);
    let (operand, inner) = if swaps { (rhs, lhs.constant()?) } else { (lhs, rhs.constant()?) };
    let signed = |op, word: Word| if op == Sub { word.0.wrapping_neg() } else { word.0 };
    let (op, constant) = match (first, op) {
        _ if own != ty => return None,
        (Add | Sub, Add | Sub) => {
            let sum = signed(first, inner).wrapping_add(signed(op, outer));
            let is_negative = sum >> (ty.bits() - 1) & 1 == 1;
            if is_negative { (Sub, ty.wrap(sum.wrapping_neg())) } else { (Add, ty.wrap(sum)) }
        }
        (Mul, Mul) | (And, And) | (Or, Or) | (Xor, Xor) => {
            (op, eval::binary(op, ty, inner, outer)?)
        }
        (Shl, Shl) | (Shr, Shr) if inner.0.saturating_add(outer.0) < ty.bits().into() => {
            (op, Word(inner.0 + outer.0))
        }
        _ => return None,
    };
    Some((binary(op, ty, operand, constant.into()), "its two constants combine"))
}

fn with_variable(
    op: BinaryOp,
    ty: Type,
    lhs: Operand,
    rhs: Operand,
    operands: &impl Operands,
) -> Option<Rewrite> {
    use BinaryOp::*;
    let inner = |operand| operands.value(operand).filter(|value| value.ty() == Some(ty));
    Some(match (op, inner(lhs), inner(rhs)) {
        (Add | Sub, _, Some(Rvalue::Unary { op: UnaryOp::Negate, operand, .. }))
            if !ty.is_float() =>
        {
            let opposite = if op == Add { Sub } else { Add };
            (binary(opposite, ty, lhs, operand), "the negation changes only the operator")
        }
        _ if !ty.is_integer() => return None,
        (Sub | Xor, ..) if lhs == rhs => (Rvalue::Copy(Operand::ZERO), "its operands are the same"),
        (And | Or, ..) if lhs == rhs => (Rvalue::Copy(lhs), "its operands are the same"),
        (Sub, Some(Rvalue::Binary { op: Add, lhs: a, rhs: b, .. }), _)
        | (Xor, Some(Rvalue::Binary { op: Xor, lhs: a, rhs: b, .. }), _)
            if a == rhs || b == rhs =>
        {
            (Rvalue::Copy(if a == rhs { b } else { a }), "it undoes the operation before it")
        }
        (Add, Some(Rvalue::Binary { op: Sub, lhs: a, rhs: b, .. }), _) if b == rhs => {
            (Rvalue::Copy(a), "it undoes the operation before it")
        }
        _ => return None,
    })
}

fn float_with_constant(op: BinaryOp, ty: Type, lhs: Operand, rhs: Word) -> Option<Rewrite> {
    let value = eval::convert(ty, Type::F64, rhs).as_f64();
    let is_power_of_two = value.to_bits() << 12 == 0 && (1e-30..1e30).contains(&value.abs());
    let leaves_as_is = match op {
        BinaryOp::Mul | BinaryOp::Div => value == 1.0,
        _ => value == 0.0 && value.is_sign_negative() == (op == BinaryOp::Add),
    };
    if leaves_as_is {
        return Some((Rvalue::Copy(lhs), "the operation leaves every number as it is"));
    }
    (op == BinaryOp::Div && is_power_of_two).then(|| {
        let reciprocal = eval::convert(Type::F64, ty, Word::from_f64(value.recip()));
        (
            binary(BinaryOp::Mul, ty, lhs, reciprocal.into()),
            "the reciprocal of a power of two is exact",
        )
    })
}

fn conversion(from: Type, to: Type, operand: Operand, operands: &impl Operands) -> Option<Rewrite> {
    if operands.type_of(operand)?.fits(to) {
        return Some((Rvalue::Copy(operand), "the conversion changes no value"));
    }
    // Of an integer or a pointer, a conversion to another reads only the low bits.
    let reads_bits = !from.is_float() && !to.is_float();
    let low_bits = u64::MAX >> (64 - to.bits().min(64));
    let (from, operand) = match operands.value(operand)? {
        Rvalue::Convert { from, to: middle, operand }
            if reads_bits && !from.is_float() && middle.bits() >= to.bits() =>
        {
            (from, operand)
        }
        Rvalue::Convert { from: Type::F32, to: Type::F64, operand } if to == Type::F32 => {
            (to, operand)
        }
        Rvalue::Binary { op: BinaryOp::And, ty, lhs, rhs: Operand::Const(mask) }
            if reads_bits && ty.bits() >= to.bits() && mask.0 & low_bits == low_bits =>
        {
            (ty, lhs)
        }
        _ => return None,
    };
    Some((Rvalue::Convert { from, to, operand }, "the step before it changes no bit that is kept"))
}
