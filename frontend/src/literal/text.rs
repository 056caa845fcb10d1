//! Character constants and string literals: escape sequences, and the encoding of what they hold.

use std::iter::Peekable;
use std::str::Chars;

use super::Literal;
use crate::ast::{CharacterLiteral, Encoding};
use crate::diagnostic::Diagnostic;
use crate::reader::Problem;

/// What an escape sequence stands for.
enum Escaped {
    /// A character, which may take several code units.
    Character(char),
    /// One code unit, given by number.
    Unit(u32),
}

/// The encoding that a literal's prefix asks for.
pub(crate) fn encoding_of(spelling: &str) -> Encoding {
    match spelling.as_bytes() {
        [b'u', b'8', ..] => Encoding::Utf8,
        [b'u', ..] => Encoding::Utf16,
        [b'U', ..] => Encoding::Utf32,
        [b'L', ..] => Encoding::Wide,
        _ => Encoding::Plain,
    }
}

impl Literal<'_> {
    /// The value of a character constant, or `None` after an error.
    pub(crate) fn character(&mut self) -> Option<CharacterLiteral> {
        let encoding = encoding_of(self.spelling);
        let mut units = Vec::new();
        self.code_units(encoding, |unit| units.push(unit))?;
        let Some(&last) = units.last() else {
            return self
                .reject(Problem::EmptyCharacter, "there is no character between these quotes");
        };
        if units.len() > 1 {
            let message = format!("{} does not fit in one character", self.spelling);
            let warning = Diagnostic::new(Problem::SeveralCharacters, self.span, message);
            self.diagnostics.report(warning.with_note("a string is written in double quotes"));
        }
        let value = match encoding {
            Encoding::Plain if units.len() == 1 => i64::from(last as i8),
            Encoding::Plain => {
                i64::from(units.iter().fold(0, |value, unit| value << 8 | unit) as i32)
            }
            Encoding::Wide => i64::from(last as i32),
            _ => i64::from(last),
        };
        Some(CharacterLiteral { value, encoding })
    }

    /// Appends a string literal's code units to `bytes`, or gives `None` after an error.
    /// The encoding is a parameter because a neighbouring literal may have the prefix.
    pub(crate) fn append_string(&mut self, encoding: Encoding, bytes: &mut Vec<u8>) -> Option<()> {
        self.code_units(encoding, |unit| bytes.extend(&unit.to_le_bytes()[..encoding.unit_size()]))
    }

    fn code_units(&mut self, encoding: Encoding, mut emit: impl FnMut(u32)) -> Option<()> {
        let opening_quote = self.spelling.find(['"', '\''])?;
        let mut rest = self.spelling[opening_quote + 1..self.spelling.len() - 1].chars().peekable();
        while let Some(character) = rest.next() {
            let meaning = match character {
                '\\' => self.escape(&mut rest, encoding)?,
                _ => Escaped::Character(character),
            };
            match (meaning, encoding.unit_size()) {
                (Escaped::Unit(unit), _) => emit(unit),
                (Escaped::Character(it), 1) => {
                    it.encode_utf8(&mut [0; 4]).bytes().for_each(|unit| emit(unit.into()))
                }
                (Escaped::Character(it), 2) => {
                    it.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| emit(unit.into()))
                }
                (Escaped::Character(it), _) => emit(it.into()),
            }
        }
        Some(())
    }

    /// Reads what follows a backslash.
    fn escape(&mut self, rest: &mut Peekable<Chars>, encoding: Encoding) -> Option<Escaped> {
        if rest.peek()?.is_digit(8) {
            return Some(self.unit(take_digits(rest, 8, 3).0, encoding));
        }
        let character = match rest.next()? {
            'a' => '\x07',
            'b' => '\x08',
            'e' | 'E' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'v' => '\x0b',
            'x' => {
                return match take_digits(rest, 16, usize::MAX) {
                    (_, 0) => self.invalid_escape("`\\x` needs hexadecimal digits after it"),
                    (value, _) => Some(self.unit(value, encoding)),
                };
            }
            'u' => self.universal_character(rest, 'u', 4)?,
            'U' => self.universal_character(rest, 'U', 8)?,
            itself @ ('\\' | '\'' | '"' | '?' | '%' | '(' | '[' | '{') => itself,
            other => {
                let message =
                    format!("`\\{other}` is not an escape sequence, and is read as `{other}`");
                self.report(Problem::UnknownEscape, message);
                other
            }
        };
        Some(Escaped::Character(character))
    }

    fn unit(&mut self, value: u64, encoding: Encoding) -> Escaped {
        let bits = 8 * encoding.unit_size();
        if value >> bits != 0 {
            self.report(
                Problem::LiteralOutOfRange,
                format!("an escape sequence here does not fit in {bits} bits"),
            );
        }
        Escaped::Unit((value & ((1 << bits) - 1)) as u32)
    }

    fn universal_character(
        &mut self,
        rest: &mut Peekable<Chars>,
        letter: char,
        length: usize,
    ) -> Option<char> {
        let (value, count) = take_digits(rest, 16, length);
        if count < length {
            return self.invalid_escape(&format!(
                "`\\{letter}` needs {length} hexadecimal digits after it"
            ));
        }
        char::from_u32(value as u32).or_else(|| {
            self.reject(Problem::InvalidEscape, format!("U+{value:04X} is not a Unicode character"))
        })
    }

    fn invalid_escape<T>(&mut self, message: &str) -> Option<T> {
        let error = Diagnostic::new(Problem::InvalidEscape, self.span, message);
        self.diagnostics.report(error.with_note("a backslash itself is written `\\\\`"));
        None
    }
}

/// Takes up to `most` digits, and gives their value and count. A value too large for any code
/// unit keeps its low 32 bits, and stays too large.
fn take_digits(rest: &mut Peekable<Chars>, radix: u32, most: usize) -> (u64, usize) {
    let digits =
        std::iter::from_fn(|| rest.next_if(|digit| digit.is_digit(radix))?.to_digit(radix));
    digits.take(most).fold((0, 0), |(value, count), digit| {
        let exact = value * u64::from(radix) + u64::from(digit);
        (exact & u64::from(u32::MAX) | u64::from(exact >> 32 != 0) << 32, count + 1)
    })
}
