//! `run`, `check` and `build`: their flags, their messages and their exit statuses.

use std::io::Read;
use std::process::{Command, Stdio};

use crate::harness::{
    ENGINES, Scratch, check_all, files, finish, has_native, tercet, tercet_with_input,
};

const HELLO: &str = "#include <stdio.h>\nint main(void) { puts(\"hello\"); }\n";
const DIVIDES: &str = "int divide(int a, int b) {\n    return a / b;\n}\nint main(int argc, char **argv) {\n    return divide(1, argc - 1);\n}\n";
const ENDLESS: &str = "#include <stdio.h>\nint main(void) { for (;;) puts(\"y\"); }\n";

#[test]
fn a_file_alone_is_run_and_habitual_flags_are_understood() {
    let scratch = Scratch::with(&[("hello.c", HELLO)]);
    scratch.tercet("hello.c").assert_prints("hello\n");
    scratch
        .tercet("-O3 -g -Wall -Wextra -Werror -std=c11 -pedantic hello.c -lm")
        .assert_prints("hello\n");
    tercet_with_input(&["run", "-"], HELLO).assert_prints("hello\n");
}

#[test]
fn arguments_and_macros_reach_the_program_on_every_engine() {
    let source = "#include <stdio.h>\n#include <extra.h>\nint main(int n, char **v) { printf(\"%d %s %s %d\", n, v[0], v[1], A + B); }";
    let scratch = Scratch::with(&[("a.c", source), ("lib/extra.h", "#define B 2\n")]);
    for engine in *ENGINES {
        scratch
            .tercet(&format!("run --engine {engine} -Ilib -D A=40 a.c -- -g x"))
            .assert_prints("3 a.c -g 42");
    }
}

#[test]
fn each_kind_of_failure_has_its_status() {
    let scratch = Scratch::with(&[
        ("wrong.c", "int main(void) { return x; }"),
        ("unlinked.c", "int f(void);\nint main(void) { return f(); }"),
        ("empty.c", ""),
        ("hello.c", HELLO),
        ("divides.c", DIVIDES),
        ("endless.c", "int main(void) { for (;;); }"),
        ("wrong.tac", "x = 1\ngoto L9"),
        ("wrong.tbc", "text"),
    ]);
    for (arguments, status, words) in [
        ("run", 2, "FILE"),
        ("chek hello.c", 2, "'check'"),
        ("run --passes fold,flod hello.c", 2, "no pass `flod`"),
        ("run --registers 2 hello.c", 2, "from 3 to 32"),
        ("run --engine native --sandbox hello.c", 2, "cannot honour `--sandbox`"),
        ("run --engine reg --checks full hello.c", 2, "only the VM"),
        ("build hello.c -o hello.c", 2, "would overwrite"),
        ("run wrong.c", 65, "wrong.c:1:25: error:"),
        ("check wrong.c", 65, "wrong.c:1:25: error:"),
        ("run unlinked.c", 65, "unlinked.c:2:25: error: `f` is used, but never defined"),
        ("run hello.c divides.c", 65, "divides.c:4:5: error: `main` is defined twice"),
        ("run empty.c", 65, "no function `main`"),
        ("run wrong.tac", 65, "wrong.tac:2:6: error: no line is labelled `L9`"),
        ("run wrong.tbc", 65, "not a Tercet bytecode file"),
        ("run missing.c", 66, "cannot read `missing.c`: no such file or directory"),
        ("build hello.c -o missing/a.tbc", 66, "cannot write `missing/a.tbc`"),
        ("run divides.c", 70, "division by zero"),
        ("run --max-steps 1000 endless.c", 70, "the limit of 1000 steps"),
    ] {
        scratch.tercet(arguments).assert_says(status, words);
    }
}

#[test]
fn a_fault_shows_its_line_and_its_calls_at_every_level() {
    let expected = "\
a.c:2:12: runtime error: division by zero
  |
2 |     return a / b;
  |            ^
    in divide, at a.c:2:12
    in main, at a.c:5:12
";
    let scratch = Scratch::with(&[("a.c", DIVIDES)]);
    for flags in ["-O0", "-O2", "--engine reg"] {
        assert_eq!(scratch.tercet(&format!("run {flags} a.c")).stderr, expected, "{flags}");
    }
}

#[test]
fn an_endless_recursion_is_folded() {
    let scratch = Scratch::with(&[(
        "a.c",
        "int f(int n) { char room[4000]; room[0] = n; return f(n + 1) + *room; }\nint main(void) { return f(0); }",
    )]);
    let run = scratch.tercet("run -w -O0 a.c");
    run.assert_says(70, "... the same call,");
    assert!(
        run.stderr.contains("stack overflow") && run.stderr.lines().count() < 12,
        "{}",
        run.stderr
    );
}

#[test]
fn messages_come_as_json() {
    let scratch = Scratch::with(&[
        ("a.c", "int main(void) {\n  int unused;\n  return x;\n}"),
        ("b.c", DIVIDES),
    ]);
    let checked: serde_json::Value =
        serde_json::from_str(&scratch.tercet("check --format json a.c").stdout).unwrap();
    let error = checked["diagnostics"].as_array().unwrap().last().unwrap();
    assert_eq!((&error["severity"], &error["file"]), (&"error".into(), &"a.c".into()));
    assert_eq!((&error["line"], &error["column"]), (&3.into(), &10.into()));

    let ran: serde_json::Value =
        serde_json::from_str(&scratch.tercet("run --format json b.c").stderr).unwrap();
    assert_eq!(ran["diagnostics"][0]["message"], "division by zero");
    assert_eq!(ran["diagnostics"][0]["stack"][1]["function"], "main");
}

