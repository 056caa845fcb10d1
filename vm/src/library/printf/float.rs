//! `%f`, `%e`, `%g` and `%a`.
//!
//! Rust's formatter yields the exact decimal expansion, rounded half to even, as glibc's does.
//! What is left to do here is C's notation.

use std::io::Write;

use super::field::Field;

/// Past this many places, the decimal expansion of every double is all zeros.
const MOST_PLACES: usize = 1100;

/// Which significand `%a` shows: a `long double`'s has four bits before the point, not one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Significand {
    Double,
    LongDouble,
}

impl Field {
    pub fn float(&self, value: f64, conversion: u8, significand: Significand, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(self.sign(value.is_sign_negative()));
        let first_digit = if value.is_finite() {
            Some(self.magnitude(value.abs(), conversion.to_ascii_lowercase(), significand, out))
        } else {
            out.extend(if value.is_nan() { b"nan" } else { b"inf" });
            None
        };
        if conversion.is_ascii_uppercase() {
            out[start..].make_ascii_uppercase();
        }
        self.pad(start, first_digit, out);
    }

    /// Writes a finite number with no sign, and returns where its digits start.
    fn magnitude(&self, value: f64, style: u8, bits: Significand, out: &mut Vec<u8>) -> usize {
        if style == b'a' {
            out.extend(b"0x");
        }
        let first_digit = out.len();
        let precision = self.precision.unwrap_or(6);
        let exponent = match style {
            b'f' => {
                fixed(value, precision, out);
                None
            }
            b'e' => Some(scientific(value, precision, out)),
            b'g' => general(value, precision.max(1), out),
            _ => Some(hexadecimal(value, self.precision, bits, out)),
        };
        let has_point = out[first_digit..].contains(&b'.');
        let drops_zeros = match style {
            b'g' => !self.flags.alternate,
            b'a' => self.precision.is_none(),
            _ => false,
        };
        if has_point && drops_zeros {
            while out.pop_if(|last| *last == b'0').is_some() {}
            out.pop_if(|last| *last == b'.' && !self.flags.alternate);
        } else if !has_point && self.flags.alternate {
            out.push(b'.');
        }
        match exponent {
            Some(exponent) if style == b'a' => append(out, format_args!("p{exponent:+}")),
            Some(exponent) => append(out, format_args!("e{exponent:+03}")),
            None => {}
        }
        first_digit
    }
}

fn fixed(value: f64, places: usize, out: &mut Vec<u8>) {
    let exact = places.min(MOST_PLACES);
    append(out, format_args!("{value:.exact$}"));
    out.resize(out.len() + (places - exact), b'0');
}

/// Writes `d.ddd`, and returns the power of ten.
fn scientific(value: f64, places: usize, out: &mut Vec<u8>) -> i32 {
    let exact = places.min(MOST_PLACES);
    let marker = out.len() + if exact == 0 { 1 } else { exact + 2 };
    append(out, format_args!("{value:.exact$e}"));
    let exponent = str::from_utf8(&out[marker + 1..]).ok().and_then(|text| text.parse().ok());
    out.truncate(marker);
    out.resize(marker + (places - exact), b'0');
    exponent.expect("Rust writes an exponent after the digits")
}

/// Chooses the notation by the exponent that the number has once it is rounded.
fn general(value: f64, significant: usize, out: &mut Vec<u8>) -> Option<i32> {
    let start = out.len();
    let exponent = scientific(value, significant - 1, out);
    match (significant - 1).checked_add_signed(-exponent as isize) {
        Some(places) if exponent >= -4 => {
            out.truncate(start);
            fixed(value, places, out);
            None
        }
        _ => Some(exponent),
    }
}

/// Writes `h.hhh`, and returns the power of two.
fn hexadecimal(value: f64, precision: Option<usize>, bits: Significand, out: &mut Vec<u8>) -> i32 {
    let biased = (value.to_bits() >> 52) as i32;
    let whole = value.to_bits() & ((1 << 52) - 1) | u64::from(biased != 0) << 52;
    let (whole, available, mut exponent) = match bits {
        _ if value == 0.0 => (0, 0, 0),
        Significand::Double => (whole, 13, biased.max(1) - 1023),
        Significand::LongDouble => {
            let shift = whole.leading_zeros();
            (whole << shift, 15, biased.max(1) - 1015 - shift as i32)
        }
    };
    let places = precision.unwrap_or(available);
    let kept = places.min(available);
    let mut rounded = shift_rounding(whole, 4 * (available - kept) as u32);
    if rounded >> (4 * kept) > 0xF {
        rounded >>= 4;
        exponent += 4;
    }
    let start = out.len();
    append(out, format_args!("{rounded:00$x}", kept + 1));
    if places > 0 {
        out.insert(start + 1, b'.');
        out.resize(out.len() + (places - kept), b'0');
    }
    exponent
}

/// `value / 2^shift`, rounded half to even.
pub fn shift_rounding(value: u64, shift: u32) -> u64 {
    if shift == 0 {
        return value;
    }
    let (value, shift) = (u128::from(value), shift.min(66));
    let odd = value >> shift & 1;
    ((value + (1 << (shift - 1)) - 1 + odd) >> shift) as u64
}

fn append(out: &mut Vec<u8>, text: std::fmt::Arguments<'_>) {
    out.write_fmt(text).expect("writing to a vector does not fail");
}
