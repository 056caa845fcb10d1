//! Laying a value out in its field: sign, prefix, leading zeros and padding.

use super::directive::Flags;

/// A directive's flags, width and precision, once every `*` is known.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    pub flags: Flags,
    pub width: usize,
    pub precision: Option<usize>,
}

/// Room for the digits of any 64-bit number in any base.
pub type DigitBuffer = [u8; 64];

impl Field {
    /// `%d` and `%i`.
    #[inline]
    pub fn signed(&self, value: i64, out: &mut Vec<u8>) {
        let mut buffer = [0; _];
        let digits = digits(value.unsigned_abs(), 10, &mut buffer);
        self.integer(self.sign(value < 0), digits, out);
    }

    /// `%u`, `%o`, `%x`, `%X`, `%b` and `%B`.
    pub fn unsigned(&self, value: u64, conversion: u8, out: &mut Vec<u8>) {
        let mut buffer = [0; _];
        let digits = match conversion {
            b'u' => digits(value, 10, &mut buffer),
            b'o' => digits(value, 8, &mut buffer),
            b'x' | b'X' => digits(value, 16, &mut buffer),
            _ => digits(value, 2, &mut buffer),
        };
        if conversion == b'X' {
            digits.make_ascii_uppercase();
        }
        let prefix: &[u8] = match conversion {
            _ if !self.flags.alternate => b"",
            b'o' if value == 0 && self.precision == Some(0) => b"0",
            b'o' if value != 0 && self.precision.unwrap_or(0) <= digits.len() => b"0",
            b'x' | b'X' | b'b' | b'B' if value != 0 => &[b'0', conversion],
            _ => b"",
        };
        self.integer(prefix, digits, out);
    }

    /// `%p`.
    pub fn pointer(&self, address: u64, out: &mut Vec<u8>) {
        if address == 0 {
            self.text(b"(nil)", out);
        } else {
            let prefix = [self.sign(false), b"0x"].concat();
            self.integer(&prefix, digits(address, 16, &mut [0; _]), out);
        }
    }

    /// `%c` and `%s`, whose text is already cut to the precision.
    #[inline]
    pub fn text(&self, text: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(text);
        self.pad(start, None, out);
    }

    pub fn sign(&self, negative: bool) -> &'static [u8] {
        match self.flags {
            _ if negative => b"-",
            Flags { plus: true, .. } => b"+",
            Flags { space: true, .. } => b" ",
            _ => b"",
        }
    }

    /// Widens `out[start..]` to the field's width. `first_digit` is where the `0` flag puts its
    /// zeros, if that flag applies to this value.
    #[inline]
    pub fn pad(&self, start: usize, first_digit: Option<usize>, out: &mut Vec<u8>) {
        let missing = self.width.saturating_sub(out.len() - start);
        if missing > 0 {
            let (at, filler) = match first_digit {
                _ if self.flags.left => (out.len(), b' '),
                Some(first_digit) if self.flags.zeros => (first_digit, b'0'),
                _ => (start, b' '),
            };
            out.resize(out.len() + missing, filler);
            out[at..].rotate_right(missing);
        }
    }

    #[inline]
    fn integer(&self, prefix: &[u8], digits: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(prefix);
        let first_digit = out.len();
        if let Some(precision) = self.precision {
            let digits = if digits == b"0" { &[] } else { digits };
            out.resize(first_digit + precision.saturating_sub(digits.len()), b'0');
            out.extend_from_slice(digits);
            self.pad(start, None, out);
        } else {
            out.extend_from_slice(digits);
            self.pad(start, Some(first_digit), out);
        }
    }
}

/// The digits of `value`, in lower case.
// PERF: inlined so that a constant base divides by multiplying.
#[inline(always)]
pub fn digits(mut value: u64, base: u64, buffer: &mut DigitBuffer) -> &mut [u8] {
    let mut first = buffer.len();
    loop {
        first -= 1;
        buffer[first] = b"0123456789abcdefghijklmnopqrstuvwxyz"[(value % base) as usize];
        value /= base;
        if value == 0 {
            return &mut buffer[first..];
        }
    }
}
