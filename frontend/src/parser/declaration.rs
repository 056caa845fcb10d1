//! Declarations and function definitions, which start alike.

use super::declarator::Naming;
use super::{Binding, Failed, Parsed, Parser, Place};
use crate::ast::*;
use crate::diagnostic::Diagnostic;
use crate::lexer::TokenKind as T;
use crate::reader::{Mode, Problem};

pub(super) enum Declared {
    Names(DeclarationId),
    Function(FunctionId),
}

impl Parser<'_, '_> {
    /// Whether a declaration, and not a statement, starts at the token with this index.
    pub(super) fn starts_declaration(&self, index: usize) -> bool {
        self.starts_specifiers(self.after_attributes(index), Place::Block)
    }

    /// declaration = specifiers init-declarators? ";"
    /// function-definition = specifiers declarator declaration* block
    pub(super) fn declaration(&mut self, place: Place) -> Parsed<Declared> {
        let start = self.position;
        let specifiers = self.specifiers(place)?;
        let mut declarators = Vec::new();
        let outcome = if self.lacks_declarators(&specifiers) {
            self.semicolon("this declaration")
        } else {
            let first = self.declarator(Naming::Required)?;
            if self.starts_function_body(&first, place) {
                return self
                    .function_definition(specifiers, first, start, place)
                    .map(Declared::Function);
            }
            self.init_declarators(&specifiers, first, &mut declarators)
                .and_then(|()| self.end_of_declaration(&declarators))
        };
        // What was declared before a mistake is kept, so that its uses can be checked.
        if outcome.is_err() {
            self.skip_statement(start);
        }
        Ok(Declared::Names(self.push_declaration(specifiers, declarators, start)))
    }

    /// The declaration that starts a `for` loop, up to its `;`.
    pub(super) fn loop_declaration(&mut self) -> Parsed<DeclarationId> {
        let start = self.position;
        let specifiers = self.specifiers(Place::Block)?;
        let mut declarators = Vec::new();
        if !self.at(T::Semicolon) {
            let first = self.declarator(Naming::Required)?;
            self.init_declarators(&specifiers, first, &mut declarators)?;
        }
        Ok(self.push_declaration(specifiers, declarators, start))
    }

    /// Whether a declaration ends after its specifiers, as `struct s { ... };` does, even if its
    /// `;` has been forgotten.
    pub(super) fn lacks_declarators(&self, specifiers: &Specifiers) -> bool {
        let has_tag = matches!(specifiers.ty, TypeSpecifier::Record(_) | TypeSpecifier::Enum(_));
        let is_followed_by_next = || {
            let is_named_type = self.is_typedef_name(self.position)
                && matches!(self.peek_second(), T::Identifier | T::Star);
            self.peek().is_specifier()
                || is_named_type
                || matches!(self.peek(), T::End | T::CloseBrace)
        };
        self.at(T::Semicolon) || (has_tag && is_followed_by_next())
    }

    /// static-assertion = "_Static_assert" "(" conditional ("," string)? ")" ";"
    pub(super) fn static_assertion(&mut self) -> Parsed<StaticAssert> {
        let start = self.position;
        self.advance();
        let (condition, message) = self.parenthesized(|this| {
            let condition = this.conditional()?;
            match this.eat(T::Comma) {
                true if this.at(T::String) => Ok((condition, Some(this.primary()?))),
                true => this.unexpected("a string"),
                false => Ok((condition, None)),
            }
        })?;
        self.semicolon("this assertion")?;
        Ok(StaticAssert { condition, message, span: self.span_from(start) })
    }

    fn push_declaration(
        &mut self,
        specifiers: Specifiers,
        declarators: Vec<InitDeclarator>,
        start: usize,
    ) -> DeclarationId {
        let span = self.span_from(start);
        self.ast.declarations.push(Declaration { specifiers, declarators, span })
    }

    /// init-declarators = declarator ("=" initializer)? ("," init-declarators)?
    fn init_declarators(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
        list: &mut Vec<InitDeclarator>,
    ) -> Parsed<()> {
        let binding = if specifiers.storage == Some(StorageClass::Typedef) {
            Binding::Type
        } else {
            Binding::Value
        };
        loop {
            // A name is in scope in its own initializer.
            self.declare(declarator.name, binding);
            let start = self.position;
            let parsed = self.eat(T::Assign).then(|| self.initializer());
            let has_failed = matches!(parsed, Some(Err(_)));
            let initializer = parsed
                .map(|it| it.unwrap_or_else(|_| Initializer::Expr(self.error_expression(start))));
            list.push(InitDeclarator { declarator, initializer });
            if has_failed {
                return Err(Failed);
            }
            if !self.eat(T::Comma) {
                return Ok(());
            }
            declarator = self.declarator(Naming::Required)?;
        }
    }

