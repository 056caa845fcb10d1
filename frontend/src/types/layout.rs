//! Sizes, alignments and the places of members, as gcc computes them for x86-64 System V.
//!
//! Members are placed in order, each at the next multiple of its alignment. A bit-field goes at
//! the very next bit, unless it would then straddle a boundary of its declared type. Packing
//! lowers alignments and allows the straddling.

use std::sync::Arc;

use hashbrown::HashMap;

use super::{
    ArrayLength, BitField, Member, POINTER_SIZE, RecordBody, RecordKind, Type, TypeKind, Types,
};
use crate::source::Span;
use crate::stack::with_room;

/// A member as declared, before it has a place.
pub(crate) struct MemberDeclaration {
    pub name: Option<Arc<str>>,
    pub ty: Type,
    pub bit_width: Option<u8>,
    pub is_packed: bool,
    /// From `_Alignas` or the `aligned` attribute.
    pub alignment: Option<u64>,
    /// From an `aligned` typedef. It replaces the alignment of `ty`.
    pub type_alignment: Option<u64>,
    pub span: Span,
}

/// What a record as a whole asks of its layout.
#[derive(Clone, Copy, Default)]
pub(crate) struct Packing {
    pub is_packed: bool,
    /// From the `aligned` attribute.
    pub least_alignment: Option<u64>,
    /// From `#pragma pack`.
    pub greatest_member_alignment: Option<u64>,
}

impl Types {
    /// The size in bytes, or `None` for an incomplete type, a function or a variable-length array.
    pub fn size_of(&self, ty: Type) -> Option<u64> {
        match *self.kind(ty) {
            TypeKind::Error | TypeKind::Void | TypeKind::Function(_) => None,
            TypeKind::Integer(kind) => Some(kind.size()),
            TypeKind::Float(kind) => Some(kind.size()),
            TypeKind::Enum(id) => {
                let definition = &self.enums[id];
                definition.constants.as_ref().map(|_| definition.representation.size())
            }
            TypeKind::Pointer(_) => Some(POINTER_SIZE),
            TypeKind::Array(element, ArrayLength::Fixed(length)) => {
                Some(with_room(|| self.size_of(element))?.saturating_mul(length))
            }
            TypeKind::Array(..) => None,
            TypeKind::Record(id) => self.records[id].body.as_ref().map(|body| body.size),
        }
    }

    pub fn alignment_of(&self, ty: Type) -> u64 {
        match *self.kind(ty) {
            TypeKind::Array(element, _) => with_room(|| self.alignment_of(element)),
            TypeKind::Record(id) => self.records[id].body.as_ref().map_or(1, |body| body.alignment),
            _ => self.size_of(ty).unwrap_or(1),
        }
    }

    /// Whether objects of this type have a size, be it known only at run time.
    pub fn is_complete(&self, ty: Type) -> bool {
        match self.array_length(ty) {
            Some(length) => length != ArrayLength::Unknown,
            None => self.size_of(ty).is_some(),
        }
    }

    /// Places the members of a struct or union.
    pub(crate) fn lay_out(
        &self,
        kind: RecordKind,
        declarations: Vec<MemberDeclaration>,
        packing: Packing,
    ) -> RecordBody {
        let mut placed = Vec::with_capacity(declarations.len());
        let mut alignment = packing.least_alignment.unwrap_or(1);
        let mut end_bit = 0;
        for member in declarations {
            let next_bit = if kind == RecordKind::Struct { end_bit } else { 0 };
            let member_alignment = self.member_alignment(&member, packing);
            let first_bit = self.first_bit(&member, next_bit, member_alignment, packing);
            let size = self.size_of(member.ty).unwrap_or(0);
            end_bit = end_bit.max(first_bit + member.bit_width.map_or(size * 8, u64::from));
            if member.name.is_some() || member.bit_width.is_none() {
                alignment = alignment.max(member_alignment);
                placed.push((member, first_bit));
            }
        }
        let size = end_bit.div_ceil(8).next_multiple_of(alignment);
        let members: Vec<Member> =
            placed.into_iter().map(|(member, bit)| self.place(member, bit, size)).collect();
        RecordBody {
            by_name: self.index_names(&members),
            has_const_member: members.iter().any(|member| self.has_const_part(member.ty)),
            members,
            size,
            alignment,
        }
    }

    /// Whether an object of this type is `const`, or has a `const` member or element.
    pub(crate) fn has_const_part(&self, mut ty: Type) -> bool {
        while let Some(element) = self.element(ty) {
            ty = element;
        }
        let body = self.record(ty).and_then(|record| record.body.as_ref());
        ty.qualifiers.is_const || body.is_some_and(|body| body.has_const_member)
    }

    fn member_alignment(&self, member: &MemberDeclaration, packing: Packing) -> u64 {
        let is_packed = member.is_packed || packing.is_packed;
        // For a bit-field, `#pragma pack` overrules `packed`.
        let is_overruled =
            member.bit_width.is_some() && packing.greatest_member_alignment.is_some();
        let of_type = member.type_alignment.unwrap_or_else(|| self.alignment_of(member.ty));
        let natural = if is_packed && !is_overruled { 1 } else { of_type };
        let wanted = natural.max(member.alignment.unwrap_or(1));
        wanted.min(packing.greatest_member_alignment.unwrap_or(u64::MAX))
    }

    fn first_bit(
        &self,
        member: &MemberDeclaration,
        next_bit: u64,
        alignment: u64,
        packing: Packing,
    ) -> u64 {
        let Some(width) = member.bit_width else {
            return next_bit.next_multiple_of(alignment * 8);
        };
        let bit = next_bit.next_multiple_of(member.alignment.map_or(1, |bytes| bytes * 8));
        let unit_bits = self.alignment_of(member.ty) * 8;
        let may_straddle =
            member.is_packed || packing.is_packed || packing.greatest_member_alignment.is_some();
        let straddles = bit % unit_bits + u64::from(width) > unit_bits;
        if width == 0 || (straddles && !may_straddle) {
            bit.next_multiple_of(unit_bits)
        } else {
            bit
        }
    }

    fn place(&self, member: MemberDeclaration, first_bit: u64, record_size: u64) -> Member {
        let MemberDeclaration { name, ty, span, .. } = member;
        let Some(width) = member.bit_width else {
            return Member { name, ty, offset: first_bit / 8, bit_field: None, span };
        };
        let natural_size = self.alignment_of(ty);
        let natural_offset = first_bit / 8 / natural_size * natural_size;
        let natural_end = natural_offset + natural_size;
        let end = (first_bit + u64::from(width)).div_ceil(8);
        let unit = if end <= natural_end && natural_end <= record_size {
            natural_offset..natural_end
        } else {
            first_bit / 8..end
        };
        let bit_field = BitField {
            shift: (first_bit - unit.start * 8) as u8,
            width,
            unit_size: (unit.end - unit.start) as u8,
        };
        Member { name, ty, offset: unit.start, bit_field: Some(bit_field), span }
    }

    fn index_names(&self, members: &[Member]) -> HashMap<Arc<str>, usize> {
        let mut by_name = HashMap::with_capacity(members.len());
        for (index, member) in members.iter().enumerate() {
            if let Some(name) = &member.name {
                by_name.insert(name.clone(), index);
            } else if let Some(inner) = self.record(member.ty).and_then(|it| it.body.as_ref()) {
                by_name.extend(inner.by_name.keys().map(|name| (name.clone(), index)));
            }
        }
        by_name
    }
}
