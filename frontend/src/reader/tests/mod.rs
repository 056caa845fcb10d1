//! Tests of the whole way from text to tree.

mod entries;
mod grammar;
mod limits;
mod literals;
mod mistakes;
mod preprocessing;
mod saved_files;

use std::io;
use std::path::Path;

use super::*;

/// Files in memory.
struct FakeFiles(Vec<(&'static str, &'static str)>);

impl Files for FakeFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, text)| text.as_bytes().to_vec()).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// A reader, and the tables that it works on.
struct Bench {
    reader: Reader,
    sources: SourceMap,
    names: Names,
    diagnostics: Diagnostics,
    files: FakeFiles,
}

impl Bench {
    fn new() -> Bench {
        Bench::with(&PreprocessOptions::default(), &[])
    }

    fn with(options: &PreprocessOptions, files: &[(&'static str, &'static str)]) -> Bench {
        let (mut sources, mut names, mut diagnostics) = Default::default();
        let files = FakeFiles(files.to_vec());
        let mut context = Context {
            sources: &mut sources,
            names: &mut names,
            diagnostics: &mut diagnostics,
            files: &files,
        };
        let reader = Reader::new(options, &mut context);
        Bench { reader, sources, names, diagnostics, files }
    }

    fn read<T>(
        &mut self,
        text: &str,
        how: impl FnOnce(&mut Reader, FileId, &mut Context) -> T,
    ) -> T {
        let Bench { reader, sources, names, diagnostics, files } = self;
        let file = sources.add("main.c", text, FileKind::User).unwrap();
        how(reader, file, &mut Context { sources, names, diagnostics, files })
    }

    fn parse(&mut self, text: &str, mode: Mode) -> Option<Ast> {
        self.read(text, |reader, file, context| reader.parse(file, mode, context))
    }

    /// The tree of text that must give no error.
    #[track_caller]
    fn tree(&mut self, text: &str, mode: Mode) -> Ast {
        let ast = self.parse(text, mode);
        assert!(!self.diagnostics.has_errors(), "{text}\n{:#?}", self.messages());
        ast.unwrap()
    }

    /// Preprocessed text that must give no diagnostic, on one line.
    #[track_caller]
    fn expand(&mut self, text: &str) -> String {
        let output = self.read(text, Reader::preprocess);
        assert_eq!(self.messages(), [""; 0], "{text}");
        output
            .unwrap()
            .text(&self.sources, &self.names)
            .lines()
            .map(str::trim)
            .filter(|line| !line.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// Takes the diagnostics, each as `line:column condition: message`, with its notes and fix.
    fn messages(&mut self) -> Vec<String> {
        let render = |found: Diagnostic| {
            let (line, column) =
                self.sources.position(found.span).map_or((0, 0), |it| (it.line, it.column));
            let extras = found.notes.into_iter().chain(found.fix.map(|fix| fix.message));
            let extras: String = extras.map(|text| format!(" | {text}")).collect();
            format!("{line}:{column} {}: {}{extras}", found.condition.name, found.message)
        };
        self.diagnostics.take(&self.sources).into_iter().map(render).collect()
    }
}

fn messages(text: &str) -> Vec<String> {
    let mut bench = Bench::new();
    bench.parse(text, Mode::Unit);
    bench.messages()
}

/// Asserts that each text gives exactly one diagnostic, which holds the expected words.
#[track_caller]
fn assert_one_message(cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|&(text, expected)| {
        let found = messages(text);
        let text: String = text.chars().take(300).collect();
        (found.len() != 1 || !found[0].contains(expected))
            .then(|| format!("{text}\n  expected {expected}\n  found {found:#?}\n"))
    });
    let report: String = wrong.collect();
    assert!(report.is_empty(), "\n{report}");
}
