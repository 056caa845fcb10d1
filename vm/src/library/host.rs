//! The world outside a program: its standard streams, and how much else it may see.

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use crate::runtime::Runtime;

/// The standard streams of whoever runs the program. The library does its own buffering.
pub trait Host {
    /// Reads from standard input. 0 bytes mean its end.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// If so, `getch` and `system("pause")` wait for [`Host::read_key`].
    fn input_is_terminal(&self) -> bool {
        false
    }

    /// If so, each line shows at once, and `clrscr` clears the screen.
    fn output_is_terminal(&self) -> bool {
        false
    }

    /// Waits for one key of a terminal, with no echo and no need for Enter.
    fn read_key(&mut self) -> io::Result<Option<u8>> {
        let mut key = [0];
        Ok((self.read(&mut key)? > 0).then_some(key[0]))
    }

    /// Whether [`Host::read_key`] would return at once.
    fn has_key(&mut self) -> io::Result<bool> {
        Ok(true)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    Output,
    Error,
}

/// What the program may see of the world outside.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    pub access: Access,
    pub clock: Clock,
    /// What relative paths start from. If it is empty, that is the process's own directory.
    pub directory: PathBuf,
}

/// What a program has done that may make two runs of it differ.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Observations {
    /// Or asked for its process id.
    pub read_clock: bool,
    /// With `%p`, or with an integer's directive.
    pub printed_address: bool,
    /// Asked `system` for a command that the library does not run.
    pub tried_command: bool,
    /// The paths that it tried to read, as it spelt them.
    pub paths_read: BTreeSet<PathBuf>,
    /// The paths that it tried to write, rename or remove.
    pub paths_changed: BTreeSet<PathBuf>,
}

/// How far a program can reach files and environment variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Access {
    /// No file opens, no variable is set, and the time zone is UTC.
    #[default]
    Sandbox,
    /// It reads the real ones, but what it writes, renames or removes changes only in memory.
    Rehearsal,
    Full,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Clock {
    #[default]
    Real,
    /// The same on every run. It moves a little at each reading, and `sleep` moves it at once.
    Fixed,
}

impl Runtime {
    pub fn observations(&self) -> &Observations {
        &self.library.observations
    }

    /// Forgets what was read ahead from standard input, and that it had ended.
    pub fn discard_input(&mut self) {
        self.library.files.discard_standard_input();
    }

    /// Changes what the program may see from now on, as for a copy that is only to be tried out.
    /// Short of [`Access::Full`], writes to the files that are already open stay in memory too.
    pub fn set_environment(&mut self, environment: Environment) {
        if environment.access != Access::Full {
            self.library.files.descriptors.keep_writes_in_memory();
        }
        self.library.environment = environment.clone();
        self.settings.environment = environment;
    }
}
