//! `#pragma` and `_Pragma`. A pragma that is not known here is ignored, as the standard asks.

use super::output::Pragma;
use super::{Outcome, Preprocessor};
use crate::lexer::{Category, Token, TokenKind, scan};
use crate::reader::Problem;
use crate::source::Span;

impl Preprocessor<'_, '_> {
    /// `_Pragma("text")` means `#pragma text`.
    pub(super) fn pragma_operator(&mut self, name: Token) -> Outcome<()> {
        let operand = self.collect_arguments(name, 1)?.0.concat();
        match self.expand_in_isolation(operand, name.span)?[..] {
            [string] if string.kind == TokenKind::String => {
                let text = unquote(self.text(string)).replace("\\\"", "\"").replace("\\\\", "\\");
                self.pragma(&text, name.span);
            }
            _ => self.report(
                Problem::MalformedDirective,
                name.span,
                "`_Pragma` takes one string literal",
            ),
        }
        Ok(())
    }

    pub(super) fn pragma(&mut self, text: &str, span: Span) {
        let lexemes = scan(text).filter(|lexeme| lexeme.kind.category() != Category::Comment);
        let words: Vec<&str> = lexemes.map(|lexeme| &text[lexeme.range]).collect();
        match words[..] {
            ["once"] => {
                let file = self.file().id;
                let identity = self.identity(file);
                self.state.settings.read_once.insert(identity);
            }
            ["push_macro", "(", name, ")"] => {
                let name = self.context.names.intern(unquote(name));
                self.state.settings.pushed_macros.push((name, self.state.macros[name].clone()));
            }
            ["pop_macro", "(", name, ")"] => {
                let name = self.context.names.intern(unquote(name));
                let pushed = &mut self.state.settings.pushed_macros;
                if let Some(index) = pushed.iter().rposition(|&(pushed, _)| pushed == name) {
                    self.state.macros.set(name, pushed.remove(index).1);
                }
            }
            ["GCC", "error", message] => {
                self.report(Problem::ErrorDirective, span, unquote(message))
            }
            ["GCC", "warning", message] | ["message", message] | ["message", "(", message, ")"] => {
                self.report(Problem::WarningDirective, span, unquote(message));
            }
            _ => {
                if let ["pack", operands @ ..] = &words[..]
                    && self.pack(operands).is_none()
                {
                    let message = "this `#pragma pack` is ignored: it takes `(n)`, `()`, \
                        `(push, n)` or, after a push, `(pop)`, where n is 1, 2, 4, 8 or 16";
                    self.report(Problem::MalformedPragma, span, message);
                }
                let (before, pack) = (self.output.tokens.len(), self.state.settings.pack);
                self.output.pragmas.push(Pragma { before, text: text.to_owned(), span, pack });
            }
        }
    }

    /// Obeys `#pragma pack`, or gives `None` if it is malformed.
    fn pack(&mut self, operands: &[&str]) -> Option<()> {
        let ["(", operands @ .., ")"] = operands else { return None };
        let mut operands: Vec<&str> =
            operands.iter().copied().filter(|&word| word != ",").collect();
        let alignment =
            match operands.pop_if(|last| last.starts_with(|first: char| first.is_ascii_digit())) {
                Some(number) => Some(
                    number.parse().ok().filter(|bytes| matches!(bytes, 0 | 1 | 2 | 4 | 8 | 16))?,
                ),
                None => None,
            };
        let label = operands.get(1).map(|label| self.context.names.intern(label));
        let settings = &mut self.state.settings;
        match operands[..] {
            [] => settings.pack = None,
            ["push"] | ["push", _] => settings.pushed_packs.push((label, settings.pack)),
            ["pop"] | ["pop", _] => {
                let index = settings
                    .pushed_packs
                    .iter()
                    .rposition(|it| label.is_none() || it.0 == label)?;
                settings.pack = settings.pushed_packs.drain(index..).next()?.1;
            }
            _ => return None,
        }
        if let Some(bytes) = alignment {
            settings.pack = (bytes != 0).then_some(bytes);
        }
        Some(())
    }
}

/// What stands between the quotes of a string literal.
fn unquote(literal: &str) -> &str {
    literal.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"')).unwrap_or(literal)
}
