//! `tercet` and `tercet eval`: gathers lines into entries, and hands each to the session.

use std::io;

use clap::Args;
use tercet_frontend::lexer::scan;
use tercet_frontend::reader::is_incomplete;

use super::evaluate::Echo;
use super::{Preferences, Reply, Session, commands};
use crate::cli::Outcome;
use crate::cli::options::{CompileArgs, LimitArgs};
use crate::error::{Error, status};
use crate::pipeline::{EngineKind, Input};
use crate::prompt::{Prompt, Typed};
use crate::terminal::{self, MessageFormat};

#[derive(Args)]
#[command(after_help = "`tercet` alone starts it too. Type :help there for its commands.

Examples:
  tercet
  tercet --engine reg -O0
  printf 'int x = 6;\\nx * 7\\n' | tercet")]
pub(crate) struct ReplArgs {
    /// What runs the entries: vm or reg
    #[arg(long, value_enum, default_value_t, hide_possible_values = true)]
    engine: EngineKind,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

#[derive(Args)]
#[command(after_help = "Examples:
  tercet eval '7 / 2'
  tercet eval 'int a[3] = {1, 2}; a'
  tercet eval ':type 1u + 1L'")]
pub(crate) struct EvalArgs {
    /// Declarations, statements and perhaps a last expression; `-` is standard input
    #[arg(required = true)]
    code: Vec<String>,
    #[command(flatten)]
    session: ReplArgs,
}

pub(crate) fn eval(arguments: &EvalArgs) -> Outcome {
    let code = match arguments.code.join(" ").as_str() {
        "-" => Input::read("-".as_ref())?.text().into_owned(),
        code => code.to_owned(),
    };
    let mut session = arguments.session.start()?;
    match session.respond(&code)? {
        Reply::Exit(status) => Ok(status),
        Reply::Done { .. } => session.finish(true),
    }
}

pub(crate) fn repl(arguments: &ReplArgs) -> Outcome {
    let mut session = arguments.start()?;
    let mut prompt = Prompt::new()?.with_lasting_history();
    if prompt.is_interactive() {
        terminal::print_line(concat!(
            "Tercet ",
            env!("CARGO_PKG_VERSION"),
            ". Type C, or :help. Ctrl-D leaves."
        ))?;
    }
    let mut pending = String::new();
    loop {
        prompt.offer(|| session.vocabulary());
        let (entries, is_last) = match prompt
            .read(if pending.is_empty() { "c> " } else { ".. " }, &mut session.console)?
        {
            Typed::Line(line) => {
                let mut else_follows =
                    || !prompt.is_interactive() && session.console.next_line_starts_with("else");
                (gather(&mut pending, &line, &mut else_follows), false)
            }
            Typed::Cancelled => {
                prompt.remember(&std::mem::take(&mut pending));
                continue;
            }
            Typed::End => (vec![std::mem::take(&mut pending)], true),
        };
        for entry in entries.iter().filter(|entry| !entry.trim().is_empty()) {
            prompt.remember(entry);
            let had_main = session.has_unused_main;
            if let Some(status) = session.respond_or_report(entry)? {
                return Ok(status);
            } else if prompt.is_interactive() && session.has_unused_main && !had_main {
                terminal::print_line("`main` is defined. Call it to run the program.")?;
            }
        }
        if is_last {
            return session.finish(!prompt.is_interactive());
        }
    }
}

/// Adds a line to the entry that is `pending`, and gives the entries that are complete with it.
pub(super) fn gather(
    pending: &mut String,
    line: &str,
    else_follows: &mut dyn FnMut() -> bool,
) -> Vec<String> {
    /// Past this length, an indented line is taken to go on without scanning the entry again.
    const LONG_ENTRY: usize = 16 << 10;
    if commands::is_command(line, pending.is_empty()) {
        // A command ends an entry that was left open, which would otherwise swallow it.
        let open = std::mem::replace(pending, format!("{line}\n"));
        let is_open = commands::code_of(line).is_some_and(is_incomplete);
        return [open].into_iter().chain((!is_open).then(|| std::mem::take(pending))).collect();
    }
    pending.push_str(line);
    pending.push('\n');
    let code = commands::code_of(pending).unwrap_or(pending);
    let goes_on = code.len() > LONG_ENTRY && line.starts_with([' ', '\t'])
        || is_incomplete(code)
        || has_open_if(code) && else_follows();
    if goes_on { Vec::new() } else { vec![std::mem::take(pending)] }
}

/// Whether the code has an `if` outside all braces, which an `else` could go on from.
fn has_open_if(code: &str) -> bool {
    let mut depth = 0;
    scan(code).any(|lexeme| {
        let word = &code[lexeme.range];
        depth += i32::from(word == "{") - i32::from(word == "}");
        depth == 0 && word == "if"
    })
}

impl ReplArgs {
    fn start(&self) -> Result<Session, Error> {
        let preferences = Preferences {
            options: self.compile.options(),
            has_chosen_level: self.compile.has_level(),
            engine: self.engine,
            limits: self.limits.limits(),
        };
        preferences.validate()?;
        Session::new(preferences, terminal::catch_interrupts())
    }
}

impl Session {
    /// Obeys a command or evaluates C.
    pub(super) fn respond(&mut self, entry: &str) -> anyhow::Result<Reply> {
        if commands::is_command(entry, true) {
            return self.command(entry.trim());
        }
        if let Some(word) = commands::habitual(entry).filter(|word| !self.defines(word)) {
            return self.command(&format!(":{word}"));
        }
        let name = self.next_name();
        self.evaluate(&name, entry.trim_end(), Echo::Value)
    }

    /// Gives an exit status if the session is over. An error in the entry does not end it.
    pub(super) fn respond_or_report(&mut self, entry: &str) -> anyhow::Result<Option<u8>> {
        match self.respond(entry).map_err(anyhow::Error::downcast::<Error>) {
            Ok(Reply::Exit(status)) => return Ok(Some(status)),
            Ok(Reply::Done { .. }) => {}
            Err(Ok(error)) => MessageFormat::Text.report(&error.into_messages()),
            Err(Err(other))
                if other.downcast_ref().map(io::Error::kind)
                    == Some(io::ErrorKind::Interrupted) =>
            {
                terminal::remark("interrupted");
            }
            Err(Err(other)) => return Err(other),
        }
        self.interrupt.take();
        Ok(None)
    }

    /// Ends as a C program does, so that files are closed and `atexit` has its turn. Text that was
    /// a whole program is run first, if nobody is there to call its `main`.
    pub(super) fn finish(&mut self, runs_main: bool) -> Outcome {
        let engine = self.interpreter.engine();
        let ending = match self.has_unused_main && runs_main {
            true => engine.run_main(&["tercet".into()], &mut self.console),
            false => engine.exit(status::YES.into(), &mut self.console),
        };
        let fault = |fault| Error::Fault(vec![crate::Message::from_fault(&fault, &self.sources)]);
        Ok(ending.map_err(fault)? as u8)
    }
}
