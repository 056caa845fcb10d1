//! Declarations: what each declarator becomes, by its storage class and its scope.

use super::constant::ConstReads;
use super::environment::Definition;
use super::problem::Problem;
use super::specifier::Attributes;
use super::{MAX_OBJECT_BYTES, Mode, Pass};
use crate::ast::{self, Identifier, StorageClass, TypeSpecifier};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{
    Initializer, Linkage, StaticData, StmtId, StmtKind, Store, StoredValue, Symbol, SymbolId,
    SymbolKind,
};
use crate::types::{Type, TypeKind};

/// One declarator, with all that its specifiers say.
#[derive(Clone, Copy)]
pub(super) struct Declared {
    pub name: Identifier,
    pub ty: Type,
    pub storage: Option<StorageClass>,
    pub is_inline: bool,
    pub attributes: Attributes,
    pub initializer: Option<ast::Initializer>,
    pub span: Span,
}

impl Declared {
    /// A name and a type, with no specifier or initializer.
    pub fn plain(name: Identifier, ty: Type) -> Declared {
        let attributes = Attributes::default();
        Declared {
            name,
            ty,
            storage: None,
            is_inline: false,
            attributes,
            initializer: None,
            span: name.span,
        }
    }
}

impl Pass<'_> {
    /// Checks a declaration, and adds to `code` whatever must run for it.
    pub(super) fn declaration(&mut self, declaration: &ast::Declaration, code: &mut Vec<StmtId>) {
        let specifiers = &declaration.specifiers;
        if declaration.declarators.is_empty() {
            return self.declaration_without_names(declaration);
        }
        let earlier = self.pending_lengths.len();
        let base = self.specified_type(specifiers);
        let shared = self.attributes(Attributes::default(), &specifiers.attributes);
        for ast::InitDeclarator { declarator, initializer } in &declaration.declarators {
            let ty = self.derive(base, &declarator.derivations);
            for length in self.pending_lengths.split_off(earlier) {
                code.push(self.evaluation(length));
            }
            let Some(name) = declarator.name else { continue };
            let shared = Attributes {
                type_alignment: self.named_alignment(specifiers, declarator),
                ..shared
            };
            let declared = Declared {
                name,
                ty,
                storage: specifiers.storage,
                is_inline: specifiers.is_inline,
                attributes: self.attributes(shared, &declarator.attributes),
                initializer: *initializer,
                span: initializer.map_or(name.span, |it| name.span.to(self.initializer_span(it))),
            };
            code.extend(self.declare(declared));
        }
    }

    pub(super) fn static_assertion(&mut self, assertion: ast::StaticAssert) {
        if self.integer_constant(assertion.condition, "a static assertion") != Some(0) {
            return;
        }
        let mut message = "the static assertion fails".to_owned();
        if let Some(ast::ExprKind::String(text)) = assertion.message.map(|id| &self.ast[id].kind) {
            message += &format!(
                ": {}",
                String::from_utf8_lossy(&text.bytes).replace(char::is_control, " ")
            );
        }
        self.complain(Problem::AssertionFailed, self.ast[assertion.condition].span, message);
    }

    /// Checks the initializer of a variable that is being defined, if it has one. That may
    /// complete the variable's type.
    pub(super) fn initialize(
        &mut self,
        symbol: SymbolId,
        given: Option<ast::Initializer>,
    ) -> Option<Initializer> {
        let ty = self.program[symbol].ty;
        if given.is_none() || !self.types().is_array(ty) || self.types().is_complete(ty) {
            self.require_size(symbol);
        }
        let (ty, initializer) = self.initializer(self.program[symbol].ty, given?);
        self.program.symbols[symbol].ty = ty;
        if ty.qualifiers.is_const
            && !ty.qualifiers.is_volatile
            && self.types().is_scalar(ty)
            && let [Store { value: StoredValue::Value(value), .. }] = initializer.stores[..]
        {
            self.environment.facts[symbol].value = self.evaluate_number(value, ConstReads::Allowed);
        }
        Some(initializer)
    }

    /// An object that is being defined must have a size, and one within the limit.
    pub(super) fn require_size(&mut self, symbol: SymbolId) {
        let Symbol { ref name, ty, span, .. } = self.program[symbol];
        let diagnostic = match self.types().size_of(ty) {
            Some(size) if size > MAX_OBJECT_BYTES => {
                let limit = MAX_OBJECT_BYTES;
                let message = format!("`{name}` takes {size} bytes, past the limit of {limit}");
                Diagnostic::new(Problem::TooLarge, span, message)
            }
            _ if ty.is_error() || self.types().is_complete(ty) => return,
            _ if self.types().is_array(ty) => {
                let message = format!("the array `{name}` needs a length or an initializer");
                Diagnostic::new(Problem::IncompleteType, span, message)
            }
            _ => self.incomplete(&format!("`{name}` cannot have type"), ty, span),
        };
        self.report(diagnostic);
        self.program.symbols[symbol].ty = Type::ERROR;
    }

    pub(super) fn apply_attributes(&mut self, symbol: SymbolId, attributes: Attributes) {
        let alignment = &mut self.program.symbols[symbol].alignment;
        *alignment = attributes.alignment.max(attributes.type_alignment).max(*alignment);
        let facts = &mut self.environment.facts[symbol];
        facts.is_noreturn |= attributes.is_noreturn;
        facts.never_inline |= attributes.never_inline;
        facts.may_be_unused |= attributes.may_be_unused;
    }

    pub(super) fn local_variable(&mut self, declared: Declared) -> (SymbolId, StmtId) {
        let symbol = self.declare_unlinked(declared.name, SymbolKind::Local, declared.ty);
        self.apply_attributes(symbol, declared.attributes);
        self.environment.facts[symbol].is_register =
            declared.storage == Some(StorageClass::Register);
        let initializer = self.initialize(symbol, declared.initializer);
        (symbol, self.run_time_declaration(symbol, initializer, declared.span))
    }

    pub(super) fn run_time_declaration(
        &mut self,
        symbol: SymbolId,
        initializer: Option<Initializer>,
        span: Span,
    ) -> StmtId {
        let ty = self.program[symbol].ty;
        let initializer = initializer.map(|it| self.for_run_time(it, ty, span));
        self.statement_node(StmtKind::Declare(symbol, initializer), span)
    }

    fn declaration_without_names(&mut self, declaration: &ast::Declaration) {
        let declares_something = match declaration.specifiers.ty {
            TypeSpecifier::Record(id) => {
                self.forward_declaration(&self.ast[id]);
                self.ast[id].tag.is_some()
            }
            TypeSpecifier::Enum(_) | TypeSpecifier::Error => true,
            _ => false,
        };
        self.specified_type(&declaration.specifiers);
        let message = match declaration.specifiers.storage {
            _ if self.context.diagnostics.has_errors() => return,
            _ if !declares_something => "this declares nothing: a name is missing",
            Some(StorageClass::Typedef) => "this `typedef` gives the type no name",
            Some(_) => "the storage class means nothing here, as no variable is declared",
            None => return,
        };
        self.complain(Problem::UselessDeclaration, declaration.span, message);
    }

    fn declare(&mut self, mut declared: Declared) -> Option<StmtId> {
        let is_function = self.types().is_function(declared.ty);
        if let Some(message) = self.misplacement(&declared) {
            self.complain(Problem::InvalidDeclaration, declared.name.span, message);
            declared.initializer = None;
            declared.storage = declared.storage.filter(|&it| {
                it == StorageClass::Typedef || (is_function && it == StorageClass::Static)
            });
            declared.ty = if is_function { declared.ty } else { Type::ERROR };
        }
        if self.types().is_variably_modified(declared.ty) {
            self.enter_variable_length_scope(declared.name);
        }
        let is_extern = declared.storage == Some(StorageClass::Extern);
        match declared.storage {
            Some(StorageClass::Typedef) => self.typedef(declared),
            _ if is_function || (is_extern && declared.initializer.is_none()) => {
                self.declare_linked(declared, Definition::Missing);
            }
            _ if self.is_at_file_scope() && self.mode != Mode::Unit => {
                return self.top_level_variable(declared);
            }
            _ if self.is_at_file_scope() => self.global_variable(declared),
            Some(StorageClass::Static) => {
                let symbol = self.declare_private(declared);
                self.define_static(symbol, declared.initializer);
            }
            _ => return Some(self.local_variable(declared).1),
        }
        None
    }

    /// Why a declarator cannot have its storage class or initializer where it stands.
    fn misplacement(&self, declared: &Declared) -> Option<String> {
        use StorageClass::*;
        let name = self.text(declared.name.name);
        let is_function = self.types().is_function(declared.ty);
        let is_initialized = declared.initializer.is_some();
        let is_global = self.is_at_file_scope();
        Some(match declared.storage {
            Some(Typedef) if is_initialized => format!("`{name}` is a type, and takes no value"),
            Some(Typedef) => return None,
            _ if is_function && is_initialized => {
                format!("`{name}` is a function, and cannot be initialized like a variable")
            }
            Some(Auto | Register) if is_function => {
                "a function cannot be `auto` or `register`".into()
            }
            Some(Auto | Register) if is_global && self.mode == Mode::Unit => {
                format!("`{name}` is outside any function, so it cannot be `auto` or `register`")
            }
            Some(Static) if is_function && !is_global => {
                "a function cannot be declared `static` inside another function".into()
            }
            Some(Extern) if is_initialized && !is_global => {
                format!("`{name}` is `extern`, so it cannot be initialized inside a function")
            }
            Some(Static | Extern) if self.types().is_variable_length(declared.ty) => {
                format!("`{name}` lasts as long as the program, so its length must be constant")
            }
            _ => return None,
        })
    }

    fn typedef(&mut self, Declared { name, ty, attributes, .. }: Declared) {
        if let Some(previous) = self.environment.lookup_here(name.name).map(|it| &self.program[it])
            && (previous.kind == SymbolKind::Typedef && previous.ty == ty)
        {
            return;
        }
        let symbol = self.declare_unlinked(name, SymbolKind::Typedef, ty);
        self.environment.facts[symbol].type_alignment =
            attributes.alignment.or(attributes.type_alignment);
        let name = self.program[symbol].name.clone();
        let types = &mut self.program.types;
        let alias = match *types.kind(ty) {
            TypeKind::Record(id) => &mut types.records[id].alias,
            TypeKind::Enum(id) => &mut types.enums[id].alias,
            _ => return,
        };
        alias.get_or_insert(name);
    }

    fn global_variable(&mut self, declared: Declared) {
        if declared.initializer.is_none() {
            self.declare_linked(declared, Definition::Tentative);
            return;
        }
        if declared.storage == Some(StorageClass::Extern) && !declared.ty.qualifiers.is_const {
            let message = "this has an initializer, so it is a definition in spite of `extern`";
            self.complain(Problem::DoubtfulDeclaration, declared.name.span, message);
        }
        let symbol = self.declare_linked(declared, Definition::Given);
        self.define_static(symbol, declared.initializer);
    }

    /// Declares a static local or a nested function, which only its own block can name.
    pub(super) fn declare_private(&mut self, declared: Declared) -> SymbolId {
        let link_name = self.environment.unique_link_name(&self.text(declared.name.name).into());
        let kind = SymbolKind::Global { link_name, linkage: Linkage::Internal };
        let symbol = self.declare_unlinked(declared.name, kind, declared.ty);
        self.apply_attributes(symbol, declared.attributes);
        symbol
    }

    pub(super) fn define_static(&mut self, symbol: SymbolId, given: Option<ast::Initializer>) {
        match self.initialize(symbol, given) {
            Some(initializer) => self.define_constant_object(symbol, &initializer),
            None => self.define_object(symbol, StaticData::default()),
        }
    }
}
