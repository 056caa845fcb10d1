//! Conversions: reading a place, the promotions, casts, and conversion as if by assignment.

use super::Pass;
use super::problem::Problem;
use crate::ast;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{Conversion, ExprId, ExprKind, Origin, SymbolId};
use crate::types::{IntegerKind, POINTER_SIZE, Qualifiers, RecordKind, Type};

/// Why a value is converted as if by assignment, for the wording of messages.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Assignment,
    Initialization,
    Return(SymbolId),
    /// `position` counts from 1. The function is unknown in a call through a pointer.
    Argument {
        position: usize,
        function: Option<SymbolId>,
    },
    /// The operand of a keyword or a builtin.
    Operand(&'static str),
}

impl Pass<'_> {
    /// The value of an expression: a place is read, or decays to a pointer.
    pub(super) fn value_of(&mut self, expression: ExprId) -> ExprId {
        let (ty, span) = (self.ty(expression), self.span(expression));
        let kind = match self.program[expression].kind {
            ref kind if !kind.is_place() || ty.is_error() => return expression,
            _ if self.types().is_array(ty) => {
                ExprKind::Convert(Conversion::ArrayToPointer, expression)
            }
            _ if self.types().is_function(ty) => {
                ExprKind::Convert(Conversion::FunctionToPointer, expression)
            }
            _ if self.types().is_complete(ty) => ExprKind::Load(expression),
            _ if ty.is_void() => {
                let message = "this reads through a `void *`, so it gives no value";
                let diagnostic = Diagnostic::new(Problem::VoidDereference, span, message);
                self.report(diagnostic.with_note("cast the pointer to the type that it points to"));
                let address = self.address_of(expression, span);
                ExprKind::Convert(Conversion::ToVoid, address)
            }
            _ => return self.fail_with(self.incomplete("this has type", ty, span)),
        };
        let ty = self.program.types.decayed(ty);
        self.node(kind, ty, span)
    }

    /// Converts a value to a type that it is known to convert to.
    pub(super) fn convert(&mut self, value: ExprId, ty: Type) -> ExprId {
        let is_needless =
            self.ty(value).is(ty) || self.is_error(value) || self.types().is_record(ty);
        if is_needless {
            return value;
        }
        let conversion = if ty.is_void() { Conversion::ToVoid } else { Conversion::Scalar };
        self.node(ExprKind::Convert(conversion, value), ty.unqualified(), self.span(value))
    }

    /// The type of a value after the integer promotions. For a bit-field, its width decides.
    pub(super) fn promoted_type(&self, mut value: ExprId) -> Type {
        let ty = self.ty(value);
        let field = loop {
            match self.program[value].kind {
                ExprKind::Comma(_, right) => value = right,
                ExprKind::Load(place)
                | ExprKind::Assign { place, .. }
                | ExprKind::Update { place, .. } => {
                    break self.bit_field(place);
                }
                _ => break self.bit_field(value),
            }
        };
        let is_signed = self.types().integer(ty).is_some_and(IntegerKind::is_signed);
        match field.map(|field| field.width) {
            Some(32) if !is_signed => Type::UNSIGNED,
            Some(..=32) => Type::INT,
            _ => self.types().promoted(ty.unqualified()),
        }
    }

    pub(super) fn promote(&mut self, value: ExprId) -> ExprId {
        self.convert(value, self.promoted_type(value))
    }

    /// The promoted value, which must be an integer; `role` says what it is for.
    pub(super) fn require_integer(&mut self, value: ExprId, role: &str) -> Option<ExprId> {
        if self.types().is_integer(self.ty(value)) {
            return Some(self.promote(value));
        }
        if !self.is_error(value) {
            let message = format!("{role} must be an integer, but {}", self.describe(value));
            self.complain(Problem::InvalidOperand, self.span(value), message);
        }
        None
    }

    pub(super) fn without_conversions(&self, mut expression: ExprId) -> ExprId {
        while let ExprKind::Convert(_, operand) = self.program[expression].kind {
            expression = operand;
        }
        expression
    }

    pub(super) fn cast(&mut self, ty: ast::TypeNameId, operand: ast::ExprId, span: Span) -> ExprId {
        let (to, lengths) = self.type_name_with_lengths(ty);
        let value = self.value(operand);
        let (to, from, types) = (to.unqualified(), self.ty(value), self.types());
        if to.is_error() || from.is_error() {
            return self.error_node(span);
        }
        let mixes = |a, b| types.is_pointer(a) && types.float(b).is_some();
        let kind = if to.is_void() {
            ExprKind::Convert(Conversion::ToVoid, value)
        } else if types.is_record(to) && to == from {
            return value;
        } else if types.record(to).is_some_and(|it| it.kind == RecordKind::Union)
            && types
                .members(to)
                .iter()
                .any(|it| it.bit_field.is_none() && types.are_alike(it.ty, from))
        {
            return self.cast_to_union(to, value, span);
        } else if types.is_scalar(to)
            && types.is_scalar(from)
            && !mixes(to, from)
            && !mixes(from, to)
        {
            self.warn_of_lossy_pointer_cast(value, to, span);
            ExprKind::Convert(Conversion::Scalar, value)
        } else {
            let message = format!("`{}` cannot be cast to `{}`", self.show(from), self.show(to));
            return self.fail(Problem::InvalidConversion, span, message);
        };
        let result = self.node(kind, to, span);
        self.after(lengths, result)
    }

    /// Converts a value as if by assignment (C17 6.5.16.1).
    pub(super) fn coerce(&mut self, value: ExprId, to: Type, purpose: Purpose) -> ExprId {
        let (to, from, span) = (to.unqualified(), self.ty(value), self.span(value));
        if to.is_error() || from.is_error() {
            return self.error_node(span);
        }
        if let Some((problem, reason)) = self.mismatch(value, to) {
            let diagnostic = self.explain_mismatch(problem, reason, value, to, purpose);
            if problem == Problem::InvalidConversion {
                return self.fail_with(diagnostic);
            }
            self.report(diagnostic);
        }
        let converted = self.convert(value, to);
        self.warn_of_changed_constant(value, converted);
        converted
    }

    /// What is wrong with assigning `value` to a `to`, and the end of the message that says so.
    fn mismatch(&self, value: ExprId, to: Type) -> Option<(Problem, &'static str)> {
        let (types, from) = (self.types(), self.ty(value));
        if from == to || (types.is_arithmetic(to) && types.is_arithmetic(from)) {
            return None;
        }
        match (types.pointee(to), types.pointee(from)) {
            (Some(_), _) if self.is_null_pointer_constant(value) => None,
            (Some(to), Some(from)) => self.pointee_mismatch(to, from),
            (Some(_), None) if types.is_integer(from) => {
                Some((Problem::IntConversion, ", not a pointer"))
            }
            (None, Some(_)) if to == Type::BOOL => None,
            (None, Some(_)) if types.is_integer(to) => {
                Some((Problem::IntConversion, ", a pointer"))
            }
            _ => Some((Problem::InvalidConversion, "")),
        }
    }

    fn pointee_mismatch(&self, to: Type, from: Type) -> Option<(Problem, &'static str)> {
        let types = self.types();
        if !to.is_void() && !from.is_void() && !types.are_alike(to, from) {
            let [to, from] = [to, from].map(|ty| types.integer(ty).map(IntegerKind::to_unsigned));
            let is_sign_only = to.is_some() && to == from;
            return Some((
                if is_sign_only { Problem::PointerSign } else { Problem::IncompatiblePointers },
                "",
            ));
        }
        match (to.qualifiers, from.qualifiers) {
            (Qualifiers { is_const: false, .. }, Qualifiers { is_const: true, .. }) => {
                Some((Problem::DiscardedQualifiers, ", so `const` is lost"))
            }
            (Qualifiers { is_volatile: false, .. }, Qualifiers { is_volatile: true, .. }) => {
                Some((Problem::DiscardedQualifiers, ", so `volatile` is lost"))
            }
            _ => None,
        }
    }

    fn explain_mismatch(
        &self,
        problem: Problem,
        reason: &str,
        value: ExprId,
        to: Type,
        purpose: Purpose,
    ) -> Diagnostic {
        let name = |function: SymbolId| &self.program[function].name;
        let subject = match purpose {
            Purpose::Assignment => "the assignment needs".to_owned(),
            Purpose::Initialization => "the initializer needs".to_owned(),
            Purpose::Return(function) => format!("`{}` returns", name(function)),
            Purpose::Argument { position, function: None } => format!("argument {position} needs"),
            Purpose::Argument { position, function: Some(function) } => {
                format!("argument {position} of `{}` needs", name(function))
            }
            Purpose::Operand(keyword) => format!("`{keyword}` needs"),
        };
        let message =
            format!("{subject} `{}`, but {}{reason}", self.show(to), self.describe(value));
        let diagnostic = self.with_conversion_advice(
            Diagnostic::new(problem, self.span(value), message),
            value,
            to,
        );
        match purpose {
            Purpose::Argument { function: Some(function), .. }
                if self.program[function].origin == Origin::Declared =>
            {
                diagnostic.with_label(self.program[function].span, "declared here")
            }
            _ => diagnostic,
        }
    }

    /// Adds the small change that would give `value` the type `to`, if there is one.
    pub(super) fn with_conversion_advice(
        &self,
        diagnostic: Diagnostic,
        value: ExprId,
        to: Type,
    ) -> Diagnostic {
        let (types, from, span) = (self.types(), self.ty(value), self.span(value));
        let points_to =
            |pointer, ty| types.pointee(pointer).is_some_and(|it| types.are_alike(it, ty));
        let is_variable = matches!(self.program[value].kind, ExprKind::Load(_));
        let is_character = self.context.sources.text(span).starts_with('\'');
        if self.string_literal(value).is_some() && types.is_integer(to) {
            diagnostic.with_note("double quotes make a string; one character goes in single quotes")
        } else if is_character && points_to(to, Type::CHAR) {
            diagnostic.with_note("single quotes make one character; a string goes in double quotes")
        } else if is_variable && points_to(to, from) {
            diagnostic.with_fix("take its address with `&`", span.before(), "&")
        } else if is_variable && points_to(from, to) {
            diagnostic.with_fix("get what it points to with `*`", span.before(), "*")
        } else if matches!(self.program[value].kind, ExprKind::AddressOf(_))
            && types.pointee(from).is_some_and(|it| {
                types.are_alike(it, to) || types.element(it).is_some_and(|it| points_to(to, it))
            })
        {
            diagnostic.with_note("leave out the `&`")
        } else {
            diagnostic
        }
    }

    fn warn_of_lossy_pointer_cast(&mut self, value: ExprId, to: Type, span: Span) {
        let (types, from) = (self.types(), self.ty(value));
        let is_narrow = |ty| {
            types.integer(ty).is_some_and(|it| it != IntegerKind::Bool && it.size() != POINTER_SIZE)
        };
        if types.is_pointer(from) && is_narrow(to) {
            let message =
                format!("`{}` is too small to hold a pointer; use `intptr_t`", self.show(to));
            self.complain(Problem::PointerToIntCast, span, message);
        } else if types.is_pointer(to) && is_narrow(from) && self.known_integer(value).is_none() {
            let message = format!("`{}` is too small to have held a pointer", self.show(from));
            self.complain(Problem::IntToPointerCast, span, message);
        }
    }
}
