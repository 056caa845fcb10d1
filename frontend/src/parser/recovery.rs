//! Reporting a mistake once, and finding the place to go on from.

use std::ops::Range;

use super::{Failed, Parsed, Parser, Progress};
use crate::ast::{ExprId, ExprKind};
use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::lexer::{Category, TokenKind as T};
use crate::reader::{Mode, Problem};
use crate::source::Span;

impl Parser<'_, '_> {
    /// Reports a mistake at the current position, unless it is likely an echo of the last one.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.progress != Progress::Parsing {
            return;
        }
        if !diagnostic.is_error() {
            return self.context.diagnostics.report(diagnostic);
        }
        // The preprocessor has already spoken about text that is no token.
        let is_explained = matches!(self.peek(), T::Stray | T::Lookalike)
            || self.kind_at(self.current_line().end - 1) == T::UnclosedQuote;
        if self.position >= self.quiet_until && !is_explained {
            match self.root_cause() {
                Some(explanation) => return self.abandon(explanation),
                None => self.context.diagnostics.report(diagnostic),
            }
        }
        self.quiet_until = self.quiet_until.max(self.position + 1);
        if self.context.diagnostics.error_count() > MAX_ERRORS {
            self.stop();
        }
    }

    pub(super) fn complain(&mut self, problem: Problem, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::new(problem, span, message));
    }

    pub(super) fn fail<R>(&mut self, error: Diagnostic) -> Parsed<R> {
        self.report(error);
        Err(Failed)
    }

    /// Reports an error after which the rest of the file is not worth reading.
    pub(super) fn abandon(&mut self, error: Diagnostic) {
        if self.progress != Progress::Abandoned {
            self.context.diagnostics.report(error);
        }
        self.stop();
    }

    pub(super) fn stop(&mut self) {
        self.progress = Progress::Abandoned;
        self.position = self.input.tokens().len();
    }

    pub(super) fn limit_reached<R>(&mut self, message: String) -> Parsed<R> {
        self.abandon(Diagnostic::new(Problem::LimitReached, self.token().span, message));
        Err(Failed)
    }

    pub(super) fn unexpected<R>(&mut self, expected: &str) -> Parsed<R> {
        self.fail(self.mismatch(Problem::UnexpectedToken, expected))
    }

    /// The error "expected this, found that", at the current token.
    pub(super) fn mismatch(&self, problem: Problem, expected: &str) -> Diagnostic {
        let found = match self.peek().category() {
            _ if self.at(T::End) => "the end of the input".to_owned(),
            Category::String => "a string".to_owned(),
            Category::Keyword => format!("the keyword `{}`", self.text_at(self.position)),
            _ => format!("`{}`", self.text_at(self.position)),
        };
        let span = self.token().span;
        let error = Diagnostic::new(problem, span, format!("expected {expected}, found {found}"));
        match self.text_at(self.position) {
            "and" => error.with_fix("C writes this as `&&`", span, "&&"),
            "or" => error.with_fix("C writes this as `||`", span, "||"),
            _ => error,
        }
    }

    /// The diagnostic for a token that should have followed the previous one, with its fix.
    pub(super) fn missing(&self, problem: Problem, kind: T, circumstance: &str) -> Diagnostic {
        let (place, spelling) = (self.previous().span.after(), kind.spelling());
        let error = Diagnostic::new(problem, place, format!("missing `{spelling}`{circumstance}"));
        error.with_fix(format!("add `{spelling}`"), place, spelling)
    }

    /// Takes the `;` that ends `what`, or supplies it if something new plainly starts here.
    pub(super) fn semicolon(&mut self, what: &str) -> Parsed<()> {
        if self.eat(T::Semicolon) || (self.at(T::End) && self.mode == Mode::Entry) {
            return Ok(());
        }
        let token = self.token();
        if matches!(token.kind, T::CloseParen | T::CloseBracket) {
            let message = format!("this `{}` closes nothing", token.kind.spelling());
            return self.fail(Diagnostic::new(Problem::UnexpectedToken, token.span, message));
        }
        let starts_something_new = token.starts_line
            || matches!(token.kind, T::CloseBrace | T::End)
            || token.kind.is_statement_keyword()
            || token.kind.is_specifier();
        if !starts_something_new {
            return self
                .fail(self.mismatch(Problem::MissingSemicolon, &format!("`;` after {what}")));
        }
        self.report(self.missing(
            Problem::MissingSemicolon,
            T::Semicolon,
            &format!(" after {what}"),
        ));
        if token.kind.is_specifier() {
            self.stay_quiet_on_this_line();
        }
        Ok(())
    }

    /// Takes the partner of the bracket at `open`, or supplies it if the statement is plainly over.
    pub(super) fn close(&mut self, closer: T, open: Span) -> Parsed<()> {
        self.close_expecting(closer, open, "")
    }

    /// Like [`close`](Self::close), at the end of a list that a comma could have continued.
    pub(super) fn close_list(&mut self, closer: T, open: Span) -> Parsed<()> {
        self.close_expecting(closer, open, "`,` or ")
    }

    /// Skips the rest of the statement or declaration that began at `start`.
    pub(super) fn skip_statement(&mut self, start: usize) {
        let mut braces = (start..self.position)
            .map(|index| self.kind_at(index).brace_change())
            .sum::<isize>()
            .max(0);
        while !(self.at(T::End)
            || (braces == 0 && self.position > start && self.is_at_fresh_start()))
        {
            let kind = self.advance_skipping();
            braces = (braces + kind.brace_change()).max(0);
            let is_over = match kind {
                T::Semicolon | T::UnclosedQuote => true,
                T::CloseBrace => {
                    !self.at(T::Semicolon)
                        && (self.token().starts_line || self.peek().category() == Category::Keyword)
                }
                _ => false,
            };
            if braces == 0 && is_over && !self.eat(T::Else) {
                break;
            }
        }
        self.give_up_on(start);
    }

    /// Skips the rest of the parentheses at `open`, after `if`, `while`, `for` or `switch`.
    pub(super) fn skip_heading(&mut self, open: usize) {
        let depth_change =
            |kind| isize::from(kind == T::OpenParen) - isize::from(kind == T::CloseParen);
        // Where the `(` is missing, so may the `)` be: the heading ends with its line.
        let is_bare = self.kind_at(open) != T::OpenParen;
        let mut depth = isize::from(is_bare)
            + (open..self.position).map(|index| depth_change(self.kind_at(index))).sum::<isize>();
        while depth > 0 && !self.at(T::End) && !self.at(T::OpenBrace) && !self.is_at_fresh_start() {
            match self.advance_skipping() {
                T::Semicolon | T::UnclosedQuote if self.token().starts_line => depth = 0,
                _ if is_bare && self.token().starts_line => depth = 0,
                kind => depth += depth_change(kind),
            }
        }
        self.give_up_on(open);
        self.quiet_until = self.quiet_until.max(self.position + 1);
        self.stay_quiet_on_this_line();
    }

    /// Notes that the tokens since `start` are not in the tree.
    pub(super) fn give_up_on(&mut self, start: usize) {
        let skipped =
            self.input.tokens[start..self.position].iter().filter(|it| it.kind == T::Identifier);
        self.ast.skipped_names.extend(skipped.map(|token| token.text));
    }

    pub(super) fn error_expression(&mut self, start: usize) -> ExprId {
        self.push_expression(ExprKind::Error, start)
    }

    /// The indices of the tokens on the current line, as far as a mistake could reach.
    pub(super) fn current_line(&self) -> Range<usize> {
        const REACH: usize = 100;
        let starts_line =
            |&index: &usize| self.token_at(index).starts_line || self.kind_at(index) == T::End;
        let (floor, ceiling) = (self.position.saturating_sub(REACH), self.position + REACH);
        let start = (floor..self.position).rfind(starts_line).unwrap_or(floor);
        start..(self.position + 1..ceiling).find(starts_line).unwrap_or(ceiling)
    }

    /// After a guess, another error on the same line most likely means that the guess was wrong.
    fn stay_quiet_on_this_line(&mut self) {
        if !self.token().starts_line {
            self.quiet_until = self.quiet_until.max(self.current_line().end);
        }
    }

    fn close_expecting(&mut self, closer: T, open: Span, alternative: &str) -> Parsed<()> {
        if self.eat(closer) {
            return Ok(());
        }
        let is_over = matches!(self.peek(), T::Semicolon | T::End)
            || (closer == T::CloseParen && self.at(T::OpenBrace));
        let mut rest_of_line =
            (self.position..self.current_line().end).map(|index| self.kind_at(index));
        let closes_later =
            rest_of_line.find(|kind| kind.opens_group() || kind.closes_group()) == Some(closer);
        if !is_over || closes_later {
            let error = self.mismatch(
                Problem::MissingBracket,
                &format!("{alternative}`{}`", closer.spelling()),
            );
            self.report(error.with_label(open, "the bracket opens here"));
            if is_over {
                self.stay_quiet_on_this_line();
            }
            return Err(Failed);
        }
        self.report(
            self.missing(Problem::MissingBracket, closer, "")
                .with_label(open, "this bracket is still open"),
        );
        self.brace_surplus += closer.brace_change();
        self.stay_quiet_on_this_line();
        Ok(())
    }

    /// Whether the current token ends a block, or starts a line as only a new statement would.
    fn is_at_fresh_start(&self) -> bool {
        let token = self.token();
        let continues_list = matches!(self.previous().kind, T::Comma | T::OpenParen);
        let starts_statement = token.kind.is_statement_keyword() && token.kind != T::Else;
        token.kind == T::CloseBrace
            || (token.starts_line
                && (starts_statement || (token.kind.is_specifier() && !continues_list)))
    }

    fn advance_skipping(&mut self) -> T {
        let text = self.text_at(self.position);
        // An unclosed quote that swallows a brace leaves no way to tell where blocks end.
        if self.at(T::UnclosedQuote) && text.matches('{').count() != text.matches('}').count() {
            self.stop();
        }
        self.advance().kind
    }
}
