//! Makes sense of an undeclared word that stands where only a keyword or a type could.
//!
//! These guesses are made only for text that cannot be valid C, so they never change what a
//! correct program means.

use super::{Binding, Parser, Place};
use crate::diagnostic::{Diagnostic, closest_spelling};
use crate::headers;
use crate::lexer::{Category, KEYWORDS, Token, TokenKind as T, keyword};
use crate::reader::{Mode, Problem};

impl Parser<'_, '_> {
    /// If the current word is a misspelt keyword that starts a statement, says so and corrects it.
    pub(super) fn repair_statement_keyword(&mut self) {
        if !self.is_undeclared(self.position) {
            return;
        }
        let (word, second) = (self.text_at(self.position), self.peek_second());
        let candidates: &[&str] = match second {
            T::OpenParen => &["if", "while", "for", "switch"],
            T::OpenBrace | T::If | T::Return => &["else", "do"],
            T::Identifier | T::Number | T::Character
                if self.kind_at(self.position + 2) == T::Colon =>
            {
                &["case"]
            }
            T::Identifier => &["return", "else", "goto"],
            T::Number | T::Character | T::String => &["return"],
            T::Semicolon if self.mode == Mode::Unit => &["break", "continue", "return"],
            _ => return,
        };
        let meant = match word {
            "elif" | "elseif" | "elsif" if second == T::OpenParen => Some("else if"),
            _ => closest_spelling(word, candidates.iter().copied()),
        };
        if let Some(meant) = meant
            && (second != T::OpenParen || self.is_heading(self.position + 1))
        {
            self.correct_keyword(meant);
        }
    }

    /// Whether the word at `index`, which is not known as a type, is evidently meant as one.
    pub(super) fn is_meant_as_type(&self, index: usize, place: Place) -> bool {
        let next = self.token_at(index + 1);
        let precedes_word =
            next.kind == T::Identifier || (next.kind.is_specifier() && next.kind != T::Attribute);
        let after_stars =
            (index + 1..).find(|&index| self.kind_at(index) != T::Star).unwrap_or(index);
        match place {
            Place::Member => true,
            Place::Parameter | Place::File => precedes_word || next.kind == T::Star,
            _ if !self.is_undeclared(index) => false,
            Place::TypeName if next.kind == T::CloseParen => {
                let operand = self.token_at(index + 2);
                !operand.starts_line
                    && matches!(operand.kind, T::Identifier | T::Number | T::Character | T::String)
            }
            Place::TypeName => self.kind_at(after_stars) == T::CloseParen,
            Place::Block if next.kind != T::Star => precedes_word && !next.starts_line,
            Place::Block => match (self.kind_at(after_stars), self.kind_at(after_stars + 1)) {
                (T::Identifier, T::Assign) => true,
                // In an entry, `a * b` may well be a product of two free variables.
                (T::Identifier, T::Semicolon | T::Comma | T::OpenBracket) => {
                    self.mode == Mode::Unit
                }
                _ => false,
            },
        }
    }

    /// Reports the current word as an unknown type. Gives whether it was corrected to a keyword.
    pub(super) fn explain_unknown_type(&mut self) -> bool {
        let token = self.token();
        if self.ast.skipped_names.contains(&token.text) {
            return false;
        }
        let word = self.text_at(self.position);
        let error = Diagnostic::new(
            Problem::UnknownType,
            token.span,
            format!("unknown type name `{word}`"),
        );
        let keywords =
            KEYWORDS.iter().filter(|(_, kind)| kind.is_specifier()).map(|&(spelling, _)| spelling);
        let error = if self.binding_at(self.position) == Some(Binding::Value) {
            Diagnostic {
                message: format!("`{word}` is a variable or function here, not a type"),
                ..error
            }
        } else if let Some(tag_keyword) = self.tag_keyword() {
            error.with_fix(
                format!("a tag needs its keyword: write `{tag_keyword} {word}`"),
                token.span.before(),
                format!("{tag_keyword} "),
            )
        } else if let Some(header) = headers::declaring(word) {
            let file = self.context.sources.file_of(token.span).filter(|_| self.mode == Mode::Unit);
            error.with_include_fix(word, header, file.map(|file| self.context.sources.file(file)))
        } else if word.eq_ignore_ascii_case("string") {
            error.with_note("C has no string type: use `char name[100]` or `const char *name`")
        } else if let Some(meant) = closest_spelling(word, self.type_names()) {
            error.with_fix(format!("did you mean `{meant}`?"), token.span, meant)
        } else if let Some(meant) =
            closest_spelling(word, keywords.filter(|it| !it.starts_with("__")))
        {
            self.correct_keyword(meant);
            return true;
        } else {
            error
        };
        self.report(error);
        self.ast.skipped_names.insert(token.text);
        false
    }

    /// Whether the parentheses at `open` cannot be those of a call.
    fn is_heading(&self, open: usize) -> bool {
        let after = self.after_group(open);
        let next = self.kind_at(after);
        let first_sign = (open..after)
            .map(|index| self.kind_at(index))
            .find(|kind| matches!(kind, T::Semicolon | T::OpenBrace));
        next == T::OpenBrace
            || matches!(next.category(), Category::Identifier | Category::Keyword)
            || first_sign == Some(T::Semicolon)
    }

    /// Reports the current word, and turns it into the last word of `meant`.
    fn correct_keyword(&mut self, meant: &str) {
        // A misspelling is no echo of a `;` that is missing on the line before.
        self.quiet_until = self.quiet_until.min(self.position);
        let span = self.token().span;
        let message =
            format!("`{}` is not a keyword; did you mean `{meant}`?", self.text_at(self.position));
        self.report(Diagnostic::new(Problem::MisspeltKeyword, span, message).with_fix(
            format!("write `{meant}`"),
            span,
            meant,
        ));
        if let Some(kind) = meant.rsplit(' ').next().and_then(keyword)
            && self.at(T::Identifier)
        {
            self.input.tokens[self.position].kind = kind;
        }
    }

    /// `struct`, `union` or `enum`, if the current word has followed it before.
    fn tag_keyword(&self) -> Option<&'static str> {
        let word = self.token().text;
        let introduces = |pair: &&[Token]| {
            pair[1].text == word && matches!(pair[0].kind, T::Struct | T::Union | T::Enum)
        };
        self.input.tokens[..self.position]
            .windows(2)
            .find(introduces)
            .map(|pair| pair[0].kind.spelling())
    }

    fn type_names(&self) -> impl Iterator<Item = &str> {
        let types = self.scopes.iter().filter(|(_, binding)| **binding == Binding::Type);
        types.map(|(name, _)| &self.context.names[name]).chain(["bool"])
    }
}
