//! The theory workbench: subcommands that do the exercises of a compiler course and show the working.
//!
//! The algorithms are in `tercet-theory`. These modules read the input, choose what to run, and lay
//! the steps out as a document.

mod grammar;
mod keywords;
mod language;
mod lexer;
mod line;
mod machine;
mod source;
mod worksheet;

use crate::error::{Error, status};
use crate::message::Message;
pub(crate) use line::run_line;
use worksheet::Worksheet;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Turn a regular expression into automata, match words, or compare it with another
    Regex(language::RegexArgs),
    /// Run or convert a finite automaton, a pushdown automaton or a Turing machine
    Automaton(language::AutomatonArgs),
    /// Analyse or rewrite a grammar, build its parse tables, or parse a sentence
    Grammar(grammar::GrammarArgs),
    /// Build a scanner from regular definitions, and cut text into tokens
    Lexer(lexer::LexerArgs),
    /// Search a text for many keywords at once (Aho-Corasick)
    Keywords(keywords::KeywordsArgs),
}

/// The answer to a command's questions. Of several answers, the greatest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    #[default]
    Yes,
    No,
    Undecided,
}

impl Verdict {
    pub fn status(self) -> u8 {
        match self {
            Verdict::Yes => status::YES,
            Verdict::No => status::NO,
            Verdict::Undecided => status::FAULT,
        }
    }
}

impl From<bool> for Verdict {
    fn from(is_yes: bool) -> Verdict {
        if is_yes { Verdict::Yes } else { Verdict::No }
    }
}

/// Writes the working. If a step fails, the steps before it are still written.
pub(crate) fn run(command: &Command) -> Result<Verdict, Error> {
    let mut sheet = Worksheet::default();
    let (outcome, output) = match command {
        Command::Regex(arguments) => (arguments.run(&mut sheet), &arguments.output),
        Command::Automaton(arguments) => (arguments.run(&mut sheet), &arguments.output),
        Command::Grammar(arguments) => (arguments.run(&mut sheet), &arguments.output),
        Command::Lexer(arguments) => (arguments.run(&mut sheet), &arguments.output),
        Command::Keywords(arguments) => (arguments.run(&mut sheet), &arguments.output),
    };
    sheet.sources.iter().try_for_each(|path| output.refuse_to_overwrite(Some(path)))?;
    let verdict = sheet.verdict();
    if outcome.is_ok() || !sheet.blocks.is_empty() {
        output.write(&sheet.finish())?;
    }
    outcome.map(|()| verdict)
}

impl From<tercet_theory::Error> for Error {
    fn from(error: tercet_theory::Error) -> Error {
        match error {
            tercet_theory::Error::Limit(_) => Error::Fault(vec![Message::error(error.to_string())]),
            _ => Error::input(error.to_string()),
        }
    }
}
