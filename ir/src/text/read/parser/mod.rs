//! A recursive-descent parser for the text form. This file has its cursor and the smallest pieces.
//!
//! No word is reserved: `param = 1` assigns to a variable, because `=` follows. Keywords may be
//! written in any case.

mod expression;
mod global;
mod statement;

use super::lexer::Token;
use super::syntax::{Atom, AtomKind, File, Identifier, Typed};
use super::{ParseError, Parsed, Position};
use crate::tac::{FileId, InlinedCall, Location, Type};

pub(super) fn parse(tokens: Vec<(Token<'_>, Position)>) -> Parsed<File> {
    Parser { tokens, next: 0 }.file()
}

struct Parser<'a> {
    /// The last one is [`Token::End`].
    tokens: Vec<(Token<'a>, Position)>,
    next: usize,
}

impl<'a> Parser<'a> {
    /// atom = name | string | "-"? number
    fn atom(&mut self) -> Parsed<Atom> {
        let position = self.position();
        let is_negative =
            self.at("-") && matches!(self.peek(1), Token::Integer(_) | Token::Float(_));
        if is_negative {
            self.advance();
        }
        let kind = match self.peek(0) {
            Token::Word(_) | Token::Quoted(_) => return self.identifier().map(Atom::from),
            Token::Integer(value) => AtomKind::Integer(if is_negative { -value } else { *value }),
            Token::Float(text) if is_negative => AtomKind::Float(format!("-{text}")),
            Token::Float(text) => AtomKind::Float((*text).to_owned()),
            Token::String(bytes) => AtomKind::String(bytes.clone()),
            _ => return Err(self.expected("a name or a number")),
        };
        self.advance();
        Ok(Atom { kind, position })
    }

    /// typed = atom ("as" type)?
    fn typed(&mut self) -> Parsed<Typed> {
        Ok(Typed { atom: self.atom()?, ty: self.annotation()? })
    }

    fn annotation(&mut self) -> Parsed<Option<Type>> {
        self.eat("as").then(|| self.ty()).transpose()
    }

    fn ty(&mut self) -> Parsed<Type> {
        let ty = self
            .type_at(0)
            .ok_or_else(|| self.expected("a type, such as `i32`, `f64` or `ptr`"))?;
        self.advance();
        Ok(ty)
    }

    fn type_at(&self, distance: usize) -> Option<Type> {
        match self.peek(distance) {
            Token::Word("int") => Some(Type::I32),
            Token::Word("float" | "double" | "real") => Some(Type::F64),
            Token::Word(word) => Type::from_name(word),
            _ => None,
        }
    }

    fn identifier(&mut self) -> Parsed<Identifier> {
        let name = match self.peek(0) {
            Token::Word(word) => (*word).into(),
            Token::Quoted(text) => text.as_str().into(),
            _ => return Err(self.expected("a name")),
        };
        let position = self.position();
        self.advance();
        Ok(Identifier { name, position })
    }

    fn integer<T: TryFrom<i128>>(&mut self) -> Parsed<T> {
        let position = self.position();
        let sign = if self.eat("-") { -1 } else { 1 };
        let Token::Integer(magnitude) = *self.peek(0) else {
            return Err(self.expected("a whole number"));
        };
        self.advance();
        let value = sign * magnitude;
        T::try_from(value).map_err(|_| position.error(format!("{value} is out of range here")))
    }

    /// One or more items with commas between them.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Any number of items, with commas between them and parentheses around.
    fn parenthesized<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let items = if self.at(")") { Vec::new() } else { self.list(item)? };
        self.expect(")")?;
        Ok(items)
    }

    /// location = ("@" (file ":")? line ":" column ("in" inlined-call)?)?
    fn location(&mut self) -> Parsed<Option<Location>> {
        if !self.eat("@") {
            return Ok(None);
        }
        let (mut file, mut line) = (0, self.integer()?);
        self.expect(":")?;
        let mut column = self.integer()?;
        if self.eat(":") {
            (file, line, column) = (line, column, self.integer()?);
        }
        let call: Option<u32> = self.eat("in").then(|| self.integer()).transpose()?;
        if file == u32::MAX || call == Some(u32::MAX) {
            return Err(self.position().error("this location's numbers are out of range"));
        }
        let inlined_at = call.map(InlinedCall::from_u32);
        Ok(Some(Location { file: FileId::from_u32(file), line, column, inlined_at }))
    }

    fn at_line_end(&self) -> bool {
        matches!(self.peek(0), Token::Break | Token::End | Token::Sign("}" | "@"))
    }

    fn skip_breaks(&mut self) {
        while *self.peek(0) == Token::Break {
            self.advance();
        }
    }

    /// Whether the next token is this sign or keyword.
    fn at(&self, text: &str) -> bool {
        self.is_at(0, text)
    }

    fn is_at(&self, distance: usize, text: &str) -> bool {
        match self.peek(distance) {
            Token::Sign(sign) => *sign == text,
            Token::Word(word) => word.eq_ignore_ascii_case(text),
            _ => false,
        }
    }

    fn is_name_at(&self, distance: usize) -> bool {
        matches!(self.peek(distance), Token::Word(_) | Token::Quoted(_))
    }

    fn eat(&mut self, text: &str) -> bool {
        let is_there = self.at(text);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// The meaning of the next token, if the table has it.
    fn eat_from<T>(&mut self, table: impl IntoIterator<Item = (&'static str, T)>) -> Option<T> {
        table.into_iter().find(|(text, _)| self.eat(text)).map(|(_, meaning)| meaning)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> ParseError {
        let found = match self.peek(0) {
            Token::Word(text) | Token::Float(text) | Token::Sign(text) => format!("`{text}`"),
            Token::Quoted(text) => format!("`{}`", text.escape_debug()),
            Token::Integer(value) => format!("`{value}`"),
            Token::String(_) => "a string".to_owned(),
            Token::Break => "the end of the line".to_owned(),
            Token::End => "the end of the file".to_owned(),
        };
        self.position().error(format!("expected {what}, found {found}"))
    }

    fn peek(&self, distance: usize) -> &Token<'a> {
        &self.tokens[(self.next + distance).min(self.tokens.len() - 1)].0
    }

    fn position(&self) -> Position {
        self.tokens[self.next].1
    }

    fn advance(&mut self) {
        self.next = (self.next + 1).min(self.tokens.len() - 1);
    }
}
