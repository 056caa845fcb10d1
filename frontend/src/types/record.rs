//! The types that have a tag: structs, unions and enums.

use std::sync::Arc;

use cranelift_entity::entity_impl;
use hashbrown::HashMap;

use super::{IntegerKind, Type, Types};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RecordId(u32);
entity_impl!(RecordId, "record");

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct EnumId(u32);
entity_impl!(EnumId, "enum");

/// A struct or a union.
#[derive(Debug)]
pub struct Record {
    pub kind: RecordKind,
    pub tag: Option<Arc<str>>,
    /// The first typedef of a record with no tag, which then names it in messages.
    pub alias: Option<Arc<str>>,
    /// `None` while the type is incomplete.
    pub body: Option<RecordBody>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecordKind {
    Struct,
    Union,
}

#[derive(Debug)]
pub struct RecordBody {
    /// In declaration order. Unnamed bit-fields are only padding, and are left out.
    pub members: Vec<Member>,
    pub size: u64,
    pub alignment: u64,
    /// For each name that `.` accepts, the member that has it or the anonymous one that holds it.
    pub(crate) by_name: HashMap<Arc<str>, usize>,
    /// Whether a member at any depth is `const`, which forbids assigning the whole.
    pub(crate) has_const_member: bool,
}

#[derive(Clone, Debug)]
pub struct Member {
    /// `None` for an anonymous struct or union.
    pub name: Option<Arc<str>>,
    pub ty: Type,
    /// Bytes from the start of the record to the member, or to a bit-field's storage unit.
    pub offset: u64,
    pub bit_field: Option<BitField>,
    pub span: Span,
}

/// Bits `shift .. shift + width` of a little-endian storage unit. The bits are signed if the
/// member's type is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BitField {
    pub shift: u8,
    pub width: u8,
    /// The bytes of the storage unit, all inside the record. This is the size of the member's
    /// type, except in a packed record, where it is any count from 1 to 9.
    pub unit_size: u8,
}

#[derive(Debug)]
pub struct Enum {
    pub tag: Option<Arc<str>>,
    /// The first typedef of an enum with no tag.
    pub alias: Option<Arc<str>>,
    /// `unsigned int`, unless a constant is negative or too large for it.
    pub representation: IntegerKind,
    /// Names and values in declaration order; `None` while the type is incomplete.
    pub constants: Option<Vec<(Arc<str>, i64)>>,
}

impl RecordKind {
    pub fn keyword(self) -> &'static str {
        match self {
            RecordKind::Struct => "struct",
            RecordKind::Union => "union",
        }
    }
}

impl Types {
    /// The index of the member `name`, after those of any anonymous members that hold it.
    pub(crate) fn member_path(&self, mut ty: Type, name: &str) -> Option<Vec<usize>> {
        let mut path = Vec::new();
        loop {
            let body = self.record(ty)?.body.as_ref()?;
            let index = *body.by_name.get(name)?;
            path.push(index);
            if body.members[index].name.is_some() {
                return Some(path);
            }
            ty = body.members[index].ty;
        }
    }

    /// Every name that `.` accepts after a value of this type, sorted.
    pub(crate) fn member_names(&self, ty: Type) -> Vec<Arc<str>> {
        let body = self.record(ty).and_then(|record| record.body.as_ref());
        let mut names: Vec<_> = body.iter().flat_map(|it| it.by_name.keys().cloned()).collect();
        names.sort();
        names
    }
}
