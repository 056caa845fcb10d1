//! The preprocessor: obeys directives and expands macros, token by token.
//!
//! It is three layers, each of which pulls tokens from the one below:
//!
//! 1. `next_from_file` reads the innermost open file, and obeys the directives that it meets.
//! 2. `next_unexpanded` first drains the stack of macro replacements that are being rescanned.
//! 3. `next_expanded` turns the use of a macro into a new replacement on that stack.
//!
//! What outlives a run (the macros, chiefly) is a [`State`], which can be rolled back.

mod builtin;
mod condition;
mod conditional;
mod definition;
mod directive;
mod expand;
mod files;
mod flaws;
mod include;
mod output;
mod pragma;
mod state;
mod substitute;

use std::path::PathBuf;

use hashbrown::HashMap;

use crate::diagnostic::{Diagnostic, MAX_ERRORS};
use crate::lexer::{Token, TokenKind};
use crate::reader::{Context, Problem};
use crate::source::{FileId, Span};

pub use files::{DiskFiles, Files, NoFiles};
pub use output::Preprocessed;
pub(crate) use state::{Checkpoint, State};

/// A long token from a macro counts as several, so that copies of one string cannot fill memory.
const BYTES_PER_TOKEN: usize = 16;

/// What the command line says to the preprocessor.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PreprocessOptions {
    /// `-I`
    pub include_directories: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<MacroOption>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MacroOption {
    /// `-D`: `NAME`, `NAME=value` or `NAME(x)=value`.
    Define(String),
    /// `-U`
    Undefine(String),
}

/// Preprocesses one file. Gives `None` after an error that leaves nothing worth parsing.
pub(crate) fn preprocess(
    file: FileId,
    state: &mut State,
    context: &mut Context,
) -> Option<Preprocessed> {
    let mut preprocessor = Preprocessor {
        output: Preprocessed::new(state.settings.pack),
        state,
        context,
        open_files: Vec::new(),
        loaded: HashMap::new(),
        included_bytes: 0,
        replacements: Vec::new(),
        expanded_tokens: 0,
        argument_depth: 0,
        owes_space: false,
        owes_line: false,
        lookalikes: Vec::new(),
    };
    let outcome = preprocessor.open(file).and_then(|()| preprocessor.run());
    preprocessor.drop_replacements();
    preprocessor.report_lookalikes();
    outcome.ok().map(|()| preprocessor.output)
}

/// An error has been reported after which it makes no sense to read on.
struct Fatal;

type Outcome<T> = Result<T, Fatal>;

struct Preprocessor<'a, 'c> {
    state: &'a mut State,
    context: &'a mut Context<'c>,
    output: Preprocessed,
    /// The main file, what it is including, and so on. Never empty.
    open_files: Vec<include::OpenFile>,
    /// The files read during this run, by name.
    loaded: HashMap<PathBuf, FileId>,
    included_bytes: usize,
    replacements: Vec<expand::Replacement>,
    expanded_tokens: usize,
    argument_depth: usize,
    /// Whether the next token takes the place of a macro that had a space before it.
    owes_space: bool,
    /// Likewise, for a macro that started a line.
    owes_line: bool,
    lookalikes: Vec<Span>,
}

impl Preprocessor<'_, '_> {
    fn run(&mut self) -> Outcome<()> {
        loop {
            let mut token = self.next_expanded()?;
            if !self.replacements.is_empty() {
                self.spend(self.text(token).len() / BYTES_PER_TOKEN, token.span)?;
            }
            match token.kind {
                TokenKind::Identifier if token.text == self.state.pragma_operator => {
                    self.pragma_operator(token)?;
                    continue;
                }
                TokenKind::Identifier => token.kind = self.state.keywords[token.text],
                TokenKind::Stray | TokenKind::UnclosedQuote => self.report_invalid_token(token)?,
                TokenKind::End if self.open_files.len() > 1 => {
                    self.close_file()?;
                    continue;
                }
                TokenKind::End => {
                    let span =
                        self.output.tokens.last().map_or(token.span, |last| last.span.after());
                    self.output.tokens.push(Token { span, ..token });
                    return self.close_file();
                }
                _ => {}
            }
            self.output.tokens.push(token);
        }
    }

    /// The next token of the innermost file. Its `End` comes again and again, until the file is
    /// closed, so that the arguments of a macro cannot run on into another file.
    fn next_from_file(&mut self) -> Outcome<Token> {
        while self.file().lexer.at_directive() {
            self.directive()?;
            self.check_error_count()?;
        }
        Ok(self.take_token())
    }

    fn file(&mut self) -> &mut include::OpenFile {
        self.open_files.last_mut().expect("a file is open")
    }

    fn take_token(&mut self) -> Token {
        self.open_files.last_mut().expect("a file is open").lexer.take(self.context.names)
    }

    fn text(&self, token: Token) -> &str {
        &self.context.names[token.text]
    }

    fn make_token(&mut self, kind: TokenKind, spelling: &str, span: Span) -> Token {
        Token::new(kind, self.context.names.intern(spelling), span)
    }

    fn report(&mut self, problem: Problem, span: Span, message: impl Into<String>) {
        self.context.diagnostics.report(Diagnostic::new(problem, span, message));
    }

    fn fatal<T>(&mut self, problem: Problem, span: Span, message: impl Into<String>) -> Outcome<T> {
        self.give_up(Diagnostic::new(problem, span, message))
    }

    fn give_up<T>(&mut self, error: Diagnostic) -> Outcome<T> {
        self.context.diagnostics.report(error);
        Err(Fatal)
    }

    fn check_error_count(&self) -> Outcome<()> {
        if self.context.diagnostics.error_count() > MAX_ERRORS { Err(Fatal) } else { Ok(()) }
    }
}
