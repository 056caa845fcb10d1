//! Writes a message as text. The first line has the form that editors know from gcc, and the
//! source is quoted below it.

use std::fmt;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Patch, Renderer, Snippet};
use anstream::adapter::strip_str;

use super::{Fix, Mark, Message, Severity};

impl Message {
    /// The text with colours, for a stream that strips them where they are unwanted.
    pub(crate) fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let (level, word) = match self.severity {
            Severity::Warning => (Level::WARNING, "warning"),
            Severity::Error => (Level::ERROR, "error"),
            Severity::Fault => (Level::ERROR, "runtime error"),
        };
        let prefix = match &self.place {
            Some(place) => format!("{place}: {word}"),
            None => word.to_owned(),
        };
        let title = match (self.severity, self.code) {
            (Severity::Warning, Some(code)) => format!("{} [-W{code}]", self.text),
            _ => self.text.clone(),
        };
        let unquoted = self.related.iter().filter(|mark| mark.excerpt.is_none());
        let notes =
            unquoted.map(|mark| format!("{mark}: {}", mark.label.as_deref().unwrap_or_default()));
        let notes = notes.chain(self.notes.iter().cloned());
        let main = Group::with_title(level.with_name(printable(&prefix)).primary_title(title))
            .elements(self.snippets())
            .elements(notes.map(|note| Level::NOTE.message(printable(&note))));

        let groups: Vec<Group> =
            std::iter::once(main).chain(self.fix.as_ref().map(Fix::group)).collect();
        // The renderer heads each further snippet with its path, even where it has none.
        let is_empty_heading = |line: &&str| strip_str(line).to_string().trim() == ":::";
        let rendered = renderer.render(&groups);
        let mut text =
            rendered.lines().filter(|line| !is_empty_heading(line)).collect::<Vec<_>>().join("\n");
        for entry in &self.stack {
            text += &format!("\n    {}", printable(&entry.text()));
        }
        text
    }

    /// The quoted lines in their order, those of the message's own file first.
    fn snippets(&self) -> Vec<Element<'_>> {
        let home = self.place.as_ref().map(|place| &place.file);
        let primary = self.place.iter().map(|mark| (mark, AnnotationKind::Primary));
        let related = self.related.iter().map(|mark| (mark, AnnotationKind::Context));
        let mut marks: Vec<_> = primary
            .chain(related)
            .filter_map(|(mark, kind)| Some((mark, mark.excerpt.as_ref()?, kind)))
            .collect();
        marks.sort_by_key(|(mark, ..)| (Some(&mark.file) != home, &mark.file, mark.line));
        let lines = marks
            .chunk_by(|a, b| (&a.0.file, a.0.line, &a.1.text) == (&b.0.file, b.0.line, &b.1.text));
        lines
            .map(|marks| {
                let (first, line, _) = marks[0];
                let annotations = marks.iter().map(|(mark, excerpt, kind)| {
                    kind.span(excerpt.marked.clone()).label(mark.label.as_deref())
                });
                let path = (Some(&first.file) != home).then_some(first.file.as_str());
                let snippet = Snippet::source(&line.text).line_start(first.line as usize);
                snippet.path(path).annotations(annotations).into()
            })
            .collect()
    }
}

impl Fix {
    fn group(&self) -> Group<'_> {
        // An edit that runs past the quoted line is only described.
        let shown = self
            .place
            .excerpt
            .iter()
            .filter(|line| line.text[line.marked.clone()].chars().count() == self.length);
        Level::HELP.primary_title(&self.message).elements(shown.map(|line| {
            let snippet = Snippet::source(&line.text).line_start(self.place.line as usize);
            snippet.patch(Patch::new(line.marked.clone(), &self.replacement))
        }))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// The user's text without anything that a terminal would obey.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{fffd}")
}
