//! Expressions: the dispatch on their kind, and the kinds that need no file of their own.

use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::{self, Encoding, Identifier, TypeOrExpr};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{ExprId, ExprKind, Initializer, Origin, StaticData, SymbolId, SymbolKind};
use crate::types::{IntegerKind, Type};

impl Pass<'_> {
    /// Checks an expression. The result is a place or a value, as it was written.
    pub(super) fn expression(&mut self, id: ast::ExprId) -> ExprId {
        with_room(|| self.expression_of_kind(id))
    }

    /// Checks an expression, and reads it if it is a place.
    pub(super) fn value(&mut self, id: ast::ExprId) -> ExprId {
        let expression = self.expression(id);
        self.value_of(expression)
    }

    /// Checks an expression that is tested against zero.
    pub(super) fn condition(&mut self, id: ast::ExprId) -> ExprId {
        let value = self.value(id);
        if self.types().is_scalar(self.ty(value)) || self.is_error(value) {
            return value;
        }
        let message =
            format!("a condition must be a number or a pointer, but {}", self.describe(value));
        self.fail(Problem::InvalidOperand, self.span(value), message)
    }

    /// The condition of an `if` or a loop.
    pub(super) fn controlling_condition(&mut self, id: ast::ExprId) -> ExprId {
        let condition = self.condition(id);
        if !self.is_error(condition) {
            self.warn_of_doubtful_condition(id, condition);
        }
        condition
    }

    fn expression_of_kind(&mut self, id: ast::ExprId) -> ExprId {
        let ast::Expr { ref kind, span } = self.ast[id];
        match *kind {
            ast::ExprKind::Error => self.error_node(span),
            ast::ExprKind::Integer(literal) => {
                let ty = self.basic_type(literal.ty, span);
                self.integer(literal.value as i64, ty, span)
            }
            ast::ExprKind::Float(literal) => {
                let ty = self.basic_type(literal.ty, span);
                self.node(ExprKind::Float(literal.value), ty, span)
            }
            ast::ExprKind::Character(literal) => {
                self.integer(literal.value, character_type(literal.encoding), span)
            }
            ast::ExprKind::String(ref literal) => {
                self.string(element_type(literal.encoding), &literal.bytes, span)
            }
            ast::ExprKind::Bool(value) => self.integer(value.into(), Type::BOOL, span),
            ast::ExprKind::Nullptr => {
                let ty = self.program.types.pointer_to(Type::VOID);
                self.integer(0, ty, span)
            }
            ast::ExprKind::Name(name) => self.name(Identifier { name, span }),
            ast::ExprKind::Parenthesized(inner) => self.expression(inner),
            ast::ExprKind::Unary { operator, operand } => self.unary(operator, operand, span),
            ast::ExprKind::Binary { operator, operator_span, left, right } => {
                let result = self.binary(operator, operator_span, [left, right], span);
                if !self.is_error(result) {
                    self.warn_of_precedence(operator, operator_span, [left, right]);
                }
                result
            }
            ast::ExprKind::Assign { operator: None, target, value, .. } => {
                self.assignment(target, value, span)
            }
            ast::ExprKind::Assign { operator: Some(operator), operator_span, target, value } => {
                self.compound_assignment(operator, operator_span, [target, value], span)
            }
            ast::ExprKind::Conditional { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise, span)
            }
            ast::ExprKind::Comma { left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                self.node(ExprKind::Comma(left, right), self.ty(right), span)
            }
            ast::ExprKind::Call { callee, ref arguments } => self.call(callee, arguments, span),
            ast::ExprKind::Index { base, index } => self.index(base, index, span),
            ast::ExprKind::Member { base, member, arrow, operator_span } => {
                self.member_access(base, member, arrow, operator_span, span)
            }
            ast::ExprKind::Cast { ty, operand } => self.cast(ty, operand, span),
            ast::ExprKind::CompoundLiteral { ty, initializer } => {
                self.compound_literal(ty, initializer, span)
            }
            ast::ExprKind::Sizeof(operand) => self.size_of(operand, span),
            ast::ExprKind::Alignof(operand) => self.alignment_of(operand, span),
            ast::ExprKind::Generic { control, ref associations } => {
                self.generic_selection(control, associations, span)
            }
            ast::ExprKind::Statements(ref block) => self.statement_expression(block, span),
            ast::ExprKind::LabelAddress(label) => self.label_address(label, span),
            ast::ExprKind::VaArg { list, ty } => self.va_arg(list, ty, span),
            ast::ExprKind::Offsetof { ty, ref path } => self.offset_of(ty, path, span),
            ast::ExprKind::TypesCompatible(left, right) => {
                let (left, right) =
                    (self.type_name_with_lengths(left).0, self.type_name_with_lengths(right).0);
                self.integer(self.types().are_alike(left, right).into(), Type::INT, span)
            }
        }
    }

    fn size_of(&mut self, operand: TypeOrExpr, span: Span) -> ExprId {
        let Some((ty, operand, mut steps)) = self.measured("sizeof", operand, span) else {
            return self.error_node(span);
        };
        if let Some(operand) = operand {
            self.warn_of_array_parameter_size(operand);
        }
        if let Some(size) = self.stride(ty) {
            return self.integer(size as i64, Type::SIZE, span);
        }
        // The operand is evaluated only when it is a variable-length array.
        if let Some(operand) = operand.filter(|&it| self.program.named_symbol(it).is_none()) {
            let address = self.value_of(operand);
            steps.extend(self.has_effects(address).then_some(address));
        }
        let size = self.node(ExprKind::SizeOf(ty), Type::SIZE, span);
        self.after(steps, size)
    }

    fn alignment_of(&mut self, operand: TypeOrExpr, span: Span) -> ExprId {
        if let TypeOrExpr::Type(id) = operand
            && let Some(bytes) =
                self.named_alignment(&self.ast[id].specifiers, &self.ast[id].declarator)
        {
            return self.integer(bytes as i64, Type::SIZE, span);
        }
        let Some((ty, operand, _)) = self.measured("_Alignof", operand, span) else {
            return self.error_node(span);
        };
        let symbol = operand.and_then(|it| self.program.named_symbol(it));
        let asked = symbol.and_then(|it| self.program[it].alignment).unwrap_or(1);
        self.integer(self.types().alignment_of(ty).max(asked) as i64, Type::SIZE, span)
    }

    /// The operand of `sizeof` or `_Alignof`: its type, the expression if it is one, and the
    /// lengths that must be computed for the type.
    fn measured(
        &mut self,
        keyword: &str,
        operand: TypeOrExpr,
        span: Span,
    ) -> Option<(Type, Option<ExprId>, Vec<ExprId>)> {
        let (expression, (ty, lengths)) = match operand {
            TypeOrExpr::Type(id) => (None, self.type_name_with_lengths(id)),
            TypeOrExpr::Expr(id) => {
                let expression = self.evaluated_if(false, |pass| pass.expression(id));
                (Some(expression), (self.ty(expression), Vec::new()))
            }
        };
        if expression.is_some_and(|it| self.bit_field(it).is_some()) {
            self.complain(
                Problem::InvalidOperand,
                span,
                format!("`{keyword}` cannot measure a bit-field"),
            );
        } else if self.stride(ty).is_some() || self.types().is_complete(ty) {
            return Some((ty, expression, lengths));
        } else if !ty.is_error() {
            self.report(self.incomplete(&format!("`{keyword}` cannot measure"), ty, span));
        }
        None
    }

    fn compound_literal(
        &mut self,
        ty: ast::TypeNameId,
        list: ast::InitializerListId,
        span: Span,
    ) -> ExprId {
        let (mut ty, lengths) = self.type_name_with_lengths(ty);
        if !ty.is_error() && !self.types().is_complete(ty) && !self.types().is_array(ty) {
            self.report(self.incomplete("a compound literal cannot have type", ty, span));
            ty = Type::ERROR;
        }
        let symbol = self.literal_object(ty, span);
        let initializer = self.initialize(symbol, Some(ast::Initializer::List(list)));
        self.literal_place(symbol, initializer.unwrap_or_default(), lengths, span)
    }

    /// `(union u) value` is `(union u) { .member = value }`, for a member of the value's type.
    pub(super) fn cast_to_union(&mut self, ty: Type, value: ExprId, span: Span) -> ExprId {
        let symbol = self.literal_object(ty, span);
        let initializer = Initializer { zero_first: true, ..Initializer::of_value(value) };
        let place = self.literal_place(symbol, initializer, Vec::new(), span);
        self.value_of(place)
    }

    fn literal_object(&mut self, ty: Type, span: Span) -> SymbolId {
        if self.body.is_none() || (self.mode == Mode::Entry && self.is_at_file_scope()) {
            self.unnamed_global("literal", ty, Origin::CompoundLiteral, span)
        } else {
            self.unnamed_local("literal", ty, Origin::CompoundLiteral, span)
        }
    }

    fn literal_place(
        &mut self,
        symbol: SymbolId,
        mut initializer: Initializer,
        lengths: Vec<ExprId>,
        span: Span,
    ) -> ExprId {
        let ty = self.program[symbol].ty;
        if self.body.is_none() {
            self.define_constant_object(symbol, &initializer);
            return self.place_of(symbol, span);
        }
        if self.program[symbol].kind != SymbolKind::Local {
            self.define_object(symbol, StaticData::default());
        }
        self.run_first(lengths, &mut initializer);
        let initializer = self.for_run_time(initializer, ty, span);
        self.node(ExprKind::CompoundLiteral(symbol, initializer), ty, span)
    }

    fn generic_selection(
        &mut self,
        control: ast::ExprId,
        associations: &[ast::GenericAssociation],
        span: Span,
    ) -> ExprId {
        let control = self.evaluated_if(false, |pass| pass.value(control));
        let mut listed: Vec<Option<Type>> = Vec::with_capacity(associations.len());
        for association in associations {
            let ty = association.ty.map(|id| self.type_name_with_lengths(id).0);
            let repeats = |other: &Option<Type>| match (ty, *other) {
                (Some(ty), Some(other)) => {
                    self.types().are_compatible(ty, other) && !ty.is_error() && !other.is_error()
                }
                _ => ty == *other,
            };
            if let Some(earlier) = listed.iter().position(repeats) {
                let message = "`_Generic` already has a choice for this type";
                let diagnostic =
                    Diagnostic::new(Problem::GenericSelection, association.span, message);
                self.report(diagnostic.with_label(associations[earlier].span, "the earlier one"));
            }
            listed.push(ty);
        }
        let matches = |ty: &Option<Type>| {
            ty.is_some_and(|ty| self.types().are_compatible(ty, self.ty(control)))
        };
        let chosen =
            listed.iter().position(matches).or_else(|| listed.iter().position(Option::is_none));
        let mut result = None;
        for (index, association) in associations.iter().enumerate() {
            let is_chosen = chosen == Some(index);
            let value = self.evaluated_if(is_chosen, |pass| pass.expression(association.value));
            result = result.or(is_chosen.then_some(value));
        }
        match result {
            _ if self.is_error(control) => self.error_node(span),
            Some(result) => result,
            None => {
                let message = format!(
                    "`_Generic` has no choice for `{}`, and no `default`",
                    self.show(self.ty(control))
                );
                self.fail(Problem::GenericSelection, span, message)
            }
        }
    }
}

fn character_type(encoding: Encoding) -> Type {
    match encoding {
        Encoding::Plain => Type::INT,
        Encoding::Utf8 => Type::integer(IntegerKind::UnsignedChar),
        _ => element_type(encoding),
    }
}

fn element_type(encoding: Encoding) -> Type {
    match encoding {
        Encoding::Plain | Encoding::Utf8 => Type::CHAR,
        Encoding::Utf16 => Type::integer(IntegerKind::UnsignedShort),
        Encoding::Utf32 => Type::UNSIGNED,
        Encoding::Wide => Type::INT,
    }
}
