//! Declarators: the part of a declaration that is written the way the name is used.
//!
//! In `int *(*table[4])(void)`, the suffixes bind tighter than the stars and parentheses override
//! both. Read from the type inwards to the name, each level gives its stars from left to right,
//! then its suffixes from right to left, and then whatever its parentheses enclose.

use super::{Binding, Parsed, Parser, Place};
use crate::ast::*;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Category, TokenKind as T};
use crate::reader::Problem;

/// Whether a declarator names what it declares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Naming {
    Required,
    Optional,
    Forbidden,
}

impl Parser<'_, '_> {
    /// declarator = pointer* (name | "(" declarator ")")? (array-suffix | function-suffix)*
    pub(super) fn declarator(&mut self, naming: Naming) -> Parsed<Declarator> {
        let start = self.position;
        let (mut derivations, mut attributes) = (Vec::new(), Vec::new());
        self.attributes(&mut attributes)?;
        while self.at(T::Star) {
            derivations.push(self.pointer(&mut attributes)?);
        }
        let (name, enclosed) = if self.at(T::OpenParen) && self.encloses_declarator(naming) {
            let mut inner = self.parenthesized(|this| this.declarator(naming))?;
            attributes.append(&mut inner.attributes);
            (inner.name, inner.derivations)
        } else {
            (self.declared_name(naming)?, Vec::new())
        };
        let first_suffix = derivations.len();
        let mut span = self.span_from(start);
        loop {
            self.attributes(&mut attributes)?;
            let suffix_start = self.position;
            let kind = match self.peek() {
                T::OpenBracket => self.array_suffix()?,
                T::OpenParen => DerivationKind::Function(
                    self.scoped(|this| this.nested(Self::function_suffix))?,
                ),
                _ => break,
            };
            derivations.push(Derivation { kind, span: self.span_from(suffix_start) });
            span = self.span_from(start);
        }
        derivations[first_suffix..].reverse();
        derivations.extend(enclosed);
        self.check_nesting(derivations.len())?;
        Ok(Declarator { name, derivations, attributes, span })
    }

    /// Whether the current token is the `(` before the name of a type.
    pub(super) fn at_parenthesized_type(&self) -> bool {
        self.at(T::OpenParen) && self.starts_specifiers(self.position + 1, Place::TypeName)
    }

    /// type-name = specifiers declarator
    pub(super) fn type_name(&mut self) -> Parsed<TypeNameId> {
        let start = self.position;
        let specifiers = self.specifiers(Place::TypeName)?;
        let declarator = self.declarator(Naming::Forbidden)?;
        let span = self.span_from(start);
        Ok(self.ast.type_names.push(TypeName { specifiers, declarator, span }))
    }

    pub(super) fn type_or_expression(&mut self) -> Parsed<TypeOrExpr> {
        let is_type =
            self.meaning_at(self.position).is_specifier() || self.is_typedef_name(self.position);
        if is_type {
            self.type_name().map(TypeOrExpr::Type)
        } else {
            self.expression().map(TypeOrExpr::Expr)
        }
    }

    fn declared_name(&mut self, naming: Naming) -> Parsed<Option<Identifier>> {
        if naming == Naming::Forbidden {
            return Ok(None);
        }
        if naming == Naming::Optional || self.at(T::Identifier) {
            return Ok(self.eat_identifier());
        }
        let error = self.mismatch(Problem::UnexpectedToken, "a name");
        self.fail(match (self.previous().kind, self.peek()) {
            (T::Comma, kind) if kind.is_specifier() => {
                error.with_note("a new type needs a new declaration: end this one with `;`")
            }
            (_, T::OpenBracket) => {
                error.with_note("the brackets come after the name: `int numbers[10]`")
            }
            (T::Comma, T::Number) => {
                error.with_note("a number holds no comma: write `1000`, or `3.14`")
            }
            (_, T::Number) => {
                error.with_note("a name cannot start with a digit, nor be that of a macro")
            }
            (_, kind) if kind.category() == Category::Keyword => {
                error.with_note("a keyword cannot be used as a name")
            }
            _ => error,
        })
    }

    /// Tells `(*)` and `(name)` from the parameters in `int (int)` and `int ()`.
    fn encloses_declarator(&self, naming: Naming) -> bool {
        let first = self.after_attributes(self.position + 1);
        match (naming, self.kind_at(first)) {
            (Naming::Required, _) | (_, T::Star | T::OpenParen | T::OpenBracket) => true,
            _ => naming == Naming::Optional && self.is_plain_name(first),
        }
    }

