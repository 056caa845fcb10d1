//! Messages for the user: errors, warnings and run-time faults, all in one form.
//!
//! A [`Message`] carries the lines of source that it quotes, so it outlives the compilation that
//! made it. It is written as text by `render`, or as JSON by `serde`.

mod diagnostic;
mod fault;
mod render;
mod sources;

use std::ops::Range;

use serde::Serialize;

pub(crate) use fault::stack_lines;
pub(crate) use sources::Sources;

/// An error, a warning or a fault. It displays as the command prints it, without colour.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Message {
    pub severity: Severity,
    /// The kind of a compiler's message, such as `unused-variable`.
    pub code: Option<&'static str>,
    /// What is wrong, in one sentence.
    #[serde(rename = "message")]
    pub text: String,
    #[serde(flatten)]
    pub place: Option<Mark>,
    /// Other places that explain it.
    pub related: Vec<Mark>,
    pub notes: Vec<String>,
    pub(crate) fix: Option<Fix>,
    /// The calls in progress at a fault, the innermost first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) stack: Vec<fault::StackEntry>,
}

/// How grave a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Warning,
    Error,
    /// It came up while the program ran.
    Fault,
}

/// A place in the source. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Mark {
    pub file: String,
    pub line: u32,
    pub column: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    #[serde(skip)]
    excerpt: Option<Excerpt>,
}

/// A line of source, and the bytes of it that are marked.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    marked: Range<usize>,
}

/// An edit that would cure the mistake: `length` characters at `place` become `replacement`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Fix {
    message: String,
    #[serde(flatten)]
    place: Mark,
    length: usize,
    replacement: String,
}

impl Message {
    pub(crate) fn new(severity: Severity, text: impl Into<String>) -> Message {
        Message {
            severity,
            code: None,
            text: text.into(),
            place: None,
            related: Vec::new(),
            notes: Vec::new(),
            fix: None,
            stack: Vec::new(),
        }
    }

    pub(crate) fn warning(code: &'static str, text: impl Into<String>) -> Message {
        Message { code: Some(code), ..Message::new(Severity::Warning, text) }
    }

    pub(crate) fn error(text: impl Into<String>) -> Message {
        Message::new(Severity::Error, text)
    }

    pub(crate) fn at(self, place: Option<Mark>) -> Message {
        Message { place, ..self }
    }

    pub(crate) fn with_related(mut self, place: Option<Mark>, label: &str) -> Message {
        self.related.extend(place.map(|place| Mark { label: Some(label.to_owned()), ..place }));
        self
    }

    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Message {
        self.notes.push(note.into());
        self
    }
}

impl Excerpt {
    /// The line of `text` on which `marked` starts. Of a very long line, only the part around it.
    fn new(text: &str, marked: Range<usize>) -> Excerpt {
        const CONTEXT_BYTES: usize = 200;
        let earliest = text.ceil_char_boundary(marked.start.saturating_sub(CONTEXT_BYTES));
        let latest = text.floor_char_boundary(marked.start + 2 * CONTEXT_BYTES);
        let start =
            text[earliest..marked.start].rfind('\n').map_or(earliest, |at| earliest + at + 1);
        let end = text[marked.start..latest].find('\n').map_or(latest, |at| marked.start + at);
        Excerpt {
            text: text[start..end].to_owned(),
            marked: marked.start - start..marked.end.min(end) - start,
        }
    }
}
