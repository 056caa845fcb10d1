//! The values of literals, with the type that their spelling gives them.

/// `42`, `0xffu`, `0b101`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntegerLiteral {
    pub value: u64,
    /// The first type that the suffix and base allow and that holds the value: `Int` or wider.
    pub ty: super::BasicType,
}

/// `1.5`, `1e3f`, `0x1p-2`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FloatLiteral {
    /// Already rounded to the precision of `ty`.
    pub value: f64,
    /// `Float`, `Double` or `LongDouble`.
    pub ty: super::BasicType,
}

/// `'a'`, `L'é'`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CharacterLiteral {
    /// The value in the literal's type, so `'\xff'` is -1.
    pub value: i64,
    pub encoding: Encoding,
}

/// One or more adjacent string literals, joined.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StringLiteral {
    /// The code units, little-endian, without the terminating zero.
    pub bytes: Box<[u8]>,
    pub encoding: Encoding,
}

/// The prefix of a character or string literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// No prefix: a string of `char`, or a character of type `int`.
    Plain,
    /// `u8`: a string of `char`, or a character of type `unsigned char`.
    Utf8,
    /// `u`: `unsigned short`.
    Utf16,
    /// `U`: `unsigned int`.
    Utf32,
    /// `L`: `int`.
    Wide,
}

impl Encoding {
    /// The bytes in one code unit.
    pub fn unit_size(self) -> usize {
        match self {
            Encoding::Plain | Encoding::Utf8 => 1,
            Encoding::Utf16 => 2,
            Encoding::Utf32 | Encoding::Wide => 4,
        }
    }
}
