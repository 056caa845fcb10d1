//! The C library, where a test needs more than a program in `tests/programs/library`.

use std::fs;

use tercet_frontend::headers;

use crate::harness::{ENGINES, Scratch, root};

#[test]
fn files_behave_as_with_glibc() {
    let read = |name| fs::read_to_string(root().join("tests/library").join(name)).unwrap();
    let scratch = Scratch::with(&[("files.c", &read("files.c"))]);
    for engine in *ENGINES {
        let run = scratch.tercet(&format!("run -w --engine {engine} files.c"));
        run.assert_prints(&read("files.expected"));
    }
}

#[test]
fn every_declared_function_exists_on_every_engine() {
    let mut includes = String::new();
    let mut functions = Vec::new();
    for header in headers::all() {
        includes += &format!("#include <{header}>\n");
        functions.extend(declared_functions(headers::text(header).unwrap()));
    }
    assert!(functions.len() > 400);
    let table = format!("void *all[] = {{{}}};\n", functions.join(", "));
    let scratch =
        Scratch::with(&[("all.c", &(includes + &table + "int main() { return !all[0]; }"))]);
    for engine in *ENGINES {
        scratch.tercet(&format!("run -w -O0 --engine {engine} all.c")).assert_prints("");
    }
}

#[test]
fn system_runs_no_command() {
    let program = "#include <stdlib.h>\nint main() { return system(\"touch made\") != -1; }";
    let scratch = Scratch::with(&[("a.c", program)]);
    scratch.tercet("run a.c").assert_says(0, "`touch made` was not run");
    assert!(!scratch.path("made").exists());
}

#[test]
fn errno_and_output_work_at_the_memory_limit() {
    let program = "#include <errno.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
        void *volatile kept;\n\
        int main() { while ((kept = malloc(1))); printf(\"%d\", errno == ENOMEM); }";
    Scratch::with(&[("a.c", program)]).tercet("run --max-memory 100000 a.c").assert_prints("1");
}

#[test]
fn what_was_written_to_a_file_survives_a_fault() {
    let program = "#include <stdio.h>\n#include <stdlib.h>\n\
        int main() { fputs(\"kept\", fopen(\"log\", \"w\")); abort(); }";
    let scratch = Scratch::with(&[("a.c", program)]);
    scratch.tercet("run a.c").assert_says(70, "`abort`");
    assert_eq!(fs::read_to_string(scratch.path("log")).unwrap(), "kept");
}

#[test]
fn a_field_past_the_limit_is_refused() {
    let program = "#include <stdio.h>\nint main() { printf(\"%2000000000d\", 1); }";
    let run = Scratch::with(&[("a.c", program)]).tercet("run a.c");
    run.assert_says(70, "wider than the limit of 67108864 characters");
}

/// The words that stand right before a `(`, outside directives.
fn declared_functions(header: &str) -> impl Iterator<Item = &str> {
    let lines = header.lines().filter(|line| !line.starts_with('#') && !line.contains('?'));
    let before_parentheses = lines.flat_map(|line| line.split('(').rev().skip(1));
    let words = before_parentheses
        .filter_map(|text| text.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next());
    words.filter(|word| !word.is_empty())
}
