//! Each kind of run-time fault beside its nearest correct neighbour, at `-O0` and at `-O2`.
//!
//! `tests/faults/pair.h` explains the files. A comment `// fault: TEXT` belongs to the function
//! that it is in, and `// fault in NAME: TEXT` to the function of that name.

use std::fs;

use crate::harness::{ENGINES, Finished, check_all, root, tercet};

const INTERPRETERS: &[&str] = &["vm", "reg"];
const LEVELS: [&str; 2] = ["-O0", "-O2"];

#[test]
fn indices() {
    check_pairs("indices", &ENGINES, "default");
}

#[test]
fn scalars() {
    check_pairs("scalars", &ENGINES, "default");
}

#[test]
fn pointers() {
    check_pairs("pointers", INTERPRETERS, "default");
}

#[test]
fn heap() {
    check_pairs("heap", INTERPRETERS, "default");
}

#[test]
fn strings() {
    check_pairs("strings", INTERPRETERS, "default");
}

#[test]
fn formats() {
    check_pairs("formats", INTERPRETERS, "default");
}

#[test]
fn control() {
    check_pairs("control", INTERPRETERS, "default");
}

#[test]
fn full_checks() {
    check_pairs("full", &["vm"], "full");
}

struct Pair<'s> {
    name: &'s str,
    line: usize,
    message: &'s str,
}

fn check_pairs(topic: &str, engines: &[&str], checks: &str) {
    let path = format!("tests/faults/{topic}.c");
    let source = fs::read_to_string(root().join(&path)).unwrap();
    let pairs = pairs(&source);
    let run = |flags: &[&str]| tercet(&[&["run", "-w", &path], flags].concat());

    let calls: String = pairs.iter().map(|pair| format!("{}();", pair.name)).collect();
    let cases = format!("-DCASES={calls}");
    for level in LEVELS {
        for (engine, checks) in
            engines.iter().map(|engine| (*engine, checks)).chain([("vm", "full")])
        {
            let correct = run(&[&cases, level, "--engine", engine, "--checks", checks]);
            assert_eq!((correct.status, &*correct.stderr), (0, ""), "{engine} {level} {checks}");
        }
    }

    check_all(&pairs, |pair| {
        let case = format!("-DCASES={}()", pair.name);
        engines.iter().try_for_each(|engine| {
            let wrong =
                |level| run(&[&case, "-DWRONG", level, "--engine", engine, "--checks", checks]);
            pair.check(&path, LEVELS.map(wrong))
                .map_err(|complaint| format!("{} on {engine}: {complaint}", pair.name))
        })
    });
}

impl Pair<'_> {
    fn check(&self, path: &str, [plain, optimized]: [Finished; 2]) -> Result<(), String> {
        let place = format!("{path}:{}:", self.line);
        let is_report = |line: &str| line.starts_with(&place) && line.contains(self.message);
        // How deep a recursion gets depends on the size of its frames.
        let may_differ = self.message == "stack overflow";
        for run in [&plain, &optimized] {
            if run.status != 70 || !run.stderr.lines().any(is_report) || run.stdout != "started\n" {
                return Err(format!("wanted {place} {}\n{run:#?}", self.message));
            }
        }
        if plain != optimized && !may_differ {
            return Err(format!("the reports differ\n{}\n{}", plain.stderr, optimized.stderr));
        }
        Ok(())
    }
}

fn pairs(source: &str) -> Vec<Pair<'_>> {
    let mut function = "";
    let mut pairs = Vec::new();
    for (line, text) in (1..).zip(source.lines()) {
        if let Some((name, _)) = text.strip_prefix("void ").and_then(|rest| rest.split_once('(')) {
            function = name;
        }
        if let Some((_, comment)) = text.split_once("// fault") {
            let (owner, message) = comment.split_once(": ").unwrap();
            pairs.push(Pair {
                name: owner.strip_prefix(" in ").unwrap_or(function),
                line,
                message,
            });
        }
    }
    pairs
}
