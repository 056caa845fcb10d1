//! The members of a struct or union, from their declarations to a laid-out body.

use hashbrown::HashMap;

use super::Pass;
use super::problem::Problem;
use super::specifier::Attributes;
use crate::ast::{self, TypeSpecifier};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::types::{ArrayLength, MemberDeclaration, Packing, RecordBody, RecordKind, Type};

/// The largest struct, in bytes: small enough that its bits can be counted in 64 bits.
const MAX_RECORD_BYTES: u64 = 1 << 56;

pub(super) fn record_kind(record: &ast::Record) -> RecordKind {
    match record.kind {
        ast::RecordKind::Struct => RecordKind::Struct,
        ast::RecordKind::Union => RecordKind::Union,
    }
}

impl Pass<'_> {
    pub(super) fn record_body(
        &mut self,
        record: &ast::Record,
        members: &[ast::Member],
    ) -> RecordBody {
        let mut fields = Vec::new();
        for member in members {
            match member {
                ast::Member::StaticAssert(assertion) => self.static_assertion(*assertion),
                ast::Member::Fields { specifiers, declarators, span } => {
                    self.fields(specifiers, declarators, *span, &mut fields);
                }
            }
        }
        self.check_distinct_names(&fields);
        self.check_flexible_arrays(record_kind(record), &fields);
        let sizes = fields.iter().filter_map(|field| self.types().size_of(field.ty));
        if sizes.fold(0, u64::saturating_add) > MAX_RECORD_BYTES {
            let message = format!("this type is past the limit of {MAX_RECORD_BYTES} bytes");
            self.complain(Problem::TooLarge, record.span, message);
            fields.iter_mut().for_each(|field| field.ty = Type::ERROR);
        }
        let attributes = self.attributes(Attributes::default(), &record.attributes);
        let packing = Packing {
            is_packed: attributes.is_packed,
            least_alignment: attributes.alignment,
            greatest_member_alignment: record.pack.map(u64::from),
        };
        self.types().lay_out(record_kind(record), fields, packing)
    }

    fn fields(
        &mut self,
        specifiers: &ast::Specifiers,
        declarators: &[ast::FieldDeclarator],
        span: Span,
        fields: &mut Vec<MemberDeclaration>,
    ) {
        let base = self.specified_type(specifiers);
        let shared = self.attributes(Attributes::default(), &specifiers.attributes);
        let field = |name, ty, bit_width, attributes: Attributes, span| MemberDeclaration {
            name,
            ty,
            bit_width,
            is_packed: attributes.is_packed,
            alignment: attributes.alignment,
            type_alignment: attributes.type_alignment,
            span,
        };
        if declarators.is_empty() {
            if matches!(specifiers.ty, TypeSpecifier::Record(id) if self.ast[id].tag.is_none()) {
                fields.push(field(None, base, None, shared, span));
            } else if !base.is_error() {
                self.complain(Problem::UselessDeclaration, span, "this declares no member");
            }
        }
        for ast::FieldDeclarator { declarator, bit_width } in declarators {
            let span = declarator.name.map_or(span, |name| name.span);
            let ty = self.derive(base, &declarator.derivations);
            let ty = self.member_type(ty, span);
            let width = bit_width.and_then(|id| self.bit_width(id, ty, declarator.name.is_some()));
            let mut attributes = self.attributes(shared, &declarator.attributes);
            attributes.type_alignment = self.named_alignment(specifiers, declarator);
            let name = declarator.name.map(|name| self.text(name.name).into());
            if name.is_some() || width.is_some() {
                fields.push(field(name, ty, width, attributes, span));
            }
        }
    }

    fn member_type(&mut self, ty: Type, span: Span) -> Type {
        let diagnostic = if self.types().is_function(ty) {
            let message = "a member cannot be a function, only a pointer to one";
            Diagnostic::new(Problem::InvalidType, span, message)
        } else if self.types().is_variable_length(ty) {
            Diagnostic::new(Problem::Unsupported, span, "a member array needs a constant length")
        } else if ty.is_error() || self.types().is_complete(ty) || self.types().is_array(ty) {
            return ty;
        } else {
            self.incomplete("a member cannot have type", ty, span)
        };
        self.report(diagnostic);
        Type::ERROR
    }

    fn bit_width(&mut self, id: ast::ExprId, ty: Type, is_named: bool) -> Option<u8> {
        let width = self.integer_constant(id, "the width of a bit-field")?;
        let message = match self.types().integer(ty) {
            None if ty.is_error() => return None,
            None => format!("a bit-field must have an integer type, not `{}`", self.show(ty)),
            Some(kind) if (i128::from(is_named)..=kind.width().into()).contains(&width) => {
                return Some(width as u8);
            }
            Some(kind) => {
                let (name, most) = (kind.name(), kind.width());
                format!("a bit-field of `{name}` has 1 to {most} bits, not {width}")
            }
        };
        self.complain(Problem::InvalidType, self.ast[id].span, message);
        None
    }

    fn check_distinct_names(&mut self, fields: &[MemberDeclaration]) {
        let mut seen = HashMap::with_capacity(fields.len());
        for field in fields {
            let names = match &field.name {
                Some(name) => vec![name.clone()],
                None => self.types().member_names(field.ty),
            };
            for name in names {
                if let Some(first) = seen.insert(name.clone(), field.span) {
                    let message = format!("there are two members named `{name}`");
                    let diagnostic = Diagnostic::new(Problem::Redefinition, field.span, message);
                    self.report(diagnostic.with_label(first, "the first one"));
                }
            }
        }
    }

    fn check_flexible_arrays(&mut self, kind: RecordKind, fields: &[MemberDeclaration]) {
        for (index, field) in fields.iter().enumerate() {
            let is_allowed = kind == RecordKind::Struct && index > 0 && index + 1 == fields.len();
            if self.types().array_length(field.ty) == Some(ArrayLength::Unknown) && !is_allowed {
                let message = "an array with no length must come last in a struct, after others";
                self.complain(Problem::IncompleteType, field.span, message);
            }
        }
    }
}
