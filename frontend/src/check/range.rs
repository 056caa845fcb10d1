//! Warnings about constants that are out of range for what is done with them.

use tercet_ir::tac::{BinaryOp, eval};

use super::Pass;
use super::problem::Problem;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind};
use crate::types::{ArrayLength, IntegerKind, Type};

impl Pass<'_> {
    /// A division by zero, or a shift by more bits than an operand of type `ty` has.
    pub(super) fn warn_of_undefined_operation(
        &mut self,
        operator: BinaryOp,
        ty: Type,
        right: ExprId,
    ) {
        let (Some(kind), Some(value)) = (self.types().integer(ty), self.known_integer(right))
        else {
            return;
        };
        if !self.is_evaluated {
            return;
        }
        if operator.is_division() && value == 0 {
            self.complain(Problem::DivisionByZero, self.span(right), "this divides by zero");
        } else if operator.is_shift() && !(0..kind.width().into()).contains(&value) {
            let (name, most) = (kind.name(), kind.width() - 1);
            let message = format!("`{name}` can be shifted by 0 to {most} bits, not {value}");
            self.complain(Problem::ShiftCount, self.span(right), message);
        }
    }

    /// `INT_MAX + 1`
    pub(super) fn warn_of_constant_overflow(&mut self, operation: ExprId) {
        let ty = self.ty(operation);
        if let ExprKind::Binary(operator, left, right) = self.program[operation].kind
            && let Some(result) = self.known_integer(operation).filter(|_| self.is_evaluated)
            && let Some(scalar) = self.types().scalar(ty).filter(|it| it.is_signed())
            && let (Some(left), Some(right)) =
                (self.program[left].constant, self.program[right].constant)
            && eval::overflows(operator, scalar, left, right)
        {
            let message = format!("this overflows `{}`, and gives {result}", self.show(ty));
            self.complain(Problem::Overflow, self.span(operation), message);
        }
    }

    /// `char c = 300;`. A value that fits the type's signed or unsigned twin passes.
    pub(super) fn warn_of_changed_constant(&mut self, value: ExprId, converted: ExprId) {
        let to = self.ty(converted);
        if let Some((before, after)) = self.known_integer(value).zip(self.known_integer(converted))
            && let Some(kind) = self.types().integer(to).filter(|&it| it != IntegerKind::Bool)
            && !(-(1 << (kind.width() - 1))..1 << kind.width()).contains(&before)
            && self.is_evaluated
        {
            let message =
                format!("{before} does not fit in `{}`, and becomes {after}", self.show(to));
            self.complain(Problem::Overflow, self.span(value), message);
        }
    }

    /// `v[7]` where `v` has five elements. One past the end passes, since `&v[5]` is valid.
    pub(super) fn warn_of_index_out_of_range(&mut self, base: ExprId, index: ExprId) {
        if let Some(ArrayLength::Fixed(length @ 2..)) = self.types().array_length(self.ty(base))
            && let Some(value) = self.known_integer(index).filter(|_| self.is_evaluated)
            && !(0..=length.into()).contains(&value)
        {
            let array = self.quote_or(base, "the array");
            let message = format!("index {value} is outside {array}, which has {length} elements");
            self.complain(Problem::ArrayBounds, self.span(index), message);
        }
    }

    /// A comparison in which a negative operand would become a large unsigned one.
    pub(super) fn warn_of_mixed_signs(&mut self, operands: [ExprId; 2], span: Span) {
        let common = self.common_type(operands[0], operands[1]);
        let is_signed = |ty| self.types().integer(ty).map(IntegerKind::is_signed);
        let may_be_negative = |&it: &ExprId| {
            is_signed(self.ty(it)) == Some(true)
                && self.known_integer(it).is_none_or(|value| value < 0)
        };
        if is_signed(common) == Some(false)
            && let Some(signed) = operands.into_iter().find(may_be_negative)
        {
            let message = format!(
                "this compares as `{}`, though {}",
                self.show(common),
                self.describe(signed)
            );
            let diagnostic = Diagnostic::new(Problem::SignCompare, span, message);
            self.report(diagnostic.with_note("a negative value would count as a very large one"));
        }
    }
}
