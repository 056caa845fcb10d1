//! Splits the text into tokens. Each sign that a sheet may spell in several ways, such as `:=`,
//! `←` and `=`, comes out in one spelling.

use super::{Parsed, Position};
use crate::text::spelling;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Word(&'a str),
    /// A name in backquotes, which is never a keyword.
    Quoted(String),
    String(Vec<u8>),
    Integer(i128),
    Float(&'a str),
    Sign(&'static str),
    /// A line break or a `;`.
    Break,
    End,
}

/// Each way to write a sign, and the sign it stands for. Longer spellings come first.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("...", "..."), (":=", "="), ("==", "=="), ("!=", "!="), ("<>", "!="), ("<=", "<="),
    (">=", ">="), ("<<", "<<"), (">>", ">>"), ("&&", "&&"), ("||", "||"),
    ("=", "="), ("←", "="), ("≔", "="), ("≠", "!="), ("≤", "<="), ("≥", ">="),
    ("<", "<"), (">", ">"),
    ("+", "+"), ("-", "-"), ("−", "-"), ("–", "-"), ("*", "*"), ("×", "*"), ("∗", "*"), ("/", "/"),
    ("÷", "/"), ("%", "%"), ("&", "&"), ("|", "|"), ("^", "^"), ("~", "~"), ("!", "!"), ("?", "?"),
    (":", ":"), (",", ","), ("@", "@"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"),
    ("}", "}"),
];

pub(super) fn tokens(text: &str) -> Parsed<Vec<(Token<'_>, Position)>> {
    let mut lexer = Lexer { rest: text, position: Position { line: 1, column: 1 } };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blanks()?;
        let position = lexer.position;
        let token = lexer.token()?;
        let is_last = token == Token::End;
        tokens.push((token, position));
        if is_last {
            return Ok(tokens);
        }
    }
}

struct Lexer<'a> {
    rest: &'a str,
    position: Position,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Parsed<Token<'a>> {
        let Some(first) = self.rest.chars().next() else { return Ok(Token::End) };
        if let Some(&(written, sign)) = SIGNS.iter().find(|(text, _)| self.rest.starts_with(text)) {
            self.take(written.len());
            return Ok(Token::Sign(sign));
        }
        let starts_fraction =
            first == '.' && self.rest[1..].starts_with(|c: char| c.is_ascii_digit());
        match first {
            '\n' | ';' => {
                self.take(1);
                Ok(Token::Break)
            }
            '"' => self.quoted('"').map(Token::String),
            '`' => Ok(Token::Quoted(String::from_utf8_lossy(&self.quoted('`')?).into_owned())),
            _ if first.is_ascii_digit() || starts_fraction => self.number(),
            _ if spelling::starts_name(first) => {
                let word = self.take_while(spelling::continues_name);
                Ok(if spelling::is_float_name(word) {
                    Token::Float(word)
                } else {
                    Token::Word(word)
                })
            }
            _ => Err(self.position.error(format!("stray `{}`", first.escape_debug()))),
        }
    }

    fn skip_blanks(&mut self) -> Parsed<()> {
        loop {
            self.take_while(|c| {
                c != '\n' && (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'))
            });
            if self.rest.starts_with("//") || self.rest.starts_with('#') {
                self.take_while(|character| character != '\n');
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                let unclosed = || self.position.error("this comment is never closed");
                self.take(comment.find("*/").ok_or_else(unclosed)? + "/**/".len());
            } else {
                return Ok(());
            }
        }
    }

    fn number(&mut self) -> Parsed<Token<'a>> {
        let position = self.position;
        let is_hexadecimal = self.rest.starts_with("0x") || self.rest.starts_with("0X");
        let mut previous = ' ';
        let text = self.take_while(|character| {
            let follows_exponent = matches!(previous, 'e' | 'E') && !is_hexadecimal;
            previous = character;
            character.is_ascii_alphanumeric()
                || character == '.'
                || matches!(character, '+' | '-') && follows_exponent
        });
        let integer = match is_hexadecimal {
            true => u64::from_str_radix(&text[2..], 16),
            false => text.parse(),
        };
        match integer {
            Ok(value) => Ok(Token::Integer(value.into())),
            Err(_) if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(position.error(format!("{text} does not fit in 64 bits")))
            }
            Err(_) if text.parse::<f64>().is_ok() => Ok(Token::Float(text)),
            Err(_) => Err(position.error(format!("`{text}` is not a number"))),
        }
    }

    fn quoted(&mut self, quote: char) -> Parsed<Vec<u8>> {
        let start = self.position;
        self.take(1);
        let mut bytes = Vec::new();
        loop {
            bytes.extend(self.take_while(|c| c != quote && c != '\\' && c != '\n').as_bytes());
            match self.rest.chars().next() {
                Some('\\') => bytes.push(self.escape()?),
                Some('\n') | None => {
                    return Err(start.error(format!("this {quote} is never closed")));
                }
                Some(_) => {
                    self.take(1);
                    return Ok(bytes);
                }
            }
        }
    }

    fn escape(&mut self) -> Parsed<u8> {
        let letter = self.rest[1..].chars().next().unwrap_or(' ');
        let escape = match letter {
            '"' | '`' | '\'' => Some((letter as u8, 2)),
            'x' => self.rest.get(2..4).and_then(|hex| Some((u8::from_str_radix(hex, 16).ok()?, 4))),
            _ => spelling::ESCAPES.iter().find(|row| row.0 == letter).map(|row| (row.1, 2)),
        };
        let message = r#"unknown escape: there are \n, \t, \r, \0, \\, \" and \x with two digits"#;
        let (byte, length) = escape.ok_or_else(|| self.position.error(message))?;
        self.take(length);
        Ok(byte)
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        self.take(self.rest.find(|character| !belongs(character)).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        for character in taken.chars() {
            let Position { line, column } = self.position;
            self.position = match character {
                '\n' => Position { line: line + 1, column: 1 },
                _ => Position { line, column: column + 1 },
            };
        }
        taken
    }
}
