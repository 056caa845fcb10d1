//! Unary, arithmetic and logical operators, on numbers and on pointers.

use tercet_ir::tac::{BinaryOp, Relation, UnaryOp};

use super::Pass;
use super::problem::Problem;
use crate::ast::{self, BinaryOperator, UnaryOperator};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, LogicalOperator, UpdateResult};
use crate::types::Type;

/// The three families of binary operators.
pub(super) enum Family {
    Arithmetic(BinaryOp),
    Comparison(Relation),
    Logical(LogicalOperator),
}

/// An operator as it was written, for messages.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub spelling: &'static str,
    pub span: Span,
}

impl Pass<'_> {
    pub(super) fn unary(
        &mut self,
        operator: UnaryOperator,
        operand: ast::ExprId,
        span: Span,
    ) -> ExprId {
        use {BinaryOp::*, UpdateResult::*};
        let written = Written { spelling: operator.spelling(), span };
        match operator {
            UnaryOperator::Plus => self.arithmetic_unary(None, operand, written),
            UnaryOperator::Negate => self.arithmetic_unary(Some(UnaryOp::Negate), operand, written),
            UnaryOperator::Complement => {
                self.arithmetic_unary(Some(UnaryOp::Complement), operand, written)
            }
            UnaryOperator::Not => {
                let operand = self.condition(operand);
                let ty = if self.is_error(operand) { Type::ERROR } else { Type::INT };
                self.node(ExprKind::Not(operand), ty, span)
            }
            UnaryOperator::AddressOf => {
                let place = self.expression(operand);
                self.address_of(place, span)
            }
            UnaryOperator::Dereference => {
                let pointer = self.value(operand);
                self.dereference(pointer, span)
            }
            UnaryOperator::PreIncrement => self.step(Add, New, operand, written),
            UnaryOperator::PreDecrement => self.step(Sub, New, operand, written),
            UnaryOperator::PostIncrement => self.step(Add, Old, operand, written),
            UnaryOperator::PostDecrement => self.step(Sub, Old, operand, written),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        operator_span: Span,
        operands: [ast::ExprId; 2],
        span: Span,
    ) -> ExprId {
        let written = Written { spelling: operator.spelling(), span: operator_span };
        let result = match family(operator) {
            Family::Logical(operator) => Some(self.logical(operator, operands, span)),
            Family::Arithmetic(operator) => {
                let values = operands.map(|id| self.value(id));
                self.operation(operator, values, written, span)
            }
            Family::Comparison(relation) => {
                let values = operands.map(|id| self.value(id));
                self.comparison(relation, values, written, span)
            }
        };
        result.unwrap_or_else(|| self.error_node(span))
    }

    /// An operation on two numbers that suit it.
    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let (ty, right) = self.operation_type(operator, left, right);
        let left = self.convert(left, ty);
        self.node(ExprKind::Binary(operator, left, right), ty, span)
    }

    fn arithmetic_unary(
        &mut self,
        operator: Option<UnaryOp>,
        operand: ast::ExprId,
        written: Written,
    ) -> ExprId {
        let value = self.value(operand);
        let (suits, need) = match operator {
            Some(UnaryOp::Complement) => (self.types().is_integer(self.ty(value)), "an integer"),
            _ => (self.types().is_arithmetic(self.ty(value)), "a number"),
        };
        if self.is_error(value) {
            return value;
        } else if !suits {
            let message =
                format!("`{}` needs {need}, but {}", written.spelling, self.describe(value));
            return self.fail(Problem::InvalidOperand, written.span, message);
        }
        let value = self.promote(value);
        match operator {
            Some(operator) => {
                self.node(ExprKind::Unary(operator, value), self.ty(value), written.span)
            }
            None => value,
        }
    }

    fn logical(
        &mut self,
        operator: LogicalOperator,
        [left, right]: [ast::ExprId; 2],
        span: Span,
    ) -> ExprId {
        let left = self.condition(left);
        let is_decided = self.known_truth(left) == Some(operator == LogicalOperator::Or);
        let right = self.evaluated_if(!is_decided, |pass| pass.condition(right));
        let ty = if self.is_error(left) || self.is_error(right) { Type::ERROR } else { Type::INT };
        self.node(ExprKind::Logical(operator, left, right), ty, span)
    }

    pub(super) fn operation(
        &mut self,
        operator: BinaryOp,
        [left, right]: [ExprId; 2],
        written: Written,
        span: Span,
    ) -> Option<ExprId> {
        let is_index_first = operator == BinaryOp::Add && self.moves_pointer(operator, right, left);
        if is_index_first || self.moves_pointer(operator, left, right) {
            let (pointer, index) = if is_index_first { (right, left) } else { (left, right) };
            self.require_stride(pointer, written)?;
            let index = self.promote(index);
            let kind = ExprKind::PointerOffset { operator, pointer, index, is_index_first };
            return Some(self.node(kind, self.ty(pointer), span));
        }
        let pointees =
            self.types().pointee(self.ty(left)).zip(self.types().pointee(self.ty(right)));
        if operator == BinaryOp::Sub && pointees.is_some_and(|(a, b)| self.types().are_alike(a, b))
        {
            self.require_stride(left, written)?;
            return Some(self.node(ExprKind::PointerDifference(left, right), Type::LONG, span));
        }
        self.require_numbers(operator, [left, right], written)?;
        let result = self.arithmetic(operator, left, right, span);
        self.warn_of_undefined_operation(operator, self.ty(result), right);
        self.warn_of_constant_overflow(result);
        Some(result)
    }

    pub(super) fn moves_pointer(&self, operator: BinaryOp, pointer: ExprId, index: ExprId) -> bool {
        matches!(operator, BinaryOp::Add | BinaryOp::Sub)
            && self.types().is_pointer(self.ty(pointer))
            && self.types().is_integer(self.ty(index))
    }

    pub(super) fn require_stride(&mut self, pointer: ExprId, written: Written) -> Option<()> {
        let pointee = self.types().pointee(self.ty(pointer))?;
        if self.stride(pointee).is_some() || self.types().is_complete(pointee) {
            return Some(());
        }
        self.report(self.incomplete(
            &format!("`{}` cannot step over", written.spelling),
            pointee,
            written.span,
        ));
        None
    }

    pub(super) fn require_numbers(
        &mut self,
        operator: BinaryOp,
        operands: [ExprId; 2],
        written: Written,
    ) -> Option<()> {
        use BinaryOp::*;
        let are_numbers = operands.iter().all(|&it| self.types().is_arithmetic(self.ty(it)));
        let are_integers = operands.iter().all(|&it| self.types().is_integer(self.ty(it)));
        match operator {
            _ if are_integers => Some(()),
            Add | Sub | Mul | Div if are_numbers => Some(()),
            Add => self.refuse_operands(operands, written, "cannot add these"),
            Sub => self.refuse_operands(operands, written, "cannot subtract these"),
            Mul | Div => self.refuse_operands(operands, written, "needs numbers"),
            _ => self.refuse_operands(operands, written, "needs integers"),
        }
    }

    pub(super) fn refuse_operands<T>(
        &mut self,
        [left, right]: [ExprId; 2],
        written: Written,
        complaint: &str,
    ) -> Option<T> {
        if self.is_error(left) || self.is_error(right) {
            return None;
        }
        let message =
            format!("`{}` {complaint}: {}", written.spelling, self.describe_both(left, right));
        let types = self.types();
        let both = |test: &dyn Fn(Type) -> bool| test(self.ty(left)) && test(self.ty(right));
        let advice = match written.spelling {
            "%" if both(&|ty| types.is_arithmetic(ty)) => {
                Some("`fmod` of <math.h> gives the remainder of floats")
            }
            "^" if both(&|ty| types.is_arithmetic(ty)) => {
                Some("`^` is exclusive or; a power is `pow` of <math.h>")
            }
            "+" if both(&|ty| types.pointee(ty).is_some_and(|it| it.is(Type::CHAR))) => {
                Some("join strings with `strcat` or `snprintf`")
            }
            "==" | "!=" if both(&|ty| types.is_record(ty)) => {
                Some("compare the members one by one")
            }
            _ => None,
        };
        let mut diagnostic = Diagnostic::new(Problem::InvalidOperand, written.span, message);
        diagnostic.notes.extend(advice.map(str::to_owned));
        self.report(diagnostic);
        None
    }

    pub(super) fn describe_both(&self, left: ExprId, right: ExprId) -> String {
        let [left, right] =
            [(left, "the first"), (right, "the second")].map(|(operand, position)| {
                format!("{} is `{}`", self.quote_or(operand, position), self.show(self.ty(operand)))
            });
        format!("{left} and {right}")
    }

    pub(super) fn common_type(&self, left: ExprId, right: ExprId) -> Type {
        self.types().common(self.promoted_type(left), self.promoted_type(right))
    }

    /// The type in which an operation on two numbers is done, and the right operand made ready.
    pub(super) fn operation_type(
        &mut self,
        operator: BinaryOp,
        left: ExprId,
        right: ExprId,
    ) -> (Type, ExprId) {
        if operator.is_shift() {
            return (self.promoted_type(left), self.promote(right));
        }
        let ty = self.common_type(left, right);
        (ty, self.convert(right, ty))
    }
}

