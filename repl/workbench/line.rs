//! A workbench command as it is typed in the REPL, where there is no shell to quote for.
//!
//! Free text runs up to the next option, so `:grammar E -> E + id | id --parse id + id` works as it
//! stands. Quotes work too, and a prime or a backslash is just a character.

use clap::{CommandFactory, Parser};

use super::Command;
use crate::error::Error;
use crate::terminal;

/// Runs the subcommand `name` with the rest of its line. With nothing more, it gives its help.
pub(crate) fn run_line(name: &str, rest: &str) -> anyhow::Result<()> {
    match Line::try_parse_from(arguments(name, rest)) {
        Ok(line) => Ok(super::run(&line.command).map(drop)?),
        Err(help) if !help.use_stderr() => Ok(terminal::print(&help.to_string())?),
        Err(wrong) => {
            let message = wrong.to_string();
            let first_paragraph = message.split("\n\n").next().unwrap_or_default();
            Err(Error::usage(first_paragraph.trim_start_matches("error: ")).into())
        }
    }
}

#[derive(Parser)]
#[command(name = "tercet", no_binary_name = true, args_override_self = true)]
struct Line {
    #[command(subcommand)]
    command: Command,
}

/// A run of characters between blanks, or between quotes.
struct Word<'a> {
    text: &'a str,
    is_quoted: bool,
    span: std::ops::Range<usize>,
}

fn arguments<'a>(name: &'a str, rest: &'a str) -> Vec<&'a str> {
    let line = Line::command();
    let options: Vec<_> =
        line.find_subcommand(name).into_iter().flat_map(|it| it.get_arguments()).collect();
    let takes_free_text = |option: &str| {
        let is_named = |it: &&&clap::Arg| {
            it.get_long_and_visible_aliases()
                .into_iter()
                .flatten()
                .any(|long| option == format!("--{long}"))
        };
        option == "-e"
            || options.iter().find(is_named).is_some_and(|it| it.is_allow_hyphen_values_set())
    };

    let mut arguments = vec![name];
    let words = words(rest);
    for group in words.chunk_by(|_, next| !next.is_option()) {
        let (option, values) = group.split_at(usize::from(group[0].is_option()));
        arguments.extend(option.iter().map(|word| word.text));
        let text = match values {
            [] => continue,
            [only] => only.text,
            [first, .., last] => &rest[first.span.start..last.span.end],
        };
        let is_rule = ["->", "→", "::="].iter().any(|arrow| text.contains(arrow));
        match option.first() {
            Some(option) if takes_free_text(option.text) && !values[0].is_quoted => {
                arguments.push(text)
            }
            None if name == "regex" => arguments.push(text),
            None if is_rule && name != "keywords" => arguments.extend(["-e", text]),
            _ => arguments.extend(values.iter().map(|word| word.text)),
        }
    }
    if rest.is_empty() {
        arguments.push("--help");
    }
    arguments
}

impl Word<'_> {
    fn is_option(&self) -> bool {
        let is_long = self.text.strip_prefix("--").is_some_and(|name| name.len() > 2);
        !self.is_quoted && (is_long || ["-e", "-h", "-o"].contains(&self.text))
    }
}

fn words(line: &str) -> Vec<Word<'_>> {
    let mut words = Vec::new();
    let mut rest = line.trim_start();
    while !rest.is_empty() {
        let ends_word = |at: &usize| rest[*at..].chars().next().is_none_or(char::is_whitespace);
        let quote = rest.chars().next().filter(|first| ['\'', '"'].contains(first));
        let quoted = quote.and_then(|quote| {
            rest.match_indices(quote).skip(1).map(|(at, _)| at + 1).find(ends_word)
        });
        let end = quoted.or(rest.find(char::is_whitespace)).unwrap_or(rest.len());
        let (start, is_quoted) = (line.len() - rest.len(), quoted.is_some());
        let text = if is_quoted { &rest[1..end - 1] } else { &rest[..end] };
        words.push(Word { text, is_quoted, span: start..start + end });
        rest = rest[end..].trim_start();
    }
    words
}
