//! The files that a command is given, and what kind each is.

use std::borrow::Cow;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use tercet_frontend::diagnostic::{Condition, Level, WarningOptions};
use tercet_frontend::lexer::{Category, scan};
use tercet_frontend::source::{MAX_SOURCE_BYTES, decode_text, guess_code_page};
use tercet_ir::tac::Name;
use tercet_ir::text;

use crate::error::Error;
use crate::message::{Message, Sources};

#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// What messages call it.
    pub name: String,
    /// Standard input has none.
    pub path: Option<PathBuf>,
    pub kind: InputKind,
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputKind {
    C,
    Tac,
    Bytecode,
    RegisterAssembly,
    /// An object file, a library or x86-64 assembly: something for `cc`.
    Native,
}

impl Input {
    /// Reads a file, or standard input for `-`.
    pub fn read(path: &Path) -> Result<Input, Error> {
        let is_standard_input = path == "-";
        let source: io::Result<Box<dyn Read>> = match is_standard_input {
            true => Ok(Box::new(io::stdin())),
            false => std::fs::File::open(path).map(|file| Box::new(file) as _),
        };
        let mut bytes = Vec::new();
        source
            .and_then(|source| source.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(Error::file("read", path))?;
        let name =
            if is_standard_input { "<stdin>".to_owned() } else { path.display().to_string() };
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(Error::input(format!(
                "`{name}` is larger than the limit of {} MiB",
                MAX_SOURCE_BYTES >> 20
            )));
        }
        let kind = InputKind::of_path(path).unwrap_or_else(|| InputKind::of_contents(&bytes));
        Ok(Input { name, path: (!is_standard_input).then(|| path.to_owned()), kind, bytes })
    }

    pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Input>, Error> {
        paths.iter().map(|path| Input::read(path)).collect()
    }

    pub fn from_c(name: &str, text: &str) -> Input {
        Input { name: name.to_owned(), path: None, kind: InputKind::C, bytes: text.into() }
    }

    /// Takes the files that are for `cc` out of `inputs`.
    pub fn take_native(inputs: &mut Vec<Input>) -> Vec<PathBuf> {
        let native =
            inputs.extract_if(.., |input| input.kind == InputKind::Native && input.path.is_some());
        native.filter_map(|input| input.path).collect()
    }

    /// The contents, whichever encoding and line breaks they were saved with.
    pub fn text(&self) -> Cow<'_, str> {
        decode_text(&self.bytes)
    }

    /// A warning at the first literal whose letters depend on a guess at the file's code page.
    pub(super) fn encoding_warning(&self, warnings: &WarningOptions) -> Option<Message> {
        let code_page = guess_code_page(&self.bytes)?;
        let condition = Condition { name: "code-page", level: Level::Warning };
        warnings.severity(condition)?;
        let text = self.text();
        let mut literals = scan(&text).filter(|it| it.kind.category() != Category::Comment);
        let start = literals.find(|it| !text[it.range.clone()].is_ascii())?.range.start;
        let lines_before = text[..start].split('\n');
        let (line, before) = (1..).zip(lines_before).last()?;

        let mut sources = Sources::default();
        sources.add(&self.name, &text);
        let place = sources.mark(&self.name, line, before.chars().count() as u32 + 1);
        let guess = format!("this file is not UTF-8, and seems to be {code_page}");
        let note = "if the letters are wrong, save it as UTF-8";
        Some(Message::warning(condition.name, guess).at(place).with_note(note))
    }

    /// An error at a place in this file, or in the whole of it if `line` is 0.
    pub(super) fn error_at(
        &self,
        line: u32,
        column: u32,
        text: &str,
        sources: &Sources,
    ) -> Message {
        match sources.mark(&self.name, line, column) {
            None => Message::error(format!("{}: {text}", self.name)),
            place => Message::error(text).at(place),
        }
    }

    /// Finds the sources that this file was compiled from, for faults to quote.
    pub(super) fn recover_sources<'a>(
        &self,
        names: impl Iterator<Item = &'a Name>,
        sources: &mut Sources,
    ) {
        if let Some(path) = &self.path {
            sources.recover(names.map(|name| &**name), path);
        }
    }
}

impl InputKind {
    pub fn of_path(path: &Path) -> Option<InputKind> {
        Some(match path.extension()?.to_ascii_lowercase().to_str()? {
            "c" | "h" | "i" => InputKind::C,
            "tac" => InputKind::Tac,
            "tbc" => InputKind::Bytecode,
            "rasm" => InputKind::RegisterAssembly,
            "o" | "a" | "so" | "s" => InputKind::Native,
            _ => return None,
        })
    }

    /// Tercet's own formats say what they are in their first bytes. All else is taken for C, unless
    /// it reads as an exercise sheet.
    fn of_contents(bytes: &[u8]) -> InputKind {
        let starts = [
            (&b"\x7FTBC"[..], InputKind::Bytecode),
            (b"\x7FELF", InputKind::Native),
            (b"tac ", InputKind::Tac),
            (b".rasm", InputKind::RegisterAssembly),
        ];
        let is_sheet = || {
            let code = decode_text(bytes);
            let mut words = code.split(|it: char| !it.is_alphanumeric());
            let may_be_c = code.trim_end().ends_with(';') && !words.any(text::looks_temporary);
            !may_be_c && text::parse("", &code).is_ok_and(|it| it.find(text::FRAGMENT).is_some())
        };
        match starts.into_iter().find(|(start, _)| bytes.starts_with(start)) {
            Some((_, kind)) => kind,
            None if !bytes.contains(&b'{') && is_sheet() => InputKind::Tac,
            None => InputKind::C,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            InputKind::C => "C",
            InputKind::Tac => "three-address code",
            InputKind::Bytecode => "bytecode for the VM",
            InputKind::RegisterAssembly => "assembly for the register machine",
            InputKind::Native => "native code",
        }
    }
}
