//! The document that a command fills in, and the ways of writing that all commands share.

use std::borrow::Borrow;
use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

use tercet_theory::Limit;

use super::Verdict;
use crate::error::Error;
use crate::render::{Block, Document};

const TABLE_CELLS: Limit = Limit { most: 5_000_000, unit: "cells in a printed table" };
/// A longer trace or derivation is shown without its middle.
const MOST_STEPS_SHOWN: usize = 1_000;
const LAST_STEPS_SHOWN: usize = 20;
/// A longer list in a table's cell goes on in the next line.
const CELL_WIDTH: usize = 64;

#[derive(Default)]
pub(super) struct Worksheet {
    document: Document,
    /// The files that have been read.
    pub sources: Vec<PathBuf>,
    notes: Vec<String>,
    verdict: Verdict,
    /// Comments for the file that the command prints, if that is all it does.
    comments: Vec<String>,
    file: Option<String>,
}

impl Worksheet {
    /// Something about the input that the user should know. Notes come first in the output.
    pub fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    pub fn notes(&mut self, notes: impl IntoIterator<Item = String>) {
        self.notes.extend(notes);
    }

    pub fn answer(&mut self, verdict: impl Into<Verdict>) {
        self.verdict = self.verdict.max(verdict.into());
    }

    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Makes the output a file that reads back, in which the notes and `steps` are comments.
    pub fn file(&mut self, steps: Vec<String>, text: String) {
        self.comments = steps;
        self.file = Some(text);
    }

    pub fn finish(mut self) -> Document {
        if !self.notes.is_empty() {
            self.document.set("notes", self.notes.clone());
        }
        let notes = self.notes.iter().map(|note| format!("Note: {note}"));
        let opening = match self.file {
            Some(text) => {
                let comments: Vec<_> = notes.chain(self.comments).collect();
                let lines = comments.iter().flat_map(|comment| comment.lines());
                self.document.set("file", text.as_str());
                vec![Block::Code(lines.map(|line| format!("# {line}\n")).chain([text]).collect())]
            }
            None => {
                let (long, short): (Vec<_>, Vec<_>) = notes.partition(|note| note.contains('\n'));
                let short = (!short.is_empty()).then(|| Block::Text(short.join("\n")));
                long.into_iter().map(Block::Code).chain(short).collect()
            }
        };
        self.document.blocks.splice(..0, opening);
        self.document
    }
}

impl Deref for Worksheet {
    type Target = Document;

    fn deref(&self) -> &Document {
        &self.document
    }
}

impl DerefMut for Worksheet {
    fn deref_mut(&mut self) -> &mut Document {
        &mut self.document
    }
}

pub(super) fn check_table_size(rows: usize, columns: usize) -> Result<(), Error> {
    let fits = rows.saturating_mul(columns) <= TABLE_CELLS.most;
    if fits { Ok(()) } else { Err(tercet_theory::Error::Limit(TABLE_CELLS).into()) }
}

/// The indices of the steps to show, with `None` where the middle of a long run is left out.
pub(super) fn shown_steps(count: usize) -> Vec<Option<usize>> {
    if count <= MOST_STEPS_SHOWN {
        return (0..count).map(Some).collect();
    }
    let last = (count - LAST_STEPS_SHOWN..count).map(Some);
    (0..MOST_STEPS_SHOWN - LAST_STEPS_SHOWN).map(Some).chain([None]).chain(last).collect()
}

pub(super) fn joined(items: impl IntoIterator<Item = impl Borrow<str>>, separator: &str) -> String {
    items.into_iter().collect::<Vec<_>>().join(separator)
}

/// Like `joined`, for a table's cell: it wraps a long list.
pub(super) fn wrapped(
    items: impl IntoIterator<Item = impl Borrow<str>>,
    separator: &str,
) -> String {
    let (mut text, mut width) = (String::new(), 0);
    for item in items {
        let length = item.borrow().chars().count() + separator.len();
        if width > 0 && width + length > CELL_WIDTH {
            text += &format!("{}\n", separator.trim_end());
            width = 0;
        } else if width > 0 {
            text += separator;
        }
        text += item.borrow();
        width += length;
    }
    text
}

/// `{a, b}`
pub(super) fn set(members: impl IntoIterator<Item = impl Borrow<str>>) -> String {
    let members = wrapped(members, ", ");
    if members.is_empty() { "∅".to_owned() } else { format!("{{{members}}}") }
}

/// The text, or its start if it is too long for a cell.
pub(super) fn abridged(text: &str) -> String {
    text.char_indices()
        .nth(CELL_WIDTH)
        .map_or(text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}

/// A word with its symbols run together if each is one character, and `ε` if it has none.
pub(super) fn word(symbols: &[String]) -> String {
    let are_characters = symbols.iter().all(|symbol| symbol.chars().count() == 1);
    let symbols = symbols.iter().map(|symbol| visible(symbol));
    Some(joined(symbols, if are_characters { "" } else { " " }))
        .filter(|it| !it.is_empty())
        .unwrap_or("ε".into())
}

/// A symbol that would otherwise be blank.
pub(super) fn visible(symbol: &str) -> String {
    match symbol {
        " " => "␣".to_owned(),
        "\n" | "\t" | "\r" => symbol.escape_default().to_string(),
        _ => symbol.to_owned(),
    }
}

/// `1 state`, `2 states`
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
