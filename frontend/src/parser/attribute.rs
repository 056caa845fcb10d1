//! `__attribute__((a, b(c)))` and `[[a, gnu::b(c)]]`.
//!
//! Most attributes are only hints, and are dropped. One that would change what the program does is
//! either honoured or refused.

use super::{Parsed, Parser};
use crate::ast::{Attribute, AttributeKind};
use crate::lexer::{Category, TokenKind as T};
use crate::reader::Problem;

enum Treatment {
    Keep(AttributeKind),
    Drop,
    Refuse,
}

/// The answer of `__has_attribute`.
pub(crate) fn is_known_attribute(name: &str) -> bool {
    matches!(treatment(name), Some(Treatment::Keep(_) | Treatment::Drop))
}

fn treatment(name: &str) -> Option<Treatment> {
    Some(match name.trim_matches('_') {
        "packed" => Treatment::Keep(AttributeKind::Packed),
        "aligned" => Treatment::Keep(AttributeKind::Aligned(None)),
        "noinline" => Treatment::Keep(AttributeKind::NoInline),
        "noreturn" | "Noreturn" => Treatment::Keep(AttributeKind::Noreturn),
        "unused" | "maybe_unused" | "used" => Treatment::Keep(AttributeKind::Unused),
        "always_inline" | "cold" | "const" | "deprecated" | "fallthrough" | "format" | "hot"
        | "malloc" | "nodiscard" | "nonnull" | "pure" | "warn_unused_result" => Treatment::Drop,
        "alias"
        | "cleanup"
        | "constructor"
        | "destructor"
        | "ifunc"
        | "mode"
        | "ms_struct"
        | "scalar_storage_order"
        | "transparent_union"
        | "vector_size" => Treatment::Refuse,
        _ => return None,
    })
}

impl Parser<'_, '_> {
    /// attributes = ("__attribute__" "(" "(" list ")" ")" | "[" "[" list "]" "]")*
    pub(super) fn attributes(&mut self, kept: &mut Vec<Attribute>) -> Parsed<()> {
        while self.starts_attribute(self.position) {
            let (opener, closer) = match self.eat(T::Attribute) {
                true => (T::OpenParen, T::CloseParen),
                false => (T::OpenBracket, T::CloseBracket),
            };
            let outer = self.expect(opener)?;
            let inner = self.expect(opener)?;
            loop {
                kept.extend(self.attribute()?);
                if !self.eat(T::Comma) {
                    break;
                }
            }
            self.close_list(closer, inner)?;
            self.close(closer, outer)?;
        }
        Ok(())
    }

    /// The index of the first token from `index` on that is no attribute and no `__extension__`.
    pub(super) fn after_attributes(&self, mut index: usize) -> usize {
        loop {
            index = match self.kind_at(index) {
                T::Extension => index + 1,
                T::Attribute => self.after_group(index + 1),
                _ if self.starts_attribute(index) => self.after_group(index),
                _ => return index,
            };
        }
    }

    fn starts_attribute(&self, index: usize) -> bool {
        match self.kind_at(index) {
            T::OpenBracket => self.kind_at(index + 1) == T::OpenBracket,
            kind => kind == T::Attribute,
        }
    }

    /// attribute = ((word "::")? word ("(" tokens ")")?)?
    fn attribute(&mut self) -> Parsed<Option<Attribute>> {
        if (self.peek_second(), self.kind_at(self.position + 2)) == (T::Colon, T::Colon) {
            self.position += 3;
        }
        let start = self.position;
        if !matches!(self.peek().category(), Category::Identifier | Category::Keyword) {
            return Ok(None);
        }
        let name = self.advance();
        let kind = match treatment(self.text_at(start)) {
            Some(Treatment::Keep(AttributeKind::Aligned(_))) if self.at(T::OpenParen) => {
                Some(AttributeKind::Aligned(Some(self.parenthesized(Self::conditional)?)))
            }
            Some(Treatment::Keep(kind)) => Some(kind),
            Some(Treatment::Drop) | None => None,
            Some(Treatment::Refuse) => {
                let message = format!("the attribute `{}` is not supported", self.text_at(start));
                self.complain(Problem::Unsupported, name.span, message);
                None
            }
        };
        if self.at(T::OpenParen) {
            self.position = self.after_group(self.position);
        }
        Ok(kind.map(|kind| Attribute { kind, span: self.span_from(start) }))
    }
}
