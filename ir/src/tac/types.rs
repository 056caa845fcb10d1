//! The scalar types of TAC, and the 64-bit word that holds a value of any of them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The byte that fills fresh memory. It is fixed so that a run is repeatable, and it is not zero
/// so that a program which relies on unset memory goes visibly wrong.
pub const FRESH_BYTE: u8 = 0xAA;

/// The type of a variable, a memory access or an operation.
///
/// Arithmetic happens only in the types for which [`Type::is_arithmetic`] holds. The others are
/// for storing and passing values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Type {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// C's `long double`. Its values are those of `F64`; only in memory and in native calls does
    /// it take the x87's 80-bit form.
    F80,
    Ptr,
}

/// A value of any [`Type`], in the one form that every engine agrees on.
///
/// An integer is extended to 64 bits as its own type's sign demands. An `F32` is its bits in the
/// low half, with zeros above. An `F64` or `F80` is the bits of an `f64`.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Type {
    pub const ALL: [Type; 12] = {
        use Type::*;
        [I8, U8, I16, U16, I32, U32, I64, U64, F32, F64, F80, Ptr]
    };

    /// The name in TAC and bytecode listings.
    pub const fn name(self) -> &'static str {
        match self {
            Type::I8 => "i8",
            Type::U8 => "u8",
            Type::I16 => "i16",
            Type::U16 => "u16",
            Type::I32 => "i32",
            Type::U32 => "u32",
            Type::I64 => "i64",
            Type::U64 => "u64",
            Type::F32 => "f32",
            Type::F64 => "f64",
            Type::F80 => "f80",
            Type::Ptr => "ptr",
        }
    }

    pub fn from_name(name: &str) -> Option<Type> {
        Type::ALL.into_iter().find(|ty| ty.name() == name)
    }

    /// The bytes that a load or store touches. (C pads an `F80` to 16.)
    #[inline]
    pub const fn size(self) -> u32 {
        match self {
            Type::I8 | Type::U8 => 1,
            Type::I16 | Type::U16 => 2,
            Type::I32 | Type::U32 | Type::F32 => 4,
            Type::I64 | Type::U64 | Type::F64 | Type::Ptr => 8,
            Type::F80 => 10,
        }
    }

    #[inline]
    pub const fn bits(self) -> u32 {
        self.size() * 8
    }

    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80)
    }

    #[inline]
    pub const fn is_integer(self) -> bool {
        !self.is_float() && !matches!(self, Type::Ptr)
    }

    #[inline]
    pub const fn is_signed(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    /// Whether operators and comparisons exist for this type.
    pub const fn is_arithmetic(self) -> bool {
        !matches!(self, Type::I8 | Type::U8 | Type::I16 | Type::U16 | Type::F80)
    }

    /// The arithmetic type in which values of this type are computed.
    pub const fn promoted(self) -> Type {
        match self {
            Type::I8 | Type::U8 | Type::I16 | Type::U16 => Type::I32,
            Type::F80 => Type::F64,
            other => other,
        }
    }

    /// Whether every value of this type is a value of `wider`, with the same [`Word`].
    pub fn fits(self, wider: Type) -> bool {
        if self.is_integer() && wider.is_integer() {
            wider.min_value() <= self.min_value() && self.max_value() <= wider.max_value()
        } else {
            self.promoted() == wider.promoted()
        }
    }

    /// The least value of an integer or pointer type.
    #[inline]
    pub const fn min_value(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    /// The greatest value of an integer or pointer type.
    #[inline]
    pub const fn max_value(self) -> i128 {
        self.min_value() + (1 << self.bits()) - 1
    }

    /// Keeps the low bits that this type has, and extends them to a word.
    #[inline]
    pub const fn wrap(self, bits: u64) -> Word {
        Word(match self {
            Type::I8 => bits as i8 as u64,
            Type::U8 => bits as u8 as u64,
            Type::I16 => bits as i16 as u64,
            Type::U16 => bits as u16 as u64,
            Type::I32 => bits as i32 as u64,
            Type::U32 | Type::F32 => bits as u32 as u64,
            Type::I64 | Type::U64 | Type::F64 | Type::F80 | Type::Ptr => bits,
        })
    }

    /// The number that `word` stands for, in an integer or pointer type.
    #[inline]
    pub const fn integer_value(self, word: Word) -> i128 {
        if self.is_signed() { word.as_i64() as i128 } else { word.0 as i128 }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Word {
    pub const ZERO: Word = Word(0);

    #[inline]
    pub const fn from_i64(value: i64) -> Word {
        Word(value as u64)
    }

    #[inline]
    pub const fn from_f32(value: f32) -> Word {
        Word(value.to_bits() as u64)
    }

    #[inline]
    pub const fn from_f64(value: f64) -> Word {
        Word(value.to_bits())
    }

    #[inline]
    pub const fn as_i64(self) -> i64 {
        self.0 as i64
    }

    #[inline]
    pub const fn as_f32(self) -> f32 {
        f32::from_bits(self.0 as u32)
    }

    #[inline]
    pub const fn as_f64(self) -> f64 {
        f64::from_bits(self.0)
    }

    /// Reads a value as it lies in memory. `bytes` has `ty.size()` bytes.
    #[inline]
    pub fn read(ty: Type, bytes: &[u8]) -> Word {
        let mut padded = [0; 16];
        padded[..bytes.len()].copy_from_slice(bytes);
        let bits = u128::from_le_bytes(padded);
        if ty == Type::F80 { Word::from_f64(x87::narrow(bits)) } else { ty.wrap(bits as u64) }
    }

    /// Writes a value as it lies in memory. `bytes` has `ty.size()` bytes.
    #[inline]
    pub fn write(self, ty: Type, bytes: &mut [u8]) {
        let bits = if ty == Type::F80 { x87::widen(self.as_f64()) } else { u128::from(self.0) };
        bytes.copy_from_slice(&bits.to_le_bytes()[..bytes.len()]);
    }

    /// The value as a listing shows it. A float always has a point or an exponent, and reads back
    /// to the same number.
    pub fn display(self, ty: Type) -> impl fmt::Display {
        fmt::from_fn(move |f| match ty {
            Type::F32 => write!(f, "{:?}", self.as_f32()),
            Type::F64 | Type::F80 => write!(f, "{:?}", self.as_f64()),
            _ => write!(f, "{}", ty.integer_value(self)),
        })
    }
}

/// The 80-bit format: a sign, a 15-bit exponent, and a 64-bit significand with its leading one.
mod x87 {
    const BIAS: i32 = 16383;
    const SPECIAL: i32 = 0x7FFF;
    const LEADING_ONE: u64 = 1 << 63;
    const FRACTION: u64 = (1 << 52) - 1;

    pub fn widen(value: f64) -> u128 {
        let fraction = (value.to_bits() & FRACTION) << 11;
        let (exponent, significand) = match (value.to_bits() >> 52 & 0x7FF) as i32 {
            0 if fraction == 0 => (0, 0),
            0 => {
                let shift = fraction.leading_zeros();
                (BIAS - 1022 - shift as i32, fraction << shift)
            }
            0x7FF => (SPECIAL, LEADING_ONE | fraction),
            exponent => (BIAS + exponent - 1023, LEADING_ONE | fraction),
        };
        u128::from(value.is_sign_negative()) << 79 | (exponent as u128) << 64 | significand as u128
    }

    pub fn narrow(bits: u128) -> f64 {
        let significand = bits as u64;
        let magnitude = match (bits >> 64) as i32 & SPECIAL {
            SPECIAL if significand == LEADING_ONE => f64::INFINITY,
            SPECIAL => f64::NAN,
            exponent => {
                // Two steps, because the whole power of two may lie outside the range of an f64.
                let scale = (exponent - BIAS - 63).clamp(-2000, 2000);
                let power = |n: i32| f64::from_bits(((n + 1023) as u64) << 52);
                significand as f64 * power(scale / 2) * power(scale - scale / 2)
            }
        };
        if bits >> 79 & 1 == 1 { -magnitude } else { magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_type_fits_those_that_hold_all_its_values() {
        assert!(Type::U8.fits(Type::I32) && Type::U32.fits(Type::I64) && Type::F80.fits(Type::F64));
        assert!(!Type::I8.fits(Type::U32) && !Type::U32.fits(Type::I32));
        assert!(!Type::F32.fits(Type::F64) && !Type::U64.fits(Type::Ptr));
    }

    #[test]
    fn a_long_double_lies_in_memory_as_the_x87_has_it() {
        let mut bytes = [0; 10];
        Word::from_f64(-1.5).write(Type::F80, &mut bytes);
        assert_eq!(bytes, [0, 0, 0, 0, 0, 0, 0, 0xC0, 0xFF, 0xBF]);

        for value in [0.0, -0.0, 0.1, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::NEG_INFINITY] {
            Word::from_f64(value).write(Type::F80, &mut bytes);
            assert_eq!(Word::read(Type::F80, &bytes), Word::from_f64(value));
        }
    }
}
