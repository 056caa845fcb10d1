//! Reading a number from the front of a text, as `strtol`, `strtod` and `scanf` do.

use tercet_ir::tac::{Type, Word};

use crate::library::ctype::is_space;
use crate::library::printf::shift_rounding;

/// A number, and the text it took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Numeral {
    pub value: Word,
    /// With the leading white space. Zero if there is no number.
    pub length: usize,
    pub out_of_range: bool,
}

/// Reads an `I64` or a `U64`. A `base` of zero goes by the prefix, as in C's source.
pub fn integer(text: &[u8], base: u32, ty: Type) -> Numeral {
    let (negative, rest) = space_and_sign(text);
    let (base, rest) = match (base, rest) {
        (0 | 16, [b'0', b'x' | b'X', digit, ..]) if digit.is_ascii_hexdigit() => (16, &rest[2..]),
        (0, [b'0', ..]) => (8, rest),
        (0, _) => (10, rest),
        _ => (base, rest),
    };
    let (mut magnitude, mut count) = (Some(0u64), 0);
    for digit in rest.iter().map_while(|&byte| char::from(byte).to_digit(base)) {
        magnitude = magnitude.and_then(|n| n.checked_mul(base.into())?.checked_add(digit.into()));
        count += 1;
    }
    if count == 0 {
        return Numeral::default();
    }
    // A negative `I64` reaches one further. A `U64` may have a minus, which wraps it around.
    let limit = if ty.is_signed() { i64::MAX as u64 + u64::from(negative) } else { u64::MAX };
    let (value, out_of_range) = match magnitude.filter(|&magnitude| magnitude <= limit) {
        Some(magnitude) if negative => (Word(magnitude.wrapping_neg()), false),
        Some(magnitude) => (Word(magnitude), false),
        None => (Word(limit), true),
    };
    Numeral { value, length: text.len() - rest.len() + count, out_of_range }
}

/// Reads the nearest value of the floating type `ty`.
pub fn float(text: &[u8], ty: Type) -> Numeral {
    let format = if ty == Type::F32 { Format::SINGLE } else { Format::DOUBLE };
    let (negative, rest) = space_and_sign(text);
    let number = format.named(rest).or_else(|| format.hexadecimal(rest));
    let Some(number) = number.or_else(|| format.decimal(rest)) else { return Numeral::default() };
    Numeral {
        value: Word(number.value.0 | u64::from(negative) << (format.fraction + format.exponent)),
        length: text.len() - rest.len() + number.length,
        ..number
    }
}

fn space_and_sign(text: &[u8]) -> (bool, &[u8]) {
    match &text[run(text, |&byte| is_space(byte))..] {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

fn run(text: &[u8], belongs: impl Fn(&u8) -> bool) -> usize {
    text.iter().take_while(|byte| belongs(byte)).count()
}

/// The widths of the fields of an IEEE 754 number.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Format {
    fraction: u32,
    exponent: u32,
}

impl Format {
    const SINGLE: Format = Format { fraction: 23, exponent: 8 };
    const DOUBLE: Format = Format { fraction: 52, exponent: 11 };

    fn infinity(self) -> u64 {
        ((1 << self.exponent) - 1) << self.fraction
    }

    /// `inf`, `infinity`, `nan` or `nan(letters)`.
    fn named(self, text: &[u8]) -> Option<Numeral> {
        let starts =
            |word: &&[u8]| text.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
        let word = [&b"infinity"[..], b"inf", b"nan"].into_iter().find(starts)?;
        let (mut bits, mut length) = (self.infinity(), word.len());
        if word == b"nan" {
            bits |= 1 << (self.fraction - 1);
            if let [b'(', inside @ ..] = &text[length..] {
                let letters = run(inside, |&byte| byte.is_ascii_alphanumeric() || byte == b'_');
                length += if inside.get(letters) == Some(&b')') { letters + 2 } else { 0 };
            }
        }
        Some(Numeral { value: Word(bits), length, out_of_range: false })
    }

    fn decimal(self, text: &[u8]) -> Option<Numeral> {
        let parts = Parts::read(text, u8::is_ascii_digit, b'e')?;
        let written = str::from_utf8(&text[..parts.length]).ok()?;
        let value = match self {
            Format::SINGLE => Word::from_f32(written.parse().ok()?),
            _ => Word::from_f64(written.parse().ok()?),
        };
        let underflow = value.0 >> self.fraction == 0 && parts.digits().any(|digit| digit != 0);
        let out_of_range = underflow || value.0 == self.infinity();
        Some(Numeral { value, length: parts.length, out_of_range })
    }

    fn hexadecimal(self, text: &[u8]) -> Option<Numeral> {
        let [b'0', b'x' | b'X', text @ ..] = text else { return None };
        let parts = Parts::read(text, u8::is_ascii_hexdigit, b'p')?;
        let (mut significand, mut scale) = (0u64, parts.exponent - 4 * parts.fraction.len() as i64);
        for digit in parts.digits() {
            if significand >> 60 == 0 {
                significand = significand << 4 | digit;
            } else {
                // A digit too small to keep can still break a tie.
                significand |= u64::from(digit != 0);
                scale += 4;
            }
        }
        let (bits, out_of_range) = self.nearest(significand, scale);
        Some(Numeral { value: Word(bits), length: 2 + parts.length, out_of_range })
    }

    /// The bits nearest to `significand * 2^scale`, and whether they overflow or underflow.
    fn nearest(self, significand: u64, scale: i64) -> (u64, bool) {
        if significand == 0 {
            return (0, false);
        }
        let zeros = significand.leading_zeros();
        let biased = scale + 63 - i64::from(zeros) + (1 << (self.exponent - 1)) - 1;
        let dropped = 63 - self.fraction + (1 - biased).clamp(0, 64) as u32;
        // The leading one carries into the exponent's field, as does a significand that rounds up.
        let field = (biased.clamp(1, 1 << self.exponent) - 1) as u64;
        let bits = (field << self.fraction) + shift_rounding(significand << zeros, dropped);
        let inexact = (significand << zeros).trailing_zeros() < dropped;
        let out_of_range = bits >= self.infinity() || (inexact && bits >> self.fraction == 0);
        (bits.min(self.infinity()), out_of_range)
    }
}

/// `whole[.fraction][marker exponent]`
struct Parts<'t> {
    whole: &'t [u8],
    fraction: &'t [u8],
    exponent: i64,
    length: usize,
}

impl<'t> Parts<'t> {
    fn read(text: &'t [u8], is_digit: fn(&u8) -> bool, marker: u8) -> Option<Parts<'t>> {
        let (whole, rest) = text.split_at(run(text, is_digit));
        let (fraction, rest) = match rest {
            [b'.', rest @ ..] => rest.split_at(run(rest, is_digit)),
            _ => (&[][..], rest),
        };
        let mut parts = Parts { whole, fraction, exponent: 0, length: text.len() - rest.len() };
        if let [letter, next, ..] = rest
            && letter.to_ascii_lowercase() == marker
            && !is_space(*next)
            && let Numeral { value, length: length @ 1.., .. } = integer(&rest[1..], 10, Type::I64)
        {
            parts.exponent = value.as_i64().clamp(i32::MIN.into(), i32::MAX.into());
            parts.length += 1 + length;
        }
        (!whole.is_empty() || !fraction.is_empty()).then_some(parts)
    }

    fn digits(&self) -> impl Iterator<Item = u64> {
        let bytes = self.whole.iter().chain(self.fraction);
        bytes.filter_map(|&byte| char::from(byte).to_digit(16)).map(u64::from)
    }
}
