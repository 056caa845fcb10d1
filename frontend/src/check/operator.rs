//! Unary and binary operators, assignments and `?:`.

use tercet_ir::tac::{BinaryOp, Relation, UnaryOp};

use super::Pass;
use super::conversion::Purpose;
use super::problem::Problem;
use crate::ast::{self, BinaryOperator, UnaryOperator};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, LogicalOperator, UpdateResult};
use crate::types::Type;

/// The three families of binary operators.
enum Family {
    Arithmetic(BinaryOp),
    Comparison(Relation),
    Logical(LogicalOperator),
}

/// An operator as it was written, for messages.
#[derive(Clone, Copy)]
struct Written {
    spelling: &'static str,
    span: Span,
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
            Family::Arithmetic(operator) => {
                self.update(operator, [place, value], UpdateResult::New, written, span)
            }
            _ => None,
        };
        update.unwrap_or_else(|| self.error_node(span))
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

    /// `++` or `--`.
    fn step(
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

    fn operation(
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

    fn comparison(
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
        if !self.warn_of_pointer_mix([left, right], "this compares", written.span) {
            self.warn_of_string_comparison(relation, [left, right], span);
        }
        let [left, right] = [left, right]
            .map(|it| if self.types().is_pointer(self.ty(it)) { it } else { self.convert(it, ty) });
        Some(self.node(ExprKind::Compare(relation, left, right), Type::INT, span))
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
        self.warn_of_pointer_mix([then, otherwise], "`?:` chooses between", span);
        Some(ty)
    }

    /// Warns if a pointer meets an integer, or a pointer to something else.
    fn warn_of_pointer_mix(
        &mut self,
        [left, right]: [ExprId; 2],
        action: &str,
        span: Span,
    ) -> bool {
        let types = self.types();
        let (problem, what) = match (types.pointee(self.ty(left)), types.pointee(self.ty(right))) {
            (Some(a), Some(b)) if a.is_void() || b.is_void() || types.are_alike(a, b) => {
                return false;
            }
            (Some(_), Some(_)) => (Problem::IncompatiblePointers, "pointers of different types"),
            (None, _) if self.is_null_pointer_constant(left) => return false,
            (_, None) if self.is_null_pointer_constant(right) => return false,
            _ => (Problem::IntConversion, "a pointer and an integer"),
        };
        let message = format!("{action} {what}: {}", self.describe_both(left, right));
        let diagnostic = Diagnostic::new(problem, span, message);
        self.report(self.with_conversion_advice(diagnostic, right, self.ty(left)));
        true
    }

    fn moves_pointer(&self, operator: BinaryOp, pointer: ExprId, index: ExprId) -> bool {
        matches!(operator, BinaryOp::Add | BinaryOp::Sub)
            && self.types().is_pointer(self.ty(pointer))
            && self.types().is_integer(self.ty(index))
    }

    fn require_stride(&mut self, pointer: ExprId, written: Written) -> Option<()> {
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

    fn require_numbers(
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

    fn refuse_operands<T>(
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

    fn describe_both(&self, left: ExprId, right: ExprId) -> String {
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
    fn operation_type(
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

fn family(operator: BinaryOperator) -> Family {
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
