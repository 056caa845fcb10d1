//! Explains a brace too few or too many.
//!
//! The grammar notices either only much later, at the next function or the end of the file.
//! The indentation usually tells where it really happened.

use super::{Parser, Progress};
use crate::ast::Item;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Category, TokenKind as T};
use crate::reader::Problem;

impl Parser<'_, '_> {
    /// Whether the file ends before all its braces are closed.
    pub(super) fn lacks_closing_brace(&self) -> bool {
        self.brace_surplus > 0
    }

    /// Reports an error that a missing `{` would explain. If one is missing, blocks end in the
    /// wrong places from here on, and nothing more can be said with confidence.
    pub(super) fn report_unless_brace_is_missing(&mut self, error: Diagnostic) {
        if self.brace_surplus >= 0 {
            return self.report(error);
        }
        self.report(Diagnostic {
            notes: vec![
                "a `{` is probably missing before this, because a `}` further on closes nothing"
                    .into(),
            ],
            ..error
        });
        self.stop();
    }

    /// Whether the function that has just ended seems to go on: the next line is still indented,
    /// and there is a `}` to spare.
    pub(super) fn function_ended_early(&self) -> bool {
        self.brace_surplus < 0
            && matches!(self.ast.items.last(), Some(Item::Function(_)))
            && self.token().starts_line
            && self.indentation_at(self.position) > self.indentation_at(self.item_start)
            && !self.starts_declaration(self.position)
    }

    /// Reports that a `}` is missing somewhere before the current token.
    pub(super) fn report_missing_brace(&mut self) {
        if self.progress != Progress::Parsing {
            return;
        }
        self.brace_surplus -= 1;
        let (open, close) = self.likely_unclosed_brace();
        let place = self.token_at(close.saturating_sub(1)).span.after();
        let error = Diagnostic::new(
            Problem::MissingBracket,
            self.token_at(open).span,
            "this `{` has no matching `}`",
        );
        self.report(
            error.with_label(place, "going by the indentation, the `}` is missing after this"),
        );
    }

    /// Ends every open block at the token `next_item`.
    pub(super) fn close_all_blocks(&mut self, next_item: usize) {
        if self.progress == Progress::Parsing {
            self.position = next_item;
            self.report_missing_brace();
        }
        if self.progress == Progress::Parsing {
            self.progress = Progress::ClosingBlocks;
        }
    }

    /// Reports a statement, or a `}`, at the top level, and skips to the next declaration.
    pub(super) fn skip_outside_function(&mut self) {
        let start = self.position;
        let mut error = match self.peek() {
            T::CloseBrace => self.outside_function("this `}` closes nothing"),
            T::OpenBrace => self.outside_function("this block has no function heading before it"),
            kind if matches!(kind.category(), Category::Identifier | Category::Keyword) => {
                self.outside_function("a statement must be inside a function")
            }
            _ => self.mismatch(Problem::UnexpectedToken, "a declaration"),
        };
        if let Some(&Item::Function(last)) = self.ast.items.last() {
            error = error.with_label(
                self.ast[last].body.closing_brace,
                "the function before it ends here: is a `{` missing, or this `}` one too many?",
            );
        }
        self.report(error);
        let mut depth = 0usize;
        loop {
            match self.advance().kind {
                T::OpenBrace => depth += 1,
                T::CloseBrace => depth = depth.saturating_sub(1),
                _ => {}
            }
            let is_at_margin =
                || self.token().starts_line && self.indentation_at(self.position) == 0;
            if self.at(T::End)
                || (depth == 0 && is_at_margin() && self.starts_declaration(self.position))
            {
                return self.give_up_on(start);
            }
        }
    }

    /// Whether the current token starts a line too far left to be inside the `{` at `brace`.
    pub(super) fn is_outdented_from(&self, brace: usize) -> bool {
        self.token().starts_line
            && self.position > brace + 1
            && self.indentation_at(self.position) <= self.indentation_at(brace)
            && self.indentation_at(brace + 1) > self.indentation_at(brace)
    }

    fn outside_function(&self, message: &str) -> Diagnostic {
        Diagnostic::new(Problem::OutsideFunction, self.token().span, message)
    }

    /// The first `{` whose block runs into a line that is indented too little to be in it, and the
    /// index of that line's first token.
    fn likely_unclosed_brace(&self) -> (usize, usize) {
        let mut open: Vec<(usize, Option<usize>)> = Vec::new();
        for index in self.item_start..self.position {
            let token = self.token_at(index);
            if let Some((brace, overrun)) = open.last_mut()
                && token.starts_line
            {
                let (outer, own) = (self.indentation_at(*brace), self.indentation_at(index));
                match token.kind {
                    T::CloseBrace if own < outer => return (*brace, overrun.unwrap_or(index)),
                    T::CloseBrace | T::Case | T::Default => {}
                    _ if own <= outer => *overrun = overrun.or(Some(index)),
                    _ => {}
                }
            }
            match token.kind {
                T::OpenBrace => open.push((index, None)),
                T::CloseBrace => drop(open.pop()),
                _ => {}
            }
        }
        (open.last().map_or(self.item_start, |&(brace, _)| brace), self.position)
    }
}
