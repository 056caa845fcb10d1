//! Names in expressions, and what to suggest when one is not declared.

use super::library::iso_names;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::Identifier;
use crate::diagnostic::{Diagnostic, Lack, closest_spelling};
use crate::headers;
use crate::names::Name;
use crate::typed::{ExprId, Origin, SymbolId, SymbolKind};
use crate::types::Type;

/// Advice takes a search through all names, so only this many unknown names get any.
const MAX_ADVICE: usize = 100;

impl Pass<'_> {
    pub(super) fn name(&mut self, name: Identifier) -> ExprId {
        if let Some(symbol) = self.visible(name.name) {
            return self.use_symbol(symbol, name);
        }
        if matches!(self.text(name.name), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") {
            let function = self.body.as_ref().and_then(|body| body.function);
            let text = function.map(|it| self.program[it].name.clone()).unwrap_or_default();
            return self.string(Type::CHAR, text.as_bytes(), name.span);
        }
        if self.mode == Mode::Snippet && self.is_in_top_level_code() {
            let symbol = self.free_variable(name);
            return self.use_symbol(symbol, name);
        }
        self.undeclared(name, false)
    }

    /// What a name means here. A snippet's variables are hidden from the functions in it.
    pub(super) fn visible(&self, name: Name) -> Option<SymbolId> {
        let symbol = self.environment.lookup(name)?;
        (self.program[symbol].origin != Origin::Free || self.is_in_top_level_code())
            .then_some(symbol)
    }

    pub(super) fn use_symbol(&mut self, symbol: SymbolId, name: Identifier) -> ExprId {
        self.program.symbols[symbol].is_used = true;
        let ty = self.program[symbol].ty;
        match self.program[symbol].kind {
            _ if ty.is_error() => self.error_node(name.span),
            SymbolKind::EnumConstant(value) => self.integer(value, ty, name.span),
            SymbolKind::Typedef => {
                let message = format!("`{}` is a type, not a value", self.text(name.name));
                self.fail(Problem::InvalidOperand, name.span, message)
            }
            SymbolKind::Global { .. } => {
                if let Some(body) = self.body.as_mut().filter(|_| self.mode == Mode::Entry) {
                    body.uses.push(symbol);
                }
                if self.unit.use_of_threads.is_none() && self.is_thread_function(symbol) {
                    self.unit.use_of_threads = Some((symbol, name.span));
                }
                self.place_of(symbol, name.span)
            }
            SymbolKind::Local => match self.is_out_of_reach(symbol, name) {
                true => self.error_node(name.span),
                false => self.place_of(symbol, name.span),
            },
        }
    }

    /// Whether `symbol` lives in the frame of a function around the current one, which is an error.
    pub(super) fn is_out_of_reach(&mut self, symbol: SymbolId, name: Identifier) -> bool {
        let is_outer = self.first_own_symbol.is_some_and(|first| symbol < first);
        if is_outer {
            let message = format!(
                "a nested function cannot use `{}`, a local of the function around it",
                self.text(name.name)
            );
            let diagnostic = Diagnostic::new(Problem::Unsupported, name.span, message);
            self.report(diagnostic.with_note("pass it as an argument"));
        }
        is_outer
    }

    /// Reports an undeclared name, once for each function.
    pub(super) fn undeclared(&mut self, name: Identifier, is_called: bool) -> ExprId {
        if !self.ast.skipped_names.contains(&name.name) {
            let message = format!("`{}` is not declared", self.text(name.name));
            let diagnostic = Diagnostic::new(Problem::Undeclared, name.span, message);
            let diagnostic = self.with_advice(diagnostic, name, is_called);
            self.report(diagnostic);
        }
        let placeholder = self.named_symbol(name, SymbolKind::Local, Type::ERROR);
        let depth = self.environment.depth().min(usize::from(!self.is_in_top_level_code()));
        self.environment.bind_at(depth, name.name, placeholder, self.program);
        self.error_node(name.span)
    }

    /// Adds the likeliest reason why `name` is unknown.
    pub(super) fn with_advice(
        &mut self,
        diagnostic: Diagnostic,
        name: Identifier,
        is_called: bool,
    ) -> Diagnostic {
        self.unknown_names += 1;
        if self.unknown_names > MAX_ADVICE {
            return diagnostic;
        }
        let text = self.text(name.name);
        if let Some(earlier) = self.declaration_in_closed_scope(text) {
            let label = "this declaration ends with its own block or loop";
            return diagnostic.with_label(self.program[earlier].span, label);
        }
        if self.defined_functions.contains(&name.name) {
            let note = "it is defined further down; put its prototype above";
            return diagnostic.with_note(note).lacking(Lack::Prototype(name.name));
        }
        if let Some(meant) = ["NULL", "true", "false"]
            .into_iter()
            .find(|it| it.eq_ignore_ascii_case(text) && *it != text)
        {
            return diagnostic.with_fix(format!("did you mean `{meant}`?"), name.span, meant);
        }
        if text.len() > 2 && headers::declaring(text).is_some() {
            return self.with_include_fix(diagnostic, name);
        }
        let symbols = self.environment.visible_symbols().map(|symbol| &self.program[symbol]);
        let candidates = symbols.filter(|symbol| {
            let suits = self.types().is_function(symbol.ty) == is_called;
            suits && !symbol.ty.is_error() && symbol.origin != Origin::Implicit
        });
        let candidates = candidates.map(|symbol| &*symbol.name);
        if is_called && closest_spelling(text, candidates.clone()).is_none() {
            return with_suggestion(diagnostic, name, text, iso_names());
        }
        with_suggestion(diagnostic, name, text, candidates)
    }

    /// A variable with this name in a block of the current function that has already ended.
    fn declaration_in_closed_scope(&self, name: &str) -> Option<SymbolId> {
        let first = self.first_own_symbol?;
        let mut own = self.program.symbols.iter().rev().take_while(|&(id, _)| id >= first);
        let (symbol, _) = own.find(|(_, it)| {
            &*it.name == name && it.origin == Origin::Declared && it.kind == SymbolKind::Local
        })?;
        Some(symbol)
    }
}

/// Adds the fix that replaces `name`, spelt `text`, by the closest of `candidates`.
pub(super) fn with_suggestion<'a>(
    diagnostic: Diagnostic,
    name: Identifier,
    text: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match closest_spelling(text, candidates) {
        Some(other) => diagnostic.with_fix(format!("did you mean `{other}`?"), name.span, other),
        None => diagnostic,
    }
}