    fn is_plain_name(&self, index: usize) -> bool {
        self.meaning_at(index) == T::Identifier && !self.is_typedef_name(index)
    }

    /// pointer = "*" (qualifier | attribute)*
    fn pointer(&mut self, attributes: &mut Vec<Attribute>) -> Parsed<Derivation> {
        let span = self.advance().span;
        let mut qualifiers = Qualifiers::default();
        loop {
            self.attributes(attributes)?;
            if !self.qualifier(&mut qualifiers) {
                return Ok(Derivation { kind: DerivationKind::Pointer(qualifiers), span });
            }
        }
    }

    /// array-suffix = "[" ("static" | qualifier)* (assignment | "*")? "]"
    fn array_suffix(&mut self) -> Parsed<DerivationKind> {
        let open = self.advance().span;
        let (mut qualifiers, mut is_static) = (Qualifiers::default(), false);
        while self.qualifier(&mut qualifiers) || self.eat(T::Static) {
            is_static |= self.previous().kind == T::Static;
        }
        let length = match (self.peek(), self.peek_second()) {
            (T::CloseBracket, _) if !is_static => ArrayLength::Unspecified,
            (T::Star, T::CloseBracket) => {
                self.advance();
                ArrayLength::Star
            }
            _ => ArrayLength::Expr(self.nested(Self::assignment)?),
        };
        self.close(T::CloseBracket, open)?;
        Ok(DerivationKind::Array { length, qualifiers, is_static })
    }

    /// function-suffix = "(" (prototype | name ("," name)*)? ")"
    fn function_suffix(&mut self) -> Parsed<Parameters> {
        let open = self.advance().span;
        let parameters = match (self.peek(), self.peek_second()) {
            (T::CloseParen | T::OpenBrace, _) => Parameters::Names(Vec::new()),
            (_, T::Comma | T::CloseParen) if self.is_plain_name(self.position) => {
                let mut names = vec![self.identifier("a name")?];
                while self.eat(T::Comma) {
                    names.push(self.identifier("the name of a parameter")?);
                }
                Parameters::Names(names)
            }
            _ => self.prototype()?,
        };
        self.close_list(T::CloseParen, open)?;
        Ok(parameters)
    }

    /// prototype = parameter ("," parameter)* ("," "...")?
    fn prototype(&mut self) -> Parsed<Parameters> {
        let mut parameters = vec![self.parameter()?];
        let mut is_variadic = false;
        while !is_variadic && self.eat(T::Comma) {
            is_variadic = self.eat(T::Ellipsis);
            if !is_variadic {
                parameters.push(self.parameter()?);
            }
        }
        if let [only] = parameters[..]
            && !is_variadic
            && is_plain_void(&self.ast[only])
        {
            parameters.clear();
        }
        Ok(Parameters::Prototype { parameters, is_variadic })
    }

    /// parameter = specifiers declarator
    fn parameter(&mut self) -> Parsed<ParameterId> {
        let start = self.position;
        if self.is_plain_name(start)
            && matches!(self.peek_second(), T::Comma | T::CloseParen | T::OpenBracket)
        {
            let message = format!("the parameter `{}` has no type", self.text_at(start));
            let error = Diagnostic::new(Problem::UnknownType, self.token().span, message);
            return self.fail(error.with_note("each parameter needs its own: `int a, int b`"));
        }
        let specifiers = self.specifiers(Place::Parameter)?;
        let declarator = self.declarator(Naming::Optional)?;
        if self.at(T::Assign) {
            return self.fail(self.cplusplus_error(self.position, "a default argument"));
        }
        self.declare(declarator.name, Binding::Value);
        let span = self.span_from(start);
        Ok(self.ast.parameters.push(Parameter { specifiers, declarator, span }))
    }
}

fn is_plain_void(Parameter { specifiers, declarator, .. }: &Parameter) -> bool {
    matches!(specifiers.ty, TypeSpecifier::Basic(BasicType::Void))
        && (specifiers.storage, specifiers.qualifiers) == (None, Qualifiers::default())
        && declarator.name.is_none()
        && declarator.derivations.is_empty()
}
