//! Struct, union and enum specifiers.
//!
//! A specifier with a body defines its tag in the current scope. One without a body means the
//! visible tag, and declares an incomplete type if there is none.

use std::sync::Arc;

use super::environment::Tag;
use super::member::record_kind;
use super::problem::Problem;
use super::specifier::Attributes;
use super::{Mode, Pass};
use crate::ast::{self, Identifier};
use crate::diagnostic::{Diagnostic, Lack, closest_spelling};
use crate::headers;
use crate::source::Span;
use crate::typed::{ScopeKind, SymbolKind};
use crate::types::{Enum, IntegerKind, Record, RecordKind, Type, TypeKind};

/// The keyword before a tag.
#[derive(Clone, Copy, PartialEq, Eq)]
enum TagKind {
    Record(RecordKind),
    Enum,
}

impl Pass<'_> {
    pub(super) fn record_specifier(&mut self, record: &ast::Record) -> Type {
        let kind = record_kind(record);
        let Some(members) = &record.members else {
            return self.refer_to_tag(TagKind::Record(kind), record.tag);
        };
        if let Some(ty) = self.repeated_record(record, members) {
            return ty;
        }
        let ty = self.define_tag(TagKind::Record(kind), record.tag);
        let body = self.record_body(record, members);
        if let TypeKind::Record(id) = *self.types().kind(ty) {
            self.program.types.records[id].body = Some(body);
            self.environment.completed(ty, self.program);
        }
        ty
    }

    pub(super) fn enum_specifier(&mut self, specifier: &ast::Enum) -> Type {
        let Some(enumerators) = &specifier.enumerators else {
            return self.refer_to_tag(TagKind::Enum, specifier.tag);
        };
        let ty = self.define_tag(TagKind::Enum, specifier.tag);
        let (mut next, mut least, mut greatest) = (0, 0, 0);
        let mut constants = Vec::with_capacity(enumerators.len());
        for enumerator in enumerators {
            let given = enumerator.value.map(|id| self.integer_constant(id, "an enum's value"));
            let value = given.flatten().unwrap_or(next);
            if given.is_none() && [1 << 31, 1 << 63, 1 << 64].contains(&value) {
                let message = "this constant is one more than the largest value of its type";
                self.complain(Problem::TooLarge, enumerator.name.span, message);
            }
            let kinds = [IntegerKind::Int, IntegerKind::UnsignedInt, IntegerKind::Long];
            let kind = kinds.into_iter().find(|kind| kind.holds(value));
            let constant = SymbolKind::EnumConstant(value as i64);
            let ty = kind.map_or(Type::SIZE, Type::integer);
            let symbol = self.declare_unlinked(enumerator.name, constant, ty);
            constants.push((self.program[symbol].name.clone(), value as i64));
            (next, least, greatest) = (value + 1, least.min(value), greatest.max(value));
        }
        let is_packed = self.attributes(Attributes::default(), &specifier.attributes).is_packed;
        if let TypeKind::Enum(id) = *self.types().kind(ty) {
            let definition = &mut self.program.types.enums[id];
            definition.representation = enum_representation(least, greatest, is_packed);
            definition.constants = Some(constants);
            self.environment.completed(ty, self.program);
        }
        ty
    }

    /// `struct tag;` alone declares the tag in this scope, hiding any outer one.
    pub(super) fn forward_declaration(&mut self, record: &ast::Record) {
        if let Some(tag) = record.tag
            && record.members.is_none()
            && self.environment.lookup_tag_here(tag.name).is_none()
        {
            self.new_tagged_type(TagKind::Record(record_kind(record)), Some(tag), false);
        }
    }

    /// Says that `ty` cannot serve, since it has no size. `attempt` leads up to the type's name.
    pub(super) fn incomplete(&self, attempt: &str, ty: Type, span: Span) -> Diagnostic {
        let name = self.show(ty.unqualified());
        let reason = match self.types().kind(ty) {
            TypeKind::Void => "which has no values",
            TypeKind::Array(..) => "whose length is not known",
            TypeKind::Function(_) => "which is a function type",
            _ => "which is not defined here",
        };
        let message = format!("{attempt} `{name}`, {reason}");
        let diagnostic = Diagnostic::new(Problem::IncompleteType, span, message);
        let TypeKind::Record(id) = *self.types().kind(ty) else { return diagnostic };
        let Record { tag: Some(tag), kind, .. } = &self.types().records[id] else {
            return diagnostic;
        };
        let diagnostic = diagnostic.lacking(Lack::Definition(id));
        if self.environment.visible_tags().any(|(_, it)| it.has_body && it.ty.is(ty)) {
            return diagnostic.with_note(format!("`{name}` cannot hold itself; use a pointer"));
        }
        let defined = self.environment.visible_tags().filter(|(_, it)| it.has_body);
        match closest_spelling(tag, defined.map(|(name, _)| self.text(name))) {
            Some(other) => {
                diagnostic.with_note(format!("did you mean `{} {other}`?", kind.keyword()))
            }
            None if let Some(header) = headers::defining_struct(tag) => {
                self.lacking_header(diagnostic, &name, header)
            }
            None => diagnostic,
        }
    }

    fn refer_to_tag(&mut self, kind: TagKind, tag: Option<Identifier>) -> Type {
        let Some(name) = tag else { return Type::ERROR };
        match self.environment.lookup_tag(name.name) {
            Some(found) if self.tag_kind(found.ty) == kind => found.ty,
            Some(found) => {
                self.report_wrong_tag_kind(name, found);
                Type::ERROR
            }
            None if self.ast.skipped_names.contains(&name.name) => Type::ERROR,
            None => self.new_tagged_type(kind, tag, false),
        }
    }

    /// The incomplete type to which a body is about to be given.
    fn define_tag(&mut self, kind: TagKind, tag: Option<Identifier>) -> Type {
        if let Some((depth, span)) = self.implicit_scope
            && depth == self.environment.depth()
        {
            self.environment.open(ScopeKind::Block, Some(span), self.program);
        }
        if let Some(name) = tag
            && let Some(found) = self.environment.lookup_tag_here(name.name)
        {
            let is_same_kind = self.tag_kind(found.ty) == kind;
            if is_same_kind && !found.has_body {
                let tag = Tag { span: name.span, has_body: true, ..found };
                self.environment.bind_tag(name.name, tag);
                return found.ty;
            } else if self.may_replace(name, found.span) {
                // The new definition simply takes over the name.
            } else if is_same_kind {
                let message = format!("`{}` is defined twice", self.show(found.ty));
                let diagnostic = Diagnostic::new(Problem::Redefinition, name.span, message);
                self.report(diagnostic.with_label(found.span, "the first definition"));
            } else {
                self.report_wrong_tag_kind(name, found);
            }
        }
        self.new_tagged_type(kind, tag, true)
    }

    fn new_tagged_type(&mut self, kind: TagKind, name: Option<Identifier>, has_body: bool) -> Type {
        let tag = name.map(|name| Arc::from(self.text(name.name)));
        let types = &mut self.program.types;
        let kind = match kind {
            TagKind::Record(kind) => {
                TypeKind::Record(types.records.push(Record { kind, tag, alias: None, body: None }))
            }
            TagKind::Enum => {
                let representation = IntegerKind::UnsignedInt;
                let definition = Enum { tag, alias: None, representation, constants: None };
                TypeKind::Enum(types.enums.push(definition))
            }
        };
        let ty = types.intern(kind);
        if let Some(Identifier { name, span }) = name {
            self.environment.bind_tag(name, Tag { ty, span, has_body });
            if self.program[self.environment.scope()].kind == ScopeKind::Prototype {
                let message =
                    format!("`{}` is known only inside this parameter list", self.show(ty));
                let diagnostic = Diagnostic::new(Problem::DoubtfulDeclaration, span, message);
                self.report(diagnostic.with_note("declare it before the function"));
            }
        }
        ty
    }

    fn tag_kind(&self, ty: Type) -> TagKind {
        self.types().record(ty).map_or(TagKind::Enum, |record| TagKind::Record(record.kind))
    }

    fn report_wrong_tag_kind(&mut self, name: Identifier, found: Tag) {
        let message =
            format!("the tag `{}` already names `{}`", self.text(name.name), self.show(found.ty));
        let diagnostic = Diagnostic::new(Problem::ConflictingTypes, name.span, message);
        self.report(diagnostic.with_label(found.span, "declared here"));
    }

    /// In the REPL, a struct entered again with the same members stays the same type, so what was
    /// declared with it still fits.
    fn repeated_record(&mut self, record: &ast::Record, members: &[ast::Member]) -> Option<Type> {
        let ty = self.environment.lookup_tag_here(record.tag?.name)?.ty;
        let is_candidate = self.mode == Mode::Entry
            && self.is_at_file_scope()
            && self.types().is_complete(ty)
            && self.tag_kind(ty) == TagKind::Record(record_kind(record));
        let new = is_candidate.then(|| self.record_body(record, members))?;
        let old = self.types().record(ty)?.body.as_ref()?;
        let is_same = (old.size, old.alignment) == (new.size, new.alignment)
            && old.members.len() == new.members.len()
            && old.members.iter().zip(&new.members).all(|(old, new)| {
                (&old.name, old.ty, old.offset, old.bit_field)
                    == (&new.name, new.ty, new.offset, new.bit_field)
            });
        is_same.then_some(ty)
    }
}

/// The first type that holds all of an enum's values; unsigned types are tried first.
fn enum_representation(least: i128, greatest: i128, is_packed: bool) -> IntegerKind {
    use IntegerKind::*;
    let narrow = [UnsignedChar, SignedChar, UnsignedShort, Short].into_iter().filter(|_| is_packed);
    let mut kinds = narrow.chain([UnsignedInt, Int, UnsignedLong]);
    kinds.find(|kind| kind.holds(least) && kind.holds(greatest)).unwrap_or(Long)
}
