//! The groups of options that several subcommands share.
//!
//! A group has no doc comment, because clap would take it for the summary of each such subcommand.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use tercet_frontend::diagnostic::WarningOptions;
use tercet_frontend::{MacroOption, PreprocessOptions};
use tercet_ir::codegen::reg::RegisterCount;
use tercet_ir::opt::{Level, Pass, Schedule};
use tercet_ir::tac::CheckLevel;

use crate::error::Error;
use crate::pipeline::{Input, InputKind, Limits, Options};

// A program, and the arguments for its `main`.
#[derive(Args, Clone, Debug)]
pub(crate) struct ProgramArgs {
    /// The program: .c and .tac files, or one .tbc or .rasm file; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The program's own arguments
    #[arg(last = true, value_name = "ARG")]
    pub arguments: Vec<OsString>,
}

// How source is compiled.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Compiler options")]
pub(crate) struct CompileArgs {
    /// Optimization level: 0, 1 or 2
    #[arg(short = 'O', value_name = "LEVEL", value_parser = parse_level)]
    level: Option<Level>,
    /// Run exactly these passes, in this order
    #[arg(long, value_name = "A,B,C", value_parser = parse_passes, long_help = passes_help())]
    passes: Option<Passes>,
    /// Which run-time checks to make
    #[arg(long, value_enum, value_name = "LEVEL", default_value_t)]
    checks: Checks,
    /// How many registers the register machine has, from 3 to 32
    #[arg(long, value_name = "N")]
    registers: Option<RegisterCount>,
    /// The variables that are live at the end of an exercise
    #[arg(long, value_name = "A,B,C", value_delimiter = ',')]
    live: Option<Vec<String>>,
    /// Look for headers in this directory
    #[arg(short = 'I', value_name = "DIR")]
    include_directories: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Undefine a macro
    #[arg(short = 'U', value_name = "NAME")]
    undefines: Vec<String>,
    /// Choose warnings: -Wall, -Wextra, -Werror, -WNAME, -Wno-NAME
    #[arg(short = 'W', value_name = "WARNING")]
    warnings: Vec<String>,
    /// Give no warnings
    #[arg(short = 'w')]
    silent: bool,
    /// Link native code with this library (the VM's own library includes -lm)
    #[arg(short = 'l', value_name = "LIBRARY")]
    libraries: Vec<String>,
    /// Look for native libraries in this directory
    #[arg(short = 'L', value_name = "DIR")]
    library_directories: Vec<String>,
    /// Pass a flag to `cc` when it links
    #[arg(long, value_name = "FLAG", hide = true)]
    link_flag: Vec<String>,
}

// What a program may use up or touch.
#[derive(Args, Clone, Debug, Default)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Stop the program after this many instructions
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_steps: Option<u64>,
    /// Let globals and the heap take at most this much, such as 64M; then malloc returns NULL
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Give the program no files and no environment
    #[arg(long)]
    sandbox: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Checks {
    /// Only the VM's own guards on memory
    None,
    /// Indices, divisors and unset variables
    #[default]
    Default,
    /// Also overflow, shifts, unset memory and leaks
    Full,
}

#[derive(Clone, Debug)]
pub(crate) struct Passes(pub Vec<Pass>);

impl ProgramArgs {
    pub fn inputs(&self) -> Result<Vec<Input>, Error> {
        let is_no_file =
            |path: &&PathBuf| *path != "-" && InputKind::of_path(path).is_none() && !path.exists();
        match self.files.iter().skip(1).find(is_no_file) {
            Some(word) => Err(Error::Usage(format!(
                "there is no file `{}`; put `--` before the program's own arguments",
                word.display()
            ))),
            None => Input::read_all(&self.files),
        }
    }

    /// The first file's name, and then the arguments.
    pub fn argv(&self) -> Vec<Vec<u8>> {
        let name = self.files.first().map(|file| file.as_os_str());
        let all = name.into_iter().chain(self.arguments.iter().map(OsString::as_os_str));
        all.map(|argument| argument.as_encoded_bytes().to_vec()).collect()
    }
}

impl CompileArgs {
    /// The options, at `-O2` unless the user says otherwise.
    pub fn options(&self) -> Options {
        self.options_with_default(Level::O2)
    }

