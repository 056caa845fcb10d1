//! Array elements: their offsets, and the check on each index.
//!
//! Arrays lie row by row, so for `int a[2][3]` the element `a[i][j]` is `i * 12 + j * 4` bytes in.
//! Each index is checked against its own dimension. That catches `a[0][4]`, which is inside `a`
//! and so would pass any check of the address alone.

use tercet_ir::tac::{self, Base, BinaryOp, CheckKind, CheckLevel, Operand};

use super::arithmetic::Typed;
use super::function::Lowerer;
use super::place::Memory;
use crate::typed::{Conversion, ExprId, ExprKind, Origin};
use crate::types::{ArrayLength, RecordKind, Type};

/// How many selectors of an array's name, as in `a.b[i].c`, a fault report spells out.
const DEEPEST_NAME: usize = 8;
/// The longest source text that a fault report quotes as part of an array's name.
const LONGEST_QUOTE: usize = 40;

/// How far an index may go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// To the last element.
    Element,
    /// One further, because only the address is wanted, as in `&a[n]`.
    End,
}

impl Lowerer<'_, '_> {
    /// The memory of `id`, which is `base[index]`.
    pub fn element(&mut self, id: ExprId, base: ExprId, index: ExprId, reach: Reach) -> Memory {
        let (array_type, index_type) = (self.program[base].ty, self.program[index].ty);
        let mut memory = if self.types.is_array(array_type) {
            // `&m[rows][0]` is a common way to write the end of a matrix.
            let is_first = matches!(self.program[index].kind, ExprKind::Integer(0));
            self.place(base, if is_first { reach } else { Reach::Element }).memory()
        } else {
            Memory::pointed_to(self.value(base))
        };
        let mark = self.code.mark();
        let index = self.value(index);
        memory.address = self.code.address_at(mark, memory.address);

        let is_checked = self.checks(CheckLevel::Default) && self.has_true_length(base);
        if is_checked && let Some(length) = self.array_length(array_type) {
            let (array, ty) = (self.describe(base, DEEPEST_NAME).into(), self.scalar(index_type));
            let kind = CheckKind::Index { array, ty, may_be_end: reach == Reach::End };
            self.guard(CheckLevel::Default, kind, [index, length]);
        }

        // No object is larger than an `I32` can count, but a wild index must not wrap back into it.
        let is_tame = is_checked || self.is_free(base);
        let is_named = !matches!(memory.address.base, Base::Pointer(_));
        let narrowest = if is_named && is_tame { tac::Type::I32 } else { tac::Type::I64 };
        match self.byte_offset((index, index_type), self.program[id].ty, narrowest) {
            Operand::Const(bytes) => memory.displaced(bytes.0),
            offset => {
                memory.address.index = self.add_offsets(memory.address.index, offset, narrowest);
                memory
            }
        }
    }

    /// `index * sizeof (element)`, computed in `narrowest` if both fit that.
    pub fn byte_offset(&mut self, index: Typed, element: Type, narrowest: tac::Type) -> Operand {
        let size = self.size_in_bytes(element);
        let ty = match index.0 {
            Operand::Var(_) => self.common_type([index.0, size], narrowest),
            Operand::Const(_) => tac::Type::I64,
        };
        let index = self.convert(index.0, self.scalar(index.1), ty, None);
        self.fold(BinaryOp::Mul, ty, index, size)
    }

    fn add_offsets(&mut self, first: Operand, second: Operand, narrowest: tac::Type) -> Operand {
        let ty = self.common_type([first, second], narrowest);
        let [lhs, rhs] = [first, second].map(|it| self.convert(it, tac::Type::U64, ty, None));
        self.fold(BinaryOp::Add, ty, lhs, rhs)
    }

    /// A type that the operands fit as they are, if there is one. Constants are not negative.
    fn common_type(&self, operands: [Operand; 2], narrowest: tac::Type) -> tac::Type {
        let fits = |operand: &Operand, ty: tac::Type| match *operand {
            Operand::Var(var) => self.code.function.type_of(var).fits(ty),
            Operand::Const(word) => i128::from(word.0) <= ty.max_value(),
        };
        let mut candidates = [narrowest, tac::Type::I64, tac::Type::U64].into_iter();
        candidates.find(|&ty| operands.iter().all(|it| fits(it, ty))).unwrap_or(tac::Type::I64)
    }

    /// Whether `array` is an array that ends where its type says.
    fn has_true_length(&self, array: ExprId) -> bool {
        match self.types.array_length(self.program[array].ty) {
            None | Some(ArrayLength::Unknown) => false,
            Some(ArrayLength::Fixed(0)) => self.program.named_symbol(array).is_some(),
            Some(ArrayLength::Fixed(1)) => !self.is_struct_hack(array),
            Some(_) => true,
        }
    }

    /// Before C had flexible members, people wrote `char text[1]` last and allocated more.
    fn is_struct_hack(&self, array: ExprId) -> bool {
        let mut outermost = array;
        while let ExprKind::Member { record, index, .. } = self.program[outermost].kind {
            let ty = self.program[record].ty;
            let is_union = self.types.record(ty).is_some_and(|it| it.kind == RecordKind::Union);
            if !is_union && index as usize + 1 != self.types.members(ty).len() {
                return false;
            }
            outermost = record;
        }
        outermost != array
            && match self.program[outermost].kind {
                ExprKind::Dereference(_) => true,
                ExprKind::Index { base, .. } => self.types.is_pointer(self.program[base].ty),
                _ => false,
            }
    }

    /// Whether `place` is, or is a row of, an array that a snippet never declared.
    fn is_free(&self, mut place: ExprId) -> bool {
        while let ExprKind::Index { base, .. } = self.program[place].kind {
            place = base;
        }
        self.program.named_symbol(place).is_some_and(|id| self.program[id].origin == Origin::Free)
    }

    /// An expression as a fault report names it. This comes from the tree where it can, because the
    /// source text may be a macro's name.
    fn describe(&self, id: ExprId, depth: usize) -> String {
        let expression = &self.program[id];
        let Some(depth) = depth.checked_sub(1) else { return "...".to_owned() };
        match expression.kind {
            ExprKind::Symbol(symbol) if self.program[symbol].origin != Origin::StringLiteral => {
                self.program[symbol].name.to_string()
            }
            ExprKind::Integer(value) => value.to_string(),
            ExprKind::Load(inner)
            | ExprKind::Convert(Conversion::Scalar | Conversion::ArrayToPointer, inner) => {
                self.describe(inner, depth + 1 - usize::from(!self.program[inner].kind.is_place()))
            }
            ExprKind::Index { base, index } => {
                format!("{}[{}]", self.describe(base, depth), self.describe(index, depth.min(2)))
            }
            ExprKind::Dereference(pointer) => format!("(*{})", self.describe(pointer, depth)),
            ExprKind::Member { record, index, .. } => {
                let member = &self.types.members(self.program[record].ty)[index as usize];
                let owner = match self.program[record].kind {
                    ExprKind::Dereference(pointer) => self.describe(pointer, depth) + "->",
                    _ => self.describe(record, depth),
                };
                // An anonymous member leaves the selector to the member inside it.
                let dot = if owner.ends_with(['.', '>']) { "" } else { "." };
                format!("{owner}{dot}{}", member.name.as_deref().unwrap_or(""))
            }
            _ => {
                let text = self.globals.sources.text(expression.span);
                let is_quotable = text.len() <= LONGEST_QUOTE && !text.contains('\n');
                (if is_quotable { text } else { "..." }).to_owned()
            }
        }
    }
}
