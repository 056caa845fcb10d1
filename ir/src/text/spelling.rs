//! How names, strings and numbers are spelt, so that each reads back as itself.

use std::fmt::Write;

use crate::tac::{Type, Word};

pub(crate) fn starts_name(character: char) -> bool {
    character.is_alphabetic() || matches!(character, '_' | '$' | '.')
}

pub(crate) fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '.' | '\'')
}

/// A name as it stands, or in backquotes if it would read as something else.
pub(crate) fn name(text: &str) -> String {
    let mut characters = text.chars();
    let is_plain = characters.next().is_some_and(starts_name)
        && characters.all(continues_name)
        && !text.starts_with("...")
        && !is_float_name(text);
    if is_plain { text.to_owned() } else { quoted('`', text.as_bytes()) }
}

/// Bytes as a string literal.
pub(crate) fn string(bytes: &[u8]) -> String {
    quoted('"', bytes)
}

/// A constant of the given type. A NaN with unusual bits shows them, as in `NaN.fff8000000000000`.
pub(crate) fn constant(word: Word, ty: Type) -> String {
    let text = word.display(ty).to_string();
    if text == "NaN" && Some(word) != float(&text, ty) { format!("NaN.{:x}", word.0) } else { text }
}

/// The value of a float's text, in the floating type `ty`.
pub(crate) fn float(text: &str, ty: Type) -> Option<Word> {
    if let Some(bits) = text.strip_prefix("NaN.") {
        return u64::from_str_radix(bits, 16).ok().map(|bits| ty.wrap(bits));
    }
    match ty {
        Type::F32 => text.parse().ok().map(Word::from_f32),
        _ => text.parse().ok().map(Word::from_f64),
    }
}

pub(crate) fn is_float_name(text: &str) -> bool {
    matches!(text, "inf" | "NaN") || text.starts_with("NaN.")
}

/// The escapes that have a letter. Any other byte is `\x` and exactly two digits.
pub(crate) const ESCAPES: [(char, u8); 5] =
    [('n', b'\n'), ('t', b'\t'), ('r', b'\r'), ('0', 0), ('\\', b'\\')];

fn quoted(quote: char, bytes: &[u8]) -> String {
    let mut text = String::from(quote);
    let escape = |text: &mut String, byte: u8| {
        _ = match ESCAPES.iter().find(|(_, value)| *value == byte) {
            Some((letter, _)) => write!(text, "\\{letter}"),
            None => write!(text, "\\x{byte:02x}"),
        };
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character == quote {
                text.extend(['\\', quote]);
            } else if character == '\\' || character.is_control() {
                character.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| escape(&mut text, byte));
            } else {
                text.push(character);
            }
        }
        chunk.invalid().iter().for_each(|&byte| escape(&mut text, byte));
    }
    text.push(quote);
    text
}