pub(super) fn family(operator: BinaryOperator) -> Family {
    match operator {
        BinaryOperator::Multiply => Family::Arithmetic(BinaryOp::Mul),
        BinaryOperator::Divide => Family::Arithmetic(BinaryOp::Div),
        BinaryOperator::Remainder => Family::Arithmetic(BinaryOp::Rem),
        BinaryOperator::Add => Family::Arithmetic(BinaryOp::Add),
        BinaryOperator::Subtract => Family::Arithmetic(BinaryOp::Sub),
        BinaryOperator::ShiftLeft => Family::Arithmetic(BinaryOp::Shl),
        BinaryOperator::ShiftRight => Family::Arithmetic(BinaryOp::Shr),
        BinaryOperator::BitAnd => Family::Arithmetic(BinaryOp::And),
        BinaryOperator::BitXor => Family::Arithmetic(BinaryOp::Xor),
        BinaryOperator::BitOr => Family::Arithmetic(BinaryOp::Or),
        BinaryOperator::Less => Family::Comparison(Relation::Lt),
        BinaryOperator::Greater => Family::Comparison(Relation::Gt),
        BinaryOperator::LessEqual => Family::Comparison(Relation::Le),
        BinaryOperator::GreaterEqual => Family::Comparison(Relation::Ge),
        BinaryOperator::Equal => Family::Comparison(Relation::Eq),
        BinaryOperator::NotEqual => Family::Comparison(Relation::Ne),
        BinaryOperator::LogicalAnd => Family::Logical(LogicalOperator::And),
        BinaryOperator::LogicalOr => Family::Logical(LogicalOperator::Or),
    }
}
