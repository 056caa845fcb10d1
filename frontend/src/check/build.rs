//! The small steps that every rule takes: look at a node, make a node, report a mistake.

use std::sync::Arc;

use super::Pass;
use super::constant::fold;
use super::problem::Problem;
use crate::ast::Identifier;
use crate::diagnostic::Diagnostic;
use crate::names::Name;
use crate::source::Span;
use crate::typed::{
    Expr, ExprId, ExprKind, Linkage, Origin, Stmt, StmtId, StmtKind, Symbol, SymbolId, SymbolKind,
};
use crate::types::{Type, Types};

/// Longer code is not quoted in a message.
const LONGEST_QUOTE: usize = 40;

impl Pass<'_> {
    pub(super) fn types(&self) -> &Types {
        &self.program.types
    }

    pub(super) fn ty(&self, expression: ExprId) -> Type {
        self.program[expression].ty
    }

    pub(super) fn span(&self, expression: ExprId) -> Span {
        self.program[expression].span
    }

    pub(super) fn is_error(&self, expression: ExprId) -> bool {
        self.ty(expression).is_error()
    }

    pub(super) fn text(&self, name: Name) -> &str {
        &self.context.names[name]
    }

    pub(super) fn show(&self, ty: Type) -> String {
        self.types().display(ty)
    }

    /// The expression's own text in backquotes, or "this" if that would be long.
    pub(super) fn quote(&self, expression: ExprId) -> String {
        self.quote_or(expression, "this")
    }

    pub(super) fn quote_or(&self, expression: ExprId, instead: &str) -> String {
        let text = self.context.sources.text(self.span(expression));
        let is_short = (1..=LONGEST_QUOTE).contains(&text.len()) && !text.contains('\n');
        if is_short { format!("`{text}`") } else { instead.to_owned() }
    }

    /// "`x` is `int`"
    pub(super) fn describe(&self, expression: ExprId) -> String {
        format!("{} is `{}`", self.quote(expression), self.show(self.ty(expression)))
    }

    pub(super) fn is_in_library(&self, span: Span) -> bool {
        self.context.sources.is_system(span)
    }

    pub(super) fn is_at_file_scope(&self) -> bool {
        self.environment.depth() == 0
    }

    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.context.diagnostics.report(diagnostic);
    }

    pub(super) fn complain(&mut self, problem: Problem, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(problem, span, message));
    }

    /// Reports a mistake, and returns a node that stands for it.
    pub(super) fn fail(
        &mut self,
        problem: Problem,
        span: Span,
        message: impl Into<String>,
    ) -> ExprId {
        self.fail_with(Diagnostic::new(problem, span, message))
    }

    pub(super) fn fail_with(&mut self, diagnostic: Diagnostic) -> ExprId {
        let span = diagnostic.span;
        self.report(diagnostic);
        self.error_node(span)
    }

    pub(super) fn error_node(&mut self, span: Span) -> ExprId {
        self.node(ExprKind::Error, Type::ERROR, span)
    }

    pub(super) fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> ExprId {
        let program = &*self.program;
        let constant = fold(program, &kind, ty, |operand| program[operand].constant);
        self.program.expressions.push(Expr { kind, ty, span, constant })
    }

    pub(super) fn integer(&mut self, value: i64, ty: Type, span: Span) -> ExprId {
        self.node(ExprKind::Integer(value), ty, span)
    }

    pub(super) fn place_of(&mut self, symbol: SymbolId, span: Span) -> ExprId {
        self.node(ExprKind::Symbol(symbol), self.program[symbol].ty, span)
    }

    pub(super) fn read(&mut self, symbol: SymbolId, span: Span) -> ExprId {
        let place = self.place_of(symbol, span);
        self.value_of(place)
    }

    /// `symbol = value`, where the value already has the symbol's type.
    pub(super) fn write(&mut self, symbol: SymbolId, value: ExprId) -> ExprId {
        let span = self.span(value);
        let place = self.place_of(symbol, span);
        self.node(ExprKind::Assign { place, value }, self.ty(value), span)
    }

    /// Keeps a scalar in a new temporary. Returns that, and the assignment to it.
    pub(super) fn save(&mut self, name: &str, value: ExprId) -> (SymbolId, ExprId) {
        let temporary =
            self.unnamed_local(name, self.ty(value), Origin::Temporary, self.span(value));
        (temporary, self.write(temporary, value))
    }

    /// `(steps..., value)`
    pub(super) fn after(&mut self, steps: Vec<ExprId>, value: ExprId) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(value));
        steps
            .into_iter()
            .rfold(value, |rest, step| self.node(ExprKind::Comma(step, rest), ty, span))
    }

    pub(super) fn statement_node(&mut self, kind: StmtKind, span: Span) -> StmtId {
        self.program.statements.push(Stmt { kind, span })
    }

    pub(super) fn evaluation(&mut self, value: ExprId) -> StmtId {
        self.statement_node(StmtKind::Expression(value), self.span(value))
    }

    /// A symbol for a name in the source. It is not yet in any scope.
    pub(super) fn named_symbol(
        &mut self,
        name: Identifier,
        kind: SymbolKind,
        ty: Type,
    ) -> SymbolId {
        let origin = if self.is_in_library(name.span) { Origin::Library } else { Origin::Declared };
        self.symbol(self.text(name.name).into(), kind, ty, origin, name.span)
    }

    pub(super) fn unnamed_local(
        &mut self,
        name: &str,
        ty: Type,
        origin: Origin,
        span: Span,
    ) -> SymbolId {
        self.symbol(name.into(), SymbolKind::Local, ty, origin, span)
    }

    pub(super) fn unnamed_global(
        &mut self,
        name: &str,
        ty: Type,
        origin: Origin,
        span: Span,
    ) -> SymbolId {
        let name = Arc::from(name);
        let link_name = self.environment.unique_link_name(&name);
        let kind = SymbolKind::Global { link_name, linkage: Linkage::Internal };
        self.symbol(name, kind, ty, origin, span)
    }

    /// Runs `check` on code that is evaluated only if `is_reached`.
    pub(super) fn evaluated_if<T>(
        &mut self,
        is_reached: bool,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.is_evaluated;
        self.is_evaluated &= is_reached;
        let result = check(self);
        self.is_evaluated = outer;
        result
    }

    fn symbol(
        &mut self,
        name: Arc<str>,
        kind: SymbolKind,
        ty: Type,
        origin: Origin,
        span: Span,
    ) -> SymbolId {
        self.program.symbols.push(Symbol {
            name,
            kind,
            ty,
            origin,
            span,
            alignment: None,
            is_address_taken: false,
            is_used: false,
        })
    }
}
