//! Initializers with their braces and designators resolved to byte offsets.

use super::{ExprId, SymbolId};
use crate::types::BitField;

/// How an object is initialized at run time. A scalar has exactly one store, and no zeroing.
#[derive(Debug, Default)]
pub struct Initializer {
    /// Whether the whole object is zeroed first, because the stores do not cover it.
    pub zero_first: bool,
    /// To be done in order; a later one may overwrite an earlier one.
    pub stores: Vec<Store>,
}

impl Initializer {
    /// One value for the whole object.
    pub(crate) fn of_value(value: ExprId) -> Initializer {
        let store = Store { offset: 0, value: StoredValue::Value(value) };
        Initializer { zero_first: false, stores: vec![store] }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Store {
    /// Bytes from the start of the object.
    pub offset: u64,
    pub value: StoredValue,
}

#[derive(Clone, Copy, Debug)]
pub enum StoredValue {
    /// A scalar or a record, stored as the expression's type.
    Value(ExprId),
    /// A value of the member's type, stored into some bits of the unit at the offset.
    Bits(ExprId, BitField),
    /// The first `size` bytes of a static object: a string literal, or a large constant image.
    Copy { source: SymbolId, size: u64 },
}

/// The first contents of an object of static storage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct StaticData {
    /// The object's size. It exceeds the type's when a flexible array member is initialized.
    pub size: u64,
    /// The leading bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// In order of offset.
    pub relocations: Vec<Relocation>,
}

/// The 8 bytes at `offset` hold the address of `target` plus `addend`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relocation {
    pub offset: u64,
    pub target: SymbolId,
    pub addend: i64,
}
