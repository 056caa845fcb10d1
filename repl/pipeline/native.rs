//! Native code: has the system's `cc` assemble and link what the x86-64 back end writes.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::{fs, io};

use tempfile::TempDir;
use tercet_frontend::support;
use tercet_ir::link;
use tercet_ir::tac::Module;

use super::Options;
use crate::error::Error;
use crate::message::{Message, Sources};

/// Names another command in place of `cc`. `CC` will not do: under `make` it may be Tercet itself.
const COMPILER_VARIABLE: &str = "TERCET_CC";

/// A directory for the files on the way to an executable. It is removed when this is dropped.
pub(crate) struct Workshop(TempDir);

impl Workshop {
    pub fn new() -> Result<Workshop, Error> {
        if !cfg!(all(target_arch = "x86_64", target_os = "linux")) {
            return Err(Error::Unavailable("native code needs an x86-64 Linux host".to_owned()));
        }
        let directory = TempDir::with_prefix("tercet-");
        directory.map(Workshop).map_err(Error::file("write in", &std::env::temp_dir()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf, Error> {
        let path = self.path(name);
        fs::write(&path, contents).map_err(Error::file("write", &path))?;
        Ok(path)
    }

    /// Makes an object file.
    pub fn assemble(&self, assembly: &str, output: &Path) -> Result<(), Error> {
        let source = self.write("program.s", assembly)?;
        run_cc(["-c".into(), as_operand(&source), "-o".into(), as_operand(output)])
    }

    /// Makes an executable of a module and of `others`, which are files for `cc`.
    pub fn link(
        &self,
        mut module: Module,
        others: &[PathBuf],
        output: &Path,
        options: &Options,
        sources: &Sources,
    ) -> Result<(), Error> {
        let listing = options.native_assembly(&mut module)?;
        let mut files = vec![self.write("program.s", listing.text())?];
        files.extend_from_slice(others);
        // What an object file imports is not known here.
        let needs_support =
            others.iter().any(|file| file.extension().is_none_or(|extension| extension != "c"))
                || link::undefined(&module).any(|symbol| support::defines(&symbol.name));
        if needs_support {
            files.push(self.write("support.c", support::SOURCE)?);
        }
        let mut arguments: Vec<OsString> = files.iter().map(|file| as_operand(file)).collect();
        arguments.extend(["-o".into(), as_operand(output)]);
        arguments.extend(options.link_flags.iter().map(OsString::from));
        arguments.extend(needs_support.then(|| support::LINK_FLAG.into()));
        arguments.push("-lm".into());
        run_cc(arguments).map_err(|error| place_undefined_names(error, &module, sources))
    }
}

/// Runs the system's C compiler.
pub(crate) fn run_cc(arguments: impl IntoIterator<Item = OsString>) -> Result<(), Error> {
    let compiler = std::env::var_os(COMPILER_VARIABLE).unwrap_or_else(|| "cc".into());
    let name = compiler.display();
    let result =
        Command::new(&compiler).args(arguments).env("LC_ALL", "C").stdin(Stdio::null()).output();
    let output = result.map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::Unavailable(format!(
            "native code needs the system's `{name}`, and there is none"
        )),
        _ => Error::file("run", compiler.as_ref())(cause),
    })?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    Err(Message::error(format!("`{name}` failed")).with_note(complaint.trim_end()).into())
}

/// A path in a form that `cc` cannot take for a flag or for a file of flags.
pub(crate) fn as_operand(path: &Path) -> OsString {
    Path::new(".").join(path).into()
}

/// The command that runs an executable, with `name` as its `argv[0]`.
pub(crate) fn command(executable: &Path, name: &OsStr, arguments: &[OsString]) -> Command {
    let mut command = Command::new(executable);
    command.args(arguments);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::arg0(&mut command, name);
    command
}

/// The name of the signal that killed a process.
pub(crate) fn fatal_signal(status: ExitStatus) -> Option<String> {
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&status)?;
    #[cfg(not(unix))]
    let signal = status.code().is_none().then_some(signal_hook::consts::SIGTERM)?;
    let name = signal_hook::low_level::signal_name(signal);
    Some(name.map_or_else(|| format!("signal {signal}"), str::to_owned))
}

/// Makes the linker's complaints about undefined names read as the VM's do.
fn place_undefined_names(error: Error, module: &Module, sources: &Sources) -> Error {
    let complaint = error.to_string();
    let is_missed = |name: &str| {
        complaint.contains(&format!("undefined reference to `{name}'"))
            || complaint.contains(&format!("undefined symbol: {name}\n"))
    };
    let messages: Vec<Message> = link::undefined(module)
        .filter(|symbol| is_missed(&symbol.name))
        .map(|symbol| {
            let at = symbol.location;
            let place =
                module.files.get(at.file).and_then(|file| sources.mark(file, at.line, at.column));
            Message::error(format!("`{}` is used, but never defined", symbol.name)).at(place)
        })
        .collect();
    if messages.is_empty() { error } else { Error::Input(messages) }
}
