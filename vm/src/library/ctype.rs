//! Classes of characters. A test yields glibc's bit for the class, which programs do print.

use super::call::{Function, functions};

pub const FUNCTIONS: &[Function] = functions! {
    "isupper" => |c| test(c, 0x100, u8::is_ascii_uppercase),
    "islower" => |c| test(c, 0x200, u8::is_ascii_lowercase),
    "isalpha" => |c| test(c, 0x400, u8::is_ascii_alphabetic),
    "isdigit" => |c| test(c, 0x800, u8::is_ascii_digit),
    "isxdigit" => |c| test(c, 0x1000, u8::is_ascii_hexdigit),
    "isspace" => |c| test(c, 0x2000, |&byte| is_space(byte)),
    "isprint" => |c| test(c, 0x4000, |byte| matches!(byte, b' '..=b'~')),
    "isgraph" => |c| test(c, 0x8000, u8::is_ascii_graphic),
    "isblank" => |c| test(c, 0x1, |byte| matches!(byte, b' ' | b'\t')),
    "iscntrl" => |c| test(c, 0x2, u8::is_ascii_control),
    "ispunct" => |c| test(c, 0x4, u8::is_ascii_punctuation),
    "isalnum" => |c| test(c, 0x8, u8::is_ascii_alphanumeric),
    "isascii" => |c| test(c, 1, u8::is_ascii),
    "toascii" => |c: i32| c & 0x7F,
    "tolower" => |c| convert(c, u8::to_ascii_lowercase),
    "toupper" => |c| convert(c, u8::to_ascii_uppercase),
};

/// Unlike Rust's own test, C's includes the vertical tab.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[inline]
fn test(character: i32, bit: i32, is_in_class: impl Fn(&u8) -> bool) -> i32 {
    if u8::try_from(character).is_ok_and(|byte| is_in_class(&byte)) { bit } else { 0 }
}

/// A negative `char` comes back as an `unsigned char`, but `EOF` stays as it is.
#[inline]
fn convert(character: i32, change: impl Fn(&u8) -> u8) -> i32 {
    match character {
        -128..=-2 | 0..=255 => change(&(character as u8)).into(),
        _ => character,
    }
}