    /// Whether the user has said how to optimize.
    pub fn has_level(&self) -> bool {
        self.level.is_some() || self.passes.is_some()
    }

    pub fn options_with_default(&self, level: Level) -> Options {
        let mut warnings = WarningOptions { silent: self.silent, ..WarningOptions::default() };
        self.warnings.iter().for_each(|flag| warnings.apply(flag));
        let defines = self.defines.iter().cloned().map(MacroOption::Define);
        let macros =
            defines.chain(self.undefines.iter().cloned().map(MacroOption::Undefine)).collect();
        let preprocess =
            PreprocessOptions { include_directories: self.include_directories.clone(), macros };
        let directories = self.library_directories.iter().map(|directory| format!("-L{directory}"));
        let libraries = self.libraries.iter().map(|library| format!("-l{library}"));
        Options {
            frontend: tercet_frontend::Options {
                preprocess,
                warnings,
                checks: self.checks.into(),
                stands_alone: false,
            },
            schedule: match &self.passes {
                Some(Passes(passes)) => Schedule::Passes(passes.clone()),
                None => Schedule::Level(self.level.unwrap_or(level)),
            },
            registers: self.registers.unwrap_or_default(),
            live: self
                .live
                .clone()
                .map(|names| names.into_iter().filter(|name| !name.is_empty()).collect()),
            link_flags: self
                .link_flag
                .iter()
                .cloned()
                .chain(directories)
                .chain(libraries)
                .collect(),
            ..Options::default()
        }
    }
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        Limits { max_steps: self.max_steps, max_memory: self.max_memory, sandbox: self.sandbox }
    }
}

impl From<Checks> for CheckLevel {
    fn from(checks: Checks) -> CheckLevel {
        match checks {
            Checks::None => CheckLevel::None,
            Checks::Default => CheckLevel::Default,
            Checks::Full => CheckLevel::Full,
        }
    }
}

/// Besides 0, 1 and 2, the levels of other compilers go to the nearest of those.
pub(crate) fn parse_level(text: &str) -> Result<Level, String> {
    match text {
        "0" => Ok(Level::O0),
        "1" | "g" => Ok(Level::O1),
        "2" | "3" | "s" | "z" | "fast" => Ok(Level::O2),
        _ => Err("the levels are 0, 1 and 2".to_owned()),
    }
}

pub(crate) fn parse_passes(text: &str) -> Result<Passes, String> {
    let names = text.split([',', ' ']).filter(|name| !name.is_empty() && *name != "none");
    names
        .map(str::parse::<Pass>)
        .collect::<Result<_, _>>()
        .map(Passes)
        .map_err(|error| error.to_string())
}

fn passes_help() -> String {
    let lines = Pass::ALL.iter().map(|pass| format!("\n  {pass:<10} {}", pass.summary()));
    format!("Run exactly these passes, in this order:{}", lines.collect::<String>())
}

/// `1000000`, `1_000_000` or `1e6`.
fn parse_count(text: &str) -> Result<u64, String> {
    let digits = text.replace('_', "");
    let scientific =
        || digits.parse::<f64>().ok().filter(|count| *count >= 0.0 && count.fract() == 0.0);
    let count = digits.parse().ok().or_else(|| scientific().map(|count| count as u64));
    count.ok_or_else(|| "expected a count, such as 1000000 or 1e6".to_owned())
}

/// Bytes, with a unit that is a power of 1024: `4096`, `64k`, `1.5 GiB`.
fn parse_size(text: &str) -> Result<u64, String> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    match (number.trim().parse::<f64>(), power) {
        (Ok(count), Some(power)) if count >= 0.0 => {
            Ok((count * 1024_f64.powi(power as i32)) as u64)
        }
        _ => Err("expected a size, such as 4096, 64K, 16M or 2G".to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_counts_are_read_as_people_write_them() {
        let sizes = ["4096", "64k", "16MB", "1.5 GiB"].map(|text| parse_size(text).unwrap());
        assert_eq!(sizes, [4096, 64 << 10, 16 << 20, 3 << 29]);
        assert_eq!(["1_000", "1e3"].map(parse_count), [Ok(1000), Ok(1000)]);
        assert!(
            parse_size("12 apples").is_err()
                && parse_size("-1").is_err()
                && parse_count("0.5").is_err()
        );
    }
}
