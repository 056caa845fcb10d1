//! Structs, unions and enumerations.

use super::declarator::Naming;
use super::{Binding, Parsed, Parser, Place};
use crate::ast::*;
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::Problem;

impl Parser<'_, '_> {
    /// record = ("struct" | "union") tag? ("{" member* "}")?
    pub(super) fn record(&mut self) -> Parsed<RecordId> {
        let start = self.position;
        let kind = if self.at(T::Struct) { RecordKind::Struct } else { RecordKind::Union };
        let mut attributes = Vec::new();
        let (tag, members) = self.tag_and_body(&mut attributes, Self::members)?;
        let (pack, span) = (self.input.pack_at(self.position - 1), self.span_from(start));
        Ok(self.ast.records.push(Record { kind, tag, members, attributes, pack, span }))
    }

    /// enumeration = "enum" tag? ("{" enumerator ("," enumerator)* ","? "}")?
    pub(super) fn enumeration(&mut self) -> Parsed<EnumId> {
        let start = self.position;
        let mut attributes = Vec::new();
        let (tag, enumerators) = self.tag_and_body(&mut attributes, Self::enumerators)?;
        let span = self.span_from(start);
        Ok(self.ast.enums.push(Enum { tag, enumerators, attributes, span }))
    }

    fn tag_and_body<B>(
        &mut self,
        attributes: &mut Vec<Attribute>,
        body: fn(&mut Self) -> Parsed<B>,
    ) -> Parsed<(Option<Identifier>, Option<B>)> {
        self.advance();
        self.attributes(attributes)?;
        let tag = self.eat_identifier();
        if !self.at(T::OpenBrace) {
            return if tag.is_some() { Ok((tag, None)) } else { self.unexpected("a tag or `{`") };
        }
        let body = self.nested(body)?;
        self.attributes(attributes)?;
        Ok((tag, Some(body)))
    }

    fn members(&mut self) -> Parsed<Vec<Member>> {
        let (brace, open) = (self.position, self.advance().span);
        let mut members = Vec::new();
        while !self.at(T::CloseBrace) && !self.at(T::End) {
            let start = self.position;
            if self.lacks_closing_brace() && self.is_outdented_from(brace) {
                self.close_all_blocks(start);
                self.stop();
            }
            if self.eat(T::Semicolon) {
                continue;
            }
            match self.member() {
                Ok(member) => members.push(member),
                Err(_) => self.skip_statement(start),
            }
        }
        self.close(T::CloseBrace, open)?;
        Ok(members)
    }

    /// member = specifiers (field ("," field)*)? ";" | static-assertion
    fn member(&mut self) -> Parsed<Member> {
        let start = self.position;
        if self.meaning_at(start) == T::StaticAssert {
            return self.static_assertion().map(Member::StaticAssert);
        }
        let specifiers = self.specifiers(Place::Member)?;
        let mut declarators = Vec::new();
        let mut has_more = !self.lacks_declarators(&specifiers);
        while has_more {
            declarators.push(self.field()?);
            has_more = self.eat(T::Comma);
        }
        self.end_of_member(start)?;
        Ok(Member::Fields { specifiers, declarators, span: self.span_from(start) })
    }

    /// field = declarator | declarator? ":" conditional
    fn field(&mut self) -> Parsed<FieldDeclarator> {
        let naming = if self.at(T::Colon) { Naming::Forbidden } else { Naming::Required };
        let mut declarator = self.declarator(naming)?;
        let bit_width = self.eat(T::Colon).then(|| self.conditional()).transpose()?;
        self.attributes(&mut declarator.attributes)?;
        Ok(FieldDeclarator { declarator, bit_width })
    }

    fn end_of_member(&mut self, start: usize) -> Parsed<()> {
        match self.peek() {
            T::Assign => {
                let error = Diagnostic::new(
                    Problem::UnexpectedToken,
                    self.token().span,
                    "a member cannot have an initial value",
                );
                self.report(
                    error.with_note("give the value where a variable of this type is declared"),
                );
                self.skip_statement(start);
            }

            T::OpenBrace if self.previous().kind == T::CloseParen => {
                self.abandon(self.cplusplus_error(start, "a function inside a struct"))
            }
            T::CloseBrace => self.report(self.missing(
                Problem::LastMemberSemicolon,
                T::Semicolon,
                " after the last member",
            )),
            _ => self.semicolon("this member")?,
        }
        Ok(())
    }

    /// enumerator = name ("=" conditional)?
    fn enumerators(&mut self) -> Parsed<Vec<Enumerator>> {
        let open = self.advance().span;
        let mut enumerators = Vec::new();
        loop {
            let name = self.identifier("the name of an enumerator")?;
            self.attributes(&mut Vec::new())?;
            let value = self.eat(T::Assign).then(|| self.conditional()).transpose()?;
            self.declare(Some(name), Binding::Value);
            enumerators.push(Enumerator { name, value });
            if !self.eat(T::Comma) || self.at(T::CloseBrace) {
                return self.close_list(T::CloseBrace, open).map(|()| enumerators);
            }
        }
    }
}
