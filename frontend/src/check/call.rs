//! Function calls.

use super::Pass;
use super::conversion::Purpose;
use super::problem::Problem;
use crate::ast::{self, Identifier};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{ExprId, ExprKind, LogicalOperator, Origin, SymbolId};
use crate::types::{Arity, Signature};

impl Pass<'_> {
    pub(super) fn call(
        &mut self,
        callee: ast::ExprId,
        arguments: &[ast::ExprId],
        span: Span,
    ) -> ExprId {
        let callee = match self.ast[callee] {
            ast::Expr { kind: ast::ExprKind::Name(name), span: name_span } => {
                let name = Identifier { name, span: name_span };
                if let Some(result) = self.builtin_call(name, arguments, span) {
                    return result;
                }
                match self
                    .visible(name.name)
                    .or_else(|| self.implicit_function(name, arguments.len()))
                {
                    Some(symbol) => self.use_symbol(symbol, name),
                    None => self.undeclared(name, true),
                }
            }
            _ => self.expression(callee),
        };
        let arguments: Vec<ExprId> = arguments.iter().map(|&id| self.value(id)).collect();
        self.apply(callee, &arguments, span)
    }

    /// A call whose callee and arguments have been checked.
    pub(super) fn apply(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> ExprId {
        let pointer = self.value_of(callee);
        let pointee = self.types().pointee(self.ty(pointer));
        let Some(signature) = pointee.and_then(|ty| self.types().signature(ty)).cloned() else {
            return self.refuse_callee(callee, pointer, arguments.len(), span);
        };
        let function = self.program.direct_callee(pointer);
        if !self.check_argument_count(callee, &signature, arguments, span) {
            return self.error_node(span);
        }
        let result = signature.result;
        if !self.types().is_complete(result) && !result.is_void() && !result.is_error() {
            return self.fail_with(self.incomplete("this call returns", result, span));
        }
        let from_library = function.filter(|&it| self.is_library_function(it));
        if let Some(function) = from_library {
            self.check_format(function, arguments);
            self.warn_of_unsafe_library_use(function, arguments, span);
        }
        let pass = |(index, &argument): (usize, &ExprId)| match signature.parameters.get(index) {
            Some(&ty) => {
                self.coerce(argument, ty, Purpose::Argument { position: index + 1, function })
            }
            None => self.promote_argument(argument),
        };
        let arguments: Vec<ExprId> = arguments.iter().enumerate().map(pass).collect();
        if let Some(call) = from_library.and_then(|it| self.call_by_true_type(it, &arguments, span))
        {
            return call;
        }
        self.node(ExprKind::Call { callee: pointer, arguments: arguments.into() }, result, span)
    }

    /// Whether an expression is a call of a function such as `exit`.
    pub(super) fn never_returns(&self, mut value: ExprId) -> bool {
        loop {
            value = match self.program[value].kind {
                ExprKind::Convert(_, operand) | ExprKind::Comma(_, operand) => operand,
                ExprKind::Conditional { condition, then, otherwise } => {
                    match self.known_truth(condition) {
                        Some(true) => then,
                        Some(false) => otherwise,
                        None => return false,
                    }
                }
                ExprKind::Logical(operator, left, right)
                    if self.known_truth(left) == Some(operator == LogicalOperator::And) =>
                {
                    right
                }
                ExprKind::Call { callee, .. } => {
                    return self
                        .program
                        .direct_callee(callee)
                        .is_some_and(|it| self.is_noreturn(it));
                }
                _ => return false,
            };
        }
    }

    fn is_noreturn(&self, function: SymbolId) -> bool {
        self.environment.facts[function].is_noreturn
            || (matches!(&*self.program[function].name, "exit" | "abort")
                && self.is_library_function(function))
    }

    /// The default promotions, for an argument that has no parameter type.
    pub(super) fn promote_argument(&mut self, argument: ExprId) -> ExprId {
        if self.ty(argument).is_void() {
            let message = format!("an argument needs a value, but {}", self.describe(argument));
            return self.fail(Problem::InvalidCall, self.span(argument), message);
        }
        self.convert(argument, self.types().promoted_argument(self.promoted_type(argument)))
    }

    fn refuse_callee(
        &mut self,
        callee: ExprId,
        value: ExprId,
        argument_count: usize,
        span: Span,
    ) -> ExprId {
        if self.is_error(value) {
            return self.error_node(span);
        }
        let message = format!("only a function can be called, but {}", self.describe(callee));
        let mut diagnostic = Diagnostic::new(Problem::InvalidCall, self.span(callee), message);
        if let Some(variable) = self.program.named_symbol(callee) {
            diagnostic = diagnostic.with_label(self.program[variable].span, "declared here");
        }
        if self.types().is_arithmetic(self.ty(callee)) && argument_count == 1 {
            diagnostic = diagnostic.with_note("to multiply, write `*` before the parenthesis");
        }
        self.fail_with(diagnostic)
    }

    /// Returns false if the count is an error. With no prototype it is at most a warning.
    fn check_argument_count(
        &mut self,
        callee: ExprId,
        signature: &Signature,
        arguments: &[ExprId],
        span: Span,
    ) -> bool {
        let function = self.program.named_symbol(callee);
        let defined = function.and_then(|it| self.environment.facts[it].old_style_parameters);
        let (problem, expected) = match (signature.arity, defined) {
            (Arity::Unspecified, None) => return true,
            (Arity::Unspecified, Some(count)) => (Problem::ArgumentCount, count),
            _ => (Problem::InvalidCall, signature.parameters.len()),
        };
        let (given, is_variadic) = (arguments.len(), signature.arity == Arity::Variadic);
        if given == expected || (is_variadic && given > expected) {
            return true;
        }
        let count = match expected {
            0 => "no arguments".to_owned(),
            1 => "1 argument".to_owned(),
            _ => format!("{expected} arguments"),
        };
        let (name, bound) =
            (self.quote_or(callee, "the function"), if is_variadic { "at least " } else { "" });
        let message = format!("{name} takes {bound}{count}, but this call gives {given}");
        let place = arguments.get(expected).map_or(span, |&extra| self.span(extra));
        let diagnostic = Diagnostic::new(problem, place, message);
        self.report(match function.map(|it| &self.program[it]) {
            Some(function) if function.origin == Origin::Declared => {
                diagnostic.with_label(function.span, "declared here")
            }
            Some(function) => diagnostic.with_note(format!(
                "it is `{}`",
                self.types().declaration(function.ty, &function.name)
            )),
            None => diagnostic,
        });
        problem == Problem::ArgumentCount
    }
}
