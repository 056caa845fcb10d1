//! Where a grammar, an automaton or a list of definitions comes from.

use std::path::{Path, PathBuf};

use super::worksheet::Worksheet;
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

#[derive(clap::Args)]
#[group(multiple = false)]
pub(super) struct TextArgs {
    /// Scan this text
    #[arg(long, allow_hyphen_values = true)]
    text: Option<String>,
    /// Scan the text of this file
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

pub(super) struct Source {
    name: String,
    pub text: String,
}

impl SourceArgs {
    pub fn read(&self, sheet: &mut Worksheet) -> Result<Source, Error> {
        match &self.file {
            Some(path) if !path.exists() && path.to_string_lossy().contains("->") => {
                Err(Error::usage(format!(
                    "there is no file `{}`; to give rules here, put -e before them",
                    path.display()
                )))
            }
            Some(path) => Source::read(path, sheet),
            None => Ok(Source { name: "<command line>".to_owned(), text: self.lines.join("\n") }),
        }
    }
}

impl TextArgs {
    pub fn read(&self, sheet: &mut Worksheet) -> Result<Option<String>, Error> {
        match &self.input {
            Some(path) => Ok(Some(Source::read(path, sheet)?.text)),
            None => Ok(self.text.clone()),
        }
    }
}

impl Source {
    pub fn read(path: &Path, sheet: &mut Worksheet) -> Result<Source, Error> {
        let input = Input::read(path)?;
        sheet.sources.push(path.to_owned());
        // In another code page, ε and → would turn into other symbols without a word.
        if str::from_utf8(&input.bytes).is_err() && !input.bytes.contains(&0) {
            let advice = "Save it as UTF-8 to keep ε and →";
            sheet.note(format!("{} is read as Windows-1252. {advice}.", input.name));
        }
        Ok(Source { text: input.text().into_owned(), name: input.name })
    }

    /// Parses the text, and names this source in any error.
    pub fn parse<T>(
        &self,
        parser: impl FnOnce(&str) -> tercet_theory::Result<T>,
    ) -> Result<T, Error> {
        if let Some(index) = self.text.lines().position(|line| line.contains(['\0', '\x1b'])) {
            let place = format!("{}:{}", self.name, index + 1);
            return Err(Error::input(format!(
                "{place}: this is not plain text; it has a colour code or a zero byte"
            )));
        }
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
