//! `tercet compare`: it finds real differences, and explains the others.

use serde_json::Value;

use crate::harness::{Scratch, finish, has_native};

/// Compares a program that is `body` inside `main`, and gives the status and the JSON.
fn compare(scratch: &Scratch, flags: &str, body: &str, input: &str) -> (i32, Value) {
    let headers = "#include <stdio.h>\n#include <stdlib.h>\n#include <time.h>\n";
    std::fs::write(
        scratch.path("a.c"),
        format!("{headers}int main(int argc, char **argv) {{ {body} }}"),
    )
    .unwrap();
    let run = finish(&mut scratch.command(&format!("compare -w --format json a.c {flags}")), input);
    (run.status, serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:#?}")))
}

fn verdict(flags: &str, body: &str) -> (i32, String) {
    let (status, json) = compare(&Scratch::with(&[]), flags, body, "");
    (status, json["verdict"].as_str().unwrap().to_owned())
}

/// What each engine that ran printed.
fn outputs(json: &Value) -> Vec<&str> {
    let engines = json["engines"].as_array().unwrap().iter();
    engines
        .filter(|engine| engine["ending"] != "skipped")
        .map(|engine| engine["output"].as_str().unwrap())
        .collect()
}

#[test]
fn every_engine_gets_the_same_input_and_arguments() {
    let body = r#"int n; scanf("%d", &n); printf("%d %s", n, argv[1]); return 3;"#;
    let (status, json) = compare(&Scratch::with(&[]), "--cc -- word", body, "7");
    assert_eq!(
        (status, &json["verdict"], &json["engines"][0]["status"]),
        (0, &"agree".into(), &3.into())
    );
    assert_eq!(outputs(&json), ["7 word"].repeat(if has_native() { 5 } else { 3 }));
}

#[test]
fn the_table_has_a_row_for_each_engine_even_without_cc() {
    let scratch = Scratch::with(&[("a.c", "int main(void) { return 0; }")]);
    let run = finish(scratch.command("compare a.c").env("TERCET_CC", "no-such-compiler"), "");
    for words in [
        "instructions",
        "speed-up",
        "vm -O0",
        "vm -O2",
        "reg -O2",
        "native -O2 was skipped",
        "The engines agree.",
    ] {
        assert!(run.status == 0 && run.stdout.contains(words), "{words}: {run:#?}");
    }
}

#[test]
fn the_clock_and_addresses_raise_no_alarm() {
    let seeded = r#"srand(time(0)); printf("%d %ld %ld\n", rand(), time(0), clock());"#;
    assert_eq!(verdict("", seeded), (0, "agree".to_owned()));
    assert_eq!(verdict("", r#"printf("%p\n", &argc);"#), (0, "agree".to_owned()));
}

#[test]
fn each_engine_sees_the_users_files_and_none_changes_them() {
    let scratch = Scratch::with(&[("data/log.txt", "a")]);
    let body = r#"FILE *log = fopen("data/log.txt", "a+"); fputc('b', log); rewind(log);
        for (int c; (c = fgetc(log)) != EOF;) putchar(c);"#;
    let (status, json) = compare(&scratch, "", body, "");
    assert_eq!((status, outputs(&json)), (0, ["ab"].repeat(if has_native() { 4 } else { 3 })));

    let absolute = format!("fputc('b', fopen({:?}, \"a\"));", scratch.path("data/log.txt"));
    assert_eq!(compare(&scratch, "", &absolute, "").1["engines"][3]["ending"], "skipped");
    assert_eq!(std::fs::read_to_string(scratch.path("data/log.txt")).unwrap(), "a");
}

#[test]
fn a_fault_is_the_programs() {
    assert_eq!(verdict("", "return 1 / (argc - 1);"), (0, "same_fault".to_owned()));
    if has_native() {
        let overrun = r#"int *p = malloc(8); p[2] = argc; printf("%d", p[2]);"#;
        assert_eq!(verdict("", overrun), (70, "faulty".to_owned()));
        let unset = r#"int *p = malloc(800); printf("%d", p[100]);"#;
        assert_eq!(verdict("", unset), (70, "faulty".to_owned()));
    }
}

#[test]
fn a_program_that_never_ends_is_stopped() {
    assert_eq!(verdict("--timeout 0.05", "for (;;);"), (70, "unfinished".to_owned()));
}

#[test]
fn a_directory_is_checked_against_its_expected_outputs() {
    let echo =
        "#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) != EOF;) putchar(c); }";
    let scratch = Scratch::with(&[
        ("good.c", echo),
        ("good.in", "one\n"),
        ("good.c.expected", "one\r\n"),
        ("deeper/bad.c", echo),
        ("deeper/bad.in", "one\ntwo\n"),
        ("deeper/bad.expected", "one\nthree\n"),
        ("wrong.c", "int main(void) { return x; }"),
        ("part.c", "int main(void);"),
    ]);
    let run = scratch.tercet("compare --engines vm,reg .");
    for words in
        ["line 2", "\"three\"", "3 programs: 1 in agreement, 1 with errors, 1 with a difference."]
    {
        assert!(run.status == 1 && run.stdout.contains(words), "{words}: {run:#?}");
    }
    let json: Value = serde_json::from_str(
        &scratch.tercet("compare --engines vm --format json good.c deeper/bad.c").stdout,
    )
    .unwrap();
    assert_eq!(json["summary"], serde_json::json!({ "agree": 1, "differ": 1 }));
}
