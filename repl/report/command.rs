//! `tercet report`.

use std::path::PathBuf;

use clap::Args;

use crate::cli::Outcome;
use crate::cli::build::refuse_to_overwrite;
use crate::cli::options::CompileArgs;
use crate::error::{Error, status};
use crate::show::command::ProgramArgs;
use crate::terminal::{self, MessageFormat};

#[derive(Args)]
#[command(after_help = "Examples:
  tercet report sieve.c -o sieve.html
  tercet report sieve.c --passes fold,licm --registers 4 -o sieve.html")]
pub(crate) struct ReportArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// The page to write, or - for standard output
    #[arg(short, value_name = "PAGE.html")]
    output: PathBuf,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(ReportArgs { program, output, compile }: &ReportArgs) -> Outcome {
    let options = compile.options();
    let loaded = program.load(&options, MessageFormat::Text)?;
    refuse_to_overwrite(output, std::slice::from_ref(&loaded.input))?;
    let page = super::page(&loaded.input.name, &loaded.subject(), &options)?;
    if output == "-" {
        terminal::print(&page)?;
    } else {
        std::fs::write(output, page).map_err(Error::file("write", output))?;
    }
    Ok(status::YES)
}
