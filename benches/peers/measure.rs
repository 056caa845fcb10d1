//! Runs commands, and measures them.

use std::ffi::OsStr;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

pub const TERCET: &str = env!("CARGO_BIN_EXE_tercet");

/// A command is run again and again until it has had this long, and its fastest run counts.
const PATIENCE: Duration = Duration::from_secs(1);
const MOST_RUNS: usize = 200;

pub struct Measurement {
    pub seconds: f64,
    pub peak_megabytes: f64,
    pub output: Vec<u8>,
}

/// The words of `template`, with each `{}` replaced by the next of `paths`.
pub fn command(template: &str, paths: &[&dyn AsRef<OsStr>]) -> Command {
    let mut paths = paths.iter();
    let mut words = template.split(' ').map(|word| match word {
        "{}" => paths.next().expect("a path for each {}").as_ref(),
        "tercet" => TERCET.as_ref(),
        _ => word.as_ref(),
    });
    let mut command = Command::new(words.next().expect("a program"));
    command.args(words).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    command
}

pub fn fastest(mut command: Command) -> Result<Measurement> {
    let (start, mut best) = (Instant::now(), once(&mut command)?);
    for _ in (1..MOST_RUNS).take_while(|_| start.elapsed() < PATIENCE) {
        let next = once(&mut command)?;
        ensure!(next.output == best.output, "{command:?} does not always print the same");
        if next.seconds < best.seconds {
            best = next;
        }
    }
    Ok(best)
}

pub fn once(command: &mut Command) -> Result<Measurement> {
    let (start, mut output) = (Instant::now(), Vec::new());
    let mut child = command.spawn().with_context(|| format!("{command:?} cannot be run"))?;
    child.stdout.take().context("the output is piped")?.read_to_end(&mut output)?;
    let end = child.wait4()?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(end.status.success(), "{command:?} ended with {}", end.status);
    Ok(Measurement { seconds, peak_megabytes: end.rusage.maxrss as f64 / 1e6, output })
}
