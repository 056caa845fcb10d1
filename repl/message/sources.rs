//! The text of a program's files, kept so that later stages can quote a line by its number.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use cranelift_entity::EntityRef;
use hashbrown::HashMap;
use tercet_frontend::source::{FileId, FileKind, SourceMap, decode_text};
use tercet_vm::Place;

use super::{Excerpt, Mark};

/// Source text by the name of its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources(HashMap<String, Arc<Text>>);

#[derive(Debug)]
struct Text {
    text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Sources {
    pub fn add(&mut self, name: &str, text: &str) {
        let text = Text { text: text.to_owned(), line_starts: OnceLock::new() };
        self.0.insert(name.to_owned(), Arc::new(text));
    }

    /// Adds the user's files in `map`, but for the first `known`. Gives how many `map` has.
    pub fn add_from(&mut self, map: &SourceMap, known: usize) -> usize {
        // PERF: the REPL comes here for each entry, so the known files are not even walked over.
        let count = map.files().len();
        for file in (known..count).map(|index| map.file(FileId::new(index))) {
            if file.kind() == FileKind::User {
                self.add(file.name(), file.text());
            }
        }
        count
    }

    /// Looks on disk for the C files that an already compiled file names. A source that has changed
    /// since then is left out, because its lines would mislead.
    pub fn recover<'a>(&mut self, names: impl IntoIterator<Item = &'a str>, compiled: &Path) {
        let modified =
            |path: &Path| path.metadata().ok().filter(|file| file.is_file())?.modified().ok();
        for name in names.into_iter().filter(|name| name.ends_with(".c") || name.ends_with(".h")) {
            if modified(name.as_ref()).is_some_and(|time| Some(time) <= modified(compiled))
                && let Ok(bytes) = std::fs::read(name)
            {
                self.add(name, &decode_text(&bytes));
            }
        }
    }

    /// The names of the files, in the order of the alphabet.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.0.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// A line of a file, counted from 1.
    pub fn line(&self, file: &str, line: u32) -> Option<&str> {
        let Text { text, line_starts } = &**self.0.get(file)?;
        let starts = line_starts.get_or_init(|| {
            std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let rest = &text[*starts.get(line.checked_sub(1)? as usize)?..];
        rest.split('\n').next()
    }

    /// Marks the word or sign at a place. Line 0 is no place.
    pub fn mark(&self, file: &str, line: u32, column: u32) -> Option<Mark> {
        let excerpt = self.line(file, line).map(|text| {
            let before = column.saturating_sub(1) as usize;
            let start = text.char_indices().nth(before).map_or(text.len(), |(at, _)| at);
            let rest = &text[start..];
            let word = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
            Excerpt::new(text, start..start + word)
        });
        (line != 0).then(|| Mark { file: file.to_owned(), line, column, label: None, excerpt })
    }

    pub fn mark_place(&self, place: Option<&Place>) -> Option<Mark> {
        place.and_then(|place| self.mark(&place.file, place.line, place.column))
    }
}
