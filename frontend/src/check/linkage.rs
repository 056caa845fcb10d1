//! Putting names into scopes, and merging the declarations of one function or global.
//!
//! A name with no linkage may be declared once in a scope. One with linkage may be declared any
//! number of times, if the types are compatible and at most one declaration is a definition.
//! Two things give way instead of conflicting: an older definition in the REPL, and whatever a
//! built-in header declares beyond ISO C.

use std::sync::Arc;

use super::declaration::Declared;
use super::environment::Definition;
use super::library::is_iso_name;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::{Identifier, StorageClass};
use crate::diagnostic::{Diagnostic, Lack};
use crate::source::Span;
use crate::typed::{Linkage, Origin, SymbolId, SymbolKind};
use crate::types::{Arity, ArrayLength, Type};

impl Pass<'_> {
    /// Declares a name that has no linkage in the current scope.
    pub(super) fn declare_unlinked(
        &mut self,
        name: Identifier,
        kind: SymbolKind,
        ty: Type,
    ) -> SymbolId {
        let symbol = self.named_symbol(name, kind, ty);
        if let Some(previous) = self.environment.lookup_here(name.name) {
            if self.header_gives_way(name, previous) {
                return symbol;
            }
            self.check_replacement(name, previous);
        }
        self.environment.bind(name.name, symbol, self.program);
        symbol
    }

    /// Declares a function or a global variable, or declares it again.
    pub(super) fn declare_linked(
        &mut self,
        declared: Declared,
        definition: Definition,
    ) -> SymbolId {
        let name = declared.name;
        let linkage = self.linkage_of(&declared);
        let linked = self.environment.lookup_linked(name.name);
        let here = self.environment.lookup_here(name.name);
        if let Some(previous) = here.filter(|&it| self.header_gives_way(name, it)) {
            return previous;
        }
        let symbol = if let Some(other) = here.filter(|_| here != linked) {
            self.check_replacement(name, other);
            self.new_linked_symbol(name, declared.ty, linkage)
        } else if let Some(previous) = linked {
            self.redeclare(previous, &declared, linkage, definition)
        } else {
            self.compare_with_library(&declared, linkage);
            self.new_linked_symbol(name, declared.ty, linkage)
        };
        self.environment.bind(name.name, symbol, self.program);
        self.apply_attributes(symbol, declared.attributes);
        let is_plain_inline = declared.is_inline && declared.storage != Some(StorageClass::Extern);
        let is_exported = self.is_at_file_scope() && !is_plain_inline;
        let facts = &mut self.environment.facts[symbol];
        facts.is_exported |= is_exported;
        facts.may_be_unused |= declared.is_inline;
        facts.definition = facts.definition.max(definition);
        symbol
    }

    pub(super) fn new_linked_symbol(
        &mut self,
        name: Identifier,
        ty: Type,
        linkage: Linkage,
    ) -> SymbolId {
        let mut link_name: Arc<str> = self.text(name.name).into();
        // Code of earlier entries is already bound to the plain name.
        if self.mode == Mode::Entry && self.environment.lookup_linked(name.name).is_some() {
            link_name = self.environment.unique_link_name(&link_name);
        }
        let symbol = self.named_symbol(name, SymbolKind::Global { link_name, linkage }, ty);
        self.environment.link(name.name, symbol);
        self.linked_symbols.push(symbol);
        symbol
    }

    /// Whether a declaration may take a name over from the one at `previous`.
    pub(super) fn may_replace(&self, name: Identifier, previous: Span) -> bool {
        let is_interactive = self.mode != Mode::Unit && self.is_at_file_scope();
        let is_from_header = self.is_in_library(previous);
        (is_interactive && (self.mode == Mode::Entry || is_from_header))
            || (is_from_header && !is_iso_name(self.text(name.name)))
    }

    /// Settles what only the end of a translation unit can tell.
    pub(super) fn finish_translation_unit(&mut self) {
        for id in std::mem::take(&mut self.linked_symbols) {
            let (symbol, facts) = (&mut self.program.symbols[id], &self.environment.facts[id]);
            let SymbolKind::Global { linkage, .. } = &mut symbol.kind else { continue };
            let is_internal = *linkage == Linkage::Internal;
            match facts.definition {
                Definition::Tentative => self.define_tentative(id),
                // Every file that includes an `inline` definition gets a copy of its own.
                Definition::Given if !facts.is_exported && &*symbol.name != "main" => {
                    *linkage = Linkage::Internal
                }
                Definition::Missing if is_internal && symbol.is_used => {
                    let (name, span) = (&symbol.name, symbol.span);
                    let message = format!("`{name}` is `static`, but this file never defines it");
                    self.complain(Problem::NeverDefined, span, message);
                }
                Definition::Given | Definition::Missing => {}
            }
            if is_internal {
                self.warn_if_unused(id);
            }
        }
    }

    fn define_tentative(&mut self, symbol: SymbolId) {
        let ty = self.program[symbol].ty;
        if let Some(element) = self.types().element(ty)
            && !self.types().is_complete(ty)
        {
            let name = &self.program[symbol].name;
            let message = format!("the array `{name}` has no length, so it gets one element");
            self.complain(Problem::DoubtfulDeclaration, self.program[symbol].span, message);
            self.program.symbols[symbol].ty =
                self.program.types.array_of(element, ArrayLength::Fixed(1));
        }
        self.define_static(symbol, None);
    }

    fn linkage_of(&self, declared: &Declared) -> Linkage {
        let inherits =
            declared.storage == Some(StorageClass::Extern) || self.types().is_function(declared.ty);
        // Each entry is a module of its own, and must see the `static` names of those before it.
        if self.mode == Mode::Entry {
            Linkage::External
        } else if declared.storage == Some(StorageClass::Static) {
            Linkage::Internal
        } else if inherits && let Some(visible) = self.environment.lookup(declared.name.name) {
            let is_linked = self.environment.lookup_linked(declared.name.name) == Some(visible);
            self.program[visible].linkage().filter(|_| is_linked).unwrap_or(Linkage::External)
        } else {
            Linkage::External
        }
    }

    /// Whether a header's declaration of `name` is to be ignored, as the program has its own.
    fn header_gives_way(&self, name: Identifier, previous: SymbolId) -> bool {
        self.program[previous].origin == Origin::Declared
            && self.is_in_library(name.span)
            && !is_iso_name(self.text(name.name))
    }

    /// Reports that `name` is taken in this scope, unless it may be taken over.
    fn check_replacement(&mut self, name: Identifier, previous: SymbolId) {
        let old = &self.program[previous];
        if old.ty.is_error() || old.origin == Origin::Free {
            return;
        }
        if self.may_replace(name, old.span) {
            return self.warn_of_stale_uses(name, previous);
        }
        let what = match old.kind {
            SymbolKind::Typedef => format!("a name for `{}`", self.show(old.ty)),
            SymbolKind::EnumConstant(_) => "an enum constant".to_owned(),
            _ if old.origin == Origin::Parameter => "a parameter".to_owned(),
            _ if self.types().is_function(old.ty) => "a function".to_owned(),
            _ => "a variable".to_owned(),
        };
        let message = format!("`{}` is already declared in this scope, as {what}", old.name);
        let diagnostic = Diagnostic::new(Problem::Redefinition, name.span, message);
        self.report(diagnostic.with_label(old.span, "the earlier declaration"));
    }

    /// The symbol for a further declaration: `previous` brought up to date, or a replacement.
    fn redeclare(
        &mut self,
        previous: SymbolId,
        declared: &Declared,
        linkage: Linkage,
        definition: Definition,
    ) -> SymbolId {
        let name = declared.name;
        self.environment.will_revise(previous, self.program);
        if self.program[previous].origin == Origin::Implicit {
            self.overrule_implicit_declaration(previous, declared);
        }
        if let Some(conflict) = self.conflict(previous, declared, linkage, definition) {
            if !self.may_replace(name, self.program[previous].span) {
                self.report(conflict);
            } else if self.is_mere_library_declaration(previous, declared) {
                return previous;
            }
            self.warn_of_stale_uses(name, previous);
            return self.new_linked_symbol(name, declared.ty, linkage);
        }
        let ty = self.program.types.composite(declared.ty, self.program[previous].ty);
        let is_own = !self.is_in_library(name.span);
        let symbol = &mut self.program.symbols[previous];
        symbol.ty = ty;
        if definition == Definition::Given || symbol.origin == Origin::Implicit {
            symbol.span = name.span;
            symbol.origin = if is_own { Origin::Declared } else { Origin::Library };
        }
        previous
    }

    /// In the REPL, a prototype that differs from the header's still means the library function.
    fn is_mere_library_declaration(&self, previous: SymbolId, declared: &Declared) -> bool {
        self.program[previous].origin == Origin::Library
            && self.types().is_function(declared.ty)
            && is_iso_name(self.text(declared.name.name))
            && !self.defined_functions.contains(&declared.name.name)
    }

    fn conflict(
        &self,
        previous: SymbolId,
        declared: &Declared,
        linkage: Linkage,
        definition: Definition,
    ) -> Option<Diagnostic> {
        let (old, facts) = (&self.program[previous], &self.environment.facts[previous]);
        let (name, span) = (&old.name, declared.name.span);
        let counts = facts.old_style_parameters.zip(self.types().signature(declared.ty));
        let miscounts = counts.is_some_and(|(count, signature)| {
            signature.arity != Arity::Unspecified && signature.parameters.len() != count
        });
        let is_defined_twice = definition == Definition::Given && facts.definition == definition;
        // An entry can define a thing again in place, but not a constant, whose old value may be
        // built into code, nor an array that is about to get a new length.
        let is_final = self.mode != Mode::Entry
            || self.types().has_const_part(old.ty)
            || self.types().array_length(declared.ty) == Some(ArrayLength::Unknown);
        let (problem, message, label) = if old.ty.is_error() || declared.ty.is_error() {
            return None;
        } else if is_defined_twice && is_final {
            (Problem::Redefinition, format!("`{name}` is defined twice"), "the first definition")
        } else if miscounts || !self.types().are_compatible(old.ty, declared.ty) {
            let [new, earlier] = [declared.ty, old.ty].map(|ty| self.types().declaration(ty, name));
            if old.origin == Origin::Implicit {
                let message = format!("`{new}` is declared after its first call");
                let diagnostic = Diagnostic::new(Problem::ConflictingTypes, span, message)
                    .with_label(old.span, format!("this call took it to be `{earlier}`"))
                    .lacking(Lack::Prototype(declared.name.name));
                return Some(diagnostic.with_note(format!("put `{new};` before the call")));
            }
            let message = format!("`{new}` conflicts with the earlier `{earlier}`");
            (Problem::ConflictingTypes, message, "the earlier declaration")
        } else if old.linkage() != Some(linkage) {
            let message = format!("`{name}` is `static` in one declaration but not in another");
            (Problem::ConflictingLinkage, message, "the earlier declaration")
        } else {
            return None;
        };
        Some(Diagnostic::new(problem, span, message).with_label(old.span, label))
    }

    /// A header overrules an implicit declaration. So does a `void` function, as in gcc.
    fn overrule_implicit_declaration(&mut self, previous: SymbolId, declared: &Declared) {
        let Some(signature) = self.types().signature(declared.ty) else { return };
        let old = &self.program[previous];
        let is_guess =
            self.types().signature(old.ty).is_some_and(|it| it.arity == Arity::Unspecified);
        if is_guess && !self.is_in_library(declared.name.span) {
            if !signature.result.is_void() {
                return;
            }
            let message = format!("`{}` is `void`, but was called before this said so", old.name);
            let diagnostic =
                Diagnostic::new(Problem::ImplicitMismatch, declared.name.span, message)
                    .lacking(Lack::Prototype(declared.name.name));
            self.report(diagnostic.with_label(old.span, "this call took it to return `int`"));
        }
        self.program.symbols[previous].ty = declared.ty;
    }
}
