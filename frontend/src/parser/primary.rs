//! The operands that expressions are built from.

use super::{Binding, Parsed, Parser, SoftKeyword};
use crate::ast::{Designator, Encoding, ExprId, ExprKind, GenericAssociation, StringLiteral};
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::literal::{Number, encoding_of};
use crate::reader::Problem;

impl Parser<'_, '_> {
    /// primary = name | literal | "(" expression ")" | "(" block ")" | generic-selection | builtin
    pub(super) fn primary(&mut self) -> Parsed<ExprId> {
        let start = self.position;
        let kind = match self.peek() {
            T::Identifier => self.name()?,
            T::Number => {
                let token = self.advance();
                match self.context.literal(token).number() {
                    Some(Number::Integer(literal)) => ExprKind::Integer(literal),
                    Some(Number::Float(literal)) => ExprKind::Float(literal),
                    None => ExprKind::Error,
                }
            }
            T::Character => {
                let token = self.advance();
                self.context.literal(token).character().map_or(ExprKind::Error, ExprKind::Character)
            }
            T::String => self.strings().map_or(ExprKind::Error, ExprKind::String),
            T::OpenParen if self.peek_second() == T::OpenBrace => {
                ExprKind::Statements(Box::new(self.parenthesized(Self::block)?))
            }
            T::OpenParen => ExprKind::Parenthesized(self.parenthesized(Self::expression)?),
            T::Generic => self.keyword_with_operands(Self::generic_selection)?,
            T::VaArg => self.keyword_with_operands(Self::va_arg)?,
            T::Offsetof => self.keyword_with_operands(Self::offsetof)?,
            T::TypesCompatible => self.keyword_with_operands(Self::types_compatible)?,
            T::Complex | T::Asm => return self.refuse(),
            _ => return self.fail(self.missing_operand()),
        };
        Ok(self.push_expression(kind, start))
    }

    fn name(&mut self) -> Parsed<ExprKind> {
        let name = self.token().text;
        let kind = match self.scopes[name] {
            Binding::Keyword(SoftKeyword::True) => ExprKind::Bool(true),
            Binding::Keyword(SoftKeyword::False) => ExprKind::Bool(false),
            Binding::Keyword(SoftKeyword::Nullptr) => ExprKind::Nullptr,
            Binding::Type => {
                let message =
                    format!("expected a value, found the type `{}`", self.text_at(self.position));
                return self.fail(Diagnostic::new(
                    Problem::UnexpectedToken,
                    self.token().span,
                    message,
                ));
            }
            Binding::Undeclared => {
                self.refuse_stream();
                ExprKind::Name(name)
            }
            Binding::Value | Binding::Keyword(_) => ExprKind::Name(name),
        };
        self.advance();
        Ok(kind)
    }

    /// Joins adjacent string literals. A prefix on any of them holds for all.
    fn strings(&mut self) -> Option<StringLiteral> {
        let start = self.position;
        let mut encoding = Encoding::Plain;
        while self.at(T::String) {
            match (encoding, encoding_of(self.text_at(self.position))) {
                (Encoding::Plain, own) => encoding = own,
                (_, own) if own == encoding || own == Encoding::Plain => {}
                _ => self.complain(
                    Problem::MixedStringPrefixes,
                    self.token().span,
                    "strings with different prefixes cannot be joined",
                ),
            }
            self.advance();
        }
        let mut bytes = Vec::new();
        for &token in self.input.tokens[start..].iter().take_while(|it| it.kind == T::String) {
            self.context.literal(token).append_string(encoding, &mut bytes)?;
        }
        Some(StringLiteral { bytes: bytes.into(), encoding })
    }

    fn keyword_with_operands(
        &mut self,
        operands: fn(&mut Self) -> Parsed<ExprKind>,
    ) -> Parsed<ExprKind> {
        self.advance();
        self.parenthesized(operands)
    }

    /// "_Generic" "(" assignment ("," (type-name | "default") ":" assignment)+ ")"
    fn generic_selection(&mut self) -> Parsed<ExprKind> {
        let control = self.assignment()?;
        let mut associations = Vec::new();
        while associations.is_empty() || self.at(T::Comma) {
            self.expect(T::Comma)?;
            let start = self.position;
            let ty = if self.eat(T::Default) { None } else { Some(self.type_name()?) };
            self.expect(T::Colon)?;
            let value = self.assignment()?;
            associations.push(GenericAssociation { ty, value, span: self.span_from(start) });
        }
        Ok(ExprKind::Generic { control, associations: associations.into() })
    }

    /// "__builtin_va_arg" "(" assignment "," type-name ")"
    fn va_arg(&mut self) -> Parsed<ExprKind> {
        let list = self.assignment()?;
        self.expect(T::Comma)?;
        Ok(ExprKind::VaArg { list, ty: self.type_name()? })
    }

    /// "__builtin_offsetof" "(" type-name "," name designator* ")"
    fn offsetof(&mut self) -> Parsed<ExprKind> {
        let ty = self.type_name()?;
        self.expect(T::Comma)?;
        let mut path = vec![Designator::Member(self.identifier("the name of a member")?)];
        self.designators(&mut path)?;
        Ok(ExprKind::Offsetof { ty, path: path.into() })
    }

    /// "__builtin_types_compatible_p" "(" type-name "," type-name ")"
    fn types_compatible(&mut self) -> Parsed<ExprKind> {
        let first = self.type_name()?;
        self.expect(T::Comma)?;
        Ok(ExprKind::TypesCompatible(first, self.type_name()?))
    }

    fn missing_operand(&self) -> Diagnostic {
        let error = self.mismatch(Problem::UnexpectedToken, "an expression");
        let both = self.previous().span.to(self.token().span);
        let operator = match (self.previous().kind, self.peek()) {
            (T::Assign, T::Less) | (T::Less, T::Assign) => "<=",
            (T::Assign, T::Greater) | (T::Greater, T::Assign) => ">=",
            (T::Assign | T::EqualEqual, T::Assign) => "==",
            (T::Less, T::Greater) | (T::NotEqual, T::Assign) => "!=",
            (T::Plus, T::Assign) => "+=",
            (T::Minus, T::Assign) => "-=",
            (T::Minus, T::Greater) => "->",
            (T::Assign, T::OpenBrace) => {
                return error.with_note(
                    "a list in braces can only initialize a variable where it is declared",
                );
            }
            (T::Assign, T::OpenBracket) => {
                return error
                    .with_note("the values of an array are written in braces: `{1, 2, 3}`");
            }
            (T::OpenBracket, T::CloseBracket) => {
                return error.with_note("a whole array is named without brackets");
            }
            (T::CloseParen, T::AndAnd | T::OrOr) => {
                return error
                    .with_note("the whole of a condition goes inside one pair of parentheses");
            }
            (T::Sizeof, kind) if kind.is_specifier() => {
                return error.with_note("a type after `sizeof` needs parentheses");
            }
            (T::OpenParen | T::Comma, kind) if kind.is_specifier() => {
                return error.with_note("the arguments of a call are written without their types");
            }
            _ => return error,
        };
        error.with_fix(format!("did you mean `{operator}`?"), both, operator)
    }
}
