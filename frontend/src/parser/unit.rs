//! The top level: a translation unit, or an entry of the REPL.

use super::declaration::Declared;
use super::{Parsed, Parser, Place, Progress};
use crate::ast::Item;
use crate::lexer::{Category, TokenKind as T};
use crate::reader::Mode;

impl Parser<'_, '_> {
    /// translation-unit = item*
    pub(super) fn translation_unit(&mut self) {
        while !self.at(T::End) {
            self.item_start = self.position;
            match self.item() {
                Ok(item) => self.ast.items.extend(item),
                Err(_) => self.skip_statement(self.item_start),
            }
            if self.progress == Progress::ClosingBlocks {
                self.progress = Progress::Parsing;
            } else if self.mode == Mode::Unit && self.function_ended_early() {
                self.skip_outside_function();
            }
        }
    }

    /// item = declaration | function-definition | static-assertion | ";" | statement (in an entry)
    fn item(&mut self) -> Parsed<Option<Item>> {
        while self.eat(T::Extension) {}
        if self.mode == Mode::Entry {
            self.repair_statement_keyword();
        }
        Ok(match self.meaning_at(self.position) {
            T::Semicolon => {
                self.advance();
                None
            }
            T::StaticAssert => Some(Item::StaticAssert(self.static_assertion()?)),
            T::Asm => return self.refuse(),
            _ if self.starts_top_level_declaration() => {
                Some(match self.declaration(Place::File)? {
                    Declared::Names(declaration) => Item::Declaration(declaration),
                    Declared::Function(function) => Item::Function(function),
                })
            }
            kind if self.mode == Mode::Entry && kind != T::CloseBrace => {
                Some(Item::Statement(self.block_item()))
            }
            _ => {
                self.skip_outside_function();
                None
            }
        })
    }

    /// Old C lets a top-level declaration leave out `int`, as in `main() { ... }` or `count = 0;`.
    fn starts_top_level_declaration(&self) -> bool {
        let (start, second) = (self.position, self.peek_second());
        if self.starts_declaration(start) {
            return true;
        }
        match (self.mode, self.peek(), second) {
            (Mode::Entry, T::Identifier, T::OpenParen) => {
                self.kind_at(self.after_group(start + 1)) == T::OpenBrace
            }
            (Mode::Entry, ..) => false,
            (Mode::Unit, T::Identifier, T::OpenParen) => {
                let first_inside = self.kind_at(start + 2);
                matches!(first_inside, T::Identifier | T::CloseParen)
                    || first_inside.category() == Category::Keyword
            }
            (Mode::Unit, T::Identifier, T::OpenBracket) => self.is_undeclared(start),
            (Mode::Unit, T::Identifier, _) => {
                matches!(second, T::Assign | T::Comma | T::Semicolon)
                    || self.is_meant_as_type(start, Place::File)
            }
            (Mode::Unit, T::Star, _) => self.is_undeclared(start + 1),
            (Mode::Unit, ..) => false,
        }
    }
}
