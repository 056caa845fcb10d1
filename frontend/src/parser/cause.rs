//! Looks behind a syntax error for a cause that would spoil the rest of the file as well.
//! If there is one, it is reported in place of the error, and parsing ends.

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::Problem;

impl Parser<'_, '_> {
    pub(super) fn root_cause(&self) -> Option<Diagnostic> {
        let cause_at = |index| {
            let cplusplus = self.cplusplus_at(index).map(|it| self.cplusplus_error(index, it));
            cplusplus
                .or_else(|| self.directive_without_hash(index))
                .or_else(|| self.nested_comment(index))
        };
        self.macro_written_as_statement().or_else(|| self.current_line().find_map(cause_at))
    }

    /// `#define SIZE = 10` and `#define SIZE 10;`
    fn macro_written_as_statement(&self) -> Option<Diagnostic> {
        let (token, sources) = (self.token(), &self.context.sources);
        let name = sources.text(sources.expansions(token.span).next()?.definition);
        let (neighbour, edge) = match token.kind {
            T::Assign => (self.previous(), "starts with `=`"),
            T::Semicolon => (self.token_at(self.position + 1), "ends with `;`"),
            _ => return None,
        };
        let is_at_edge =
            neighbour.span.start != token.span.start && !neighbour.span.is_from_macro();
        let message = format!("the macro `{name}` {edge}, which does not belong here");
        let error = Diagnostic::new(Problem::UnexpectedToken, token.span, message);
        is_at_edge
            .then(|| error.with_note("a constant is defined with no `=` or `;`: `#define SIZE 10`"))
    }

    fn directive_without_hash(&self, index: usize) -> Option<Diagnostic> {
        let (token, word) = (self.token_at(index), self.text_at(index));
        let is_directive = matches!(
            (word, self.kind_at(index + 1)),
            ("include", T::Less | T::String) | ("define", T::Identifier)
        );
        (is_directive && token.starts_line && self.is_undeclared(index)).then(|| {
            let message = format!("`{word}` needs a `#` before it");
            let error = Diagnostic::new(Problem::UnexpectedToken, token.span, message);
            error.with_fix("add `#`", token.span.before(), "#")
        })
    }

    fn nested_comment(&self, index: usize) -> Option<Diagnostic> {
        let (star, slash) = (self.token_at(index), self.token_at(index + 1));
        ((star.kind, slash.kind) == (T::Star, T::Slash) && !slash.follows_space).then(|| {
            let span = star.span.to(slash.span);
            let error =
                Diagnostic::new(Problem::UnexpectedToken, span, "this `*/` ends no comment");
            error.with_note("comments do not nest: the first `*/` ends them all")
        })
    }
}
