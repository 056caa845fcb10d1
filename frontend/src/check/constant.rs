//! Constant expressions.
//!
//! Arithmetic constants are computed bottom-up: as each node is made, [`fold`] looks at its
//! operands' values, so asking whether a tree is constant costs nothing. Addresses, and reads of
//! `const` objects, count as constant only in some places, which ask for a top-down evaluation.
//! What an operator computes is left to [`eval`], so a constant equals its run-time value.

use tercet_ir::tac::{self, BinaryOp, Relation, Word, eval};

use super::Pass;
use super::problem::Problem;
use crate::ast;
use crate::stack::with_room;
use crate::typed::{Conversion, ExprId, ExprKind, LogicalOperator, Program, SymbolId, SymbolKind};
use crate::types::Type;

/// A number, or the address of `base` plus that many bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Constant {
    pub base: Option<SymbolId>,
    pub word: Word,
}

/// Whether the value of a `const` object counts as constant. In gcc it does in initializers only.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ConstReads {
    Allowed,
    Forbidden,
}

/// The value of a node of type `ty`, given a way to get the values of its operands.
pub(super) fn fold(
    program: &Program,
    kind: &ExprKind,
    ty: Type,
    value: impl Fn(ExprId) -> Option<Word>,
) -> Option<Word> {
    let scalar = program.types.scalar(ty)?;
    let scalar_of = |operand: ExprId| program.types.scalar(program[operand].ty);
    let truth = |operand: ExprId| Some(is_true(scalar_of(operand)?, value(operand)?));
    let boolean = |is_true: bool| Word(is_true.into());
    Some(match *kind {
        ExprKind::Integer(bits) => Word::from_i64(bits),
        ExprKind::Float(number) => eval::convert(tac::Type::F64, scalar, Word::from_f64(number)),
        ExprKind::Convert(Conversion::Scalar, operand) if ty.is(Type::BOOL) => {
            boolean(truth(operand)?)
        }
        ExprKind::Convert(Conversion::Scalar, operand) => {
            eval::convert(scalar_of(operand)?, scalar, value(operand)?)
        }
        ExprKind::Unary(operator, operand) => {
            eval::unary(operator, scalar.promoted(), value(operand)?)
        }
        ExprKind::Not(operand) => boolean(!truth(operand)?),
        ExprKind::Binary(operator, left, right) => {
            let (left, right) = (value(left)?, value(right)?);
            match eval::binary(operator, scalar.promoted(), left, right) {
                Some(result) => result,
                // The least integer divided by -1 wraps, as it does in gcc's constants.
                None if right != Word::ZERO && operator == BinaryOp::Div => left,
                None if right != Word::ZERO => Word::ZERO,
                None => return None,
            }
        }
        ExprKind::Compare(relation, left, right) => {
            boolean(eval::compare(relation, scalar_of(left)?, value(left)?, value(right)?))
        }
        ExprKind::Logical(LogicalOperator::And, left, right) => {
            boolean(truth(left)? && truth(right)?)
        }
        ExprKind::Logical(LogicalOperator::Or, left, right) => {
            boolean(truth(left)? || truth(right)?)
        }
        ExprKind::Conditional { condition, then, otherwise } => {
            value(if truth(condition)? { then } else { otherwise })?
        }
        _ => return None,
    })
}

fn is_true(ty: tac::Type, word: Word) -> bool {
    eval::compare(Relation::Ne, ty, word, Word::ZERO)
}