    fn end_of_declaration(&mut self, declarators: &[InitDeclarator]) -> Parsed<()> {
        let was_initialized = declarators.last().is_some_and(|last| last.initializer.is_some());
        let note = match self.meaning_at(self.position) {
            T::Asm => return self.refuse(),
            _ if was_initialized => return self.semicolon("this declaration"),
            T::OpenBrace => {
                "a function needs `()` before its body, and a variable `=` before its value"
            }
            T::Identifier if !self.token().starts_line => {
                "a name cannot hold a space, and several names need commas between them"
            }
            T::Minus | T::Dot => "a name holds only letters, digits and `_`",
            _ => return self.semicolon("this declaration"),
        };
        self.fail(self.mismatch(Problem::UnexpectedToken, "`=`, `,` or `;`").with_note(note))
    }

    fn starts_function_body(&mut self, declarator: &Declarator, place: Place) -> bool {
        let Some(parameters) = parameters_of(declarator) else { return false };
        if self.at(T::OpenBrace) || place != Place::File {
            return self.at(T::OpenBrace);
        }
        if (self.peek(), self.peek_second(), self.mode) == (T::Semicolon, T::OpenBrace, Mode::Unit)
        {
            let span = self.token().span;
            let error = Diagnostic::new(
                Problem::UnexpectedToken,
                span,
                "a `;` cannot stand between a function's heading and its body",
            );
            self.report(error.with_fix("remove it", span, ""));
            self.advance();
            return true;
        }
        let has_old_parameters =
            matches!(parameters, Parameters::Names(names) if !names.is_empty());
        let starts_word = self.meaning_at(self.position) == T::Identifier
            || self.peek().is_specifier()
            || self.peek().is_statement_keyword();
        let lacks_brace = || {
            self.token().starts_line
                && self.indentation_at(self.position) > self.indentation_at(self.item_start)
        };
        (has_old_parameters && self.starts_declaration(self.position))
            || (starts_word && lacks_brace())
    }

    fn function_definition(
        &mut self,
        specifiers: Specifiers,
        declarator: Declarator,
        start: usize,
        place: Place,
    ) -> Parsed<FunctionId> {
        // A function inside another is most often the sign of a `}` missing before it.
        if place != Place::File && self.lacks_closing_brace() {
            self.close_all_blocks(start);
            return Err(Failed);
        }
        self.declare(declarator.name, Binding::Value);
        let (parameter_declarations, body) = self.scoped(|this| {
            let declarations = this.enter_parameters(&declarator)?;
            Ok((declarations, this.function_body()))
        })?;
        let span = self.span_from(start);
        Ok(self.ast.functions.push(FunctionDefinition {
            specifiers,
            declarator,
            parameter_declarations,
            body,
            span,
        }))
    }

    /// Brings a function's parameters into scope, and parses the declarations that K&R gives them.
    fn enter_parameters(&mut self, declarator: &Declarator) -> Parsed<Vec<DeclarationId>> {
        let mut declarations = Vec::new();
        match parameters_of(declarator) {
            Some(Parameters::Prototype { parameters, .. }) => {
                for &parameter in parameters {
                    self.declare(self.ast[parameter].declarator.name, Binding::Value);
                }
            }
            Some(Parameters::Names(names)) if !names.is_empty() => {
                let message =
                    "this function is defined in the old style, so its calls are not checked";
                let warning =
                    Diagnostic::new(Problem::OldStyleDefinition, declarator.span, message);
                self.report(
                    warning.with_note("write each parameter's type inside the parentheses"),
                );
                for &name in names {
                    self.declare(Some(name), Binding::Value);
                }
                while self.starts_declaration(self.position) {
                    match self.declaration(Place::Block)? {
                        Declared::Names(declaration) => declarations.push(declaration),
                        Declared::Function(id) => {
                            let span = self.ast[id].declarator.span;
                            let message =
                                "expected the declaration of a parameter, found a function";
                            return self.fail(Diagnostic::new(
                                Problem::UnexpectedToken,
                                span,
                                message,
                            ));
                        }
                    }
                }
            }
            _ => {}
        }
        Ok(declarations)
    }

    fn function_body(&mut self) -> Block {
        if !self.eat(T::OpenBrace) {
            self.brace_surplus += 1;
            self.report(self.missing(
                Problem::MissingBracket,
                T::OpenBrace,
                " before the body of this function",
            ));
        }
        self.rest_of_block()
    }
}

/// The parameters of the function that `declarator` declares, if it declares one.
fn parameters_of(declarator: &Declarator) -> Option<&Parameters> {
    match &declarator.derivations.last()?.kind {
        DerivationKind::Function(parameters) => Some(parameters),
        _ => None,
    }
}
