//! Declaration specifiers and attributes: the part of a type that comes before the declarator.

use super::Pass;
use super::problem::Problem;
use crate::ast::{self, AttributeKind, BasicType, TypeOrExpr, TypeSpecifier};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::SymbolKind;
use crate::types::{IntegerKind, Qualifiers, Type};

/// The largest alignment that a program may ask for.
const MAX_ALIGNMENT: i128 = 1 << 16;
/// What `aligned` with no argument means: enough for any type.
const BIGGEST_USEFUL_ALIGNMENT: u64 = 16;

/// What the attributes of a declaration say together.
#[derive(Clone, Copy, Default)]
pub(super) struct Attributes {
    pub is_packed: bool,
    pub is_noreturn: bool,
    pub never_inline: bool,
    pub may_be_unused: bool,
    pub alignment: Option<u64>,
    /// From an `aligned` typedef that names the type.
    pub type_alignment: Option<u64>,
}

impl Pass<'_> {
    pub(super) fn specified_type(&mut self, specifiers: &ast::Specifiers) -> Type {
        let ast = self.ast;
        let ty = with_room(|| match specifiers.ty {
            TypeSpecifier::Error => Type::ERROR,
            TypeSpecifier::Basic(basic) => self.basic_type(basic, specifiers.span),
            TypeSpecifier::Typedef(name) => self.typedef_type(name),
            TypeSpecifier::Record(id) => self.record_specifier(&ast[id]),
            TypeSpecifier::Enum(id) => self.enum_specifier(&ast[id]),
            TypeSpecifier::Typeof { operand, unqualified } => {
                let ty = self.operand_type(operand);
                if unqualified { ty.unqualified() } else { ty }
            }
        });
        let is_for_pointers = self.types().is_pointer(ty) || self.types().is_array(ty);
        if specifiers.qualifiers.is_restrict && !is_for_pointers && !ty.is_error() {
            let message = format!("`restrict` is for pointers, but this is `{}`", self.show(ty));
            self.complain(Problem::InvalidType, specifiers.span, message);
        }
        ty.qualified(specifiers.qualifiers.into())
    }

    pub(super) fn basic_type(&mut self, basic: BasicType, span: Span) -> Type {
        Type::integer(match basic {
            BasicType::Void => return Type::VOID,
            BasicType::Float => return Type::FLOAT,
            BasicType::Double => return Type::DOUBLE,
            BasicType::LongDouble => return self.long_double(span),
            BasicType::Bool => IntegerKind::Bool,
            BasicType::Char => IntegerKind::Char,
            BasicType::SignedChar => IntegerKind::SignedChar,
            BasicType::UnsignedChar => IntegerKind::UnsignedChar,
            BasicType::Short => IntegerKind::Short,
            BasicType::UnsignedShort => IntegerKind::UnsignedShort,
            BasicType::Int => IntegerKind::Int,
            BasicType::UnsignedInt => IntegerKind::UnsignedInt,
            BasicType::Long => IntegerKind::Long,
            BasicType::UnsignedLong => IntegerKind::UnsignedLong,
            BasicType::LongLong => IntegerKind::LongLong,
            BasicType::UnsignedLongLong => IntegerKind::UnsignedLongLong,
        })
    }

    /// The type of the operand of `typeof`, which is not evaluated.
    fn operand_type(&mut self, operand: TypeOrExpr) -> Type {
        match operand {
            TypeOrExpr::Type(id) => self.type_name(id),
            TypeOrExpr::Expr(id) => {
                let expression = self.evaluated_if(false, |pass| pass.expression(id));
                self.ty(expression)
            }
        }
    }

    /// Adds a list of attributes to those in `all`.
    pub(super) fn attributes(
        &mut self,
        mut all: Attributes,
        list: &[ast::Attribute],
    ) -> Attributes {
        for attribute in list {
            let mut alignment = None;
            match attribute.kind {
                AttributeKind::Packed => all.is_packed = true,
                AttributeKind::NoInline => all.never_inline = true,
                AttributeKind::Noreturn => all.is_noreturn = true,
                AttributeKind::Unused => all.may_be_unused = true,
                AttributeKind::Aligned(None) => alignment = Some(BIGGEST_USEFUL_ALIGNMENT),
                AttributeKind::Aligned(Some(bytes))
                | AttributeKind::Alignas(TypeOrExpr::Expr(bytes)) => {
                    alignment = self.alignment(bytes)
                }
                AttributeKind::Alignas(TypeOrExpr::Type(id)) => {
                    let ty = self.type_name(id);
                    let named =
                        self.named_alignment(&self.ast[id].specifiers, &self.ast[id].declarator);
                    alignment = named.or(Some(self.types().alignment_of(ty)));
                }
            }
            all.alignment = all.alignment.max(alignment);
        }
        all
    }

    /// The alignment that a declarator gets from an `aligned` typedef. A pointer gets none.
    pub(super) fn named_alignment(
        &self,
        specifiers: &ast::Specifiers,
        declarator: &ast::Declarator,
    ) -> Option<u64> {
        let TypeSpecifier::Typedef(name) = specifiers.ty else { return None };
        let alignment =
            self.environment.facts[self.environment.lookup(name.name)?].type_alignment?;
        let is_array = |it: &ast::Derivation| matches!(it.kind, ast::DerivationKind::Array { .. });
        declarator.derivations.iter().all(is_array).then_some(alignment)
    }

    fn alignment(&mut self, id: ast::ExprId) -> Option<u64> {
        let bytes = self.integer_constant(id, "an alignment").filter(|&bytes| bytes != 0)?;
        if (1..=MAX_ALIGNMENT).contains(&bytes) && bytes.count_ones() == 1 {
            return Some(bytes as u64);
        }
        let message =
            format!("an alignment must be a power of two up to {MAX_ALIGNMENT}, not {bytes}");
        self.complain(Problem::InvalidDeclaration, self.ast[id].span, message);
        None
    }

    fn typedef_type(&mut self, name: ast::Identifier) -> Type {
        match self.environment.lookup(name.name) {
            Some(symbol) if self.program[symbol].kind == SymbolKind::Typedef => {
                let ty = self.program[symbol].ty;
                let needs_frame = self.types().is_variably_modified(ty);
                if needs_frame && self.is_out_of_reach(symbol, name) { Type::ERROR } else { ty }
            }
            // The parser knew the typedef, so its declaration failed and has been reported.
            _ if self.context.diagnostics.has_errors() => Type::ERROR,
            _ => {
                let message = format!("`{}` is not a type here", self.text(name.name));
                self.complain(Problem::InvalidType, name.span, message);
                Type::ERROR
            }
        }
    }

    fn long_double(&mut self, span: Span) -> Type {
        let is_users = !self.is_in_library(span) && !span.is_from_macro();
        if !self.environment.has_warned_of_long_double && is_users {
            self.environment.has_warned_of_long_double = true;
            let message = "`long double` has only the precision of `double` here";
            let note = "results may differ from gcc's after about 16 digits";
            self.report(Diagnostic::new(Problem::LongDouble, span, message).with_note(note));
        }
        Type::LONG_DOUBLE
    }
}

impl From<ast::Qualifiers> for Qualifiers {
    fn from(ast::Qualifiers { is_const, is_volatile, is_restrict }: ast::Qualifiers) -> Self {
        Qualifiers { is_const, is_volatile, is_restrict }
    }
}
