//! `tercet check`

use std::path::PathBuf;

use clap::Args;

use super::Outcome;
use super::options::CompileArgs;
use crate::error::status;
use crate::message::Severity;
use crate::pipeline::{self, Input};
use crate::terminal::{self, MessageFormat};

#[derive(Args)]
#[command(after_help = "Examples:
  tercet check -Wall main.c list.c
  tercet check --format json main.c")]
pub(super) struct CheckArgs {
    /// The files, each checked by itself; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// How to write the messages; JSON goes to standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: MessageFormat,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(super) fn run(arguments: &CheckArgs) -> Outcome {
    let options = arguments.compile.options();
    let mut messages = Vec::new();
    for input in Input::read_all(&arguments.files)? {
        messages.extend(pipeline::check(&input, &options)?);
    }
    match arguments.format {
        MessageFormat::Text => arguments.format.report(&messages),
        MessageFormat::Json => terminal::print_line(&terminal::messages_as_json(&messages))?,
    }
    let has_errors = messages.iter().any(|message| message.severity == Severity::Error);
    Ok(if has_errors { status::INPUT } else { status::YES })
}
