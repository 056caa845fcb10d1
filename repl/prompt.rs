//! Lines from the user, for the REPL and the stepper. On a terminal they come through an editor
//! with history, colours and completion; from a pipe they come as they are, with no prompt.

use std::borrow::Cow;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use anstyle::{AnsiColor, Style};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};
use tercet_frontend::lexer::{Category, scan};
use tercet_frontend::source::decode_text;

use crate::terminal::Console;

/// Names the file that keeps the REPL's history. If it is empty, none is kept.
const HISTORY_VARIABLE: &str = "TERCET_HISTORY";
const HISTORY_ENTRIES: usize = 2000;

pub(crate) struct Prompt {
    /// There is none unless a person is typing.
    editor: Option<Editor<Assistant, FileHistory>>,
    history_file: Option<PathBuf>,
}

pub(crate) enum Typed {
    /// Without its line break. What is pasted may hold several lines.
    Line(String),
    /// Ctrl-C.
    Cancelled,
    /// Ctrl-D, or the end of the pipe.
    End,
}

/// What Tab can complete.
#[derive(Default)]
pub(crate) struct Vocabulary {
    /// These only start a line.
    pub commands: Vec<String>,
    pub names: Vec<String>,
}

impl Prompt {
    pub fn new() -> anyhow::Result<Prompt> {
        if !io::stdin().is_terminal() {
            return Ok(Prompt { editor: None, history_file: None });
        }
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)?;
        let mut editor = Editor::with_config(config.build())?;
        let has_colour =
            anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never;
        editor.set_helper(Some(Assistant { vocabulary: Vocabulary::default(), has_colour }));
        Ok(Prompt { editor: Some(editor), history_file: None })
    }

    /// Keeps the history from one run to the next, if there is somewhere to keep it.
    pub fn with_lasting_history(mut self) -> Prompt {
        if let (Some(editor), Some(path)) = (&mut self.editor, history_path()) {
            _ = path.parent().map(std::fs::create_dir_all);
            _ = editor.load_history(&path);
            self.history_file = Some(path);
        }
        self
    }

    pub fn is_interactive(&self) -> bool {
        self.editor.is_some()
    }

    /// `vocabulary` is asked only if there is someone to press Tab.
    pub fn offer(&mut self, vocabulary: impl FnOnce() -> Vocabulary) {
        if let Some(assistant) = self.editor.as_mut().and_then(Editor::helper_mut) {
            assistant.vocabulary = vocabulary();
        }
    }

    pub fn read(&mut self, prompt: &str, console: &mut Console) -> anyhow::Result<Typed> {
        let Some(editor) = &mut self.editor else {
            return Ok(console.read_text_line()?.map_or(Typed::End, Typed::Line));
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Typed::Line(decode_text(line.as_bytes()).into_owned())),
            Err(ReadlineError::Interrupted) => Ok(Typed::Cancelled),
            Err(ReadlineError::Eof) => Ok(Typed::End),
            // Bytes that are not UTF-8 cost the line, not the session.
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Typed::Cancelled)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Adds to the history. Losing a line of it is no reason to stop.
    pub fn remember(&mut self, entry: &str) {
        if let Some(editor) = &mut self.editor {
            _ = editor.add_history_entry(entry.trim_end());
            _ = self.history_file.as_ref().map(|path| editor.append_history(path));
        }
    }
}

fn history_path() -> Option<PathBuf> {
    if let Some(path) = std::env::var_os(HISTORY_VARIABLE) {
        return (!path.is_empty()).then(|| path.into());
    }
    let state =
        std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("tercet/history"))
}

struct Assistant {
    vocabulary: Vocabulary,
    has_colour: bool,
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let pair = |text: &str| Pair { display: text.to_owned(), replacement: text.to_owned() };
        let before = &line[..cursor];
        if before.starts_with(":load ") || before.starts_with(":save ") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let stem = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
        let start = if &before[..stem] == ":" { 0 } else { stem };
        let word = &before[start..];
        if word.is_empty() {
            return Ok((cursor, vec![pair("    ")]));
        }
        let commands = self.vocabulary.commands.iter().filter(|_| start == 0);
        let mut found: Vec<&String> =
            commands.chain(&self.vocabulary.names).filter(|name| name.starts_with(word)).collect();
        found.sort_unstable();
        found.dedup();
        Ok((start, found.into_iter().map(|name| pair(name)).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if !self.has_colour {
            return line.into();
        }
        let (mut painted, mut end) = (String::new(), 0);
        for lexeme in scan(line) {
            let style = match lexeme.kind.category() {
                _ if line.starts_with(':') && lexeme.range.start <= 1 => Style::new().bold(),
                Category::Keyword => AnsiColor::Magenta.on_default(),
                Category::Number => AnsiColor::Cyan.on_default(),
                Category::Character | Category::String => AnsiColor::Green.on_default(),
                Category::Comment => Style::new().dimmed(),
                Category::Identifier | Category::Punctuator | Category::Invalid => continue,
            };
            painted += &format!(
                "{}{style}{}{style:#}",
                &line[end..lexeme.range.start],
                &line[lexeme.range.clone()]
            );
            end = lexeme.range.end;
        }
        (painted + &line[end..]).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.has_colour && kind != CmdKind::MoveCursor
    }
}

impl rustyline::hint::Hinter for Assistant {
    type Hint = String;
}

impl rustyline::validate::Validator for Assistant {}

impl rustyline::Helper for Assistant {}
