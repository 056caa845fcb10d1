//! Comparisons and `?:`, which both bring two numbers or two pointers to one type.

use tercet_ir::tac::Relation;

use super::Pass;
use super::operator::Written;
use super::problem::Problem;
use crate::ast;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind};
use crate::types::Type;

/// Where two pointers meet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meeting {
    Equality,
    Order,
    Choice,
}

impl Pass<'_> {
    pub(super) fn comparison(
        &mut self,
        relation: Relation,
        [left, right]: [ExprId; 2],
        written: Written,
        span: Span,
    ) -> Option<ExprId> {
        let (types, left_type, right_type) = (self.types(), self.ty(left), self.ty(right));
        if types.is_arithmetic(left_type) && types.is_arithmetic(right_type) {
            self.warn_of_mixed_signs([left, right], written.span);
            return Some(self.compare_numbers(relation, left, right, span));
        }
        let is_address = |ty| types.is_pointer(ty) || types.is_integer(ty);
        if !is_address(left_type) || !is_address(right_type) {
            return self.refuse_operands([left, right], written, "cannot compare these");
        }
        let ty = if types.is_pointer(left_type) { left_type } else { right_type };
        let is_equality = matches!(relation, Relation::Eq | Relation::Ne);
        let action = if is_equality { Meeting::Equality } else { Meeting::Order };
        if !self.warn_of_pointer_mix([left, right], action, written.span) {
            self.warn_of_string_comparison(relation, [left, right], span);
        }
        let [left, right] = [left, right]
            .map(|it| if self.types().is_pointer(self.ty(it)) { it } else { self.convert(it, ty) });
        Some(self.node(ExprKind::Compare(relation, left, right), Type::INT, span))
    }

    /// A comparison of two numbers.
    pub(super) fn compare_numbers(
        &mut self,
        relation: Relation,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        let ty = self.common_type(left, right);
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        self.node(ExprKind::Compare(relation, left, right), Type::INT, span)
    }

    pub(super) fn conditional(
        &mut self,
        condition: ast::ExprId,
        then: Option<ast::ExprId>,
        otherwise: ast::ExprId,
        span: Span,
    ) -> ExprId {
        let mut condition = self.condition(condition);
        let truth = self.known_truth(condition);
        let then = match then {
            Some(id) => self.evaluated_if(truth != Some(false), |pass| pass.value(id)),
            None if truth.is_some() || self.is_error(condition) => condition,
            // `a ?: b` is `(t = a) ? t : b`.
            None => {
                let saved;
                (saved, condition) = self.save("tested", condition);
                self.read(saved, span)
            }
        };
        let otherwise = self.evaluated_if(truth != Some(true), |pass| pass.value(otherwise));
        if [condition, then, otherwise].iter().any(|&it| self.is_error(it)) {
            return self.error_node(span);
        }
        let Some(ty) = self.type_of_arms(then, otherwise, span) else {
            let message = format!(
                "the two results of `?:` do not match: {}",
                self.describe_both(then, otherwise)
            );
            return self.fail(Problem::InvalidOperand, span, message);
        };
        let (then, otherwise) = (self.convert(then, ty), self.convert(otherwise, ty));
        self.node(ExprKind::Conditional { condition, then, otherwise }, ty, span)
    }

    /// The type of `?:` (C17 6.5.15), where it has one.
    fn type_of_arms(&mut self, then: ExprId, otherwise: ExprId, span: Span) -> Option<Type> {
        let (types, left, right) = (self.types(), self.ty(then), self.ty(otherwise));
        let pointees = (types.pointee(left), types.pointee(right));
        let ty = match pointees {
            _ if types.is_arithmetic(left) && types.is_arithmetic(right) => {
                return Some(self.common_type(then, otherwise));
            }
            _ if left == right => return Some(left),
            _ if left.is_void() || right.is_void() => return Some(Type::VOID),
            (Some(_), _) if types.is_integer(right) || self.is_null_pointer_constant(otherwise) => {
                left
            }
            (_, Some(_)) if types.is_integer(left) || self.is_null_pointer_constant(then) => right,
            (Some(a), Some(b)) => {
                let pointee = match types.are_alike(a, b) {
                    true => self.program.types.composite(a.unqualified(), b.unqualified()),
                    false => Type::VOID,
                };
                self.program.types.pointer_to(pointee.qualified(a.qualifiers.union(b.qualifiers)))
            }
            _ => return None,
        };
        self.warn_of_pointer_mix([then, otherwise], Meeting::Choice, span);
        Some(ty)
    }

    /// Warns if a pointer meets an integer, or a pointer to something else.
    fn warn_of_pointer_mix(
        &mut self,
        [left, right]: [ExprId; 2],
        meeting: Meeting,
        span: Span,
    ) -> bool {
        let types = self.types();
        let (problem, what) = match (types.pointee(self.ty(left)), types.pointee(self.ty(right))) {
            (Some(a), Some(b)) if types.are_alike(a, b) => return false,
            (Some(a), Some(b)) if (a.is_void() || b.is_void()) && meeting != Meeting::Order => {
                return false;
            }
            (Some(_), Some(_)) => (Problem::IncompatiblePointers, "pointers of different types"),
            (None, _) if self.is_null_pointer_constant(left) => return false,
            (_, None) if self.is_null_pointer_constant(right) => return false,
            _ => (Problem::IntConversion, "a pointer and an integer"),
        };
        let action =
            if meeting == Meeting::Choice { "`?:` chooses between" } else { "this compares" };
        let message = format!("{action} {what}: {}", self.describe_both(left, right));
        let diagnostic = Diagnostic::new(problem, span, message);
        self.report(self.with_conversion_advice(diagnostic, right, self.ty(left)));
        true
    }
}
