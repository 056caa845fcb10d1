//! Runs each C program under `tests/programs` on every engine, at `-O0` and at `-O2`.
//!
//! `NAME.expected` is what it must print, which is nothing if there is no such file. `NAME.in` is
//! its input. Comments in the program can say more:
//!
//! | Comment | Meaning |
//! |---|---|
//! | `// status: 3` | It exits with this status, and not with 0 |
//! | `// fault: TEXT` | It stops on the line of the comment, with a message that holds `TEXT` |
//! | `// engines: vm reg` | Only these engines run it |
//! | `// flags: --checks full other.c` | More arguments; a `.c` file is looked for beside it |
//! | `// part` | It is not a program, but a part of another |
//!
//! To run some of them: `ONLY=pointers cargo test --test suite programs`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::harness::{ENGINES, check_all, files, root, tercet_with_input};

#[test]
fn each_behaves_as_its_file_says() {
    check_directory("tests/programs");
}

/// Checks the programs in any directory that follows these conventions.
pub fn check_directory(directory: &str) {
    let only = std::env::var("ONLY").unwrap_or_default();
    let mut cases = Vec::new();
    for path in
        files(directory, "c").into_iter().filter(|path| path.to_string_lossy().contains(&only))
    {
        let source = String::from_utf8_lossy(&fs::read(root().join(&path)).unwrap()).into_owned();
        let engines = directive(&source, "engines").map(|(_, engines)| engines);
        for engine in
            ENGINES.iter().filter(|engine| engines.is_none_or(|listed| listed.contains(**engine)))
        {
            let levels = ["-O0", "-O2"]
                .into_iter()
                .filter(|_| !source.lines().any(|line| line == "// part"));
            cases.extend(levels.map(|level| Case {
                path: path.clone(),
                source: source.clone(),
                engine,
                level,
            }));
        }
    }
    check_all(&cases, |case| {
        let Case { path, engine, level, .. } = case;
        case.check()
            .map_err(|complaint| format!("{} on {engine} at {level}: {complaint}", path.display()))
    });
}

struct Case {
    path: PathBuf,
    source: String,
    engine: &'static str,
    level: &'static str,
}

impl Case {
    fn check(&self) -> Result<(), String> {
        let name = self.path.to_str().unwrap();
        let flags =
            directive(&self.source, "flags").map_or("", |(_, flags)| flags).split_whitespace();
        let beside = |flag: &str| self.path.with_file_name(flag).to_string_lossy().into_owned();
        let flags: Vec<String> = flags
            .map(|flag| if flag.ends_with(".c") { beside(flag) } else { flag.to_owned() })
            .collect();
        let mut arguments = vec!["run", "--engine", self.engine, self.level, name];
        arguments.extend(flags.iter().map(String::as_str));
        let run = tercet_with_input(&arguments, companion(&self.path, "in"));

        let fault = directive(&self.source, "fault");
        let status =
            directive(&self.source, "status").map_or(0, |(_, status)| status.parse().unwrap());
        let status = if fault.is_some() { 70 } else { status };
        if run.status != status {
            return Err(format!("the status is {}, not {status}\n{}", run.status, run.stderr));
        }
        if let Some((line, text)) = fault {
            let is_report = |report: &str| {
                report.starts_with(&format!("{name}:{line}:"))
                    && report.contains("runtime error")
                    && report.contains(text)
            };
            if !run.stderr.lines().any(is_report) {
                return Err(format!("no fault on line {line} says {text:?}\n{}", run.stderr));
            }
        }
        let expected = String::from_utf8_lossy(&companion(&self.path, "expected")).into_owned();
        match run.stdout == expected {
            true => Ok(()),
            false => Err(format!(
                "the output differs\n{}",
                similar::TextDiff::from_lines(&expected, &run.stdout).unified_diff()
            )),
        }
    }
}

/// The line and the text of a `// name: text` comment.
fn directive<'a>(source: &'a str, name: &str) -> Option<(usize, &'a str)> {
    let marker = format!("// {name}:");
    (1..)
        .zip(source.lines())
        .find_map(|(number, line)| Some((number, line.split_once(&marker)?.1.trim())))
}

fn companion(program: &Path, extension: &str) -> Vec<u8> {
    fs::read(root().join(program).with_extension(extension)).unwrap_or_default()
}
