//! Integer and floating constants.

use super::Literal;
use crate::ast::{BasicType, FloatLiteral, IntegerLiteral};
use crate::reader::Problem;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(IntegerLiteral),
    Float(FloatLiteral),
}

impl Literal<'_> {
    /// The value of a preprocessing number, or `None` after an error.
    pub(crate) fn number(&mut self) -> Option<Number> {
        let (radix, body) = match self.spelling.as_bytes() {
            [b'0', b'x' | b'X', ..] => (16, &self.spelling[2..]),
            [b'0', b'b' | b'B', ..] => (2, &self.spelling[2..]),
            _ => (10, self.spelling),
        };
        let (digits, rest) = split_digits(body, radix.max(10));
        match (radix, rest.as_bytes().first()) {
            (10, Some(b'.' | b'e' | b'E')) | (16, Some(b'.' | b'p' | b'P')) => {
                self.float(radix, digits, rest).map(Number::Float)
            }
            (10, _) if digits.starts_with('0') => {
                self.integer(8, digits, rest).map(Number::Integer)
            }
            _ => self.integer(radix, digits, rest).map(Number::Integer),
        }
    }

    fn integer(&mut self, radix: u32, digits: &str, suffix: &str) -> Option<IntegerLiteral> {
        use BasicType::*;
        if digits.is_empty() {
            return self.invalid("it has no digits");
        }
        let (mut value, mut overflowed) = (0u64, false);
        for character in digits.chars() {
            let Some(digit) = character.to_digit(radix) else {
                let base = if radix == 8 { "a leading `0` makes it octal" } else { "it is binary" };
                return self.invalid(&format!("{base}, which has no digit `{character}`"));
            };
            let exact = u128::from(value) * u128::from(radix) + u128::from(digit);
            (value, overflowed) = (exact as u64, overflowed || exact > u64::MAX.into());
        }
        let length = suffix.strip_prefix(['u', 'U']).or(suffix.strip_suffix(['u', 'U']));
        let candidates: &[_] = match length.unwrap_or(suffix) {
            "" => &[Int, UnsignedInt, Long, UnsignedLong],
            "l" | "L" => &[Long, UnsignedLong],
            "ll" | "LL" => &[LongLong, UnsignedLongLong],
            _ => return self.invalid_suffix(suffix),
        };
        let is_unsigned = length.is_some();
        let fits = |ty: &&BasicType| match ty {
            Int => !is_unsigned && value <= i32::MAX as u64,
            UnsignedInt => (is_unsigned || radix != 10) && value <= u32::MAX.into(),
            Long | LongLong => !is_unsigned && value <= i64::MAX as u64,
            _ => true,
        };
        let ty = *candidates.iter().find(fits)?;
        if overflowed {
            let message = format!("this constant does not fit in 64 bits, and becomes {value}");
            self.report(Problem::LiteralOutOfRange, message);
        } else if radix == 10 && !is_unsigned && value > i64::MAX as u64 {
            self.report(
                Problem::LiteralOutOfRange,
                "this constant is so large that it is unsigned",
            );
        }
        Some(IntegerLiteral { value, ty })
    }

    fn float(&mut self, radix: u32, whole: &str, rest: &str) -> Option<FloatLiteral> {
        let (fraction, rest) =
            rest.strip_prefix('.').map_or(("", rest), |rest| split_digits(rest, radix));
        if whole.is_empty() && fraction.is_empty() {
            return self.invalid("it has no digits");
        }
        let (exponent, suffix) =
            match rest.strip_prefix(if radix == 16 { ['p', 'P'] } else { ['e', 'E'] }) {
                Some(exponent) => self.exponent(exponent)?,
                None if radix == 16 => {
                    return self.invalid("a hexadecimal fraction needs an exponent, such as `p0`");
                }
                None => (0, rest),
            };
        let ty = match suffix {
            "" => BasicType::Double,
            "f" | "F" => BasicType::Float,
            "l" | "L" => BasicType::LongDouble,
            _ => return self.invalid_suffix(suffix),
        };
        let decimal = &self.spelling[..self.spelling.len() - suffix.len()];
        // Rounding once, straight to the final precision, is what makes these exact.
        let value = match (radix, ty) {
            (16, BasicType::Float) => {
                f64::from(hexadecimal(whole, fraction, exponent, SINGLE) as f32)
            }
            (16, _) => hexadecimal(whole, fraction, exponent, DOUBLE),
            (_, BasicType::Float) => decimal.parse::<f32>().ok()?.into(),
            _ => decimal.parse().ok()?,
        };
        if value.is_infinite() {
            self.report(
                Problem::LiteralOutOfRange,
                "this constant is too large for its type, and becomes infinity",
            );
        } else if value == 0.0 && whole.chars().chain(fraction.chars()).any(|digit| digit != '0') {
            self.report(
                Problem::LiteralOutOfRange,
                "this constant is too small for its type, and becomes zero",
            );
        }
        Some(FloatLiteral { value, ty })
    }

    /// The signed number with which `text` starts, and what follows it.
    fn exponent<'t>(&mut self, text: &'t str) -> Option<(i64, &'t str)> {
        let (digits, suffix) = split_digits(text.strip_prefix(['+', '-']).unwrap_or(text), 10);
        if digits.is_empty() {
            return self.invalid("its exponent has no digits");
        }
        let magnitude = i64::from(digits.parse().unwrap_or(u32::MAX));
        Some((if text.starts_with('-') { -magnitude } else { magnitude }, suffix))
    }

    fn invalid_suffix<T>(&mut self, suffix: &str) -> Option<T> {
        match suffix {
            "i" | "I" | "j" | "if" | "iF" | "fi" | "Fi" | "il" | "iL" | "li" | "Li" => {
                self.reject(Problem::Unsupported, "complex numbers are not supported")
            }
            _ if suffix.starts_with('.') => self.invalid("it has a `.` too many"),
            _ if suffix.len() > 3 => self.invalid("a name cannot start with a digit"),
            _ => self.invalid(&format!("it cannot end in `{suffix}`")),
        }
    }

    fn invalid<T>(&mut self, reason: &str) -> Option<T> {
        let message = format!("`{}` is not a valid number: {reason}", self.spelling);
        self.reject(Problem::InvalidNumber, message)
    }
}

