//! Where a grammar, an automaton or a list of definitions comes from.

use std::path::{Path, PathBuf};

use crate::error::Error;
use crate::pipeline::Input;

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct SourceArgs {
    /// The file, or - for standard input
    file: Option<PathBuf>,
    /// A line of the file, given here instead; repeat it for more lines
    #[arg(short = 'e', value_name = "LINE", allow_hyphen_values = true)]
    lines: Vec<String>,
}

pub(super) struct Source {
    name: String,
    pub text: String,
}

impl SourceArgs {
    pub fn read(&self) -> Result<Source, Error> {
        match &self.file {
            Some(path) if !path.exists() && path.to_string_lossy().contains("->") => {
                Err(Error::usage(format!(
                    "there is no file `{}`; to give rules here, put -e before them",
                    path.display()
                )))
            }
            Some(path) => Source::read(path),
            None => Ok(Source { name: "<command line>".to_owned(), text: self.lines.join("\n") }),
        }
    }
}

impl Source {
    pub fn read(path: &Path) -> Result<Source, Error> {
        let input = Input::read(path)?;
        Ok(Source { text: input.text().into_owned(), name: input.name })
    }

    /// Parses the text, and names this source in any error.
    pub fn parse<T>(
        &self,
        parser: impl FnOnce(&str) -> tercet_theory::Result<T>,
    ) -> Result<T, Error> {
        parser(&self.text).map_err(|error| match error {
            tercet_theory::Error::Syntax { line, message } => {
                Error::input(format!("{}:{line}: {message}", self.name))
            }
            tercet_theory::Error::Invalid(message) => {
                Error::input(format!("{}: {message}", self.name))
            }
            limit => limit.into(),
        })
    }
}
