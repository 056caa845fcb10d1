//! Getting at objects: `*`, `&`, `[]`, `.`, `->` and `offsetof`, and which places may be written.

use tercet_ir::tac::BinaryOp;

use super::name::with_suggestion;
use super::problem::Problem;
use super::{Mode, Pass};
use crate::ast::{self, Designator, Identifier};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::{Conversion, ExprId, ExprKind, SymbolId};
use crate::types::{BitField, Member, Type};

impl Pass<'_> {
    pub(super) fn dereference(&mut self, pointer: ExprId, span: Span) -> ExprId {
        if let ExprKind::Convert(Conversion::FunctionToPointer, function) =
            self.program[pointer].kind
        {
            return function;
        }
        match self.types().pointee(self.ty(pointer)) {
            Some(pointee) => self.node(ExprKind::Dereference(pointer), pointee, span),
            None if self.is_error(pointer) => pointer,
            None => {
                let message = format!("`*` needs a pointer, but {}", self.describe(pointer));
                self.fail(Problem::InvalidOperand, span, message)
            }
        }
    }

    pub(super) fn address_of(&mut self, place: ExprId, span: Span) -> ExprId {
        let variable = self.enclosing_variable(place);
        let fault = if self.is_error(place) {
            return place;
        } else if !self.is_lvalue(place) {
            "is a value, not a variable"
        } else if self.bit_field(place).is_some() {
            "is a bit-field"
        } else if variable.is_some_and(|it| self.environment.facts[it].is_register) {
            "is declared `register`"
        } else {
            if let Some(variable) = variable {
                self.program.symbols[variable].is_address_taken = true;
            }
            let ty = self.program.types.pointer_to(self.ty(place));
            return self.node(ExprKind::AddressOf(place), ty, span);
        };
        let message = format!("{} {fault}, so it has no address", self.quote(place));
        self.fail(Problem::InvalidOperand, span, message)
    }

    pub(super) fn index(&mut self, base: ast::ExprId, index: ast::ExprId, span: Span) -> ExprId {
        let [first, second] = [base, index].map(|id| {
            let operand = self.expression(id);
            if self.types().is_array(self.ty(operand)) { operand } else { self.value_of(operand) }
        });
        if self.is_error(first) || self.is_error(second) {
            return self.error_node(span);
        }
        let element_of =
            |it| self.types().element(self.ty(it)).or(self.types().pointee(self.ty(it)));
        let (base, index, element) = match (element_of(first), element_of(second)) {
            (Some(element), _) => (first, second, element),
            (_, Some(element)) => (second, first, element),
            _ => {
                let message =
                    format!("`[]` needs an array or a pointer, but {}", self.describe(first));
                let mut diagnostic =
                    Diagnostic::new(Problem::InvalidOperand, self.span(first), message);
                if self.mode == Mode::Snippet {
                    diagnostic = diagnostic
                        .with_note("an array with rows needs a declaration, as in `int a[2][3];`");
                }
                return self.fail_with(diagnostic);
            }
        };
        let Some(index) = self.require_integer(index, "an index") else {
            return self.error_node(span);
        };
        if !self.types().is_complete(element) && !element.is_void() {
            return self.fail_with(self.incomplete("`[]` cannot step over", element, span));
        }
        self.warn_of_index_out_of_range(base, index);
        self.node(ExprKind::Index { base, index }, element, span)
    }

    pub(super) fn member_access(
        &mut self,
        base: ast::ExprId,
        member: Identifier,
        is_arrow: bool,
        operator: Span,
        span: Span,
    ) -> ExprId {
        let base = self.expression(base);
        let decayed = self.program.types.decayed(self.ty(base));
        let is_record = self.types().is_record(self.ty(base));
        let leads_to_record =
            self.types().pointee(decayed).is_some_and(|it| self.types().is_record(it));
        let mut record = match (is_arrow, is_record, leads_to_record) {
            (false, true, _) => base,
            (true, _, true) => {
                let pointer = self.value_of(base);
                self.dereference(pointer, self.span(base))
            }
            _ if self.is_error(base) => return base,
            _ => {
                let (need, other) = if is_arrow {
                    ("`->` needs a pointer to a struct", ".")
                } else {
                    ("`.` needs a struct", "->")
                };
                let message = format!("{need}, but {}", self.describe(base));
                let mut diagnostic = Diagnostic::new(Problem::InvalidOperand, operator, message);
                if self.types().is_array(self.ty(base)) && leads_to_record {
                    diagnostic = diagnostic.with_note("choose an element with `[]` first");
                } else if self.types().is_array(self.ty(base)) {
                    let note = "an array has no members; its length is `sizeof a / sizeof a[0]`, and a string's is `strlen(s)`";
                    diagnostic = diagnostic.with_note(note);
                } else if is_record || leads_to_record {
                    diagnostic = diagnostic.with_fix(format!("use `{other}`"), operator, other);
                }
                return self.fail_with(diagnostic);
            }
        };
        let Some(path) = self.member_path(self.ty(record), member) else {
            return self.error_node(span);
        };
        for index in path {
            let whole = self.ty(record);
            let Member { ty, offset, bit_field, .. } = self.types().members(whole)[index];
            let kind = ExprKind::Member { record, index: index as u32, offset, bit_field };
            record = self.node(kind, ty.qualified(whole.qualifiers), span);
        }
        record
    }

    /// The indices that lead to a member, through any anonymous members that hold it.
    pub(super) fn member_path(&mut self, record: Type, member: Identifier) -> Option<Vec<usize>> {
        let name = self.text(member.name);
        let path = self.types().member_path(record, name);
        if path.is_some() || record.is_error() || self.ast.skipped_names.contains(&member.name) {
            return path;
        }
        let diagnostic = if self.types().is_record(record) && !self.types().is_complete(record) {
            self.incomplete(&format!("`{name}` cannot be found in"), record, member.span)
        } else {
            let message = format!("`{}` has no member `{name}`", self.show(record.unqualified()));
            let diagnostic = Diagnostic::new(Problem::NoSuchMember, member.span, message);
            let names = self.types().member_names(record);
            with_suggestion(diagnostic, member, name, names.iter().map(|name| &**name))
        };
        self.report(diagnostic);
        None
    }

    pub(super) fn offset_of(
        &mut self,
        ty: ast::TypeNameId,
        path: &[Designator],
        span: Span,
    ) -> ExprId {
        let ty = self.type_name_with_lengths(ty).0;
        let start = self.integer(0, Type::SIZE, span);
        let end = path.iter().try_fold((ty, start), |at, &step| self.offset_step(at, step, span));
        match end {
            Some((_, offset)) => match self.known_integer(offset) {
                Some(bytes) => self.integer(bytes as i64, Type::SIZE, span),
                None => offset,
            },
            None => self.error_node(span),
        }
    }

    /// Checks that a place may be written.
    pub(super) fn require_modifiable(&mut self, place: ExprId) -> Option<ExprId> {
        let (ty, span, quote) = (self.ty(place), self.span(place), self.quote(place));
        let refusal = |reason: &str| {
            Diagnostic::new(
                Problem::NotAssignable,
                span,
                format!("{quote} {reason}, so it cannot be assigned"),
            )
        };
        let diagnostic = if ty.is_error() {
            return None;
        } else if self.string_literal(place).is_some() {
            refusal("is a string literal")
        } else if !self.is_lvalue(place) {
            refusal("is a value, not a variable")
        } else if self.types().is_function(ty) {
            refusal("is a function")
        } else if let Some(element) = self.types().element(ty) {
            let advice = if element.is(Type::CHAR) {
                "copy a string with `strcpy`"
            } else {
                "assign its elements, or use `memcpy`"
            };
            refusal("is an array").with_note(advice)
        } else if !self.types().is_complete(ty) {
            self.incomplete("nothing can be stored in", ty, span)
        } else if self.types().has_const_part(ty) {
            let reason = if ty.qualifiers.is_const { "is `const`" } else { "has a `const` member" };
            match self.enclosing_variable(place) {
                Some(variable) => {
                    refusal(reason).with_label(self.program[variable].span, "declared here")
                }
                None => refusal(reason),
            }
        } else {
            return Some(place);
        };
        self.report(diagnostic);
        None
    }

    pub(super) fn bit_field(&self, place: ExprId) -> Option<BitField> {
        match self.program[place].kind {
            ExprKind::Member { bit_field, .. } => bit_field,
            _ => None,
        }
    }

    /// The variable or literal that a place is, or is an element or member of.
    pub(super) fn enclosing_variable(&self, mut place: ExprId) -> Option<SymbolId> {
        loop {
            place = match self.program[place].kind {
                ExprKind::Symbol(symbol) | ExprKind::CompoundLiteral(symbol, _) => {
                    return Some(symbol);
                }
                ExprKind::Member { record, .. } => record,
                ExprKind::Index { base, .. } => base,
                _ => return None,
            };
        }
    }

    /// Whether an expression is a place that lasts: a member of a call's result is not.
    fn is_lvalue(&self, mut expression: ExprId) -> bool {
        while let ExprKind::Member { record, .. } = self.program[expression].kind {
            expression = record;
        }
        self.program[expression].kind.is_place()
    }

    /// The type and offset that one step of `offsetof` leads to.
    fn offset_step(
        &mut self,
        (mut ty, start): (Type, ExprId),
        step: Designator,
        span: Span,
    ) -> Option<(Type, ExprId)> {
        let bytes = match step {
            Designator::Member(name) => {
                let mut bytes = 0;
                for index in self.member_path(ty, name)? {
                    let member = &self.types().members(ty)[index];
                    if member.bit_field.is_some() {
                        self.complain(
                            Problem::InvalidOperand,
                            name.span,
                            "a bit-field has no offset",
                        );
                        return None;
                    }
                    (ty, bytes) = (member.ty, bytes + member.offset);
                }
                self.integer(bytes as i64, Type::SIZE, span)
            }
            Designator::Index(index) | Designator::Range { first: index, .. } => {
                let index = self.value(index);
                let index = self.require_integer(index, "an index").filter(|_| !ty.is_error())?;
                let Some(element) = self.types().element(ty) else {
                    let message = format!("`[]` needs an array, but this is `{}`", self.show(ty));
                    self.complain(Problem::InvalidOperand, self.span(index), message);
                    return None;
                };
                ty = element;
                let stride = self.integer(self.stride(element)? as i64, Type::SIZE, span);
                self.arithmetic(BinaryOp::Mul, index, stride, span)
            }
        };
        Some((ty, self.arithmetic(BinaryOp::Add, start, bytes, span)))
    }
}