fn split_digits(text: &str, radix: u32) -> (&str, &str) {
    text.split_at(text.find(|character: char| !character.is_digit(radix)).unwrap_or(text.len()))
}

/// A binary floating-point format.
struct Format {
    significant_bits: i64,
    /// The power of two of the smallest subnormal number.
    least_exponent: i64,
}

const SINGLE: Format = Format { significant_bits: 24, least_exponent: -149 };
const DOUBLE: Format = Format { significant_bits: 53, least_exponent: -1074 };

/// `whole.fraction` times two to the `exponent`, rounded to nearest, ties to even.
fn hexadecimal(whole: &str, fraction: &str, exponent: i64, format: Format) -> f64 {
    let mut exponent = exponent - 4 * fraction.len() as i64;
    let mut significand = 0u128;
    for digit in whole.chars().chain(fraction.chars()).filter_map(|digit| digit.to_digit(16)) {
        if significand >> 100 == 0 {
            significand = significand << 4 | u128::from(digit);
        } else {
            // A digit this far down can only break a tie.
            significand |= u128::from(digit != 0);
            exponent += 4;
        }
    }
    let width = i64::from(u128::BITS - significand.leading_zeros());
    let excess = (width - format.significant_bits).max(format.least_exponent - exponent);
    if significand == 0 || excess > width {
        return 0.0;
    }
    if excess > 0 {
        let just_under_half = (1 << (excess - 1)) - 1;
        significand = (significand + just_under_half + (significand >> excess & 1)) >> excess;
        exponent += excess;
    }
    // In two steps, because two to the whole exponent may be out of range when the result is not.
    let power_of_two = |exponent: i64| f64::from_bits(((exponent.min(1023) + 1023) as u64) << 52);
    significand as f64 * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
}