#[test]
fn limits_hold() {
    let source = "#include <stdio.h>\n#include <stdlib.h>\nint main(void) { printf(\"%d %d %d\", !!malloc(2 << 20), !!fopen(\"a.c\", \"r\"), !!getenv(\"PATH\")); }";
    let scratch = Scratch::with(&[("a.c", source)]);
    scratch.tercet("run a.c").assert_prints("1 1 1");
    scratch.tercet("run --max-memory 1M --sandbox a.c").assert_prints("0 0 0");
}

#[test]
fn instructions_can_be_counted_and_traced() {
    let scratch = Scratch::with(&[("a.c", "int main(void) {\n    return 6 * 7;\n}")]);
    let run = scratch.tercet("run -O0 --stats --trace a.c");
    run.assert_says(42, "[6, 7]");
    assert!(run.stderr.ends_with("instructions: 4\n"), "{}", run.stderr);
    scratch.tercet("run --engine reg --stats a.c").assert_says(42, "instructions: ");
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let scratch = Scratch::with(&[("a.c", ENDLESS)]);
    for engine in *ENGINES {
        let mut command = scratch.command(&format!("run --engine {engine} a.c"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
        let ended = child.wait_with_output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(0), &b""[..]), "{engine}");
    }
}

#[test]
fn what_is_built_runs_with_its_lines_intact() {
    let scratch = Scratch::with(&[("a.c", DIVIDES)]);
    for (target, file) in [("bytecode", "a.tbc"), ("reg", "a.rasm"), ("tac", "a.tac")] {
        scratch.tercet(&format!("build a.c --target {target} -o {file}")).assert_prints("");
        scratch
            .tercet(&format!("run {file}"))
            .assert_says(70, "a.c:2:12: runtime error: division by zero");
        scratch.tercet(&format!("run {file} -- one")).assert_says(1, "");
    }
    scratch.tercet("run --engine reg a.tbc").assert_says(2, "bytecode for the VM");
}

#[test]
fn the_tac_of_real_programs_reads_back_as_it_was_written() {
    check_all(&files("benches/programs", "c"), |path| {
        let build = |input: &str, text: &str| {
            tercet_with_input(&["build", "-O0", "--target", "tac", input, "-o", "-"], text)
        };
        let written = build(path.to_str().unwrap(), "").stdout;
        let again = build("-", &written);
        let is_same = written.contains("function main") && again.stdout == written;
        if is_same { Ok(()) } else { Err(format!("{}: {}", path.display(), again.stderr)) }
    });
}

#[test]
fn an_exercise_sheet_runs_and_prints_what_is_live() {
    let scratch = Scratch::with(&[(
        "a.tac",
        "(1) s := 0\n(2) if n <= 0 goto (7)\n(3) s := s + n\n(4) a[0] := s\n(5) n := n - 1\n(6) goto (2)\n",
    )]);
    for engine in *ENGINES {
        scratch
            .tercet(&format!("run --engine {engine} --live s a.tac -- n=10"))
            .assert_prints("s = 55\n");
    }
    scratch.tercet("build --live s a.tac -o a.tbc").assert_prints("");
    scratch.tercet("a.tbc").assert_prints("s = 0\n");
    scratch.tercet("run a.tac -- m=10").assert_says(2, "`m` is not a variable");
}

#[test]
fn make_can_use_it_as_its_compiler() {
    if !has_native() || Command::new("make").arg("--version").output().is_err() {
        return;
    }
    let scratch = Scratch::with(&[
        (
            "Makefile",
            "CFLAGS = -O2 -Wall -g -std=c99 -MMD -MP\nLDLIBS = -lm\nmain: main.o root.o\n",
        ),
        ("root.h", "double root(double);\n"),
        (
            "root.c",
            "#include <math.h>\n#include \"root.h\"\ndouble root(double x) { return sqrt(x); }\n",
        ),
        ("main.c", "#include \"root.h\"\nint main(void) { return root(1764); }\n"),
    ]);
    let compiler = format!("CC='{}' build", env!("CARGO_BIN_EXE_tercet"));
    finish(Command::new("make").arg(compiler).current_dir(scratch.path("")), "").assert_says(0, "");
    assert_eq!(finish(&mut Command::new(scratch.path("main")), "").status, 42);
    assert_eq!(
        std::fs::read_to_string(scratch.path("main.d")).unwrap(),
        "main.o: main.c root.h\nroot.h:\n"
    );
}

#[test]
fn a_missing_cc_is_named() {
    let scratch = Scratch::with(&[("hello.c", HELLO)]);
    finish(scratch.command("build hello.c").env("TERCET_CC", "no-such-compiler"), "")
        .assert_says(69, "native code needs");
}

#[test]
fn shells_get_completions() {
    assert!(tercet(&["completions", "bash"]).stdout.contains("--max-steps"));
}
