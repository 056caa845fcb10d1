//! Bit-fields, as shifts and masks.
//!
//! ```text
//! x = s.f;    x = s.unit >> shift & mask;
//! s.f = x;    s.unit = s.unit & ~(mask << shift) | (x & mask) << shift;
//! ```
//!
//! A signed field is then moved to the top of a word and back, which copies its sign. The access is
//! the narrowest that covers the field. In a packed record there may be none that does, and then
//! the field is handled byte by byte.

use smallvec::SmallVec;
use tercet_ir::tac::BinaryOp::{And, Or, Shl, Shr};
use tercet_ir::tac::{self, Op, Operand, Rvalue};

use super::function::Lowerer;
use super::place::Memory;
use crate::types::{BitField, Type};

/// The part of a field that one access reaches.
struct Piece {
    /// Bytes from the start of the storage unit.
    offset: u32,
    size: u32,
    /// Where the part begins, in the accessed bytes and in the field.
    shift: u32,
    position: u32,
    width: u32,
}

impl Lowerer<'_, '_> {
    /// Reads a field that is declared with the type `ty`, as a `result`.
    pub fn read_bits(
        &mut self,
        unit: Memory,
        field: BitField,
        ty: Type,
        result: tac::Type,
    ) -> Operand {
        let (pieces, work) = self.plan(field, ty);
        let mut bits = Operand::ZERO;
        for piece in pieces {
            let access = piece.access(unit, work);
            let bytes = self.code.compute(access.ty, Rvalue::Load(access), None);
            let part = self.fold(Shr, work, bytes, count(piece.shift));
            let part = self.fold(And, work, part, work.wrap(mask(piece.width)).into());
            let part = self.fold(Shl, work, part, count(piece.position));
            bits = self.fold(Or, work, bits, part);
        }
        let value = self.extend_sign(bits, field, ty, work);
        self.convert(value, work, result, None)
    }

    pub fn write_bits(&mut self, unit: Memory, field: BitField, ty: Type, value: Operand) {
        let (pieces, work) = self.plan(field, ty);
        let value = self.convert(value, self.scalar(ty), work, None);
        for piece in pieces {
            let access = piece.access(unit, work);
            let part = self.fold(Shr, work, value, count(piece.position));
            let part = self.fold(And, work, part, work.wrap(mask(piece.width)).into());
            let mut bytes = self.fold(Shl, work, part, count(piece.shift));
            if piece.width < piece.size * 8 {
                let old = self.code.compute(access.ty, Rvalue::Load(access), None);
                let others = work.wrap(!(mask(piece.width) << piece.shift));
                let kept = self.fold(And, work, old, others.into());
                bytes = self.fold(Or, work, kept, bytes);
            }
            let value = self.convert(bytes, work, access.ty, None);
            self.code.emit(Op::Store { access, value });
        }
    }

    /// What is left of `value` once it is stored in the field.
    pub fn narrow_to_field(&mut self, value: Operand, field: BitField, ty: Type) -> Operand {
        let ((_, work), scalar) = (self.plan(field, ty), self.scalar(ty));
        let value = self.convert(value, scalar, work, None);
        let bits = self.fold(And, work, value, work.wrap(mask(field.width.into())).into());
        let value = self.extend_sign(bits, field, ty, work);
        self.convert(value, work, scalar, None)
    }

    fn extend_sign(
        &mut self,
        bits: Operand,
        field: BitField,
        ty: Type,
        work: tac::Type,
    ) -> Operand {
        if !self.scalar(ty).is_signed() {
            return bits;
        }
        let spare = count(work.bits() - u32::from(field.width));
        let at_top = self.fold(Shl, work, bits, spare);
        self.fold(Shr, work, at_top, spare)
    }

    /// The accesses that reach a field, and the signed type to compute in.
    fn plan(&self, field: BitField, ty: Type) -> (SmallVec<[Piece; 1]>, tac::Type) {
        let pieces = pieces(field);
        let is_wide = self.scalar(ty).size() == 8 || pieces[0].size == 8;
        (pieces, if is_wide { tac::Type::I64 } else { tac::Type::I32 })
    }
}

impl Piece {
    fn access(&self, unit: Memory, work: tac::Type) -> tac::Access {
        let ty = match self.size {
            size if size == work.size() => work,
            1 => tac::Type::U8,
            2 => tac::Type::U16,
            _ => tac::Type::U32,
        };
        unit.displaced(self.offset.into()).access(ty)
    }
}

fn pieces(field: BitField) -> SmallVec<[Piece; 1]> {
    let (start, unit_size) = (u32::from(field.shift), u32::from(field.unit_size));
    let end = start + u32::from(field.width);
    let piece = |offset: u32, size: u32| {
        let (low, high) = (start.max(offset * 8), end.min((offset + size) * 8));
        Piece { offset, size, shift: low - offset * 8, position: low - start, width: high - low }
    };
    let bytes = start / 8..end.div_ceil(8);
    let size = (bytes.end - bytes.start).next_power_of_two();
    if size <= unit_size.min(8) {
        [piece(bytes.start.min(unit_size - size), size)].into()
    } else {
        bytes.map(|offset| piece(offset, 1)).collect()
    }
}

fn mask(width: u32) -> u64 {
    u64::MAX >> (64 - width)
}

fn count(bits: u32) -> Operand {
    Operand::int(bits.into())
}
