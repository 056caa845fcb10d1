//! Looking at tokens, and taking them.

use super::{Binding, Parsed, Parser, SoftKeyword};
use crate::ast::Identifier;
use crate::lexer::{Token, TokenKind as T};
use crate::source::Span;

impl Parser<'_, '_> {
    /// The token with this index. Past the end there is only `End`.
    pub(super) fn token_at(&self, index: usize) -> Token {
        self.input.tokens[index.min(self.input.tokens.len() - 1)]
    }

    pub(super) fn kind_at(&self, index: usize) -> T {
        self.token_at(index).kind
    }

    pub(super) fn text_at(&self, index: usize) -> &str {
        &self.context.names[self.token_at(index).text]
    }

    /// What the token means, if it is an identifier.
    pub(super) fn binding_at(&self, index: usize) -> Option<Binding> {
        let token = self.token_at(index);
        (token.kind == T::Identifier).then(|| self.scopes[token.text])
    }

    pub(super) fn is_typedef_name(&self, index: usize) -> bool {
        self.binding_at(index) == Some(Binding::Type)
    }

    pub(super) fn is_undeclared(&self, index: usize) -> bool {
        self.binding_at(index) == Some(Binding::Undeclared)
    }

    /// The kind of the token, with a soft keyword as the keyword that it stands for.
    pub(super) fn meaning_at(&self, index: usize) -> T {
        let Some(Binding::Keyword(keyword)) = self.binding_at(index) else {
            return self.kind_at(index);
        };
        let next = self.kind_at(index + 1);
        match keyword {
            SoftKeyword::Bool => T::Bool,
            SoftKeyword::Alignas if next == T::OpenParen => T::Alignas,
            SoftKeyword::Alignof if next == T::OpenParen => T::Alignof,
            SoftKeyword::StaticAssert if next == T::OpenParen => T::StaticAssert,
            SoftKeyword::TypeofUnqual if next == T::OpenParen => T::Typeof,
            SoftKeyword::Asm
                if matches!(
                    next,
                    T::OpenParen | T::OpenBrace | T::Volatile | T::Goto | T::Identifier
                ) =>
            {
                T::Asm
            }
            // Both are refused, each under its own name.
            SoftKeyword::ThreadLocal | SoftKeyword::Constexpr
                if next.is_specifier() || next == T::Identifier =>
            {
                T::ThreadLocal
            }
            _ => T::Identifier,
        }
    }

    pub(super) fn token(&self) -> Token {
        self.token_at(self.position)
    }

    pub(super) fn peek(&self) -> T {
        self.kind_at(self.position)
    }

    pub(super) fn peek_second(&self) -> T {
        self.kind_at(self.position + 1)
    }

    pub(super) fn at(&self, kind: T) -> bool {
        self.peek() == kind
    }

    pub(super) fn advance(&mut self) -> Token {
        let token = self.token();
        self.position += usize::from(token.kind != T::End);
        token
    }

    pub(super) fn eat(&mut self, kind: T) -> bool {
        let is_there = self.at(kind);
        self.position += usize::from(is_there);
        is_there
    }

    pub(super) fn expect(&mut self, kind: T) -> Parsed<Span> {
        if self.at(kind) {
            Ok(self.advance().span)
        } else {
            self.unexpected(&format!("`{}`", kind.spelling()))
        }
    }

    pub(super) fn eat_identifier(&mut self) -> Option<Identifier> {
        let Token { text: name, span, .. } = self.token();
        self.eat(T::Identifier).then_some(Identifier { name, span })
    }

    pub(super) fn identifier(&mut self, description: &str) -> Parsed<Identifier> {
        self.eat_identifier().map_or_else(|| self.unexpected(description), Ok)
    }

    /// "(" rule ")"
    pub(super) fn parenthesized<R>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<R>,
    ) -> Parsed<R> {
        let open = self.expect(T::OpenParen)?;
        let inner = self.nested(rule)?;
        self.close(T::CloseParen, open)?;
        Ok(inner)
    }

    pub(super) fn previous(&self) -> Token {
        self.token_at(self.position.saturating_sub(1))
    }

    /// The span of the tokens taken since the one with index `start`.
    pub(super) fn span_from(&self, start: usize) -> Span {
        let first = self.token_at(start).span;
        if self.position > start { first.to(self.previous().span) } else { first.before() }
    }

    /// The index just past the bracket that closes the one at `open`, or that of `End`.
    pub(super) fn after_group(&self, open: usize) -> usize {
        let mut depth = 0;
        let closes = |token: &Token| {
            depth += i32::from(token.kind.opens_group()) - i32::from(token.kind.closes_group());
            depth <= 0
        };
        let tokens = self.input.tokens();
        tokens
            .iter()
            .skip(open)
            .position(closes)
            .map_or(tokens.len(), |distance| open + distance + 1)
    }

    /// The width of the blanks that start the line of the token with this index.
    pub(super) fn indentation_at(&self, index: usize) -> usize {
        const TAB_WIDTH: usize = 4;
        let sources = &self.context.sources;
        let Some((file, range)) = sources.range(self.token_at(index).span) else { return 0 };
        let blanks = sources
            .file(file)
            .line_text(range.start)
            .bytes()
            .take_while(|byte| matches!(byte, b' ' | b'\t'));
        blanks.map(|byte| if byte == b'\t' { TAB_WIDTH } else { 1 }).sum()
    }
}
