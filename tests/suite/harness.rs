//! Runs the command, and finds test files.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{LazyLock, Mutex, mpsc};
use std::time::Duration;

use tempfile::TempDir;

/// A command that takes this long is killed, so that a hang fails its test. None comes near it.
const PATIENCE: Duration = Duration::from_secs(180);

/// The engines that work on this machine.
pub static ENGINES: LazyLock<&[&str]> = LazyLock::new(|| {
    let has_cc = Command::new("cc").arg("--version").output().is_ok();
    let has_native = has_cc && cfg!(all(target_arch = "x86_64", target_os = "linux"));
    if has_native { &["vm", "reg", "native"] } else { &["vm", "reg"] }
});

/// How a command ended.
#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    /// -1 if a signal killed it.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// A directory to write files in and to run the command in.
pub struct Scratch(TempDir);

pub fn has_native() -> bool {
    ENGINES.contains(&"native")
}

/// The command, set to run in the root of the repository. `$TERCET` may name another build of it.
pub fn command(arguments: &[&str]) -> Command {
    let program = std::env::var_os("TERCET").unwrap_or(env!("CARGO_BIN_EXE_tercet").into());
    let mut command = Command::new(program);
    command
        .args(arguments)
        .current_dir(root())
        .env("TERCET_HISTORY", "")
        .env_remove("CLICOLOR_FORCE");
    command
}

pub fn tercet(arguments: &[&str]) -> Finished {
    tercet_with_input(arguments, "")
}

pub fn tercet_with_input(arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
    finish(&mut command(arguments), input)
}

/// Runs any command to its end.
pub fn finish(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let (stdout, stderr) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let (ended, end) = mpsc::channel();
    std::thread::scope(|scope| {
        // The command need not read all of its input.
        scope.spawn(move || _ = stdin.write_all(input));
        let stdout = scope.spawn(|| read_text(stdout));
        scope.spawn(move || ended.send(read_text(stderr)));
        let stderr = end.recv_timeout(PATIENCE).unwrap_or_else(|_| {
            child.kill().unwrap();
            "the command hangs".to_owned()
        });
        let status = child.wait().unwrap().code().unwrap_or(-1);
        Finished { status, stdout: stdout.join().unwrap(), stderr }
    })
}

fn read_text(mut stream: impl Read) -> String {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn root() -> &'static Path {
    env!("CARGO_MANIFEST_DIR").as_ref()
}

/// The files with this extension at any depth in a directory of the repository, as paths from its
/// root, in order.
pub fn files(directory: impl AsRef<Path>, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in root().join(&directory).read_dir().unwrap() {
        let path = directory.as_ref().join(entry.unwrap().file_name());
        if root().join(&path).is_dir() {
            found.extend(files(path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The seeds of a property test: so many, unless `$SEEDS` has a count or a range like `100..200`.
pub fn seeds(usual: u64) -> Vec<u64> {
    let Ok(seeds) = std::env::var("SEEDS") else { return (0..usual).collect() };
    let (first, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
    (first.parse().unwrap()..end.parse().unwrap()).collect()
}

/// Saves a generated input that has failed, and returns its path.
pub fn keep(name: &str, text: &str) -> String {
    let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, text).unwrap();
    path
}

/// Checks all the cases, on every processor, and then fails with every complaint.
pub fn check_all<T: Sync>(cases: &[T], check: impl Fn(&T) -> Result<(), String> + Sync) {
    assert!(!cases.is_empty(), "there is nothing to check");
    let (waiting, complaints) = (Mutex::new(cases.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            scope.spawn(|| {
                for complaint in std::iter::from_fn(next).filter_map(|case| check(case).err()) {
                    complaints.lock().unwrap().push(complaint);
                }
            });
        }
    });
    let mut complaints = complaints.into_inner().unwrap();
    complaints.sort();
    assert!(
        complaints.is_empty(),
        "{} of {} failed:\n\n{}",
        complaints.len(),
        cases.len(),
        complaints.join("\n\n")
    );
}

impl Finished {
    /// Asserts the status, and that standard error holds `words`.
    #[track_caller]
    pub fn assert_says(&self, status: i32, words: &str) {
        assert!(
            self.status == status && self.stderr.contains(words),
            "wanted status {status} and {words:?}: {self:#?}"
        );
    }

    /// Asserts success with exactly this output, and nothing on standard error.
    #[track_caller]
    pub fn assert_prints(&self, stdout: &str) {
        assert_eq!((self.status, self.stdout.as_str(), self.stderr.as_str()), (0, stdout, ""));
    }
}

impl Scratch {
    /// A directory with these files, each a name and its text.
    pub fn with(files: &[(&str, &str)]) -> Scratch {
        let scratch = Scratch(TempDir::new().unwrap());
        for (name, text) in files {
            let path = scratch.path(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The command with these arguments, which are split at spaces, set to run here.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = command(&arguments.split_whitespace().collect::<Vec<_>>());
        command.current_dir(self.0.path());
        command
    }

    pub fn tercet(&self, arguments: &str) -> Finished {
        finish(&mut self.command(arguments), "")
    }
}
