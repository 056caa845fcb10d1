//! Assignments: `=`, the compound operators, `++` and `--`.

use tercet_ir::tac::BinaryOp;

use super::Pass;
use super::conversion::Purpose;
use super::operator::{Family, Written, family};
use super::problem::Problem;
use crate::ast::{self, BinaryOperator};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, UpdateResult};
use crate::types::Type;

impl Pass<'_> {
    pub(super) fn assignment(
        &mut self,
        target: ast::ExprId,
        value: ast::ExprId,
        span: Span,
    ) -> ExprId {
        if let Some(declaration) = self.declaring_assignment(target, value) {
            return declaration;
        }
        let (place, value) = (self.expression(target), self.value(value));
        if matches!(self.ast[target].kind, ast::ExprKind::Binary { .. }) && !self.is_error(place) {
            let message = format!(
                "{} is a value, not a variable, so it cannot be assigned",
                self.quote(place)
            );
            let diagnostic = Diagnostic::new(Problem::NotAssignable, self.span(place), message);
            let note = "`=` stores into the variable on its left; to compare, write `==`";
            return self.fail_with(diagnostic.with_note(note));
        }
        let Some(place) = self.require_modifiable(place) else { return self.error_node(span) };
        let ty = self.ty(place).unqualified();
        let value = self.coerce(value, ty, Purpose::Assignment);
        self.node(ExprKind::Assign { place, value }, ty, span)
    }

    pub(super) fn compound_assignment(
        &mut self,
        operator: BinaryOperator,
        operator_span: Span,
        [target, value]: [ast::ExprId; 2],
        span: Span,
    ) -> ExprId {
        let written = Written { spelling: operator.spelling(), span: operator_span };
        let (place, value) = (self.expression(target), self.value(value));
        let update = match family(operator) {
            Family::Arithmetic(operator @ (BinaryOp::Add | BinaryOp::Sub))
                if self.types().is_pointer(self.ty(value)) =>
            {
                self.update_by_pointer(operator, [place, value], written, span)
            }
            Family::Arithmetic(operator) => {
                self.update(operator, [place, value], UpdateResult::New, written, span)
            }
            _ => None,
        };
        update.unwrap_or_else(|| self.error_node(span))
    }

    /// `++` or `--`.
    pub(super) fn step(
        &mut self,
        operator: BinaryOp,
        result: UpdateResult,
        operand: ast::ExprId,
        written: Written,
    ) -> ExprId {
        let (place, span) = (self.expression(operand), written.span);
        if self.types().is_record(self.ty(place)) {
            let message = format!(
                "`{}` needs a number or a pointer, but {}",
                written.spelling,
                self.describe(place)
            );
            return self.fail(Problem::InvalidOperand, span, message);
        }
        let one = self.integer(1, Type::INT, span);
        self.update(operator, [place, one], result, written, span)
            .unwrap_or_else(|| self.error_node(span))
    }

    fn update(
        &mut self,
        operator: BinaryOp,
        [place, value]: [ExprId; 2],
        result: UpdateResult,
        written: Written,
        span: Span,
    ) -> Option<ExprId> {
        let place = self.require_modifiable(place)?;
        let ty = self.ty(place).unqualified();
        let (operation_type, value) = if self.moves_pointer(operator, place, value) {
            self.require_stride(place, written)?;
            (ty, self.promote(value))
        } else {
            self.require_numbers(operator, [place, value], written)?;
            self.operation_type(operator, place, value)
        };
        self.warn_of_undefined_operation(operator, operation_type, value);
        Some(self.node(
            ExprKind::Update { operator, place, value, operation_type, result },
            ty,
            span,
        ))
    }

    /// `n += p` and `p -= q` change the operand's kind, but gcc lets them pass with a warning.
    /// They are `t = &place, *t = *t op value`.
    fn update_by_pointer(
        &mut self,
        operator: BinaryOp,
        [place, value]: [ExprId; 2],
        written: Written,
        span: Span,
    ) -> Option<ExprId> {
        let place = self.require_modifiable(place)?;
        let (ty, place_span) = (self.ty(place).unqualified(), self.span(place));
        let address = self.address_of(place, place_span);
        let (saved, saving) = self.save("address", address);
        let address = self.read(saved, place_span);
        let place = self.dereference(address, place_span);
        let old = self.value_of(place);
        let result = self.operation(operator, [old, value], written, span)?;
        let value = self.coerce(result, ty, Purpose::Assignment);
        let assignment = self.node(ExprKind::Assign { place, value }, ty, span);
        Some(self.after(vec![saving], assignment))
    }
}
