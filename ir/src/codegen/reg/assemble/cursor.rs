//! Reads the words, numbers and strings of one line.

use super::AssemblyError;
use crate::tac::{Name, Type, Word};
use crate::text::spelling;

pub type Parsed<T> = Result<T, AssemblyError>;

/// Always stands at the start of a token, or at the end of the line.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a str,
    rest: &'a str,
    line: u32,
}

/// Whether a word that is not in backquotes stands for a register.
pub fn looks_like_register(word: &str) -> bool {
    let digits = word.strip_prefix('R').unwrap_or_default();
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, line: u32) -> Cursor<'a> {
        let mut cursor = Cursor { text, rest: text, line };
        cursor.advance(0);
        cursor
    }

    /// The line and the column, from 1.
    pub fn position(&self) -> (u32, u32) {
        (self.line, self.text[..self.text.len() - self.rest.len()].chars().count() as u32 + 1)
    }

    /// Whether nothing but a comment is left.
    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(';') || self.rest.starts_with("//")
    }

    pub fn error<T>(&self, message: impl Into<String>) -> Parsed<T> {
        let (line, column) = self.position();
        Err(AssemblyError { line, column, message: message.into() })
    }

    pub fn expected<T>(&self, what: &str) -> Parsed<T> {
        const LONGEST_QUOTE: usize = 24;
        if self.is_at_end() {
            return self.error(format!("expected {what}, but the line ends"));
        }
        let length = self.peek_word().chars().count().clamp(1, LONGEST_QUOTE);
        let found: String = self.rest.chars().take(length).flat_map(char::escape_debug).collect();
        self.error(format!("expected {what}, but found `{found}`"))
    }

    pub fn end(&self) -> Parsed<()> {
        if self.is_at_end() { Ok(()) } else { self.expected("the end of the line") }
    }

    pub fn is_at(&self, punctuation: char) -> bool {
        self.rest.starts_with(punctuation)
    }

    pub fn eat(&mut self, punctuation: char) -> bool {
        let is_there = self.is_at(punctuation);
        if is_there {
            self.advance(punctuation.len_utf8());
        }
        is_there
    }

    pub fn expect(&mut self, punctuation: char) -> Parsed<()> {
        if self.eat(punctuation) { Ok(()) } else { self.expected(&format!("`{punctuation}`")) }
    }

    /// The letters, digits and dots that come next. There may be none.
    pub fn peek_word(&self) -> &'a str {
        &self.rest[..self.rest.find(|c| !spelling::continues_name(c)).unwrap_or(self.rest.len())]
    }

    pub fn word(&mut self) -> &'a str {
        let word = self.peek_word();
        self.advance(word.len());
        word
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.peek_word() == word;
        if is_there {
            self.word();
        }
        is_there
    }

    pub fn is_at_register(&self) -> bool {
        looks_like_register(self.peek_word())
    }

    pub fn is_at_name(&self) -> bool {
        self.is_at('`') || self.rest.starts_with(spelling::starts_name) && !self.is_at_register()
    }

    /// `count`, or any text in backquotes.
    pub fn name(&mut self) -> Parsed<Name> {
        let start = *self;
        let name = match self.is_at_name() {
            true if self.is_at('`') => self.text('`')?,
            true => self.word().into(),
            false => return self.expected("a name"),
        };
        if name.is_empty() { start.error("a name cannot be empty") } else { Ok(name) }
    }

    pub fn text(&mut self, quote: char) -> Parsed<Name> {
        Ok(String::from_utf8_lossy(&self.bytes(quote)?).into())
    }

    pub fn bytes(&mut self, quote: char) -> Parsed<Vec<u8>> {
        let start = *self;
        let Some(inside) = self.rest.strip_prefix(quote) else { return self.expected("a string") };
        self.rest = inside;
        let mut bytes = Vec::new();
        while !self.eat(quote) {
            let Some(character) = self.rest.chars().next() else {
                return start.error(format!("the closing {quote} is missing"));
            };
            if character == '\\' {
                bytes.push(self.escape(quote)?);
            } else {
                let (taken, rest) = self.rest.split_at(character.len_utf8());
                bytes.extend(taken.bytes());
                self.rest = rest;
            }
        }
        Ok(bytes)
    }

    /// A decimal or hexadecimal integer from `least` to `most`, with or without a sign.
    pub fn integer(&mut self, least: i128, most: i128) -> Parsed<i128> {
        let start = *self;
        let is_negative = !self.eat('+') && self.eat('-');
        let word = self.peek_word();
        let (digits, radix) = word.strip_prefix("0x").map_or((word, 10), |digits| (digits, 16));
        if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
            return self.expected("an integer");
        }
        self.word();
        let value = i128::from_str_radix(digits, radix).map(|n| if is_negative { -n } else { n });
        match value {
            Ok(value) if (least..=most).contains(&value) => Ok(value),
            _ => start.error(format!("this number must be from {least} to {most}")),
        }
    }

    pub fn count(&mut self, least: u32, most: u32) -> Parsed<u32> {
        Ok(self.integer(least.into(), most.into())? as u32)
    }

    pub fn displacement(&mut self) -> Parsed<i64> {
        Ok(self.integer(i64::MIN.into(), i64::MAX.into())? as i64)
    }

    /// A value of `ty`. An integer may be written with either sign, if its bits fit.
    pub fn constant(&mut self, ty: Type) -> Parsed<Word> {
        if !ty.is_float() {
            let half = 1 << (ty.bits() - 1);
            if self.rest.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
                && self.float_text().contains('.')
            {
                return self.error("a fraction needs a floating type, as in `LD.f64 R1, #1.5`");
            }
            return Ok(ty.wrap(self.integer(-half, 2 * half - 1)? as u64));
        }
        let text = self.float_text();
        let Some(word) = spelling::float(text, ty) else { return self.expected("a number") };
        self.advance(text.len());
        Ok(word)
    }

    pub fn ty(&mut self) -> Parsed<Type> {
        let Some(ty) = Type::from_name(self.peek_word()) else {
            return self.expected("a type, such as `i32`, `f64` or `ptr`");
        };
        self.word();
        Ok(ty)
    }

    fn float_text(&self) -> &'a str {
        let is_part = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '+' | '-');
        &self.rest[..self.rest.find(|c| !is_part(c)).unwrap_or(self.rest.len())]
    }

    /// `\n`, `\"` or `\x7f`
    fn escape(&mut self, quote: char) -> Parsed<u8> {
        let escapes = spelling::ESCAPES.into_iter().chain([(quote, quote as u8)]);
        let simple = escapes.into_iter().find(|(letter, _)| self.rest[1..].starts_with(*letter));
        let digits = self.rest.strip_prefix("\\x").and_then(|rest| rest.get(..2));
        let (byte, length) = match (simple, digits.and_then(|d| u8::from_str_radix(d, 16).ok())) {
            (Some((_, byte)), _) => (byte, 2),
            (_, Some(byte)) => (byte, 4),
            _ => return self.error("this escape is not one of \\n \\t \\r \\0 \\\\ \\\" \\xHH"),
        };
        self.rest = &self.rest[length..];
        Ok(byte)
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }
}
