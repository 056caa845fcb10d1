//! Cuts text into lexemes, always taking the longest one that fits.
//!
//! The scanner knows no keywords, keeps no tables and reports nothing: what is wrong with the text
//! comes back as a kind of lexeme. A backslash at the end of a line may stand anywhere, even inside
//! a token, so every look at the text goes through [`Scanner::peek`], which steps over it.

use std::ops::Range;

use super::TokenKind::{self, *};
use super::lookalike;

/// A token or comment in a piece of text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lexeme {
    pub kind: TokenKind,
    /// In bytes.
    pub range: Range<usize>,
    /// Whether a line ended since the lexeme before.
    pub starts_line: bool,
}

pub(super) struct Scanner<'a> {
    text: &'a str,
    position: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str, position: usize) -> Scanner<'a> {
        Scanner { text, position }
    }

    /// The next lexeme, which is `End` for ever once the text has run out.
    pub(super) fn next_lexeme(&mut self) -> Lexeme {
        let mut starts_line = self.position == 0;
        while let Some(byte @ (b' ' | b'\t'..=b'\r')) = self.peek() {
            starts_line |= byte == b'\n';
            self.position += 1;
        }
        let start = self.position;
        let kind = match self.peek() {
            None => End,
            Some(b'0'..=b'9') => self.number(),
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$') => self.word(),
            Some(quote @ (b'"' | b'\'')) => self.quoted(quote),
            Some(b'\\' | 0x80..) => self.beyond_ascii(),
            Some(first) => self.punctuator(first),
        };
        Lexeme { kind, range: start..self.position, starts_line }
    }

    #[inline]
    fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.as_bytes().get(self.position)?;
            if byte != b'\\' {
                return Some(byte);
            }
            match continuation_length(&self.text[self.position..]) {
                Some(length) => self.position += length,
                None => return Some(byte),
            }
        }
    }

    /// Takes all of `expected`, or nothing.
    fn eat(&mut self, expected: &str) -> bool {
        let start = self.position;
        for byte in expected.bytes() {
            if self.peek() != Some(byte) {
                self.position = start;
                return false;
            }
            self.position += 1;
        }
        true
    }

    /// Takes the first of the `endings` that fits.
    #[inline]
    fn longest(&mut self, endings: &[(&str, TokenKind)], otherwise: TokenKind) -> TokenKind {
        endings.iter().find(|(ending, _)| self.eat(ending)).map_or(otherwise, |&(_, kind)| kind)
    }

    fn punctuator(&mut self, first: u8) -> TokenKind {
        self.position += 1;
        match first {
            b'(' => OpenParen,
            b')' => CloseParen,
            b'[' => OpenBracket,
            b']' => CloseBracket,
            b'{' => OpenBrace,
            b'}' => CloseBrace,
            b';' => Semicolon,
            b',' => Comma,
            b'?' => Question,
            b'~' => Tilde,
            b'/' if self.eat("*") => self.block_comment(),
            b'/' if self.eat("/") => self.line_comment(),
            b'.' if matches!(self.peek(), Some(b'0'..=b'9')) => self.number(),
            b'.' => self.longest(&[("..", Ellipsis)], Dot),
            b'/' => self.longest(&[("=", SlashAssign)], Slash),
            b'*' => self.longest(&[("=", StarAssign)], Star),
            b'^' => self.longest(&[("=", CaretAssign)], Caret),
            b'=' => self.longest(&[("=", EqualEqual)], Assign),
            b'!' => self.longest(&[("=", NotEqual)], Bang),
            b'#' => self.longest(&[("#", HashHash)], Hash),
            b':' => self.longest(&[(">", CloseBracket)], Colon),
            b'+' => self.longest(&[("+", PlusPlus), ("=", PlusAssign)], Plus),
            b'-' => self.longest(&[("-", MinusMinus), ("=", MinusAssign), (">", Arrow)], Minus),
            b'&' => self.longest(&[("&", AndAnd), ("=", AmpersandAssign)], Ampersand),
            b'|' => self.longest(&[("|", OrOr), ("=", PipeAssign)], Pipe),
            b'>' if self.eat(">") => self.longest(&[("=", ShiftRightAssign)], ShiftRight),
            b'>' => self.longest(&[("=", GreaterEqual)], Greater),
            b'<' if self.eat("<") => self.longest(&[("=", ShiftLeftAssign)], ShiftLeft),
            b'<' => self.longest(&[("=", LessEqual), (":", OpenBracket), ("%", OpenBrace)], Less),
            b'%' if self.eat(":") => self.longest(&[("%:", HashHash)], Hash),
            b'%' => self.longest(&[("=", PercentAssign), (">", CloseBrace)], Percent),
            _ => Stray,
        }
    }

    fn block_comment(&mut self) -> TokenKind {
        while let Some(distance) = self.text[self.position..].find('*') {
            self.position += distance + 1;
            if self.eat("/") {
                return Comment;
            }
        }
        self.position = self.text.len();
        UnclosedComment
    }

    fn line_comment(&mut self) -> TokenKind {
        while self.peek().is_some_and(|byte| byte != b'\n') {
            self.position += 1;
        }
        Comment
    }

    /// An identifier, or the prefix of a literal with that literal.
    fn word(&mut self) -> TokenKind {
        let start = self.position;
        // PERF: most of a program is words, and nearly all of them are plain ASCII on one line.
        let is_plain = |&byte: &u8| byte.is_ascii_alphanumeric() || byte == b'_';
        self.position += self.text[start..].bytes().take_while(is_plain).count();
        while self.eat_identifier_character() {}
        match (self.peek(), &self.text[start..self.position]) {
            (Some(quote @ (b'"' | b'\'')), "L" | "u" | "U" | "u8") => self.quoted(quote),
            _ => Identifier,
        }
    }

    fn number(&mut self) -> TokenKind {
        loop {
            match self.peek() {
                Some(b'e' | b'E' | b'p' | b'P') => {
                    self.position += 1;
                    self.position += usize::from(matches!(self.peek(), Some(b'+' | b'-')));
                }
                Some(b'.') => self.position += 1,
                _ if self.eat_identifier_character() => {}
                _ => return Number,
            }
        }
    }

    #[inline]
    fn eat_identifier_character(&mut self) -> bool {
        let length = match self.peek() {
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$') => 1,
            Some(b'\\' | 0x80..) => {
                extended_letter(&self.text[self.position..]).map_or(0, |(_, length)| length)
            }
            _ => 0,
        };
        self.position += length;
        length > 0
    }

    fn quoted(&mut self, quote: u8) -> TokenKind {
        self.position += 1;
        let mut is_escaped = false;
        while let Some(byte) = self.peek().filter(|&byte| byte != b'\n') {
            self.position += 1;
            if byte == quote && !is_escaped {
                return if quote == b'"' { String } else { Character };
            }
            is_escaped = byte == b'\\' && !is_escaped;
        }
        UnclosedQuote
    }

    fn beyond_ascii(&mut self) -> TokenKind {
        let rest = &self.text[self.position..];
        if extended_letter(rest).is_some() {
            return self.word();
        }
        let (kind, length) = match lookalike::length(rest) {
            Some(length) => (Lookalike, length),
            None => (Stray, rest.chars().next().map_or(0, char::len_utf8)),
        };
        self.position += length;
        kind
    }
}

/// The length of the backslash and line end with which `text` starts, if it does.
/// As in gcc, spaces between the two are forgiven.
pub(super) fn continuation_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('\\')?.trim_start_matches([' ', '\t']).strip_prefix('\n')?;
    Some(text.len() - rest.len())
}

/// The letter beyond ASCII with which `text` starts, plain or as `\u00e9`, and its length.
pub(super) fn extended_letter(text: &str) -> Option<(char, usize)> {
    let universal = |length: usize| {
        let digits = text.get(2..length).filter(|digits| !digits.starts_with('+'))?;
        Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, length))
    };
    let (letter, length) = match text.as_bytes() {
        [b'\\', b'u', ..] => universal(6)?,
        [b'\\', b'U', ..] => universal(10)?,
        _ => text.chars().next().map(|letter| (letter, letter.len_utf8()))?,
    };
    // Of the blocks of punctuation and symbols, only the letters count.
    let is_symbol = matches!(letter as u32, ..0xc0 | 0x2000..=0x2bff | 0x3000..=0x3020 | 0xfffd);
    let is_letter = !letter.is_ascii() && (letter.is_alphabetic() || !is_symbol);
    (is_letter && lookalike::find(letter).is_none()).then_some((letter, length))
}
