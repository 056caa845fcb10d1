//! The REPL's commands: their names, their help, and the simple ones among them.

use std::path::Path;
use std::time::Duration;

use anyhow::bail;
use clap::ValueEnum;
use tercet_frontend::diagnostic::closest_spelling;

use super::evaluate::Echo;
use super::{Reply, Session};
use crate::compare::duration_text;
use crate::error::Error;
use crate::show::Stage;
use crate::{terminal, workbench};

const HELP: &str = "\
Type C: declarations, functions, statements, or an expression to see its value.
The standard headers are included. The last `;` is optional. `x = 5` declares x.

  :vars             the variables and functions so far
  :type EXPR        an expression's type, without running it
  :time CODE        run code, and say how long it took
  :compare CODE     run code on every engine, changing nothing
  :debug CODE       step through code, changing nothing
  :load FILE        read a C file, or a saved session
  :save FILE        write the entries that succeeded
  :set NAME VALUE   level, passes, checks, engine or registers; alone, list them
  :reset            forget everything
  :help  :quit

These show a stage of some code, a function or a file, as in `:tac -O2 square`:
  :preprocessed  :tokens  :ast  :symbols  :prefix  :postfix
  :tac  :quads  :triples  :ssa  :blocks  :cfg  :dataflow  :passes
  :bytecode  :asm (the register machine)  :x86-64
The theory workbench:  :regex  :automaton  :grammar  :lexer  :keywords

Tab completes. Ctrl-C stops a loop or drops an entry. Ctrl-D leaves.";

#[derive(Clone, Copy)]
enum Command {
    Help,
    Quit,
    Reset,
    Vars,
    Set,
    Load,
    Save,
    Type,
    Time,
    Compare,
    Debug,
    Show(Stage),
    Workbench,
}

const COMMANDS: [(&str, Command); 22] = [
    ("help", Command::Help),
    ("quit", Command::Quit),
    ("reset", Command::Reset),
    ("vars", Command::Vars),
    ("set", Command::Set),
    ("load", Command::Load),
    ("save", Command::Save),
    ("type", Command::Type),
    ("time", Command::Time),
    ("compare", Command::Compare),
    ("debug", Command::Debug),
    ("asm", Command::Show(Stage::Reg)),
    ("regex", Command::Workbench),
    ("automaton", Command::Workbench),
    ("grammar", Command::Workbench),
    ("lexer", Command::Workbench),
    ("keywords", Command::Workbench),
    ("exit", Command::Quit),
    ("h", Command::Help),
    ("?", Command::Help),
    ("q", Command::Quit),
    ("t", Command::Type),
];

/// Whether a line is a command. Inside an entry it must name one, as `: b` may end a `?:`.
pub(super) fn is_command(line: &str, starts_entry: bool) -> bool {
    split(line).is_some_and(|(name, _)| starts_entry || name.len() > 1 && find(name).is_some())
}

/// The C in a command whose code may go on over more lines.
pub(super) fn code_of(line: &str) -> Option<&str> {
    let (name, argument) = split(line)?;
    use Command::{Compare, Debug, Show, Time};
    matches!(find(name)?, Time | Compare | Debug | Show(_)).then_some(argument)
}

/// The command that a word such as `help` or `exit()` is in other languages' REPLs.
pub(super) fn habitual(entry: &str) -> Option<&str> {
    let word = entry.trim().trim_end_matches(';').trim_end_matches("()");
    ["help", "?", "quit", "exit"].contains(&word).then_some(word)
}

/// Every command, with its colon.
pub(super) fn names() -> Vec<String> {
    let own = COMMANDS.iter().map(|(name, _)| (*name).to_owned()).filter(|name| name.len() > 1);
    let stages = Stage::value_variants()
        .iter()
        .filter_map(|stage| Some(stage.to_possible_value()?.get_name().to_owned()));
    own.chain(stages).map(|name| format!(":{name}")).collect()
}

/// A command's name and the rest of its line. `:show tac` is `:tac`.
fn split(line: &str) -> Option<(&str, &str)> {
    let rest = line.trim_start().strip_prefix(':')?;
    let rest = rest.strip_prefix("show ").map_or(rest, str::trim_start);
    let (name, argument) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    Some((name, argument.trim()))
}

fn find(name: &str) -> Option<Command> {
    let own = COMMANDS.into_iter().find(|(known, _)| *known == name).map(|(_, command)| command);
    own.or_else(|| Stage::from_str(name, false).ok().map(Command::Show))
}

impl Session {
    pub(super) fn command(&mut self, line: &str) -> anyhow::Result<Reply> {
        let (name, argument) = split(line).unwrap_or_default();
        let command = find(name).ok_or_else(|| unknown_command(name))?;
        match command {
            Command::Type | Command::Time | Command::Compare | Command::Debug
                if argument.is_empty() =>
            {
                bail!(Error::Usage(format!("`:{name}` needs some C, as in `:{name} 1 + 2`")))
            }
            Command::Help if matches!(find(argument), Some(Command::Workbench)) => {
                workbench::run_line(argument, "")?
            }
            Command::Help => terminal::print_line(HELP)?,
            Command::Quit => return Ok(Reply::Exit(self.finish(false)?)),
            Command::Reset => self.reset()?,
            Command::Vars => self.list_variables()?,
            Command::Set => self.set(argument)?,
            Command::Load => return self.load_file(path_of(name, argument)?),
            Command::Save => self.save(path_of(name, argument)?)?,
            Command::Type => self.show_type(argument)?,
            Command::Time => {
                let name = self.next_name();
                let reply = self.evaluate(&name, argument, Echo::Value)?;
                if let Reply::Done { time } = reply {
                    terminal::print_line(&format!("time: {}", duration_text(time)))?;
                }
                return Ok(reply);
            }
            Command::Compare => self.with_draft(argument, Session::compare)?,
            Command::Debug => self.with_draft(argument, Session::debug)?,
            Command::Show(stage) => self.show(stage, argument)?,
            Command::Workbench => workbench::run_line(name, argument)?,
        }
        Ok(Reply::Done { time: Duration::ZERO })
    }
}

fn path_of<'a>(command: &str, argument: &'a str) -> Result<&'a Path, Error> {
    match argument.trim_matches(['"', '\'']) {
        "" | "-" => Err(Error::usage(format!("`:{command}` needs the name of a file"))),
        path => Ok(path.as_ref()),
    }
}

fn unknown_command(name: &str) -> Error {
    let (typed, names) = (format!(":{name}"), names());
    let completion = names
        .iter()
        .map(String::as_str)
        .find(|known| !name.is_empty() && known.starts_with(&typed));
    Error::usage(
        match completion.or_else(|| closest_spelling(&typed, names.iter().map(String::as_str))) {
            Some(meant) => format!("there is no command `{typed}`; did you mean `{meant}`?"),
            None => format!("there is no command `{typed}`; `:help` lists them"),
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_help_fits_one_screen_and_names_every_command() {
        assert!(HELP.lines().count() < 24 && HELP.lines().all(|line| line.len() <= 80));
        let missing: Vec<String> = names()
            .into_iter()
            .filter(|name| !HELP.split_whitespace().any(|word| word == name))
            .collect();
        assert_eq!(missing, [":exit", ":reg"], "only synonyms go unmentioned");
    }
}
