//! Reports the text that is no token. The lexer cannot, because such text is harmless in a group
//! that `#if` skips, or in a macro that is never used.

use super::{Outcome, Preprocessor};
use crate::diagnostic::Diagnostic;
use crate::lexer::lookalike::{self, Lookalike};
use crate::lexer::{Token, TokenKind};
use crate::reader::Problem;
use crate::source::Span;

impl Preprocessor<'_, '_> {
    pub(super) fn report_invalid_token(&mut self, token: Token) -> Outcome<()> {
        let text = self.text(token);
        let first = text.chars().next().unwrap_or_default();
        let sources = &self.context.sources;
        let rest = sources
            .range(token.span)
            .map_or("", |(file, range)| &sources.file(file).text()[range.start..]);
        let error = match token.kind {
            TokenKind::UnclosedQuote if first == '"' && is_closed_on_later_line(rest) => {
                let note = "a string cannot hold a line break: write `\\n`, \
                            and give each line its own quotes";
                return self.give_up(unclosed_quote(text, token.span).with_note(note));
            }
            TokenKind::UnclosedQuote => unclosed_quote(text, token.span),
            _ if self.output.tokens.last().is_some_and(|last| last.text == token.text) => {
                return Ok(());
            }
            _ if rest.contains('\0') => {
                let message = "this file holds a zero byte, so it is probably not C source text";
                return self.fatal(Problem::StrayCharacter, token.span, message);
            }
            _ => {
                let message = format!(
                    "the character {} has no meaning in C outside a string or comment",
                    describe(first)
                );
                Diagnostic::new(Problem::StrayCharacter, token.span, message)
            }
        };
        self.context.diagnostics.report(error);
        self.check_error_count()
    }

    /// One paste brings many lookalikes, so each sort is reported once, where it first stands.
    pub(super) fn report_lookalikes(&mut self) {
        let mut spans = std::mem::take(&mut self.lookalikes);
        spans.extend(self.open_files.iter().flat_map(|file| &file.lexer.lookalikes));
        let sources = &*self.context.sources;
        let mut sorts: Vec<(Lookalike, char, Span, usize)> = Vec::new();
        for span in spans {
            let character = sources.text(span).chars().next().unwrap_or_default();
            let Some(lookalike) = lookalike::find(character) else { continue };
            match sorts.iter_mut().find(|(sort, ..)| *sort == lookalike) {
                Some((.., others)) => *others += 1,
                None => sorts.push((lookalike, character, span, 0)),
            }
        }
        for (lookalike, character, span, others) in sorts {
            let advice = match lookalike.replacement {
                "" => "delete it".to_owned(),
                " " => "replace it with a plain space".to_owned(),
                replacement => format!("replace it with `{replacement}`"),
            };
            let message = format!(
                "the {} {} is not part of C: {advice}",
                lookalike.name,
                describe(character)
            );
            let error = Diagnostic::new(Problem::LookalikeCharacter, span, message).with_fix(
                "retype it, since it probably came from a slide or a web page",
                span,
                lookalike.repair(sources.text(span)),
            );
            self.context.diagnostics.report(match others {
                0 => error,
                1 => error.with_note("there is one more further on"),
                _ => error.with_note(format!("there are {others} more further on")),
            });
        }
    }
}

/// Whether the next `"` after the first line of `text` looks like the end of a string.
fn is_closed_on_later_line(text: &str) -> bool {
    let after_quote = text.split_once('\n').and_then(|(_, later)| later.split_once('"'));
    after_quote.is_some_and(|(_, after)| after.starts_with([')', ',', ';']))
}

fn unclosed_quote(text: &str, span: Span) -> Diagnostic {
    let is_string = text.trim_start_matches(char::is_alphanumeric).starts_with('"');
    let (what, quote) = if is_string { ("string", "\"") } else { ("character constant", "'") };
    let message = format!("this {what} has no closing `{quote}` on its line");
    let error = Diagnostic::new(Problem::UnclosedQuote, span, message);
    let is_curly = |&it: &char| lookalike::find(it).is_some_and(|found| found.replacement == quote);
    match text.chars().find(is_curly) {
        Some(curly) => error.with_note(format!(
            "the curly quote {} does not close it: replace it with `{quote}`",
            describe(curly)
        )),
        None if text.contains(&format!("\\{quote}")) => error.with_note(format!(
            "`\\{quote}` does not close it; a backslash itself is written `\\\\`"
        )),
        None => error,
    }
}

fn describe(character: char) -> String {
    let is_visible =
        !character.is_control() && !lookalike::find(character).is_some_and(Lookalike::is_blank);
    match (is_visible, character.is_ascii()) {
        (true, true) if character == '`' => "`` ` ``".to_owned(),
        (true, true) => format!("`{character}`"),
        (true, false) => format!("`{character}` (U+{:04X})", character as u32),
        (false, _) => format!("U+{:04X}", character as u32),
    }
}
