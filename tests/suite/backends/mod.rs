//! The two back ends, and above all how native code gets on with the rest of the system.

mod operators;
mod signatures;

use std::process::Command;

use crate::harness::{ENGINES, Finished, Scratch, check_all, finish, has_native};

/// Says so if the test has to be left out.
fn lacks_native() -> bool {
    if !has_native() {
        eprintln!("skipped: this needs `cc` on x86-64 Linux");
    }
    !has_native()
}

/// Runs a program of the system or of the scratch directory. The arguments are split at spaces.
fn run(scratch: &Scratch, program: &str, arguments: &str) -> Finished {
    let program = program.strip_prefix("./").map_or(program.into(), |name| scratch.path(name));
    finish(
        Command::new(program).args(arguments.split_whitespace()).current_dir(scratch.path("")),
        "",
    )
}

#[track_caller]
fn succeeds(finished: Finished) -> String {
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    finished.stdout
}

fn first_difference(expected: &str, actual: &str) -> Option<String> {
    let mut pairs = expected.lines().chain(["the end"]).zip(actual.lines().chain(["the end"]));
    pairs.find(|(a, b)| a != b).map(|(a, b)| format!("expected `{a}`, but got `{b}`"))
}

#[test]
fn every_operator_computes_what_it_does_on_the_vm() {
    let scratch = Scratch::with(&[("operators.c", &operators::program())]);
    let expected = succeeds(scratch.tercet("run -w -O0 operators.c"));
    let mut settings = vec!["--engine reg --registers 3 -O0"];
    settings.extend(
        has_native()
            .then_some(["--engine native -O0", "--engine native -O2"])
            .into_iter()
            .flatten(),
    );
    check_all(&settings, |setting| {
        let actual = succeeds(scratch.tercet(&format!("run -w {setting} operators.c")));
        first_difference(&expected, &actual)
            .map_or(Ok(()), |what| Err(format!("{setting}: {what}")))
    });
}

#[test]
fn calls_work_both_ways_with_the_system_compiler() {
    if lacks_native() {
        return;
    }
    check_all(&[(1, "-O0"), (2, "-O2")], |&(seed, level)| {
        let program = signatures::generate(seed, 40);
        let scratch =
            Scratch::with(&[("callers.c", &program.callers), ("callees.c", &program.callees)]);
        succeeds(run(&scratch, "cc", "-w -c callers.c callees.c"));
        succeeds(run(&scratch, "cc", "callers.o callees.o -o theirs"));
        let expected = succeeds(run(&scratch, "./theirs", ""));
        for (ours, theirs) in [("callers", "callees"), ("callees", "callers")] {
            succeeds(scratch.tercet(&format!("build -w {level} -c {ours}.c -o ours.o")));
            succeeds(run(&scratch, "cc", &format!("ours.o {theirs}.o -o mixed")));
            if let Some(what) = first_difference(&expected, &run(&scratch, "./mixed", "").stdout) {
                return Err(format!("seed {seed}, with our {ours}: {what}"));
            }
        }
        Ok(())
    });
}

#[test]
fn a_failed_check_is_reported_alike_on_every_engine() {
    let faults = [
        ("int a[3] = {0}; return a[n % 2 - 2];", "index -1 is outside `a`, which has 3 elements"),
        (
            "int a[n]; return a[-1ul * n];",
            "index 18446744073709551615 is outside `a`, which has 1 element",
        ),
        ("return 7 % (n - 1);", "division by zero"),
        (
            "return (-2147483647 - n) / -n;",
            "-2147483648 / -1 overflows: the result does not fit in 32 bits",
        ),
        ("int x; if (n > 1) x = 1; return x;", "`x` is read before it is given a value"),
    ];
    check_all(&faults, |(code, message)| {
        let source = format!(
            "int puts(const char *);\nint main(int n, char **v) {{ puts(\"before\");\n{code} }}"
        );
        let scratch = Scratch::with(&[("100%d\"s.c", &source)]);
        let reports = ENGINES.iter().map(|engine| {
            let Finished { status, stdout, stderr } =
                scratch.tercet(&format!("run -w --engine {engine} 100%d\"s.c"));
            (status, stdout, stderr.lines().next().unwrap_or_default().to_owned())
        });
        let reports: Vec<_> = reports.collect();
        let (status, stdout, line) = &reports[0];
        let is_right = *status == 70 && stdout == "before\n" && line.ends_with(message);
        let agree = reports.iter().all(|report| *report == reports[0]);
        if is_right && agree { Ok(()) } else { Err(format!("{code}: {reports:#?}")) }
    });
}

#[test]
fn a_frame_that_no_displacement_reaches_is_a_stack_overflow() {
    let source =
        "int main(int n, char **v) { char a[2000000000], b[2000000000]; return a[n] + b[n]; }";
    let scratch = Scratch::with(&[("huge.c", source)]);
    for engine in *ENGINES {
        scratch
            .tercet(&format!("run -O0 --engine {engine} huge.c"))
            .assert_says(70, "stack overflow");
    }
}

#[test]
fn awkward_corners_work_on_every_engine() {
    let scratch = Scratch::with(&[("corners.c", include_str!("corners.c"))]);
    let settings: Vec<_> = ENGINES.iter().flat_map(|engine| [(engine, 0), (engine, 2)]).collect();
    check_all(&settings, |(engine, level)| {
        let finished =
            scratch.tercet(&format!("run -w --engine {engine} --registers 3 -O{level} corners.c"));
        if finished.stdout == "done\n" {
            Ok(())
        } else {
            Err(format!("{engine} -O{level}: {finished:#?}"))
        }
    });
}

#[test]
fn a_debugger_sees_the_source_and_the_calls() {
    if lacks_native() {
        return;
    }
    if Command::new("gdb").arg("--version").output().is_err() {
        return eprintln!("skipped: this needs `gdb`");
    }
    let source = "void abort(void);
        int depth(int n) {
            char room[n + 1];
            if (n == 0) abort();
            return depth(n - 1) + room[0];
        }
        int main(int n, char **v) {
            if (n > 5) return 0;
            return depth(n) + n;
        }";
    let script = "set debuginfod enabled off\nrun\nbacktrace\nlist crash.c:4,4\n";
    let scratch = Scratch::with(&[("crash.c", source), ("script", script)]);
    succeeds(scratch.tercet("build -w -O1 crash.c -o crash"));
    let Finished { stdout, stderr, .. } = run(&scratch, "gdb", "-batch -nx -x script crash");
    if stderr.contains("ptrace") {
        return eprintln!("skipped: `gdb` may not trace a program here");
    }
    let frames = stdout.lines().filter(|line| line.starts_with('#'));
    let ours: Vec<_> =
        frames.filter_map(|line| line.split_once(" at crash.c:")).map(|it| it.1).collect();
    assert_eq!(ours, ["4", "5", "9"], "{stdout}{stderr}");
    assert!(stdout.contains("if (n == 0) abort();"), "{stdout}");
}
