//! C types under the x86-64 System V data model.
//!
//! A [`Type`] is a small value: the id of an interned [`TypeKind`] plus qualifiers. Equal ids
//! mean the same type, so most comparisons cost one instruction. Everything else about a type is
//! asked of the [`Types`] table that made it.

mod arithmetic;
mod compatible;
mod display;
mod layout;
mod record;

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashMap;

pub use arithmetic::{FloatKind, IntegerKind};
pub(crate) use layout::{MemberDeclaration, Packing};
pub use record::{BitField, Enum, EnumId, Member, Record, RecordBody, RecordId, RecordKind};

use crate::typed::SymbolId;

/// The size and alignment of every pointer, in bytes.
pub const POINTER_SIZE: u64 = 8;

/// A C type with its qualifiers.
///
/// The qualifiers of an array's elements are kept on the array itself, and
/// [`Types::element`] hands them down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    id: TypeId,
    pub qualifiers: Qualifiers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_restrict: bool,
}

/// What a type is, apart from its qualifiers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TypeKind {
    /// The type of whatever has been reported as wrong. It silences further messages, and never
    /// occurs in a program that passed the checker.
    Error,
    Void,
    Integer(IntegerKind),
    Float(FloatKind),
    Enum(EnumId),
    Pointer(Type),
    Array(Type, ArrayLength),
    Function(Signature),
    /// A struct or a union.
    Record(RecordId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayLength {
    Fixed(u64),
    /// `[]`: the array is incomplete, or a flexible member.
    Unknown,
    /// The length is in this hidden local of type `long`. The checker emits the assignment to it
    /// ahead of any use.
    Variable(SymbolId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    pub result: Type,
    /// Unqualified, with arrays and functions adjusted to pointers.
    pub parameters: Arc<[Type]>,
    pub arity: Arity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arity {
    Fixed,
    /// The parameters end in `...`.
    Variadic,
    /// `f()`: there is no prototype, so a call may pass anything.
    Unspecified,
}

/// The table of all types, structs, unions and enums of a program.
#[derive(Debug)]
pub struct Types {
    kinds: PrimaryMap<TypeId, TypeKind>,
    ids: HashMap<TypeKind, TypeId>,
    pub records: PrimaryMap<RecordId, Record>,
    pub enums: PrimaryMap<EnumId, Enum>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TypeId(u32);
entity_impl!(TypeId, "type");

/// Ids of the basic types: error, void, then the integers and floats in declaration order.
const FIRST_INTEGER: u32 = 2;
const FIRST_FLOAT: u32 = FIRST_INTEGER + IntegerKind::ALL.len() as u32;

impl Type {
    pub const ERROR: Type = Type::basic(0);
    pub const VOID: Type = Type::basic(1);
    pub const BOOL: Type = Type::integer(IntegerKind::Bool);
    pub const CHAR: Type = Type::integer(IntegerKind::Char);
    pub const INT: Type = Type::integer(IntegerKind::Int);
    pub const UNSIGNED: Type = Type::integer(IntegerKind::UnsignedInt);
    /// Also `ptrdiff_t`.
    pub const LONG: Type = Type::integer(IntegerKind::Long);
    /// `size_t`, which is `unsigned long`.
    pub const SIZE: Type = Type::integer(IntegerKind::UnsignedLong);
    pub const FLOAT: Type = Type::float(FloatKind::Float);
    pub const DOUBLE: Type = Type::float(FloatKind::Double);
    pub const LONG_DOUBLE: Type = Type::float(FloatKind::LongDouble);

    pub const fn integer(kind: IntegerKind) -> Type {
        Type::basic(FIRST_INTEGER + kind as u32)
    }

    pub const fn float(kind: FloatKind) -> Type {
        Type::basic(FIRST_FLOAT + kind as u32)
    }

    pub fn unqualified(self) -> Type {
        Type { id: self.id, qualifiers: Qualifiers::NONE }
    }

    /// This type with `qualifiers` added to its own.
    pub fn qualified(self, qualifiers: Qualifiers) -> Type {
        Type { id: self.id, qualifiers: self.qualifiers.union(qualifiers) }
    }

    /// Whether the two are the same type but for their outermost qualifiers.
    pub fn is(self, other: Type) -> bool {
        self.id == other.id
    }

    pub fn is_void(self) -> bool {
        self.is(Type::VOID)
    }

    pub(crate) fn is_error(self) -> bool {
        self.is(Type::ERROR)
    }

    const fn basic(id: u32) -> Type {
        Type { id: TypeId(id), qualifiers: Qualifiers::NONE }
    }
}

impl Qualifiers {
    pub const NONE: Qualifiers =
        Qualifiers { is_const: false, is_volatile: false, is_restrict: false };
    pub const CONST: Qualifiers = Qualifiers { is_const: true, ..Qualifiers::NONE };

    pub fn union(self, other: Qualifiers) -> Qualifiers {
        Qualifiers {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
            is_restrict: self.is_restrict || other.is_restrict,
        }
    }
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            kinds: PrimaryMap::new(),
            ids: HashMap::new(),
            records: PrimaryMap::new(),
            enums: PrimaryMap::new(),
        };
        let basic = [TypeKind::Error, TypeKind::Void]
            .into_iter()
            .chain(IntegerKind::ALL.map(TypeKind::Integer))
            .chain(FloatKind::ALL.map(TypeKind::Float));
        for kind in basic {
            types.intern(kind);
        }
        types
    }
}

impl Types {
    pub fn kind(&self, ty: Type) -> &TypeKind {
        &self.kinds[ty.id]
    }

    /// The integer type that represents `ty`, if it is an integer or an enum.
    pub fn integer(&self, ty: Type) -> Option<IntegerKind> {
        match *self.kind(ty) {
            TypeKind::Integer(kind) => Some(kind),
            TypeKind::Enum(id) => Some(self.enums[id].representation),
            _ => None,
        }
    }

    pub fn float(&self, ty: Type) -> Option<FloatKind> {
        match *self.kind(ty) {
            TypeKind::Float(kind) => Some(kind),
            _ => None,
        }
    }

    /// What a pointer points to.
    pub fn pointee(&self, ty: Type) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// The type of an array's elements, with their qualifiers.
    pub fn element(&self, ty: Type) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::Array(element, _) => Some(element.qualified(ty.qualifiers)),
            _ => None,
        }
    }

    pub fn array_length(&self, ty: Type) -> Option<ArrayLength> {
        match *self.kind(ty) {
            TypeKind::Array(_, length) => Some(length),
            _ => None,
        }
    }

    pub fn signature(&self, ty: Type) -> Option<&Signature> {
        match self.kind(ty) {
            TypeKind::Function(signature) => Some(signature),
            _ => None,
        }
    }

    pub fn record(&self, ty: Type) -> Option<&Record> {
        match *self.kind(ty) {
            TypeKind::Record(id) => Some(&self.records[id]),
            _ => None,
        }
    }

    /// The members of a complete struct or union; none for any other type.
    pub fn members(&self, ty: Type) -> &[Member] {
        self.record(ty).and_then(|record| record.body.as_ref()).map_or(&[], |body| &body.members)
    }

    pub fn is_integer(&self, ty: Type) -> bool {
        self.integer(ty).is_some()
    }

    pub fn is_arithmetic(&self, ty: Type) -> bool {
        self.is_integer(ty) || self.float(ty).is_some()
    }

    pub fn is_pointer(&self, ty: Type) -> bool {
        self.pointee(ty).is_some()
    }

    pub fn is_scalar(&self, ty: Type) -> bool {
        self.is_arithmetic(ty) || self.is_pointer(ty)
    }

    pub fn is_array(&self, ty: Type) -> bool {
        self.element(ty).is_some()
    }

    pub fn is_function(&self, ty: Type) -> bool {
        self.signature(ty).is_some()
    }

    pub fn is_record(&self, ty: Type) -> bool {
        self.record(ty).is_some()
    }

    /// Whether `ty` is an array whose size is known only at run time.
    pub fn is_variable_length(&self, mut ty: Type) -> bool {
        while let TypeKind::Array(element, length) = *self.kind(ty) {
            if matches!(length, ArrayLength::Variable(_)) {
                return true;
            }
            ty = element;
        }
        false
    }

    /// Whether `ty` is a variable-length array, or is derived from one.
    pub(crate) fn is_variably_modified(&self, mut ty: Type) -> bool {
        loop {
            ty = match *self.kind(ty) {
                TypeKind::Array(_, ArrayLength::Variable(_)) => return true,
                TypeKind::Array(inner, _) | TypeKind::Pointer(inner) => inner,
                _ => return false,
            };
        }
    }

    pub(crate) fn intern(&mut self, kind: TypeKind) -> Type {
        let kinds = &mut self.kinds;
        let id = *self.ids.entry(kind).or_insert_with_key(|kind| kinds.push(kind.clone()));
        Type { id, qualifiers: Qualifiers::NONE }
    }

    pub(crate) fn pointer_to(&mut self, pointee: Type) -> Type {
        if pointee.is_error() { Type::ERROR } else { self.intern(TypeKind::Pointer(pointee)) }
    }

    pub(crate) fn array_of(&mut self, element: Type, length: ArrayLength) -> Type {
        if element.is_error() {
            return Type::ERROR;
        }
        self.intern(TypeKind::Array(element.unqualified(), length)).qualified(element.qualifiers)
    }

    /// The type that a value of `ty` has once it is read: arrays and functions become pointers,
    /// and qualifiers fall away.
    pub(crate) fn decayed(&mut self, ty: Type) -> Type {
        match self.element(ty) {
            Some(element) => self.pointer_to(element),
            None if self.is_function(ty) => self.pointer_to(ty),
            None => ty.unqualified(),
        }
    }
}
