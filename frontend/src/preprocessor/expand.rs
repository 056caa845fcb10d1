//! Macro expansion.
//!
//! The use of a macro is replaced by its body, which is then scanned again for more macros. While
//! that [`Replacement`] is on the stack its macro is switched off, and a use of it that is met
//! there is *painted*: never expanded, wherever it is copied later. That is what ends recursion.

use std::sync::Arc;

use super::definition::{Definition, Macro};
use super::substitute::Arguments;
use super::{Outcome, Preprocessor};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Token, TokenKind};
use crate::names::Name;
use crate::reader::Problem;
use crate::source::{Expansion, Span};
use crate::stack::with_room;

/// How many tokens macros may handle in one file. It stops a macro that grows exponentially.
const MAX_EXPANDED_TOKENS: usize = 10_000_000;
/// How deep uses of macros may stand in one another's arguments.
const MAX_ARGUMENT_DEPTH: usize = 1000;

/// Tokens to be read before the file goes on.
pub(super) struct Replacement {
    tokens: std::vec::IntoIter<Token>,
    source: Source,
}

enum Source {
    Macro(Name),
    /// An argument or a directive's line. It ends in this `End`, and nothing beyond it is read.
    Isolated(Token),
}

impl Preprocessor<'_, '_> {
    pub(super) fn next_expanded(&mut self) -> Outcome<Token> {
        loop {
            let token = self.next_unexpanded()?;
            let Some(definition) =
                self.state.macros[token.text].as_ref().filter(|_| !token.is_painted)
            else {
                return Ok(token);
            };
            match &*Arc::clone(definition) {
                Macro::Builtin(builtin) => {
                    return Ok(self.expand_builtin(*builtin, token)?.spaced_like(token));
                }
                Macro::Defined(it) if it.parameters.is_some() && !self.is_at_open_paren() => {
                    return Ok(token);
                }
                Macro::Defined(it) => self.replace(token, it)?,
            }
        }
    }

    pub(super) fn next_unexpanded(&mut self) -> Outcome<Token> {
        self.drop_finished_replacements();
        let mut token = match self.replacements.last_mut() {
            None => self.next_from_file()?,
            Some(Replacement { tokens, source: Source::Isolated(end) }) => {
                tokens.next().unwrap_or(*end)
            }
            Some(Replacement { tokens, .. }) => {
                tokens.next().expect("a finished replacement is dropped")
            }
        };
        token.is_painted |= self.state.is_expanding.get(token.text) == Some(&true);
        token.follows_space |= std::mem::take(&mut self.owes_space);
        token.starts_line |= std::mem::take(&mut self.owes_line);
        Ok(token)
    }

    /// Expands `tokens` as if they were all that is left of the file.
    pub(super) fn expand_in_isolation(
        &mut self,
        tokens: Vec<Token>,
        place: Span,
    ) -> Outcome<Vec<Token>> {
        if tokens.iter().all(|token| self.state.macros[token.text].is_none()) {
            return Ok(tokens);
        }
        self.isolate(tokens, place, |this| {
            let mut expanded = Vec::new();
            loop {
                match this.next_expanded()? {
                    token if token.kind == TokenKind::End => return Ok(expanded),
                    token => expanded.push(token),
                }
            }
        })
    }

    /// Lets `read` read `tokens`, up to the `End` that follows them.
    pub(super) fn isolate<T>(
        &mut self,
        tokens: Vec<Token>,
        place: Span,
        read: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        if self.argument_depth == MAX_ARGUMENT_DEPTH {
            let message = format!(
                "macro arguments are nested deeper than the limit of {MAX_ARGUMENT_DEPTH} levels"
            );
            return self.fatal(Problem::LimitReached, place, message);
        }
        let end = self.make_token(
            TokenKind::End,
            "",
            tokens.last().map_or(place, |last| last.span).after(),
        );
        self.replacements
            .push(Replacement { tokens: tokens.into_iter(), source: Source::Isolated(end) });
        self.argument_depth += 1;
        let result = with_room(|| read(self))?;
        self.argument_depth -= 1;
        self.pop_replacement();
        Ok(result)
    }

    pub(super) fn drop_replacements(&mut self) {
        while !self.replacements.is_empty() {
            self.pop_replacement();
        }
    }

    /// Counts work against [`MAX_EXPANDED_TOKENS`].
    pub(super) fn spend(&mut self, tokens: usize, place: Span) -> Outcome<()> {
        self.expanded_tokens += tokens;
        if self.expanded_tokens <= MAX_EXPANDED_TOKENS {
            return Ok(());
        }
        let outermost =
            self.context.sources.expansions(place).last().map_or(place, |it| it.invocation);
        let message =
            format!("macros expand to more than the limit of {MAX_EXPANDED_TOKENS} tokens");
        self.fatal(Problem::LimitReached, outermost, message)
    }

