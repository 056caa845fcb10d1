//! `#include`: finding a header, and the stack of open files.
//!
//! `"name"` is sought beside the file that asks for it, then like `<name>`: in the `-I`
//! directories, and last among the embedded headers.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::conditional::Conditional;
use super::{Fatal, Outcome, Preprocessor};
use crate::diagnostic::{Diagnostic, closest_spelling};
use crate::headers;
use crate::lexer::{Lexer, Token, TokenKind};
use crate::reader::Problem;
use crate::source::{FileId, FileKind, Span, decode_text};

/// How deep files may include one another.
const MAX_INCLUDE_DEPTH: usize = 200;
/// How much text one file may include, counting a header each time.
pub(super) const MAX_INCLUDED_BYTES: usize = 64 << 20;
/// What even an empty header counts for, so that the limit also bounds their number.
const LEAST_BYTES_PER_INCLUDE: usize = 1 << 10;

pub(super) struct OpenFile {
    pub id: FileId,
    pub lexer: Lexer,
    pub conditionals: Vec<Conditional>,
    /// What `#line` has added to the line numbers.
    pub line_shift: i64,
    /// The string literal that `#line` gave as the file's name.
    pub presumed_name: Option<Token>,
}

pub(super) struct HeaderName {
    name: String,
    is_quoted: bool,
    span: Span,
}

/// Where the search for a header starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Search {
    FromStart,
    /// For `#include_next`.
    PastCurrentFile,
}

impl Preprocessor<'_, '_> {
    pub(super) fn open(&mut self, id: FileId) -> Outcome<()> {
        let file = self.context.sources.file(id);
        let (lexer, top) = (Lexer::new(file), file.span(0..0));
        // In gcc this type needs no header, so a file that names it gets ours unasked.
        let needs_va_list =
            file.kind() == FileKind::User && file.text().contains("__builtin_va_list");
        self.open_files.push(OpenFile {
            id,
            lexer,
            conditionals: vec![],
            line_shift: 0,
            presumed_name: None,
        });
        if needs_va_list {
            let header = HeaderName { name: "bits/va_list.h".into(), is_quoted: false, span: top };
            self.enter_header(&header, Search::FromStart)?;
        }
        Ok(())
    }

    pub(super) fn close_file(&mut self) -> Outcome<()> {
        let Some(mut file) = self.open_files.pop() else { return Ok(()) };
        self.lookalikes.append(&mut file.lexer.lookalikes);
        if let Some(span) = file.lexer.unclosed_comment {
            return self.fatal(
                Problem::UnclosedComment,
                span,
                "this comment is never closed with `*/`",
            );
        }
        match file.conditionals.pop() {
            Some(open) => self.fatal(
                Problem::UnbalancedConditional,
                open.span,
                "this conditional has no `#endif`",
            ),
            None => Ok(()),
        }
    }

    pub(super) fn include(&mut self, directive: Token, search: Search) -> Outcome<()> {
        let header = match self.file().lexer.take_angled_name() {
            Some((name, span)) => {
                self.finish_directive(directive);
                HeaderName { name, is_quoted: false, span }
            }
            None => {
                let line = self.expanded_line(directive)?;
                self.header_name(&line, directive.span)?
            }
        };
        self.enter_header(&header, search)
    }

    fn enter_header(&mut self, header: &HeaderName, search: Search) -> Outcome<()> {
        let Some(id) = self.find_header(header, search)? else {
            return self.give_up(not_found(header));
        };
        let file = self.context.sources.file(id);
        self.included_bytes += file.text().len().max(LEAST_BYTES_PER_INCLUDE);
        let read_once = &self.state.settings.read_once;
        if !read_once.is_empty() && read_once.contains(&self.identity(id)) {
            return Ok(());
        }
        if self.open_files.len() > MAX_INCLUDE_DEPTH {
            let message =
                format!("`#include` is nested deeper than the limit of {MAX_INCLUDE_DEPTH} files");
            let error = Diagnostic::new(Problem::LimitReached, header.span, message);
            let note = "a file that includes itself, even through others, needs `#pragma once`";
            return self.give_up(error.with_note(note));
        }
        if self.included_bytes > MAX_INCLUDED_BYTES {
            let message = format!(
                "the included text is larger than the limit of {} MiB",
                MAX_INCLUDED_BYTES >> 20
            );
            return self.fatal(Problem::LimitReached, header.span, message);
        }
        self.open(id)
    }

