//! What each mistake is told. Every line of the two case files is a program with one mistake.

use super::{describe, session_with};
use crate::Mode;
use crate::diagnostic::WarningOptions;

/// Each program followed by its one message. `¶` stands for a line break.
fn transcript(programs: &str, warnings: &WarningOptions, are_errors: bool) -> String {
    let mut transcript = String::new();
    for program in programs.lines().filter(|line| !line.is_empty() && !line.starts_with("//")) {
        let mut session = session_with(warnings.clone());
        let (diagnostics, is_valid) =
            session.check("test.c", &program.replace(" ¶ ", "\n"), Mode::Unit);
        let messages: String = diagnostics.iter().map(|it| describe(&session, it)).collect();
        assert!(diagnostics.len() == 1 && is_valid != are_errors, "{program}\n{messages}");
        transcript += &format!("{program}\n{messages}\n");
    }
    transcript
}

#[test]
fn errors() {
    let transcript = transcript(include_str!("errors.txt"), &WarningOptions::default(), true);
    insta::assert_snapshot!(transcript);
}

#[test]
fn warnings() {
    let transcript = transcript(include_str!("warnings.txt"), &WarningOptions::default(), false);
    insta::assert_snapshot!(transcript);
}

#[test]
fn warnings_on_request() {
    let programs = "void f(void) { int unused; }
        static void f(void) {}
        void f(void) { unused: ; }
        void f(int unused) {}
        void f(int x) { x + 1; }
        int v[5]; int f(void) { return v[7]; }
        char *f(unsigned char *p) { return p; }
        int f(int i, unsigned u) { return i < u; }"
        .replace("\n        ", "\n");
    for program in programs.lines() {
        let mut session = session_with(WarningOptions::default());
        assert_eq!(session.check("test.c", program, Mode::Unit), (vec![], true));
    }
    let all = WarningOptions { all: true, extra: true, ..WarningOptions::default() };
    insta::assert_snapshot!(transcript(&programs, &all, false));
}
