//! Reads a regular expression in textbook notation. Blanks mean nothing, and `.` is a letter.

use std::collections::BTreeSet;

use super::regex::{Kind, Regex, Repetition};
use crate::notation::{self, is_word_character, split_while};
use crate::{Error, IndexMap, IndexSet, Limit, Result};

/// The ways in which courses differ.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// `a + b` is a union, and no `+` is postfix.
    pub plus_is_union: bool,
    /// What `[^a]` may match besides printable ASCII, tab and newline.
    pub extra_characters: String,
}

/// The names that a regular definition may use. One that is defined further down has no value yet.
pub(super) type Names = IndexMap<String, Option<Regex>>;

pub(super) struct Parsed {
    pub regex: Regex,
    pub names_used: Vec<usize>,
    pub notes: Vec<String>,
}

impl Regex {
    /// The expression, and notes on anything in it that may not mean what its writer meant.
    pub fn parse(text: &str, dialect: &Dialect) -> Result<(Self, Vec<String>)> {
        parse(text, dialect, None).map(|parsed| (parsed.regex, parsed.notes))
    }
}

impl std::str::FromStr for Regex {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self::parse(text, &Dialect::default())?.0)
    }
}

pub(super) fn parse(text: &str, dialect: &Dialect, names: Option<&Names>) -> Result<Parsed> {
    let (names_used, notes) = (Vec::new(), IndexSet::default());
    let mut parser = Parser { text, rest: text, dialect, names, names_used, notes };
    let regex = parser.union(0)?;
    if !parser.rest.is_empty() {
        return Err(parser.error(parser.rest, "this `)` closes nothing"));
    }
    Ok(Parsed { regex, names_used: parser.names_used, notes: parser.notes.into_iter().collect() })
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    dialect: &'a Dialect,
    names: Option<&'a Names>,
    names_used: Vec<usize>,
    notes: IndexSet<String>,
}

