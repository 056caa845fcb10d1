//! Assembly text that remembers where each of its lines came from.

use std::fmt::{self, Write};

use crate::tac::{Location, Symbol};

/// The assembly of a module.
#[derive(Clone, Debug, Default)]
pub struct Listing {
    text: String,
    origins: Vec<Origin>,
    /// The function that is being written.
    function: Option<Symbol>,
}

#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    /// Without its line break.
    pub text: &'a str,
    pub kind: LineKind,
    /// The source that an instruction was made from. Other lines have no known place.
    pub location: Location,
    /// The function that the line is part of.
    pub function: Option<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    Instruction,
    Label,
    /// A directive that a reader of the code wants to see, or a blank line.
    Directive,
    /// What only tools need: source lines, unwind tables, and the code that reports a failed check.
    Debug,
    /// Part of a global object.
    Data,
}

#[derive(Clone, Debug)]
struct Origin {
    end: usize,
    kind: LineKind,
    location: Location,
    function: Option<Symbol>,
}

impl Listing {
    /// The whole text, as an assembler reads it.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut start = 0;
        self.origins.iter().map(move |&Origin { end, kind, location, function }| {
            let text = &self.text[start..end];
            start = end + 1;
            Line { text, kind, location, function }
        })
    }

    /// Makes the lines that follow part of `function`.
    pub(super) fn enter(&mut self, function: Option<Symbol>) {
        self.function = function;
    }

    pub(super) fn push(&mut self, kind: LineKind, text: impl fmt::Display) {
        self.push_at(kind, Location::UNKNOWN, text);
    }

    pub(super) fn push_at(&mut self, kind: LineKind, location: Location, text: impl fmt::Display) {
        write!(self.text, "{text}").expect("a string takes whatever is written to it");
        self.text.truncate(self.text.trim_end_matches(' ').len());
        self.origins.push(Origin { end: self.text.len(), kind, location, function: self.function });
        self.text.push('\n');
    }
}

/// Bytes as a string literal of the GNU assembler, whatever the bytes are.
pub(super) fn quoted(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for &byte in bytes {
            match byte {
                b'"' | b'\\' => write!(f, "\\{}", char::from(byte))?,
                b'\n' => f.write_str("\\n")?,
                b'\t' => f.write_str("\\t")?,
                b' '..=b'~' => f.write_char(byte.into())?,
                _ => write!(f, "\\{byte:03o}")?,
            }
        }
        f.write_char('"')
    })
}
