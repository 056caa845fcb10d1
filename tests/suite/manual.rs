//! Runs the commands in the `console` blocks of the README and the manual, and checks their output.
//!
//! A line that starts with `$ ` is given to `sh`, in a directory that holds a copy of `examples`.
//! The lines after it are what it prints, on both streams. Among them, a line `...` stands for any
//! lines. In a block with times, those may be any, as may speed-ups, long counts and spacing.
//!
//! After a bare `$ tercet`, or `$ tercet debug`, the lines that start with a prompt are its input.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{Scratch, check_all, files, finish, has_native, root};

const PROMPTS: [&str; 3] = ["c> ", ".. ", "(debug) "];

#[derive(Default)]
struct Example {
    command: String,
    input: String,
    output: Vec<String>,
}

#[test]
fn each_command_prints_what_the_page_says() {
    let pages = [vec!["README.md".into()], files("docs", "md")].concat();
    check_all(&pages, |page| {
        let scratch = Scratch::with(&[]);
        copy_directory(&root().join("examples"), &scratch.path("examples"));
        let examples = examples(&fs::read_to_string(root().join(page)).unwrap());
        let complaints: Vec<String> =
            examples.iter().filter_map(|example| example.check(&scratch).err()).collect();
        if complaints.is_empty() {
            Ok(())
        } else {
            Err(format!("{}:\n{}", page.display(), complaints.join("\n")))
        }
    });
}

#[test]
fn an_ellipsis_stands_for_any_lines() {
    let lines = |text: &str| text.split(' ').map(str::to_owned).collect::<Vec<_>>();
    assert!(matches(&lines("a ... c ..."), &lines("a b b c")));
    assert!(!matches(&lines("a ... c"), &lines("a b c d")) && !matches(&lines("a"), &lines("b")));
}

fn examples(page: &str) -> Vec<Example> {
    let mut examples: Vec<Example> = Vec::new();
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    for line in blocks.flat_map(str::lines) {
        let typed = PROMPTS.iter().find_map(|prompt| line.strip_prefix(prompt));
        // A parse table has a row for the end marker `$`, which is no command.
        let is_command =
            |text: &&str| text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '.');
        match (line.strip_prefix("$ ").filter(is_command), examples.last_mut()) {
            (Some(command), _) => {
                examples.push(Example { command: command.to_owned(), ..Example::default() })
            }
            (None, Some(last)) if last.command.ends_with('\\') => {
                last.command += &format!("\n{line}")
            }
            (None, Some(last)) => match typed {
                Some(typed) => last.input += &format!("{typed}\n"),
                None => last.output.push(line.to_owned()),
            },
            (None, None) => panic!("a console block starts with {line:?}, which is no command"),
        }
    }
    examples
}

impl Example {
    fn check(&self, scratch: &Scratch) -> Result<(), String> {
        let typed = format!("{} {}", self.command, self.input);
        let needs_cc = ["native", "compare", "build", "./"].iter().any(|word| typed.contains(word));
        if needs_cc && !has_native() {
            return Ok(());
        }
        let binaries = Path::new(env!("CARGO_BIN_EXE_tercet")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("exec 2>&1; {}", self.command)])
            .env("PATH", path)
            .env("NO_COLOR", "1");
        let printed = finish(shell.current_dir(scratch.path("")), &self.input).stdout;

        let actual: Vec<String> = printed.lines().map(str::to_owned).collect();
        let has_times =
            actual.iter().any(|line| line.contains("speed-up") || line.starts_with("time: "));
        if matches(&normalized(&self.output, has_times), &normalized(&actual, has_times)) {
            return Ok(());
        }
        let promised = self.output.join("\n") + "\n";
        Err(format!(
            "$ {}\n{}",
            self.command,
            similar::TextDiff::from_lines(&promised, &printed).unified_diff()
        ))
    }
}

/// The lines without trailing space and, if they have times, without what varies from run to run.
fn normalized(lines: &[String], has_times: bool) -> Vec<String> {
    let is_unit = |word: &str| ["s", "ms", "µs"].contains(&word);
    let is_ratio =
        |word: &str| word.strip_suffix('x').is_some_and(|number| number.parse::<f64>().is_ok());
    let is_count = |word: &str| word.contains(',') && word.replace(',', "").parse::<u64>().is_ok();
    let steady = |line: &String| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let varies = |at: usize| {
            is_unit(words[at])
                || is_ratio(words[at])
                || is_count(words[at])
                || words.get(at + 1).is_some_and(|next| is_unit(next))
        };
        let kept = (0..words.len()).filter(|&at| !varies(at)).map(|at| words[at].replace('─', ""));
        kept.collect::<Vec<_>>().join(" ")
    };
    lines
        .iter()
        .map(|line| if has_times { steady(line) } else { line.trim_end().to_owned() })
        .collect()
}

fn matches(pattern: &[String], lines: &[String]) -> bool {
    match pattern.split_first() {
        None => lines.is_empty(),
        Some((first, rest)) if first.trim() == "..." => {
            (0..=lines.len()).any(|skipped| matches(rest, &lines[skipped..]))
        }
        Some((first, rest)) => lines.first() == Some(first) && matches(rest, &lines[1..]),
    }
}

fn copy_directory(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_directory(&entry.path(), &to.join(entry.file_name())),
            false => _ = fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}
