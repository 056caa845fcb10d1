//! `tercet report`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::Outcome;
use crate::cli::options::CompileArgs;
use crate::cli::output::refuse_to_overwrite;
use crate::error::{Error, status};
use crate::show::{Stage, SubjectArgs};
use crate::terminal::{self, MessageFormat};

#[derive(Args)]
#[command(after_help = "Examples:
  tercet report sieve.c -o sieve.html
  tercet report sieve.c --passes fold,licm --registers 4 -o sieve.html")]
pub(crate) struct ReportArgs {
    #[command(flatten)]
    program: SubjectArgs,
    /// The page to write, or - for standard output
    #[arg(short, value_name = "PAGE.html")]
    output: PathBuf,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(ReportArgs { program, output, compile }: &ReportArgs) -> Outcome {
    let options = compile.options();
    refuse_to_overwrite(output, program.path())?;
    let input = program.input()?;
    let loaded = program.load(&input, Stage::Tac, &options, MessageFormat::Text)?;
    let page = super::page(&input.name, &loaded.subject(program.function.as_deref()), &options)?;
    if output == "-" {
        terminal::print(&page)?;
    } else {
        std::fs::write(output, page).map_err(Error::file("write", output))?;
    }
    Ok(status::YES)
}
