//! The integer and floating types, and the conversions that bring two operands to one type.

use tercet_ir::tac;

use super::{Type, TypeKind, Types};

/// The integer types, in order of rank, each signed type before its unsigned twin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum IntegerKind {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FloatKind {
    Float,
    Double,
    /// Takes 16 bytes, but has the values of `double`.
    LongDouble,
}

impl IntegerKind {
    pub(super) const ALL: [IntegerKind; 12] = [
        Self::Bool,
        Self::Char,
        Self::SignedChar,
        Self::UnsignedChar,
        Self::Short,
        Self::UnsignedShort,
        Self::Int,
        Self::UnsignedInt,
        Self::Long,
        Self::UnsignedLong,
        Self::LongLong,
        Self::UnsignedLongLong,
    ];

    pub fn size(self) -> u64 {
        match self {
            Self::Bool | Self::Char | Self::SignedChar | Self::UnsignedChar => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Int | Self::UnsignedInt => 4,
            Self::Long | Self::UnsignedLong | Self::LongLong | Self::UnsignedLongLong => 8,
        }
    }

    pub fn is_signed(self) -> bool {
        matches!(
            self,
            Self::Char | Self::SignedChar | Self::Short | Self::Int | Self::Long | Self::LongLong
        )
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "_Bool",
            Self::Char => "char",
            Self::SignedChar => "signed char",
            Self::UnsignedChar => "unsigned char",
            Self::Short => "short",
            Self::UnsignedShort => "unsigned short",
            Self::Int => "int",
            Self::UnsignedInt => "unsigned int",
            Self::Long => "long",
            Self::UnsignedLong => "unsigned long",
            Self::LongLong => "long long",
            Self::UnsignedLongLong => "unsigned long long",
        }
    }

    /// The number of bits that hold the value, the sign included.
    pub(crate) fn width(self) -> u32 {
        if self == Self::Bool { 1 } else { self.size() as u32 * 8 }
    }

    pub(crate) fn holds(self, value: i128) -> bool {
        let magnitude = 1i128 << (self.width() - u32::from(self.is_signed()));
        let least = if self.is_signed() { -magnitude } else { 0 };
        (least..magnitude).contains(&value)
    }

    /// The number that the extended bits of a constant of this type stand for.
    pub(crate) fn value_of(self, bits: i64) -> i128 {
        if self.is_signed() { i128::from(bits) } else { i128::from(bits as u64) }
    }

    pub(crate) fn to_unsigned(self) -> IntegerKind {
        match self {
            Self::Char | Self::SignedChar => Self::UnsignedChar,
            Self::Short => Self::UnsignedShort,
            Self::Int => Self::UnsignedInt,
            Self::Long => Self::UnsignedLong,
            Self::LongLong => Self::UnsignedLongLong,
            unsigned => unsigned,
        }
    }
}

impl FloatKind {
    pub(super) const ALL: [FloatKind; 3] = [Self::Float, Self::Double, Self::LongDouble];

    pub fn size(self) -> u64 {
        match self {
            Self::Float => 4,
            Self::Double => 8,
            Self::LongDouble => 16,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Float => "float",
            Self::Double => "double",
            Self::LongDouble => "long double",
        }
    }
}

impl Types {
    /// The TAC type that holds a value of `ty`, if that is a scalar.
    pub fn scalar(&self, ty: Type) -> Option<tac::Type> {
        Some(match self.kind(ty) {
            TypeKind::Pointer(_) => tac::Type::Ptr,
            TypeKind::Float(FloatKind::Float) => tac::Type::F32,
            TypeKind::Float(FloatKind::Double) => tac::Type::F64,
            TypeKind::Float(FloatKind::LongDouble) => tac::Type::F80,
            _ => match self.integer(ty)? {
                IntegerKind::Char | IntegerKind::SignedChar => tac::Type::I8,
                IntegerKind::Bool | IntegerKind::UnsignedChar => tac::Type::U8,
                IntegerKind::Short => tac::Type::I16,
                IntegerKind::UnsignedShort => tac::Type::U16,
                IntegerKind::Int => tac::Type::I32,
                IntegerKind::UnsignedInt => tac::Type::U32,
                IntegerKind::Long | IntegerKind::LongLong => tac::Type::I64,
                IntegerKind::UnsignedLong | IntegerKind::UnsignedLongLong => tac::Type::U64,
            },
        })
    }

    /// The integer promotions: whatever is narrower than `int` becomes `int`.
    pub(crate) fn promoted(&self, ty: Type) -> Type {
        self.integer(ty).map_or(ty, |kind| Type::integer(kind.max(IntegerKind::Int)))
    }

    /// The promotions of an argument that has no parameter type to convert to.
    pub(crate) fn promoted_argument(&self, ty: Type) -> Type {
        if ty.is(Type::FLOAT) { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The usual arithmetic conversions (C17 6.3.1.8) of two arithmetic types.
    pub(crate) fn common(&self, left: Type, right: Type) -> Type {
        if let Some(kind) = self.float(left).max(self.float(right)) {
            return Type::float(kind);
        }
        let [left, right] =
            [left, right].map(|ty| self.integer(self.promoted(ty)).unwrap_or(IntegerKind::Int));
        let (lower, higher) = (left.min(right), left.max(right));
        let loses_values = !lower.is_signed() && lower.size() == higher.size();
        Type::integer(if loses_values { higher.to_unsigned() } else { higher })
    }
}
