//! Declarators: pointers, arrays and functions derived from the specifiers' type.

use super::constant::ConstReads;
use super::environment::Table;
use super::problem::Problem;
use super::specifier::Attributes;
use super::{Mode, Pass};
use crate::ast::{self, Derivation, DerivationKind, StorageClass};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::stack::with_room;
use crate::typed::{ExprId, ExprKind, Origin, ScopeKind, SymbolId, SymbolKind};
use crate::types::{Arity, ArrayLength, Signature, Type, TypeKind};

/// The most pointer, array and function derivations in one declarator.
const MAX_DERIVATIONS: usize = 1000;

/// A parameter list, with what a definition needs in order to go on into the body.
pub(super) struct ParameterList {
    pub table: Table,
    pub parameters: Vec<SymbolId>,
    /// Assignments to the lengths of variable-length array types, to be run on entry.
    pub lengths: Vec<ExprId>,
}

impl Pass<'_> {
    pub(super) fn type_name(&mut self, id: ast::TypeNameId) -> Type {
        let name = &self.ast[id];
        let base = self.specified_type(&name.specifiers);
        self.derive(base, &name.declarator.derivations)
    }

    /// A type name inside an expression, and the lengths that must be computed for it.
    pub(super) fn type_name_with_lengths(&mut self, id: ast::TypeNameId) -> (Type, Vec<ExprId>) {
        let earlier = self.pending_lengths.len();
        let ty = self.type_name(id);
        (ty, self.pending_lengths.split_off(earlier))
    }

    pub(super) fn derive(&mut self, mut ty: Type, derivations: &[Derivation]) -> Type {
        if let Some(excess) = derivations.get(MAX_DERIVATIONS) {
            let message = format!("a declarator is past the limit of {MAX_DERIVATIONS} levels");
            self.complain(Problem::TooLarge, excess.span, message);
            return Type::ERROR;
        }
        for &Derivation { ref kind, span } in derivations {
            ty = match *kind {
                DerivationKind::Pointer(qualifiers) => {
                    self.program.types.pointer_to(ty).qualified(qualifiers.into())
                }
                DerivationKind::Array { length, qualifiers, is_static } => {
                    if is_static || qualifiers != ast::Qualifiers::default() {
                        let message = "only a parameter's first `[]` may hold these keywords";
                        self.complain(Problem::InvalidType, span, message);
                    }
                    self.array_type(ty, length, span)
                }
                DerivationKind::Function(ref parameters) => {
                    if matches!(parameters, ast::Parameters::Names(names) if !names.is_empty()) {
                        let message = "these parameters have no types, so they are ignored";
                        self.complain(Problem::DoubtfulDeclaration, span, message);
                    }
                    with_room(|| self.function_type(ty, parameters, span)).0
                }
            };
        }
        ty
    }

    pub(super) fn function_type(
        &mut self,
        result: Type,
        parameters: &ast::Parameters,
        span: Span,
    ) -> (Type, ParameterList) {
        let earlier = self.pending_lengths.len();
        self.environment.open(ScopeKind::Prototype, Some(span), self.program);
        let (parameters, arity) = match parameters {
            ast::Parameters::Names(_) => (Vec::new(), Arity::Unspecified),
            ast::Parameters::Prototype { parameters, is_variadic: true } => {
                (self.parameters(parameters), Arity::Variadic)
            }
            ast::Parameters::Prototype { parameters, .. } => {
                (self.parameters(parameters), Arity::Fixed)
            }
        };
        let table = self.environment.close();
        let signature = Signature {
            result: self.result_type(result, span),
            parameters: parameters.iter().map(|&it| self.program[it].ty.unqualified()).collect(),
            arity,
        };
        let lengths = self.pending_lengths.split_off(earlier);
        let ty = self.program.types.intern(TypeKind::Function(signature));
        (ty, ParameterList { table, parameters, lengths })
    }

    /// Declares a parameter in the current scope.
    pub(super) fn parameter(
        &mut self,
        specifiers: &ast::Specifiers,
        base: Type,
        declarator: &ast::Declarator,
    ) -> SymbolId {
        if !matches!(specifiers.storage, None | Some(StorageClass::Register)) {
            let message = "a parameter can have no storage class but `register`";
            self.complain(Problem::InvalidDeclaration, specifiers.span, message);
        }
        let (ty, is_array) = self.parameter_type(base, &declarator.derivations);
        let attributes = self.attributes(Attributes::default(), &specifiers.attributes);
        let attributes = self.attributes(attributes, &declarator.attributes);
        let symbol = match declarator.name {
            Some(name) => self.declare_unlinked(name, SymbolKind::Local, ty),
            None => self.unnamed_local("unnamed", ty, Origin::Parameter, specifiers.span),
        };
        self.program.symbols[symbol].origin = Origin::Parameter;
        let facts = &mut self.environment.facts[symbol];
        facts.is_register = specifiers.storage == Some(StorageClass::Register);
        facts.may_be_unused = attributes.may_be_unused;
        facts.is_array_parameter = is_array;
        symbol
    }

    fn parameters(&mut self, ids: &[ast::ParameterId]) -> Vec<SymbolId> {
        let mut symbols = Vec::with_capacity(ids.len());
        for &id in ids {
            let ast::Parameter { specifiers, declarator, span } = &self.ast[id];
            let base = self.specified_type(specifiers);
            let symbol = self.parameter(specifiers, base, declarator);
            let ty = self.program[symbol].ty;
            if ty == Type::VOID && ids.len() == 1 && declarator.name.is_none() {
                break;
            }
            if ty.is_void() {
                let message = "a parameter cannot be `void`; `(void)` alone means no parameters";
                let problem = if declarator.name.is_some() {
                    Problem::DoubtfulDeclaration
                } else {
                    Problem::InvalidType
                };
                self.complain(problem, *span, message);
            }
            symbols.push(symbol);
        }
        symbols
    }

    /// A parameter's type with arrays and functions adjusted to pointers, and whether it was
    /// written as an array.
    fn parameter_type(&mut self, base: Type, derivations: &[Derivation]) -> (Type, bool) {
        if let Some((last, inner)) = derivations.split_last()
            && let DerivationKind::Array { length, qualifiers, .. } = last.kind
        {
            let element = self.derive(base, inner);
            let earlier = self.pending_lengths.len();
            let array = self.array_type(element, length, last.span);
            // The pointer has no use for this length, so it is computed only for its effects.
            if let Some(&assignment) = self.pending_lengths.get(earlier)
                && let ExprKind::Assign { value, .. } = self.program[assignment].kind
                && !self.has_effects(value)
            {
                self.pending_lengths.truncate(earlier);
            }
            return (self.program.types.decayed(array).qualified(qualifiers.into()), true);
        }
        let ty = self.derive(base, derivations);
        let is_array = self.types().is_array(ty);
        let decays = is_array || self.types().is_function(ty);
        (if decays { self.program.types.decayed(ty) } else { ty }, is_array)
    }

    fn result_type(&mut self, result: Type, span: Span) -> Type {
        let what = match self.types().kind(result) {
            TypeKind::Array(..) => "an array",
            TypeKind::Function(_) => "a function",
            _ => return result.unqualified(),
        };
        let message = format!("a function cannot return {what}, only a pointer to one");
        self.complain(Problem::InvalidType, span, message);
        Type::ERROR
    }

    fn array_type(&mut self, element: Type, length: ast::ArrayLength, span: Span) -> Type {
        let length = match length {
            ast::ArrayLength::Unspecified => Some(ArrayLength::Unknown),
            ast::ArrayLength::Star => self.unspecified_length(span),
            ast::ArrayLength::Expr(id) => self.array_length(id),
        };
        let Some(length) = length.filter(|_| !element.is_error()) else { return Type::ERROR };
        if !self.types().is_complete(element) {
            let diagnostic = match self.types().kind(element) {
                TypeKind::Function(_) => {
                    let message = "an array cannot hold functions, only pointers to them";
                    Diagnostic::new(Problem::InvalidType, span, message)
                }
                TypeKind::Array(..) => {
                    let message = "only the first `[]` of an array may be left empty";
                    Diagnostic::new(Problem::IncompleteType, span, message)
                }
                _ => self.incomplete("an array cannot hold", element, span),
            };
            self.report(diagnostic);
            return Type::ERROR;
        }
        let array = self.program.types.array_of(element, length);
        if self.types().size_of(array).is_some_and(|size| size > i64::MAX as u64) {
            self.complain(Problem::TooLarge, span, "this array is larger than the address space");
            return Type::ERROR;
        }
        array
    }

    fn unspecified_length(&mut self, span: Span) -> Option<ArrayLength> {
        if self.program[self.environment.scope()].kind != ScopeKind::Prototype {
            self.complain(Problem::InvalidType, span, "`[*]` is allowed only in a prototype");
            return None;
        }
        Some(ArrayLength::Variable(self.unnamed_local(
            "length",
            Type::LONG,
            Origin::Temporary,
            span,
        )))
    }

    fn array_length(&mut self, id: ast::ExprId) -> Option<ArrayLength> {
        let value = self.value(id);
        let value = self.require_integer(value, "the length of an array")?;
        let span = self.span(value);
        let is_global = self.is_at_file_scope();
        let is_lenient = is_global && self.mode != Mode::Unit;
        let reads = if is_lenient { ConstReads::Allowed } else { ConstReads::Forbidden };
        match self.evaluate_integer(value, reads) {
            Some(length @ ..0) => {
                let message = format!("the length of an array cannot be negative, as {length} is");
                self.complain(Problem::InvalidType, span, message);
                None
            }
            Some(length) => Some(ArrayLength::Fixed(length as u64)),
            None if is_global && !self.has_free_variables() => {
                let quote = self.quote(value);
                let message =
                    format!("an array outside a function needs a constant length, not {quote}");
                let note = if is_lenient {
                    "make the length `const`, or declare the array inside `{ }`"
                } else {
                    "name the length with `#define` or `enum`; a `const` variable will not do"
                };
                self.report(Diagnostic::new(Problem::NotConstant, span, message).with_note(note));
                None
            }
            None => {
                let value = self.convert(value, Type::LONG);
                let (length, assignment) = self.save("length", value);
                self.pending_lengths.push(assignment);
                Some(ArrayLength::Variable(length))
            }
        }
    }
}
