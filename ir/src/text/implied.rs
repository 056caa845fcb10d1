//! The types that an instruction's text implies. The printer writes `as TYPE` exactly where these
//! rules would give the reader another answer.

use crate::tac::{BinaryOp, Layout, Type};

/// What the text of an operand tells of its type.
#[derive(Clone, Copy, Debug)]
pub(super) enum Hint {
    Variable(Type),
    Integer(i128),
    Float,
}

/// The first arithmetic type that all the operands fit.
pub(super) fn common_type(operands: &[Hint]) -> Option<Type> {
    use Type::*;
    let fits = |hint: &Hint, ty: Type| match *hint {
        Hint::Variable(own) => own.fits(ty),
        Hint::Integer(value) => ty.is_float() || (ty.min_value()..=ty.max_value()).contains(&value),
        Hint::Float => ty.is_float(),
    };
    [I32, U32, I64, U64, F64, F32, Ptr]
        .into_iter()
        .find(|&ty| operands.iter().all(|hint| fits(hint, ty)))
}

/// The type of a value that stands alone.
pub(super) fn own_type(operand: Hint) -> Type {
    match operand {
        Hint::Variable(ty) => ty,
        constant => common_type(&[constant]).unwrap_or(Type::I64),
    }
}

/// The type of an argument. A narrow integer is widened.
pub(super) fn argument_type(operand: Hint) -> Type {
    let ty = own_type(operand);
    if ty.is_integer() { ty.promoted() } else { ty }
}

/// The type of a store: that of the named object's elements, or else that of the value.
pub(super) fn stored_type(object: Option<Layout>, value: Hint) -> Type {
    object.and_then(|layout| layout.element).unwrap_or_else(|| own_type(value))
}

/// Whether the right operand of `op` may have any integer type.
pub(super) fn takes_any_integer(op: BinaryOp, ty: Type) -> bool {
    op.is_shift() || ty == Type::Ptr
}

/// The type of an object that is one scalar, whose bare name therefore stands for its value.
pub(super) fn scalar_type(layout: Layout) -> Option<Type> {
    layout.element.filter(|&ty| Layout::of(ty).size == layout.size)
}

/// The type of the numbers in an object's initial value.
pub(super) fn unit_type(layout: Layout) -> Type {
    layout.element.unwrap_or(if layout.align >= 4 { Type::I32 } else { Type::U8 })
}