impl Pass<'_> {
    /// The value of an expression of integer type, if it is constant.
    pub(super) fn known_integer(&self, expression: ExprId) -> Option<i128> {
        self.integer_value(expression, self.program[expression].constant?)
    }

    /// Whether a condition holds, if it is constant.
    pub(super) fn known_truth(&self, condition: ExprId) -> Option<bool> {
        Some(is_true(self.types().scalar(self.ty(condition))?, self.program[condition].constant?))
    }

    /// `0`, or `(void *)0`.
    pub(super) fn is_null_pointer_constant(&self, expression: ExprId) -> bool {
        let ty = self.ty(expression);
        self.program[expression].constant == Some(Word::ZERO)
            && (self.types().is_integer(ty) || self.types().pointee(ty) == Some(Type::VOID))
    }

    /// Checks an expression that must be an integer constant; `role` says what it is for.
    pub(super) fn integer_constant(&mut self, id: ast::ExprId, role: &str) -> Option<i128> {
        let value = self.value(id);
        let value = self.require_integer(value, role)?;
        let result = self.evaluate_integer(value, ConstReads::Forbidden);
        if result.is_none() {
            let message = format!("{role} must be a constant, but {} is not", self.quote(value));
            self.complain(Problem::NotConstant, self.span(value), message);
        }
        result
    }

    pub(super) fn evaluate_integer(&self, expression: ExprId, reads: ConstReads) -> Option<i128> {
        self.integer_value(expression, self.evaluate_number(expression, reads)?)
    }

    pub(super) fn evaluate_number(&self, expression: ExprId, reads: ConstReads) -> Option<Word> {
        self.evaluate(expression, reads).filter(|it| it.base.is_none()).map(|it| it.word)
    }

    /// The value of a scalar expression, if the linker could know it.
    pub(super) fn evaluate(&self, expression: ExprId, reads: ConstReads) -> Option<Constant> {
        match self.program[expression].constant {
            Some(word) => Some(Constant { base: None, word }),
            None => with_room(|| self.evaluate_by_kind(expression, reads)),
        }
    }

    /// The address of a place, if the linker could know it.
    pub(super) fn evaluate_address(&self, place: ExprId, reads: ConstReads) -> Option<Constant> {
        with_room(|| match self.program[place].kind {
            ExprKind::Symbol(symbol) => {
                matches!(self.program[symbol].kind, SymbolKind::Global { .. })
                    .then_some(Constant { base: Some(symbol), word: Word::ZERO })
            }
            ExprKind::Dereference(pointer) => self.evaluate(pointer, reads),
            ExprKind::Index { base, index } => {
                let start = if self.types().is_array(self.ty(base)) {
                    self.evaluate_address(base, reads)?
                } else {
                    self.evaluate(base, reads)?
                };
                let count = self.evaluate_number(index, reads)?.0;
                Some(start.plus(count.wrapping_mul(self.stride(self.ty(place))?)))
            }
            ExprKind::Member { record, offset, .. } => {
                Some(self.evaluate_address(record, reads)?.plus(offset))
            }
            _ => None,
        })
    }

    /// The bytes between two neighbouring elements; GNU C gives `void` and functions one.
    pub(super) fn stride(&self, element: Type) -> Option<u64> {
        let is_sizeless = element.is_void() || self.types().is_function(element);
        if is_sizeless { Some(1) } else { self.types().size_of(element) }
    }

    fn evaluate_by_kind(&self, expression: ExprId, reads: ConstReads) -> Option<Constant> {
        let (kind, ty) = (&self.program[expression].kind, self.ty(expression));
        let number = |word| Constant { base: None, word };
        match *kind {
            ExprKind::AddressOf(place)
            | ExprKind::Convert(Conversion::ArrayToPointer, place)
            | ExprKind::Convert(Conversion::FunctionToPointer, place) => {
                self.evaluate_address(place, reads)
            }
            ExprKind::Load(place) if reads == ConstReads::Allowed => self.read_constant(place),
            ExprKind::Convert(Conversion::Scalar, operand)
                if self.can_hold_address(ty) && self.can_hold_address(self.ty(operand)) =>
            {
                self.evaluate(operand, reads)
            }
            ExprKind::PointerOffset { operator, pointer, index, .. } => {
                let stride = self.stride(self.types().pointee(ty)?)?;
                let bytes = self.evaluate_number(index, reads)?.0.wrapping_mul(stride);
                let bytes = if operator == BinaryOp::Sub { bytes.wrapping_neg() } else { bytes };
                Some(self.evaluate(pointer, reads)?.plus(bytes))
            }
            ExprKind::PointerDifference(left, right) => {
                let stride = self.stride(self.types().pointee(self.ty(left))?)?;
                let bytes = self.evaluate(left, reads)?.minus(self.evaluate(right, reads)?)?;
                let count = bytes.word.as_i64().checked_div(stride as i64)?;
                bytes.base.is_none().then_some(number(Word::from_i64(count)))
            }
            ExprKind::Binary(operator @ (BinaryOp::Add | BinaryOp::Sub), left, right)
                if self.can_hold_address(ty) =>
            {
                let (left, right) = (self.evaluate(left, reads)?, self.evaluate(right, reads)?);
                match (operator, left.base, right.base) {
                    (BinaryOp::Sub, ..) => left.minus(right),
                    (_, _, None) => Some(left.plus(right.word.0)),
                    (_, None, _) => Some(right.plus(left.word.0)),
                    _ => None,
                }
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                let holds = self.evaluate_truth(condition, reads)?;
                self.evaluate(if holds { then } else { otherwise }, reads)
            }
            ExprKind::Convert(Conversion::Scalar, operand) if ty.is(Type::BOOL) => {
                Some(number(Word(self.evaluate_truth(operand, reads)?.into())))
            }
            ExprKind::Not(operand) => {
                Some(number(Word((!self.evaluate_truth(operand, reads)?).into())))
            }
            _ => fold(self.program, kind, ty, |it| self.evaluate_number(it, reads)).map(number),
        }
    }

    fn evaluate_truth(&self, condition: ExprId, reads: ConstReads) -> Option<bool> {
        let value = self.evaluate(condition, reads)?;
        Some(value.base.is_some() || is_true(self.types().scalar(self.ty(condition))?, value.word))
    }

    fn integer_value(&self, expression: ExprId, word: Word) -> Option<i128> {
        Some(self.types().integer(self.ty(expression))?.value_of(word.as_i64()))
    }

    fn can_hold_address(&self, ty: Type) -> bool {
        matches!(self.types().scalar(ty), Some(tac::Type::Ptr | tac::Type::I64 | tac::Type::U64))
    }
}

impl Constant {
    fn plus(self, bytes: u64) -> Constant {
        Constant { word: Word(self.word.0.wrapping_add(bytes)), ..self }
    }

    fn minus(self, other: Constant) -> Option<Constant> {
        let difference = self.plus(other.word.0.wrapping_neg());
        match other.base {
            None => Some(difference),
            base if base == self.base => Some(Constant { base: None, ..difference }),
            _ => None,
        }
    }
}