    fn drop_finished_replacements(&mut self) {
        while let Some(Replacement { tokens, source: Source::Macro(_) }) = self.replacements.last()
            && tokens.as_slice().is_empty()
        {
            self.pop_replacement();
        }
    }

    fn pop_replacement(&mut self) {
        if let Some(Replacement { source: Source::Macro(name), .. }) = self.replacements.pop() {
            self.state.is_expanding[name] = false;
        }
    }

    fn is_at_open_paren(&mut self) -> bool {
        self.drop_finished_replacements();
        let next = match self.replacements.last() {
            Some(replacement) => replacement.tokens.as_slice().first().map(|token| token.kind),
            None => Some(self.file().lexer.peek()),
        };
        next == Some(TokenKind::OpenParen)
    }

    fn replace(&mut self, name: Token, definition: &Definition) -> Outcome<()> {
        let (mut arguments, invocation) = match &definition.parameters {
            None => (Arguments::default(), name.span),
            Some(parameters) => {
                let count = parameters.positions.len();
                let most = if parameters.is_variadic { count } else { usize::MAX };
                let (written, close) = self.collect_arguments(name, most)?;
                let (invocation, given) = (name.span.to(close), written.len());
                match Arguments::new(written, parameters) {
                    Some(arguments) => (arguments, invocation),
                    None => return self.give_up(self.wrong_count(definition, invocation, given)),
                }
            }
        };
        let span =
            self.context.sources.expand(Expansion { definition: definition.name.span, invocation });
        let mut tokens = Vec::with_capacity(definition.body.len());
        self.spend(1, span)?;
        self.substitute(&definition.body, &mut arguments, span, &mut tokens)?;
        (self.owes_space, self.owes_line) = (name.follows_space, name.starts_line);
        self.state.is_expanding[name.text] = true;
        self.replacements
            .push(Replacement { tokens: tokens.into_iter(), source: Source::Macro(name.text) });
        Ok(())
    }

    /// Reads `(a, b, c)` as at most `most` arguments, and gives the span of the `)` with them.
    pub(super) fn collect_arguments(
        &mut self,
        name: Token,
        most: usize,
    ) -> Outcome<(Vec<Vec<Token>>, Span)> {
        if self.next_unexpanded()?.kind != TokenKind::OpenParen {
            let message = format!("`{}` needs parentheses after it", self.text(name));
            return self.fatal(Problem::MacroArguments, name.span, message);
        }
        let (mut arguments, mut current, mut depth) = (Vec::new(), Vec::new(), 0usize);
        loop {
            let token = self.next_unexpanded()?;
            self.spend(1, name.span)?;
            match token.kind {
                TokenKind::End => return self.unclosed_arguments(name, &current),
                TokenKind::CloseParen if depth == 0 => {
                    arguments.push(current);
                    return Ok((arguments, token.span));
                }
                TokenKind::Comma if depth == 0 && arguments.len() + 1 < most => {
                    arguments.push(std::mem::take(&mut current));
                    continue;
                }
                TokenKind::OpenParen => depth += 1,
                TokenKind::CloseParen => depth -= 1,
                _ => {}
            }
            current.push(token);
        }
    }

    fn unclosed_arguments<T>(&mut self, name: Token, read: &[Token]) -> Outcome<T> {
        if let Some(&quote) = read.iter().find(|token| token.kind == TokenKind::UnclosedQuote) {
            return self.report_invalid_token(quote).and(Err(super::Fatal));
        }
        let message =
            format!("the arguments of the macro `{}` have no closing `)`", self.text(name));
        self.fatal(Problem::MacroArguments, name.span, message)
    }

    fn wrong_count(&self, definition: &Definition, invocation: Span, given: usize) -> Diagnostic {
        let (count, is_variadic) = definition
            .parameters
            .as_ref()
            .map_or((0, false), |it| (it.positions.len(), it.is_variadic));
        let (bound, count) = if is_variadic { ("at least ", count - 1) } else { ("", count) };
        let (name, plural) = (self.text(definition.name), if count == 1 { "" } else { "s" });
        let message = format!(
            "the macro `{name}` takes {bound}{count} argument{plural}, but is given {given}"
        );
        Diagnostic::new(Problem::MacroArguments, invocation, message)
            .with_label(definition.name.span, "it is defined here")
    }
}
