//! The words before a declarator, which may come in any order: `long static unsigned const`.

use smallvec::SmallVec;

use super::{Parsed, Parser, Place};
use crate::ast::*;
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::Problem;

/// The parts of a type that have been seen so far.
#[derive(Default)]
struct TypeParts {
    keywords: SmallVec<[T; 8]>,
    /// A part that is a whole type by itself.
    whole: Option<TypeSpecifier>,
    /// The index of the first part's token.
    start: Option<usize>,
    has_two_wholes: bool,
}

impl Parser<'_, '_> {
    /// Whether specifiers, and not an expression, start at the token with this index.
    pub(super) fn starts_specifiers(&self, index: usize, place: Place) -> bool {
        match self.meaning_at(index) {
            T::Identifier => self.is_typedef_name(index) || self.is_meant_as_type(index, place),
            kind => kind.is_specifier(),
        }
    }

    /// specifiers = (storage-class | type-specifier | qualifier | function-specifier | attribute)+
    pub(super) fn specifiers(&mut self, place: Place) -> Parsed<Specifiers> {
        let start = self.position;
        let mut specifiers = Specifiers {
            storage: None,
            ty: TypeSpecifier::Error,
            qualifiers: Qualifiers::default(),
            is_inline: false,
            attributes: Vec::new(),
            span: self.token().span,
        };
        let mut parts = TypeParts::default();
        while self.other_specifier(&mut specifiers, place)?
            || self.type_specifier(&mut parts, place)?
        {}
        specifiers.span = self.span_from(start);
        if self.position == start && place != Place::File {
            return self.unexpected("a type");
        }
        specifiers.ty = self.combine(parts);
        Ok(specifiers)
    }

    /// qualifier = "const" | "volatile" | "restrict"
    pub(super) fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> bool {
        match self.peek() {
            T::Const => qualifiers.is_const = true,
            T::Volatile => qualifiers.is_volatile = true,
            T::Restrict => qualifiers.is_restrict = true,
            T::Atomic if self.peek_second() != T::OpenParen => {
                self.report(self.unsupported_keyword())
            }
            _ => return false,
        }
        self.advance();
        true
    }

    /// Takes one specifier that is not part of the type's name, if one is next.
    fn other_specifier(&mut self, specifiers: &mut Specifiers, place: Place) -> Parsed<bool> {
        let start = self.position;
        match self.meaning_at(start) {
            T::Typedef => self.storage_class(StorageClass::Typedef, specifiers, place),
            T::Extern => self.storage_class(StorageClass::Extern, specifiers, place),
            T::Static => self.storage_class(StorageClass::Static, specifiers, place),
            T::Auto => self.storage_class(StorageClass::Auto, specifiers, place),
            T::Register => self.storage_class(StorageClass::Register, specifiers, place),
            T::Inline if matches!(place, Place::Member | Place::TypeName) => {
                self.misplaced_specifier(place)
            }
            T::Inline => specifiers.is_inline = true,
            T::ThreadLocal => self.report(self.unsupported_keyword()),
            T::Extension => {}
            T::Noreturn => specifiers
                .attributes
                .push(Attribute { kind: AttributeKind::Noreturn, span: self.token().span }),
            T::Alignas => {
                self.advance();
                let kind = AttributeKind::Alignas(self.parenthesized(Self::type_or_expression)?);
                specifiers.attributes.push(Attribute { kind, span: self.span_from(start) });
                return Ok(true);
            }
            _ => {
                self.attributes(&mut specifiers.attributes)?;
                return Ok(self.position > start || self.qualifier(&mut specifiers.qualifiers));
            }
        }
        self.advance();
        Ok(true)
    }

    fn storage_class(&mut self, class: StorageClass, specifiers: &mut Specifiers, place: Place) {
        let is_allowed = matches!(
            (place, class),
            (Place::File | Place::Block, _) | (Place::Parameter, StorageClass::Register)
        );
        if !is_allowed {
            self.misplaced_specifier(place);
        } else if specifiers.storage.is_some() {
            let message = format!(
                "`{}` is a second storage class, and a declaration can have only one",
                self.text_at(self.position)
            );
            self.complain(Problem::InvalidSpecifiers, self.token().span, message);
        } else {
            specifiers.storage = Some(class);
        }
    }

    fn misplaced_specifier(&mut self, place: Place) {
        let what = match place {
            Place::Parameter => "a parameter",
            Place::Member => "a member",
            _ => "the name of a type",
        };
        let message = format!("{what} cannot be `{}`", self.text_at(self.position));
        self.complain(Problem::InvalidSpecifiers, self.token().span, message);
    }

