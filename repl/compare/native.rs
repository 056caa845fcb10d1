//! One run of an executable, in a world made to match the VM's: the same clock, and a scratch
//! directory with copies of the files that the program uses.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};

use anyhow::Context;
use tercet_vm::Observations;

use super::{Conditions, Ending, Trial};
use crate::error::{Error, status};
use crate::pipeline::Capture;
use crate::pipeline::native::{self, Workshop};

const FIXED_CLOCK: &str = include_str!("fixed_clock.c");

/// What stands before the text of a failed check.
const FAULT_MARK: &str = "runtime error: ";

impl Conditions {
    /// Has `build` make an executable, with some extra C files, at the path it is given, and runs
    /// that. `seen` is what the program did on the VM.
    pub fn execute(
        &self,
        name: String,
        seen: &Observations,
        (program_name, arguments): (&OsStr, &[OsString]),
        build: impl FnOnce(&Workshop, &[PathBuf], &Path) -> Result<(), Error>,
    ) -> anyhow::Result<Trial> {
        let workshop = match self.prepare(seen, build) {
            Ok(workshop) => workshop,
            Err(Error::Unavailable(reason)) => {
                return Ok(Trial::unrun(name, Ending::Skipped(reason)));
            }
            Err(error) => return Ok(Trial::unrun(name, Ending::Broken(error.to_string()))),
        };
        let streams = [workshop.path("output"), workshop.path("errors")];
        let input = workshop.write("input", self.input.get().map_or(&[][..], Vec::as_slice))?;
        let mut command = native::command(&workshop.path("program"), program_name, arguments);
        command.current_dir(
            self.copy_files(seen, &workshop).context("cannot copy the program's files")?,
        );
        command
            .stdin(File::open(input)?)
            .stdout(File::create(&streams[0])?)
            .stderr(File::create(&streams[1])?);
        allow_deep_recursion();

        let start = Instant::now();
        let mut child = command.spawn().context("cannot start the native program")?;
        let ending = self.wait(&mut child, start, &streams)?;
        let time = start.elapsed();
        if self.cancel.is_requested() {
            return Err(io::Error::from(io::ErrorKind::Interrupted).into());
        }
        let (output, error_output) = (fs::read(&streams[0])?, fs::read(&streams[1])?);
        let ending =
            ending.map_or_else(|stopped| stopped, |status| ending_of(status, &error_output));
        Ok(Trial { output, error_output, time, ..Trial::unrun(name, ending) })
    }

    fn prepare(
        &self,
        seen: &Observations,
        build: impl FnOnce(&Workshop, &[PathBuf], &Path) -> Result<(), Error>,
    ) -> Result<Workshop, Error> {
        if seen.tried_command {
            return Err(Error::Unavailable(
                "the program runs a shell command, which the VM does not".to_owned(),
            ));
        }
        let is_outside =
            |path: &&PathBuf| self.within_copy(path).is_none() && !path.starts_with("/dev");
        if let Some(path) = seen.paths_changed.iter().find(is_outside) {
            return Err(Error::Unavailable(format!("it would really change `{}`", path.display())));
        }
        let workshop = Workshop::new()?;
        let clock =
            seen.read_clock.then(|| workshop.write("fixed_clock.c", FIXED_CLOCK)).transpose()?;
        build(&workshop, clock.as_slice(), &workshop.path("program"))?;
        Ok(workshop)
    }

    /// Copies the files that the program used, and gives the directory for it to run in.
    fn copy_files(&self, seen: &Observations, workshop: &Workshop) -> io::Result<PathBuf> {
        let root = workshop.path("root");
        let home = root.join(self.within_copy("".as_ref()).unwrap_or_default());
        fs::create_dir_all(&home)?;
        for path in seen.paths_read.union(&seen.paths_changed) {
            let (original, Some(copy)) = (self.directory.join(path), self.within_copy(path)) else {
                continue;
            };
            let copy = root.join(copy);
            if let (Some(from), Some(to)) = (Path::new(".").join(&original).parent(), copy.parent())
                && from.is_dir()
            {
                fs::create_dir_all(to)?;
            }
            if original.is_dir() {
                fs::create_dir_all(copy)?;
            } else if original.is_file() && File::open(&original).is_ok() {
                fs::copy(original, copy)?;
            }
        }
        Ok(home)
    }

    /// Where a relative path leads, from the root of a copy of the whole file system.
    fn within_copy(&self, path: &Path) -> Option<PathBuf> {
        let home = Path::new(".").join(&self.directory).canonicalize().ok()?;
        let mut within: PathBuf =
            home.components().filter(|part| matches!(part, Component::Normal(_))).collect();
        for part in path.components() {
            match part {
                Component::Normal(name) => within.push(name),
                Component::CurDir => {}
                Component::ParentDir if within.pop() => {}
                _ => return None,
            }
        }
        Some(within)
    }

    /// The child's status, or why it had to be killed.
    fn wait(
        &self,
        child: &mut Child,
        start: Instant,
        streams: &[PathBuf],
    ) -> io::Result<Result<ExitStatus, Ending>> {
        let is_too_long = |path: &PathBuf| {
            path.metadata().is_ok_and(|file| file.len() > Capture::MAX_BYTES as u64)
        };
        let stopped = loop {
            if let Some(status) = child.try_wait()? {
                return Ok(Ok(status));
            } else if start.elapsed() > self.timeout || self.cancel.is_requested() {
                break Ending::TimedOut;
            } else if streams.iter().any(is_too_long) {
                break Ending::TooMuchOutput;
            }
            // Naps grow with the time so far, which keeps its error near two percent.
            std::thread::sleep((start.elapsed() / 50).min(Duration::from_millis(20)));
        };
        child.kill()?;
        child.wait()?;
        Ok(Err(stopped))
    }
}

fn ending_of(exit: ExitStatus, error_output: &[u8]) -> Ending {
    if let Some(signal) = native::fatal_signal(exit) {
        return Ending::Killed(signal);
    }
    let code = exit.code().unwrap_or_default() as u8;
    match String::from_utf8_lossy(error_output).rsplit_once(FAULT_MARK) {
        Some((_, rest)) if code == status::FAULT => Ending::Fault {
            text: rest.lines().next().unwrap_or_default().to_owned(),
            report: None,
            is_check: true,
        },
        _ => Ending::Exited(code),
    }
}

/// Gives the children of this process room for as many calls as fit on the VM's stack.
fn allow_deep_recursion() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        const STACK_BYTES: u64 = 256 << 20;
        let Rlimit { current, maximum } = getrlimit(Resource::Stack);
        let current = current.map(|bytes| bytes.max(STACK_BYTES).min(maximum.unwrap_or(u64::MAX)));
        // If this is refused, only a very deep recursion notices.
        _ = setrlimit(Resource::Stack, Rlimit { current, maximum });
    }
}
