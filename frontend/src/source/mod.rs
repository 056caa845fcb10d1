//! The text being compiled, and places in it.
//!
//! Every file gets its own range of one 32-bit space of offsets, so a [`Span`] needs no file id.
//! Lines and columns are worked out only when someone asks for them.

mod decode;
mod span;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use cranelift_entity::{PrimaryMap, entity_impl};

pub use decode::{decode_text, guess_code_page};
pub use span::{ExpansionId, Span};

/// The most text that one [`SourceMap`] holds, in bytes.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;

/// All the files of a compilation, and the macro expansions made in them.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    files: PrimaryMap<FileId, SourceFile>,
    expansions: PrimaryMap<ExpansionId, Expansion>,
}

/// A file in a [`SourceMap`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);
entity_impl!(FileId, "file");

/// Who wrote a file. Warnings, and views of the program, leave out the compiler's own text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    User,
    /// An embedded header, or the predefined macros.
    System,
}

/// One file's name and text.
#[derive(Clone, Debug)]
pub struct SourceFile {
    name: Arc<str>,
    text: Arc<str>,
    kind: FileKind,
    start: u32,
    /// The `#include` that first brought the file in.
    included_at: Option<Span>,
    line_starts: OnceLock<Vec<u32>>,
    /// The offsets of the bytes that do not start a character, so that a column is two searches.
    trailing_bytes: OnceLock<Vec<u32>>,
}

/// A place as people name it. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub file: FileId,
    pub line: u32,
    pub column: u32,
}

/// One use of a macro.
#[derive(Clone, Copy, Debug)]
pub struct Expansion {
    /// The macro's name in its `#define`.
    pub definition: Span,
    /// The use, which may itself come from an expansion.
    pub invocation: Span,
}

/// The text would take a [`SourceMap`] past [`MAX_SOURCE_BYTES`].
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the source text is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20)]
pub struct SourceTooLarge;

impl SourceMap {
    /// Adds a file whose lines end in `\n`, as [`decode_text`] leaves them.
    pub fn add(
        &mut self,
        name: &str,
        text: &str,
        kind: FileKind,
    ) -> Result<FileId, SourceTooLarge> {
        // Offset 0 is the default span, and a gap after each file keeps its end apart from the next.
        let start = self.files.last().map_or(0, |(_, file)| file.end()) + 1;
        if start as usize + text.len() > MAX_SOURCE_BYTES {
            return Err(SourceTooLarge);
        }
        Ok(self.files.push(SourceFile {
            name: name.into(),
            text: text.into(),
            kind,
            start,
            included_at: None,
            line_starts: OnceLock::new(),
            trailing_bytes: OnceLock::new(),
        }))
    }

    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }

    pub fn files(&self) -> impl ExactSizeIterator<Item = (FileId, &SourceFile)> {
        self.files.iter()
    }

    /// The file in which `span` starts. Only the default span has none.
    pub fn file_of(&self, span: Span) -> Option<FileId> {
        let files = self.files.values().as_slice();
        let index = files.partition_point(|file| file.start <= span.start).checked_sub(1)?;
        Some(FileId::from_u32(index as u32))
    }

    /// The file of `span`, and the bytes of that file's text which it covers.
    pub fn range(&self, span: Span) -> Option<(FileId, Range<usize>)> {
        let id = self.file_of(span)?;
        let file = &self.files[id];
        let within = |offset: u32| (offset.min(file.end()) - file.start) as usize;
        Some((id, within(span.start)..within(span.end)))
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Option<Position> {
        let (id, range) = self.range(span)?;
        let (line, column) = self.files[id].line_and_column(range.start);
        Some(Position { file: id, line, column })
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> &str {
        self.range(span).map_or("", |(id, range)| &self.files[id].text[range])
    }

    /// Whether `span` lies in the compiler's own text.
    pub fn is_system(&self, span: Span) -> bool {
        self.file_of(span).is_some_and(|id| self.files[id].kind == FileKind::System)
    }

    /// The macro uses that produced the text at `span`, innermost first.
    pub fn expansions(&self, span: Span) -> impl Iterator<Item = &Expansion> {
        let of = |span: Span| span.expansion().map(|id| &self.expansions[id]);
        std::iter::successors(of(span), move |inner| of(inner.invocation))
    }

    /// A key that sorts spans as the preprocessor meets them: a header's at its `#include`.
    pub(crate) fn reading_order(&self, span: Span) -> Vec<u32> {
        let includer = |span: &Span| self.files[self.file_of(*span)?].included_at;
        let mut path: Vec<u32> =
            std::iter::successors(Some(span), includer).map(|it| it.start).collect();
        path.reverse();
        path
    }

    pub(crate) fn set_included_at(&mut self, file: FileId, directive: Span) {
        self.files[file].included_at = Some(directive);
    }

    /// Records a use of a macro, and returns the span of the tokens that it produces.
    pub(crate) fn expand(&mut self, expansion: Expansion) -> Span {
        expansion.invocation.within(self.expansions.push(expansion))
    }
}

impl SourceFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn kind(&self) -> FileKind {
        self.kind
    }

    /// The span of the bytes `range` of this file's text.
    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.start + range.start as u32, self.start + range.end as u32)
    }

    /// The line, counted from 1, that holds the byte at `offset`.
    pub fn line(&self, offset: usize) -> u32 {
        self.line_starts().partition_point(|&start| start as usize <= offset) as u32
    }

    /// The line and column, counted from 1, of the byte at `offset`.
    pub fn line_and_column(&self, offset: usize) -> (u32, u32) {
        let line = self.line(offset);
        let start = self.line_starts()[line as usize - 1] as usize;
        (line, (self.characters_before(offset) - self.characters_before(start)) as u32 + 1)
    }

    /// The line that holds the byte at `offset`, with its line end.
    pub(crate) fn line_text(&self, offset: usize) -> &str {
        let (starts, line) = (self.line_starts(), self.line(offset) as usize);
        let end = starts.get(line).map_or(self.text.len(), |&start| start as usize);
        &self.text[starts[line - 1] as usize..end]
    }

    pub(crate) fn shared_text(&self) -> Arc<str> {
        Arc::clone(&self.text)
    }

    fn end(&self) -> u32 {
        self.start + self.text.len() as u32
    }

    fn characters_before(&self, offset: usize) -> usize {
        let trailing = self.trailing_bytes.get_or_init(|| {
            (0..self.text.len() as u32)
                .filter(|&at| !self.text.is_char_boundary(at as usize))
                .collect()
        });
        offset - trailing.partition_point(|&at| (at as usize) < offset)
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_newlines = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }
}
