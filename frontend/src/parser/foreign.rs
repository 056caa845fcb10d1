//! Refuses by name what is not C, and the C that Tercet leaves out.

use super::{Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::{Mode, Problem};

impl Parser<'_, '_> {
    /// `cout << x` is good C syntax, so no syntax error would lead to it.
    pub(super) fn refuse_stream(&mut self) {
        let index = self.position;
        let is_stream = matches!(
            (self.peek_second(), self.text_at(index)),
            (T::ShiftLeft, "cout" | "cerr") | (T::ShiftRight, "cin")
        );
        if is_stream && (self.mode == Mode::Unit || self.kind_at(index + 2) == T::String) {
            let error = self.cplusplus_error(index, &format!("`{}`", self.text_at(index)));
            self.abandon(error.with_note("C has `printf` and `scanf`, from `<stdio.h>`"));
        }
    }

    pub(super) fn cplusplus_error(&self, index: usize, feature: &str) -> Diagnostic {
        let message = format!("{feature} is C++, and Tercet compiles only C");
        Diagnostic::new(Problem::CPlusPlus, self.token_at(index).span, message)
    }

    /// Refuses the current token, a keyword of something that is left out.
    pub(super) fn refuse<R>(&mut self) -> Parsed<R> {
        self.fail(self.unsupported_keyword())
    }

    pub(super) fn unsupported_keyword(&self) -> Diagnostic {
        let word = self.text_at(self.position);
        let message = match self.meaning_at(self.position) {
            T::Asm => "inline assembly is not supported".to_owned(),
            T::Atomic => format!("`{word}` is not available: atomics are not supported"),
            T::Complex => format!("`{word}` is not available: complex numbers are not supported"),
            T::ThreadLocal if word != "constexpr" => {
                format!("`{word}` is not available: threads are not supported")
            }
            _ => format!("`{word}` is not supported"),
        };
        Diagnostic::new(Problem::Unsupported, self.token().span, message)
    }

    /// The feature of C++ that starts at the token with this index, in text that is not valid C.
    pub(super) fn cplusplus_at(&self, index: usize) -> Option<&'static str> {
        let [first, second, third] = [0, 1, 2].map(|offset| self.kind_at(index + offset));
        let is_type = |index| self.kind_at(index).is_type_keyword() || self.is_typedef_name(index);
        match (first, second, third) {
            (T::Identifier, T::Colon, T::Colon) if self.text_at(index) != "gnu" => {
                return Some("`::`");
            }
            (T::Extern, T::String, _) => return Some("`extern \"C\"`"),
            (_, T::Ampersand, T::Identifier) if is_type(index) => {
                return Some("a reference (`&` in a declaration)");
            }
            _ if !self.is_undeclared(index) => return None,
            _ => {}
        }
        Some(match (self.text_at(index), second, third) {
            ("using", T::Identifier, _) => "`using`",
            ("namespace", T::Identifier, _) => "`namespace`",
            ("class", T::Identifier, _) => "`class`",
            ("template", T::Less, _) => "`template`",
            ("public" | "private" | "protected", T::Colon, _) => "access control",
            ("try", T::OpenBrace, _) => "`try`",
            ("new", ..) if second == T::Identifier || second.is_type_keyword() => "`new`",
            ("delete", T::Identifier, _) | ("delete", T::OpenBracket, T::CloseBracket) => {
                "`delete`"
            }
            (_, T::Less, _) if is_type(index + 2) => "a template argument",
            _ => return None,
        })
    }
}
