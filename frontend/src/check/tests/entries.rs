//! REPL entries and snippets.

use super::{accept_in, describe, session};
use crate::typed::{Origin, Unit};
use crate::{Mode, Session};

#[track_caller]
fn enter(session: &mut Session, text: &str) -> Unit {
    accept_in(session, text, Mode::Entry)
}

fn messages(session: &mut Session, text: &str) -> String {
    let (diagnostics, _) = session.check("entry", text, Mode::Entry);
    diagnostics.iter().map(|it| describe(session, it)).collect()
}

/// The declaration of what `name` means, written with its link name.
fn meaning(session: &Session, name: &str) -> Option<String> {
    let (program, symbol) = (session.program(), session.lookup(name)?);
    let name = program[symbol].link_name().unwrap_or(&program[symbol].name);
    Some(program.types.declaration(program[symbol].ty, name))
}

#[test]
fn a_final_expression_is_kept_with_its_type() {
    let mut session = session();
    for (text, ty, kept) in [
        ("int v[2] = {1, 2}; v[0] + 0.5", "double", Some("double")),
        ("v", "int[2]", Some("int (*)[2]")),
        ("(void)v", "void", None),
    ] {
        let unit = enter(&mut session, text);
        let program = session.program();
        assert_eq!(program.types.display(unit.result_type.unwrap()), ty);
        assert_eq!(unit.result.map(|it| program.types.display(program[it].ty)).as_deref(), kept);
    }
}

#[test]
fn only_an_initializer_that_is_not_constant_needs_code() {
    let mut session = session();
    assert!(enter(&mut session, "int a = 1; int f(void) { return a; }").top_level.is_none());
    assert!(enter(&mut session, "int b = f(), *p = (int[]){a, b};").top_level.is_some());
}

#[test]
fn an_assignment_declares_a_new_name() {
    let mut session = session();
    enter(&mut session, "#include <math.h>\nx = y = 2.5; for (i = 0; i < 2; i++) y1 = \"a\";");
    assert_eq!(meaning(&session, "x").unwrap(), "double x");
    assert_eq!(meaning(&session, "i").unwrap(), "int i");
    assert!(messages(&mut session, "z = z + 1").contains("`z` is not declared"));
    assert!(messages(&mut session, "void f(void) { w = 1; }").contains("`w` is not declared"));
}

#[test]
fn a_definition_of_the_same_type_keeps_its_link_name() {
    let mut session = session();
    let text = "struct node { struct node *next; }; static int n = 1;
                int length(struct node *list) { return list ? n + length(list->next) : 0; }";
    enter(&mut session, text);
    enter(&mut session, text);
    assert_eq!(meaning(&session, "length").unwrap(), "int length(struct node *)");
    assert_eq!(meaning(&session, "n").unwrap(), "int n");
}

#[test]
fn a_definition_of_another_type_says_who_uses_the_old_one() {
    let mut session = session();
    enter(&mut session, "int half(int n) { return n / 2; } int user(void) { return half(3); }");
    let warning = messages(&mut session, "double half(double n) { return n / 2; }");
    assert!(warning.contains("`user` still uses the earlier `int half(int)`"), "{warning}");
    assert_eq!(meaning(&session, "half").unwrap(), "double half.1(double)");
}

#[test]
fn every_kind_of_name_can_be_defined_again() {
    let mut session = session();
    enter(
        &mut session,
        "#include <stdlib.h>\ntypedef int t; enum e { a }; int v[] = {1}; int f();",
    );
    enter(&mut session, "typedef char t; struct e { t a; }; int a, v[] = {1, 2}; t f, div;");
    enter(&mut session, "int g(int n) { return n; } int g() { return 1; }");
    assert_eq!(meaning(&session, "v").unwrap(), "int v.1[2]");
    assert_eq!(meaning(&session, "div").unwrap(), "char div.1");
    assert!(messages(&mut session, "g(1)").contains("takes no arguments"));
}

#[test]
fn a_failed_entry_changes_nothing() {
    let mut session = session();
    enter(&mut session, "struct later; extern int a[]; int x;");
    let before = session.file_scope_symbols();
    let failure = "struct later { int m; }; int a[4]; double x; y = 1; typedef int t; oops";
    assert!(messages(&mut session, failure).contains("`oops` is not declared"));
    assert_eq!(session.file_scope_symbols(), before);
    assert_eq!(meaning(&session, "a").unwrap(), "int a[]");
    assert_eq!(meaning(&session, "x").unwrap(), "int x");
    assert!(messages(&mut session, "sizeof(struct later)").contains("not defined"));
    enter(&mut session, "struct later { char c; }; int t = sizeof(struct later);");
}

#[test]
fn a_misspelt_call_is_an_error_where_it_would_run_at_once() {
    let mut session = session();
    enter(&mut session, "int square(int n) { return n * n; }");
    let error = messages(&mut session, "sqaure(2)");
    assert!(error.starts_with("  error") && error.contains("did you mean `square`?"), "{error}");
}

#[test]
fn a_snippet_needs_no_declarations() {
    let mut session = session();
    accept_in(&mut session, "float r; f(a); x = a[i] + *p++ + r;", Mode::Snippet);
    let program = session.program();
    let free = session.file_scope_symbols().into_iter().map(|it| &program[it]);
    let free = free.filter(|it| it.origin == Origin::Free);
    let free: Vec<_> = free.map(|it| program.types.declaration(it.ty, &it.name)).collect();
    assert_eq!(free, ["float r", "int a[]", "int x", "int i", "int *p"]);
}

#[test]
fn a_snippet_is_told_to_declare_an_array_with_rows() {
    let (diagnostics, _) = session().check("snippet", "x = a[i][j];", Mode::Snippet);
    assert!(diagnostics[0].notes[0].contains("`int a[2][3];`"), "{diagnostics:?}");
}
