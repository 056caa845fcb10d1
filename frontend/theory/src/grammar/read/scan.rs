//! Cuts a grammar's text into lines of pieces, and drops its comments.

use crate::notation::{self, ARROWS, is_word_character, split_while};

/// Punctuation that is one terminal, longer before shorter.
const OPERATORS: [&str; 26] = [
    "<->", "<=>", "...", "===", "<<=", ">>=", "<=", ">=", "==", "!=", "<>", ":=", "&&", "||", "++",
    "--", "**", "<<", ">>", "+=", "-=", "*=", "/=", "%=", "..", "::",
];
const KEYWORDS: [&str; 12] = [
    "%left",
    "%right",
    "%nonassoc",
    "%precedence",
    "%prec",
    "%token",
    "%start",
    "%empty",
    "%ebnf",
    "%bnf",
    "\\epsilon",
    "\\varepsilon",
];

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub kind: Kind,
    pub text: String,
    /// Whether it follows the piece before with no blank.
    pub is_glued: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Letters, digits and primes, or a name in angle brackets.
    Word,
    Quoted,
    Mark,
    Arrow,
    Action,
}

pub(super) struct Line {
    pub number: usize,
    pub is_indented: bool,
    pub pieces: Vec<Piece>,
}

impl Piece {
    pub fn is(&self, mark: &str) -> bool {
        self.kind == Kind::Mark && self.text == mark
    }

    pub fn is_any(&self, marks: &[&str]) -> bool {
        marks.iter().any(|mark| self.is(mark))
    }

    pub fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    pub fn bar() -> Self {
        Self { kind: Kind::Mark, text: "|".to_owned(), is_glued: false }
    }
}

/// The lines that have any piece. A comment or an action may run over several.
pub(super) fn lines(text: &str) -> Vec<Line> {
    let starts_with_angle = |line: &str| {
        line.trim_start_matches(|it| it != '<' && !char::is_alphabetic(it)).starts_with('<')
    };
    let has_angle_names = text.lines().any(starts_with_angle);
    let mut lines = Vec::new();
    let (mut rest, mut number) = (text, 1);
    while !rest.is_empty() {
        let mut line =
            Line { number, is_indented: rest.starts_with([' ', '\t']), pieces: Vec::new() };
        let start = rest;
        loop {
            let (blanks, next) = split_while(rest, |it| it.is_whitespace() && it != '\n');
            if next.is_empty() || next.starts_with('\n') {
                rest = next.strip_prefix('\n').unwrap_or(next);
                break;
            }
            if let Some(after) = skip_comment(next, blanks, line.pieces.is_empty()) {
                rest = after;
                continue;
            }
            let is_glued = blanks.is_empty() && !line.pieces.is_empty();
            let (kind, text, after) = piece(next, has_angle_names, is_glued);
            line.pieces.push(Piece { kind, text, is_glued });
            rest = after;
        }
        number += start[..start.len() - rest.len()].matches('\n').count();
        lines.extend((!line.pieces.is_empty()).then_some(line));
    }
    lines
}

/// `#` is a common terminal, so after a rule it starts a comment only when set off by more than
/// one blank.
fn skip_comment<'a>(text: &'a str, blanks: &str, starts_line: bool) -> Option<&'a str> {
    let is_apart = starts_line || !blanks.is_empty();
    let is_far_apart = starts_line || blanks.len() > 1 || blanks == "\t";
    if is_apart && text.starts_with("//") || is_far_apart && text.starts_with('#') {
        return Some(split_while(text, |character| character != '\n').1);
    }
    let mut blocks = [("/*", "*/"), ("(* ", "*)")].into_iter().filter(|_| is_apart);
    blocks.find_map(|(open, close)| Some(text.strip_prefix(open)?.split_once(close)?.1))
}

fn piece(text: &str, has_angle_names: bool, is_glued: bool) -> (Kind, String, &str) {
    let cut = |kind, length: usize| (kind, text[..length].to_owned(), &text[length..]);
    let opening = |list: &[&str]| list.iter().find(|it| text.starts_with(**it)).map(|it| it.len());
    if let Some((content, rest)) = notation::unquote(text) {
        (Kind::Quoted, content, rest)
    } else if let Some((content, rest)) = action(text) {
        (Kind::Action, content.to_owned(), rest)
    } else if let Some(length) = angle_name(text, has_angle_names, is_glued).or(opening(&KEYWORDS))
    {
        cut(Kind::Word, length)
    } else if let Some(length) = opening(&ARROWS) {
        cut(Kind::Arrow, length)
    } else if text.starts_with(is_word_character) {
        cut(Kind::Word, word_length(text))
    } else {
        cut(Kind::Mark, opening(&OPERATORS).unwrap_or(text.ceil_char_boundary(1)))
    }
}

/// A hyphen between letters is taken in here, and `split` may take it out again.
fn word_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = split_while(rest, |character| is_word_character(character) || character == '\'').1;
        match rest.strip_prefix('-') {
            Some(after) if after.starts_with(is_word_character) => rest = after,
            _ => return text.len() - rest.len(),
        }
    }
}

/// Unless rules have such names as heads, one must stand alone: `a<b>c` is five symbols.
fn angle_name(text: &str, has_angle_names: bool, is_glued: bool) -> Option<usize> {
    let is_inside = |character| is_word_character(character) || " -'./,".contains(character);
    let (name, rest) = split_while(text.strip_prefix('<')?, is_inside);
    let rest = rest.strip_prefix('>')?.trim_start_matches('\'');
    let stands_alone =
        !is_glued && name.len() > 1 && !rest.starts_with(|it: char| !it.is_whitespace());
    let is_name = name.starts_with(is_word_character) && !name.ends_with([' ', '-']);
    (is_name && (has_angle_names || stands_alone)).then_some(text.len() - rest.len())
}

/// Braces hold an action if there is an attribute or a call in them. Otherwise they are terminals
/// or EBNF.
fn action(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('{')?;
    let (mut rest, mut previous, mut has_attribute, mut has_effect) = (inside, ' ', false, false);
    while !rest.starts_with('}') {
        let character = rest.chars().next().filter(|&character| character != '{')?;
        let ends_name = is_word_character(previous) || ">'".contains(previous);
        rest = match notation::unquote(rest) {
            Some((_, after)) if !ends_name => after,
            _ => &rest[character.len_utf8()..],
        };
        has_attribute |= character == '.' && ends_name && rest.starts_with(char::is_alphabetic);
        has_effect |= "=(".contains(character);
        previous = if character == '\'' && !ends_name { ' ' } else { character };
    }
    let content = inside[..inside.len() - rest.len()].trim();
    let is_call = ["print(", "emit(", "gen(", "$$"].iter().any(|call| content.starts_with(call));
    (has_attribute && has_effect || is_call).then_some((content, &rest[1..]))
}