    /// Takes one part of the type's name, if one is next.
    fn type_specifier(&mut self, parts: &mut TypeParts, place: Place) -> Parsed<bool> {
        let (start, kind) = (self.position, self.meaning_at(self.position));
        // After a type, any word is the name being declared, even the name of another type.
        // After a body, another type belongs to the next declaration: the `;` is missing.
        if parts.start.is_some()
            && (self.at(T::Identifier) || self.previous().kind == T::CloseBrace)
        {
            return Ok(false);
        }
        // It is settled by now that no expression starts here, so a block is no special place.
        let place = if place == Place::Block { Place::File } else { place };
        let whole = match kind {
            T::Struct | T::Union => TypeSpecifier::Record(self.record()?),
            T::Enum => TypeSpecifier::Enum(self.enumeration()?),
            T::Typeof => {
                let unqualified = self.advance().kind == T::Identifier;
                TypeSpecifier::Typeof {
                    operand: self.parenthesized(Self::type_or_expression)?,
                    unqualified,
                }
            }
            T::Complex | T::ExoticType | T::Atomic => {
                self.report(self.unsupported_keyword());
                self.advance();
                if kind == T::Atomic || self.text_at(start) == "_BitInt" {
                    self.position = self.after_group(self.position);
                }
                TypeSpecifier::Error
            }
            T::Identifier if self.is_typedef_name(start) => {
                TypeSpecifier::Typedef(self.identifier("a type")?)
            }
            T::Identifier if place == Place::TypeName || self.is_meant_as_type(start, place) => {
                if self.explain_unknown_type() {
                    return Ok(true);
                }
                self.advance();
                TypeSpecifier::Error
            }
            _ if kind.is_type_keyword() => {
                self.advance();
                parts.start.get_or_insert(start);
                parts.keywords.push(kind);
                return Ok(true);
            }
            _ => return Ok(false),
        };
        parts.start.get_or_insert(start);
        parts.has_two_wholes |= parts.whole.replace(whole).is_some();
        Ok(true)
    }

    fn combine(&mut self, mut parts: TypeParts) -> TypeSpecifier {
        let Some(start) = parts.start else {
            let span = self.token().span;
            if matches!(
                self.peek(),
                T::Identifier | T::Star | T::OpenParen | T::CloseParen | T::Comma
            ) {
                let warning = Diagnostic::new(
                    Problem::ImplicitInt,
                    span,
                    "no type is given here, so it is taken to be `int`",
                );
                self.report(warning.with_fix("write `int`", span.before(), "int "));
            }
            return TypeSpecifier::Basic(BasicType::Int);
        };
        let combined = match parts.whole {
            Some(TypeSpecifier::Error) => parts.whole,
            Some(whole) => (parts.keywords.is_empty() && !parts.has_two_wholes).then_some(whole),
            None => basic_type(&mut parts.keywords).map(TypeSpecifier::Basic),
        };
        combined.unwrap_or_else(|| {
            let words: Vec<&str> =
                (start..self.position).take(8).map(|index| self.text_at(index)).collect();
            let (span, message) = match (self.peek(), &words[..]) {
                (T::Assign | T::Semicolon | T::Comma, [_, keyword]) => (
                    self.previous().span,
                    format!("`{keyword}` is a keyword, so it cannot be used as a name"),
                ),
                _ => (self.span_from(start), format!("`{}` is not a type", words.join(" "))),
            };
            self.complain(Problem::InvalidSpecifiers, span, message);
            TypeSpecifier::Error
        })
    }
}

fn basic_type(keywords: &mut [T]) -> Option<BasicType> {
    use BasicType::*;
    // `signed` and `unsigned` sort last.
    keywords.sort_unstable_by_key(|&kind| kind as u8);
    let (sign, rest) = match &*keywords {
        [rest @ .., sign @ (T::Signed | T::Unsigned)] => (Some(*sign), rest),
        rest => (None, rest),
    };
    let either = |signed, unsigned| if sign == Some(T::Unsigned) { unsigned } else { signed };
    Some(match (rest, sign) {
        ([T::Void], None) => Void,
        ([T::Bool], None) => Bool,
        ([T::Float], None) => Float,
        ([T::Double], None) => Double,
        ([T::Long, T::Double], None) => LongDouble,
        ([T::Char], None) => Char,
        ([T::Char], _) => either(SignedChar, UnsignedChar),
        ([T::Short] | [T::Short, T::Int], _) => either(Short, UnsignedShort),
        ([] | [T::Int], _) => either(Int, UnsignedInt),
        ([T::Long] | [T::Int, T::Long], _) => either(Long, UnsignedLong),
        ([T::Long, T::Long] | [T::Int, T::Long, T::Long], _) => either(LongLong, UnsignedLongLong),
        _ => return None,
    })
}
