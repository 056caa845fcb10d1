//! Where a document goes, and in which format.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::error::Error;
use crate::pipeline::InputKind;
use crate::render::{Document, Format};
use crate::terminal;

#[derive(Args, Default)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputArgs {
    /// How to write the result [default: what FILE's extension says, or text]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<Format>,
    /// Write it to this file
    #[arg(short = 'o', id = "output", value_name = "FILE")]
    pub file: Option<PathBuf>,
}

impl OutputArgs {
    pub fn format(&self) -> Format {
        let implied = || Format::from_str(self.file.as_ref()?.extension()?.to_str()?, true).ok();
        self.format.or_else(implied).unwrap_or_default()
    }

    /// A reader that has gone away is no error, so the command still gives its answer.
    pub fn write(&self, document: &Document) -> Result<(), Error> {
        let text = document.render(self.format());
        match self.file.as_deref().filter(|path| *path != "-") {
            Some(path) => {
                refuse_to_overwrite(path, [])?;
                std::fs::write(path, text).map_err(Error::file("write", path))
            }
            None => match terminal::print(&text) {
                Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
                printed => printed.map_err(Error::file("write", "<stdout>".as_ref())),
            },
        }
    }

    pub fn refuse_to_overwrite(&self, source: Option<&Path>) -> Result<(), Error> {
        self.file.as_ref().map_or(Ok(()), |output| refuse_to_overwrite(output, source))
    }
}

/// No command writes over one of its own sources, or over any C file.
pub(crate) fn refuse_to_overwrite<'a>(
    output: &Path,
    sources: impl IntoIterator<Item = &'a Path>,
) -> Result<(), Error> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    let mut paths = sources.into_iter().filter_map(|path| path.canonicalize().ok());
    if InputKind::of_path(output) == Some(InputKind::C) || paths.any(|path| path == existing) {
        let text = format!("the output would overwrite the source `{}`", output.display());
        return Err(Error::Usage(text));
    }
    Ok(())
}
