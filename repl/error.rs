//! The ways in which compiling or running can fail, and the exit status of each.

use std::io;
use std::path::{Path, PathBuf};

use tercet_vm::LinkError;

use crate::message::{Message, Sources};

/// Why a program could not be compiled, or did not run to its end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request itself is wrong.
    #[error("{0}")]
    Usage(String),
    /// The program has errors. Its warnings are here too.
    #[error("{}", rendered(.0))]
    Input(Vec<Message>),
    #[error("cannot {action} `{}`: {}", path.display(), describe(cause))]
    File { action: &'static str, path: PathBuf, cause: io::Error },
    /// This machine lacks what native code needs.
    #[error("{0}")]
    Unavailable(String),
    /// The program was stopped, or it leaked memory.
    #[error("{}", rendered(.0))]
    Fault(Vec<Message>),
}

/// Exit statuses. From 64 up they are those of `sysexits.h`.
pub(crate) mod status {
    pub const YES: u8 = 0;
    pub const NO: u8 = 1;
    pub const USAGE: u8 = 2;
    pub const INPUT: u8 = 65;
    pub const FILE: u8 = 66;
    pub const UNAVAILABLE: u8 = 69;
    pub const FAULT: u8 = 70;
    /// What a shell reports for a command that Ctrl-C ended.
    pub const INTERRUPTED: u8 = 130;
}

impl Error {
    /// The status with which the `tercet` command ends for this error.
    pub fn status(&self) -> u8 {
        match self {
            Error::Usage(_) => status::USAGE,
            Error::Input(_) => status::INPUT,
            Error::File { .. } => status::FILE,
            Error::Unavailable(_) => status::UNAVAILABLE,
            Error::Fault(_) => status::FAULT,
        }
    }

    /// The error as messages for the user.
    pub fn into_messages(self) -> Vec<Message> {
        match self {
            Error::Input(messages) | Error::Fault(messages) => messages,
            other => vec![Message::error(other.to_string())],
        }
    }

    pub(crate) fn usage(text: impl Into<String>) -> Error {
        Error::Usage(text.into())
    }

    pub(crate) fn input(text: impl Into<String>) -> Error {
        Error::Input(vec![Message::error(text)])
    }

    /// The error of a program that the VM's runtime will not take.
    pub(crate) fn from_linking(errors: &[LinkError], sources: &Sources) -> Error {
        let messages =
            errors.iter().map(|error| Message::from_link_error(error, sources)).collect();
        match errors {
            [LinkError::NoRoom(_)] => Error::Fault(messages),
            _ => Error::Input(messages),
        }
    }

    /// For `map_err` on an operation that does `action` to a file.
    pub(crate) fn file(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |cause| Error::File { action, path: path.to_owned(), cause }
    }
}

impl From<Message> for Error {
    fn from(message: Message) -> Error {
        Error::Input(vec![message])
    }
}

fn rendered(messages: &[Message]) -> String {
    messages.iter().map(Message::to_string).collect::<Vec<_>>().join("\n")
}

/// The system's words, without its error number.
fn describe(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
