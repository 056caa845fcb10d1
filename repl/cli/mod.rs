//! The command line: its subcommands, and the one place where errors become exit statuses.

mod build;
mod check;
mod habits;
pub(crate) mod options;
pub(crate) mod output;
mod run;

use std::io;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub(crate) use run::prepare;

use crate::error::{Error, status};
use crate::message::Message;
use crate::terminal::{self, MessageFormat};
use crate::{compare, report, session, show, stepper, workbench};

#[derive(Parser)]
#[command(
    name = "tercet",
    version,
    about,
    args_override_self = true,
    override_usage = "tercet                 start the REPL
       tercet FILE...         run a program
       tercet COMMAND ...",
    after_help = "Examples:
  tercet hello.c
  tercet eval '1 << 10'
  tercet show tac -e 'a = b * -c + b * -c'
  tercet compare sieve.c

`tercet COMMAND --help` has the options and more examples."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

// PERF: `defer` builds the options of only the subcommand that is used.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Compile a program and run it
    Run(run::RunArgs),
    /// Report errors and warnings, and run nothing
    Check(check::CheckArgs),
    /// Write an executable, an object file, assembly or bytecode
    Build(build::BuildArgs),
    /// Run a program on every engine, and set the results side by side
    Compare(compare::CompareArgs),
    /// Show a stage of the compiler: tokens, the syntax tree, TAC, each pass, assembly
    Show(show::ShowArgs),
    /// Write all the stages of a program on one HTML page
    Report(report::ReportArgs),
    /// Try C entry by entry
    Repl(session::ReplArgs),
    /// Evaluate one entry of the REPL
    Eval(session::EvalArgs),
    /// Step through a program, by line or by instruction
    Debug(stepper::DebugArgs),
    #[command(flatten)]
    Workbench(Box<workbench::Command>),
    /// Print a script that lets a shell complete Tercet's commands
    #[command(after_help = "Examples:
  source <(tercet completions bash)
  tercet completions fish > ~/.config/fish/completions/tercet.fish")]
    Completions { shell: clap_complete::Shell },
}

/// What a subcommand comes to: its exit status, or an error that is yet to be reported.
pub(crate) type Outcome = anyhow::Result<u8>;

/// Runs the `tercet` command on this process's arguments.
pub fn command_line() -> ExitCode {
    let arguments = habits::normalize(std::env::args_os().skip(1).collect());
    let command = Cli::parse_from(std::iter::once("tercet".into()).chain(arguments)).command;
    let format = command.message_format();
    ExitCode::from(command.run().unwrap_or_else(|error| explain(error, format)))
}

impl Command {
    fn run(self) -> Outcome {
        match self {
            Command::Run(arguments) => run::run(&arguments),
            Command::Check(arguments) => check::run(&arguments),
            Command::Build(arguments) => build::run(&arguments),
            Command::Compare(arguments) => compare::run(&arguments),
            Command::Show(arguments) => show::run(&arguments),
            Command::Report(arguments) => report::run(&arguments),
            Command::Repl(arguments) => session::repl(&arguments),
            Command::Eval(arguments) => session::eval(&arguments),
            Command::Debug(arguments) => stepper::run(&arguments),
            Command::Workbench(command) => Ok(workbench::run(&command)?.status()),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "tercet", &mut script);
                terminal::print(&String::from_utf8_lossy(&script))?;
                Ok(status::YES)
            }
        }
    }

    fn message_format(&self) -> MessageFormat {
        match self {
            Command::Run(arguments) => arguments.format,
            Command::Check(arguments) => arguments.format,
            Command::Build(arguments) => arguments.format,
            Command::Show(arguments) => arguments.message_format(),
            _ => MessageFormat::Text,
        }
    }
}

/// Tells the user of an error, and gives the status to end with.
fn explain(error: anyhow::Error, format: MessageFormat) -> u8 {
    let (status, messages) = match error.downcast::<Error>() {
        Ok(error) => (error.status(), error.into_messages()),
        Err(error) => match error.downcast_ref::<io::Error>().map(io::Error::kind) {
            Some(io::ErrorKind::BrokenPipe) => (status::YES, vec![]),
            Some(io::ErrorKind::Interrupted) => (status::INTERRUPTED, vec![]),
            Some(_) => (status::FILE, vec![Message::error(format!("{error:#}"))]),
            None => (status::INPUT, vec![Message::error(format!("{error:#}"))]),
        },
    };
    format.report(&messages);
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subcommand_has_its_summary_and_examples() {
        Cli::command().debug_assert();
        for mut subcommand in Cli::command().get_subcommands().cloned() {
            let (name, summary) =
                (subcommand.get_name().to_owned(), subcommand.get_about().cloned());
            subcommand.build();
            assert_eq!(
                subcommand.get_about(),
                summary.as_ref(),
                "a group's doc comment hides that of {name}"
            );
            let help = subcommand.get_after_help().or(subcommand.get_after_long_help());
            assert!(
                help.is_some_and(|help| help.to_string().contains("tercet")),
                "{name} has no examples"
            );
        }
    }
}