impl Parser<'_> {
    /// union = sequence { "|" sequence }
    fn union(&mut self, depth: usize) -> Result<Regex> {
        Limit::NESTING.check(depth)?;
        let mut alternatives = vec![self.sequence(depth)?];
        while self.peek().is_some_and(|next| self.is_union(next)) {
            self.next();
            alternatives.push(self.sequence(depth)?);
        }
        Regex::union(alternatives)
    }

    /// sequence = { repetition }
    fn sequence(&mut self, depth: usize) -> Result<Regex> {
        let mut factors = Vec::new();
        while self.peek().is_some_and(|next| next != ')' && !self.is_union(next)) {
            if !self.eat("·") {
                factors.push(self.repetition(depth)?);
            }
        }
        Regex::sequence(factors)
    }

    /// repetition = atom { "*" | "+" | "?" | "{" count "}" }
    fn repetition(&mut self, depth: usize) -> Result<Regex> {
        let mut regex = self.atom(depth)?;
        loop {
            let end = self.rest;
            let repetition = match self.peek() {
                Some('*' | '∗') => Repetition::Star,
                Some('?') => Repetition::Optional,
                Some('+') if !self.dialect.plus_is_union => Repetition::Plus,
                Some('{') if self.rest[1..].starts_with(|it: char| it.is_ascii_digit()) => {
                    regex = self.counted(&regex)?;
                    continue;
                }
                _ => return Ok(regex),
            };
            // `a + b` and `(a+b)*` are how some courses write a union.
            let joins_operands = depth > 0
                && self.rest.chars().nth(1).is_some_and(char::is_alphanumeric)
                && !self.text.contains(['|', '∪', '[']);
            if repetition == Repetition::Plus && (end.starts_with(" + ") || joins_operands) {
                self.note("`+` is read as \"one or more\"; --plus-union makes it a union.");
            }
            self.next();
            regex = Regex::new(Kind::Repeat(regex, repetition))?;
        }
    }

    /// count = number [ "," [ number ] ]
    fn counted(&mut self, regex: &Regex) -> Result<Regex> {
        let open = self.rest;
        let wrong = || self.error(open, "a count is written {3}, {2,} or {2,5}");
        let (inside, rest) = open[1..].split_once('}').ok_or_else(wrong)?;
        let number = |text: &str| text.trim().parse::<usize>().map_err(|_| wrong());
        let (least, most) = inside.split_once(',').unwrap_or((inside, inside));
        let least = number(least)?;
        let (repetition, extra) = match most.trim() {
            "" => (Repetition::Star, 1),
            most => (Repetition::Optional, number(most)?.checked_sub(least).ok_or_else(wrong)?),
        };
        Limit::REGEX_SIZE.check(least.saturating_add(extra))?;
        self.rest = rest;
        let mut factors = vec![regex.clone(); least];
        factors.resize(least + extra, Regex::new(Kind::Repeat(regex.clone(), repetition))?);
        Regex::sequence(factors)
    }

    /// atom = "(" union ")" | class | "{" name "}" | quotation | name | ε | ∅ | character
    fn atom(&mut self, depth: usize) -> Result<Regex> {
        if let Some(regex) = self.word()? {
            return Ok(regex);
        }
        let start = self.rest;
        let kind = match self.next().ok_or_else(|| self.error(start, "it ends too soon"))? {
            '(' => {
                let inner = self.union(depth + 1)?;
                let unclosed = |parser: &Self| parser.error(start, "this `(` is never closed");
                return if self.eat(")") { Ok(inner) } else { Err(unclosed(self)) };
            }
            '[' => self.class(start)?,
            '{' => return self.braced(start),
            '"' if self.names.is_some() => return self.quotation(start),
            '∅' => Kind::Nothing,
            '%' if self.eat("empty") => Kind::Epsilon,
            '\\' => class_or_letter(self.escape(start)?),
            operator @ ('*' | '+' | '?') => {
                let advice = format!("write `\\{operator}` for the character");
                return Err(
                    self.error(start, &format!("`{operator}` has nothing to repeat; {advice}"))
                );
            }
            character if notation::is_epsilon_letter(character) => Kind::Epsilon,
            character => {
                if character == '.' && self.rest.starts_with(['*', '+']) {
                    self.note("`.` is read as a full stop; write [^\\n] for any character.");
                }
                Kind::Letter(character.to_string())
            }
        };
        Regex::new(kind)
    }

    /// A whole word that is a defined name, or ε spelled out.
    fn word(&mut self) -> Result<Option<Regex>> {
        if self.text[..self.text.len() - self.rest.len()].ends_with(is_word_character) {
            return Ok(None);
        }
        let (word, rest) = split_while(self.rest, is_word_character);
        let regex = match self.lookup(word)? {
            Some(regex) => regex,
            None if word.is_ascii() && notation::is_epsilon(word) => {
                self.note(&format!("`{word}` is read as ε."));
                Regex::new(Kind::Epsilon)?
            }
            None => return Ok(None),
        };
        self.rest = rest;
        Ok(Some(regex))
    }

    fn lookup(&mut self, name: &str) -> Result<Option<Regex>> {
        match self.names.and_then(|names| names.get_full(name)) {
            Some((index, _, Some(regex))) => {
                self.names_used.push(index);
                Ok(Some(regex.clone()))
            }
            Some((_, _, None)) => Err(Error::invalid(format!(
                "`{name}` is used before it is defined; move it up, or write \"{name}\" for the text"
            ))),
            None => Ok(None),
        }
    }

    /// `{name}` is a definition in a lexer, and elsewhere one letter with a long name.
    fn braced(&mut self, start: &str) -> Result<Regex> {
        let (word, after_word) = split_while(self.rest, is_word_character);
        let (name, rest) = notation::unquote(self.rest).unwrap_or((word.to_owned(), after_word));
        let Some(rest) = rest.strip_prefix('}').filter(|_| !name.is_empty()) else {
            return Err(
                self.error(start, "`{` starts no count or name; write `\\{` for the character")
            );
        };
        self.rest = rest;
        match self.lookup(&name)? {
            Some(regex) => Ok(regex),
            None if self.names.is_some() => {
                Err(self.error(start, &format!("`{name}` is not defined")))
            }
            None => Regex::new(Kind::Letter(name)),
        }
    }

    fn quotation(&mut self, start: &str) -> Result<Regex> {
        let mut letters = Vec::new();
        while !self.eat("\"") {
            let unclosed = "this `\"` is never closed; write `\\\"` for the character";
            letters.push(Regex::new(class_or_letter(self.member(start, unclosed)?))?);
        }
        Regex::sequence(letters)
    }

    /// class = "[" [ "^" ] { member [ "-" member ] } "]"
    fn class(&mut self, start: &str) -> Result<Kind> {
        const UNCLOSED: &str = "this `[` is never closed; write `\\[` for the character";
        let negated = self.eat("^");
        let mut members = BTreeSet::new();
        while !self.eat("]") {
            let first = self.member(start, UNCLOSED)?;
            if first.len() == 1 && !self.rest.starts_with("-]") && self.eat("-") {
                match self.member(start, UNCLOSED)?[..] {
                    [last] if first[0] <= last => members.extend(first[0]..=last),
                    _ => return Err(self.error(start, "a range must go from low to high")),
                }
            }
            members.extend(first);
            Limit::TERMINALS.check(members.len())?;
        }
        if negated {
            let others = self.dialect.extra_characters.chars().chain(['\t', '\n']);
            members = (' '..='~').chain(others).filter(|it| !members.contains(it)).collect();
        }
        Ok(class_or_letter(members.into_iter().collect()))
    }

    fn member(&mut self, start: &str, unclosed: &str) -> Result<Vec<char>> {
        match self.next() {
            Some('\\') => self.escape(start),
            Some(character) => Ok(vec![character]),
            None => Err(self.error(start, unclosed)),
        }
    }

    /// The characters that a backslash and the next character stand for.
    fn escape(&mut self, start: &str) -> Result<Vec<char>> {
        Ok(match self.next().ok_or_else(|| self.error(start, "nothing follows `\\`"))? {
            'n' => vec!['\n'],
            't' => vec!['\t'],
            'r' => vec!['\r'],
            's' => vec!['\t', '\n', '\r', ' '],
            'd' => ('0'..='9').collect(),
            'w' => ('0'..='z').filter(|&it| is_word_character(it)).collect(),
            other if other.is_ascii_alphanumeric() => {
                return Err(self.error(start, &format!("`\\{other}` is not an escape")));
            }
            other => vec![other],
        })
    }

    fn is_union(&self, character: char) -> bool {
        "|∪∣".contains(character) || character == '+' && self.dialect.plus_is_union
    }

    /// The next character that is not a blank.
    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn next(&mut self) -> Option<char> {
        let character = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn note(&mut self, note: &str) {
        self.notes.insert(note.to_owned());
    }

    fn error(&self, at: &str, message: &str) -> Error {
        let position = self.text[..self.text.len() - at.len()].chars().count() + 1;
        Error::invalid(format!("character {position} of the regular expression: {message}"))
    }
}

fn class_or_letter(members: Vec<char>) -> Kind {
    match members[..] {
        [] => Kind::Nothing,
        [only] => Kind::Letter(only.to_string()),
        _ => Kind::Class(members),
    }
}