    /// Reads a header's name from tokens, such as a macro expands to.
    pub(super) fn header_name(&mut self, tokens: &[Token], directive: Span) -> Outcome<HeaderName> {
        match *tokens {
            [only, ref extra @ ..]
                if only.kind == TokenKind::String && self.text(only).starts_with('"') =>
            {
                if let Some(extra) = extra.first() {
                    self.report(
                        Problem::ExtraTokens,
                        extra.span,
                        "the text after the header's name is ignored",
                    );
                }
                Ok(HeaderName {
                    name: self.text(only).trim_matches('"').to_owned(),
                    is_quoted: true,
                    span: only.span,
                })
            }
            [first, ref inner @ .., last]
                if (first.kind, last.kind) == (TokenKind::Less, TokenKind::Greater) =>
            {
                Ok(HeaderName {
                    name: self.spell(inner),
                    is_quoted: false,
                    span: first.span.to(last.span),
                })
            }
            _ => {
                let span = tokens.iter().fold(directive, |span, token| span.to(token.span));
                self.fatal(
                    Problem::MalformedDirective,
                    span,
                    "a header is named as `<name.h>` or `\"name.h\"`",
                )
            }
        }
    }

    pub(super) fn find_header(
        &mut self,
        header: &HeaderName,
        search: Search,
    ) -> Outcome<Option<FileId>> {
        let name = header.name.replace('\\', "/");
        for path in self.candidate_paths(&name, header.is_quoted, search) {
            if let Some(&id) = self.loaded.get(&path) {
                return Ok(Some(id));
            }
            match self.context.files.read(&path) {
                Ok(bytes) => {
                    return self.load(path, &decode_text(&bytes), FileKind::User, header.span);
                }
                Err(error)
                    if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
                Err(error) => {
                    let message = format!("cannot read `{}`: {error}", path.display());
                    return self.fatal(Problem::HeaderNotFound, header.span, message);
                }
            }
        }
        let path = PathBuf::from(format!("<{name}>"));
        match (self.loaded.get(&path), headers::text(&name)) {
            (None, Some(text)) => self.load(path, text, FileKind::System, header.span),
            (loaded, _) => Ok(loaded.copied()),
        }
    }

    pub(super) fn identity(&self, id: FileId) -> PathBuf {
        let file = self.context.sources.file(id);
        match file.kind() {
            FileKind::System => file.name().into(),
            FileKind::User => self.context.files.identity(Path::new(file.name())),
        }
    }

    fn candidate_paths(&mut self, name: &str, is_quoted: bool, search: Search) -> Vec<PathBuf> {
        let current = self.file().id;
        let current = self.context.sources.file(current);
        if current.kind() == FileKind::System {
            return Vec::new();
        }
        let current = Path::new(current.name());
        let mut directories: Vec<&Path> =
            self.state.include_directories.iter().map(PathBuf::as_path).collect();
        if search == Search::PastCurrentFile {
            let own = directories.iter().position(|directory| directory.join(name) == current);
            directories.drain(..own.map_or(0, |index| index + 1));
        } else if is_quoted || Path::new(name).is_absolute() {
            directories.insert(0, current.parent().unwrap_or(Path::new("")));
        }
        directories.iter().map(|directory| directory.join(name)).collect()
    }

    fn load(
        &mut self,
        path: PathBuf,
        text: &str,
        kind: FileKind,
        from: Span,
    ) -> Outcome<Option<FileId>> {
        let id = self.context.add_file(&path.to_string_lossy(), text, kind).ok_or(Fatal)?;
        self.context.sources.set_included_at(id, from);
        self.loaded.insert(path, id);
        Ok(Some(id))
    }
}

fn not_found(header: &HeaderName) -> Diagnostic {
    let HeaderName { name, is_quoted, span } = header;
    if headers::is_cplusplus(name) {
        let message = format!("`<{name}>` is a C++ header, and Tercet compiles only C");
        return Diagnostic::new(Problem::CPlusPlus, *span, message);
    }
    if let Some(feature) = headers::unsupported_feature(name) {
        let message = format!("`<{name}>` is not available: Tercet does not support {feature}");
        return Diagnostic::new(Problem::Unsupported, *span, message);
    }
    let error =
        Diagnostic::new(Problem::HeaderNotFound, *span, format!("cannot find the header `{name}`"));
    // Every header ends in `.h`, which says nothing about how alike two names are.
    let stems = headers::all().filter_map(|known| known.strip_suffix(".h"));
    let stem = name.trim().trim_end_matches(".h");
    match stems.clone().find(|&known| known == stem).or_else(|| closest_spelling(stem, stems)) {
        Some(meant) => {
            error.with_fix(format!("did you mean `<{meant}.h>`?"), *span, format!("<{meant}.h>"))
        }
        None if *is_quoted => {
            error.with_note("it was sought beside this file and in the `-I` directories")
        }
        None => error.with_note("a header of your own goes in double quotes, or needs `-I`"),
    }
}
