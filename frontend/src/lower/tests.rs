//! The exact code of small inputs. The programs in `tests/` check that it computes the right thing.

use std::sync::Arc;

use insta::assert_snapshot;
use tercet_ir::tac::{CheckLevel, Module, Op, Passing, Placement, RegisterClass};
use tercet_ir::text::print_body;

use crate::{Mode, NoFiles, Options, Session};

fn session(checks: CheckLevel) -> Session {
    Session::new(&Options { checks, ..Options::default() }, Arc::new(NoFiles))
}

fn module(session: &mut Session, text: &str, mode: Mode) -> Module {
    let translation = session.translate("test.c", text, mode);
    let module =
        translation.compiled.unwrap_or_else(|| panic!("{:#?}", translation.diagnostics)).module;
    tercet_ir::verify(&module).unwrap();
    module
}

fn last_body(text: &str, mode: Mode, checks: CheckLevel) -> String {
    let module = module(&mut session(checks), text, mode);
    print_body(&module, module.functions.last().unwrap().1)
}

fn snippet(text: &str) -> String {
    last_body(text, Mode::Snippet, CheckLevel::None)
}

fn function(text: &str) -> String {
    last_body(text, Mode::Unit, CheckLevel::Default)
}

#[test]
fn the_last_operation_assigns_the_variable_itself() {
    assert_snapshot!(snippet("a = b * -c + b * -c; i++; x = y--; m = a < b ? a : b;"), @r"
        t1 = -c
        t2 = b * t1
        t3 = -c
        t4 = b * t3
        a = t2 + t4
        i = i + 1
        t5 = y
        y = y - 1
        x = t5
        ifFalse a < b goto L1
        m = a
        goto L2
    L1:
        m = b
    L2:
    ");
}

#[test]
fn an_element_is_found_row_by_row() {
    assert_snapshot!(snippet("int a[2][3]; x = c + a[i][j];"), @r"
    t1 = i * 12
    t2 = j * 4
    t3 = t1 + t2
    t4 = a[t3]
    x = c + t4
    ");
}

#[test]
fn conditions_are_jumps() {
    assert_snapshot!(snippet("while (x < 100 || x > 200 && !(x == y)) if (z) x = 0; else break;"), @r"
    L1:
        if x < 100 goto L2
        ifFalse x > 200 goto L3
        if x == y goto L3
    L2:
        ifFalse z != 0 goto L3
        x = 0
        goto L1
    L3:
    ");
}

#[test]
fn each_dimension_and_each_doubtful_divisor_is_checked() {
    let text = "struct s { int m[2][3]; }; int f(struct s *p, int i) { return p->m[i][2] / i % 10 + p->m[1][i]; }";
    assert_snapshot!(function(text), @r"
    check index i < 2 of `p->m`
    t1 = i * 12
    t2 = p[t1 + 8]
    check divisor t2 / i
    t3 = t2 / i
    t4 = t3 % 10
    check index i < 3 of `p->m[1]`
    t5 = i * 4
    t6 = p[t5 + 12]
    t7 = t4 + t6
    return t7
    ");
}

#[test]
fn full_checks_add_overflow_and_shifts() {
    assert_snapshot!(last_body("unsigned u; x = -a << b; u = u * u >> 3;", Mode::Snippet, CheckLevel::Full), @r"
    check overflow 0 - a
    t1 = -a
    check shift b
    check overflow t1 << b
    x = t1 << b
    t2 = u * u
    u = t2 >> 3
    ");
}

#[test]
fn only_a_variable_that_may_be_unset_gets_a_flag() {
    let text = "int f(int c) { int x, y; if (c) x = y = 1; else y = 2; return x + y + x; }";
    assert_snapshot!(function(text), @r"
        x.set = 0
        ifFalse c != 0 goto L1
        y = 1
        x = y
        x.set = 1
        goto L2
    L1:
        y = 2
    L2:
        check set x.set for x
        t1 = x + y
        t2 = t1 + x
        return t2
    ");
}

#[test]
fn a_variable_is_unset_again_in_each_round_and_when_its_declaration_is_bypassed() {
    assert_snapshot!(function("void f(int n) { while (n) { int x; if (n > 1) x = 1; n -= x; } }"), @r"
    L1:
        ifFalse n != 0 goto L3
        x.set = 0
        ifFalse n > 1 goto L2
        x = 1
        x.set = 1
    L2:
        check set x.set for x
        n = n - x
        goto L1
    L3:
        return
    ");
    assert_snapshot!(function("int f(int c) { if (c) goto end; int x = 1; end: return x; }"), @r"
        x.set = 0
        ifFalse c != 0 goto L2
    L1:
        goto L3
    L2:
        x.set = 0
        x = 1
        x.set = 1
    L3:
        check set x.set for x
        return x
    ");
}

#[test]
fn an_unset_variable_is_checked_only_if_its_value_can_matter() {
    let is_checked = |rest| {
        function(&format!("int f(int *p) {{ int x, y = -x, z = y + 1; {rest} }}")).contains("x.set")
    };
    assert!(!is_checked("return 0;"));
    for rest in ["return z;", "*p = z;", "if (z) return 1;", "z = 1 / z;", "z = p[z];", "f(p + z);"]
    {
        assert!(is_checked(rest), "{rest}");
    }
}

#[test]
fn flags_are_kept_apart_beyond_one_word_of_variables() {
    let declarations: String =
        (0..200).map(|n| format!("int v{n}; if (c || {}) v{n} = 1;", n % 100)).collect();
    let sum: String = (0..200).map(|n| format!("+ v{n}")).collect();
    let code = function(&format!("int f(int c) {{ {declarations} return {sum}; }}"));
    assert_eq!(code.lines().filter(|line| line.contains("check")).count(), 2, "{code}");
    assert!(code.contains("v0.set = 1") && code.contains("v100.set = 1"));
}

#[test]
fn a_goto_releases_the_arrays_whose_scope_it_leaves() {
    let text = "void f(long n) { char a[n]; again: { char b[n]; if (n) goto again; } }";
    assert_snapshot!(function(text), @r"
        t1 = n
        t2 = call builtin stack_mark, 0
        t3 = (u64) t1
        param t3
        a = call builtin stack_allocate a, 1
    L1:
        t4 = n
        t5 = call builtin stack_mark, 0
        t6 = (u64) t4
        param t6
        b = call builtin stack_allocate b, 1
        ifFalse n != 0 goto L2
        param t5
        call builtin stack_release, 1
        goto L1
    L2:
        param t5
        call builtin stack_release, 1
        return
    ");
}

#[test]
fn records_are_classified_as_system_v_says() {
    use RegisterClass::{Float, Integer};
    let cases = [
        ("struct s { float a, b; int c; }", Placement::Registers(Float, Some(Integer))),
        ("struct s { char a; float b; double c; }", Placement::Registers(Integer, Some(Float))),
        ("union s { float a[2]; double b; }", Placement::Registers(Float, None)),
        ("struct s { float a; int b : 3; }", Placement::Registers(Integer, None)),
        ("struct s { _Alignas(16) double a; }", Placement::Registers(Float, None)),
        ("struct s { long double a; }", Placement::X87),
        ("union s { long double a; int b; }", Placement::Memory),
        ("struct s { char a; int b __attribute__((packed)); }", Placement::Memory),
        ("struct s { char a[17]; }", Placement::Memory),
    ];
    for (record, expected) in cases {
        let text = format!("typedef {record} t; void f(t x) {{}}");
        let module = module(&mut session(CheckLevel::None), &text, Mode::Unit);
        let passing = module.functions.last().unwrap().1.parameters[0].passing;
        assert!(
            matches!(passing, Passing::Aggregate(it) if it.placement == expected),
            "{record}: {passing:?}"
        );
    }
}

#[test]
fn what_only_dead_code_names_is_not_imported() {
    let text = "void missing(char *); int main(void) { if (0) missing(\"text\"); }";
    let module = module(&mut session(CheckLevel::Default), text, Mode::Unit);
    assert_eq!(module.symbols.values().map(|it| &*it.name).collect::<Vec<_>>(), ["main"]);
}

#[test]
fn an_entry_imports_what_earlier_ones_defined_and_a_failed_one_leaves_nothing() {
    let mut session = session(CheckLevel::Default);
    module(&mut session, "static int x = 6; int square(int n) { return n * n; }", Mode::Entry);
    assert!(session.translate("bad", "int y = 1; nothing + 1", Mode::Entry).compiled.is_none());
    assert_eq!(session.lookup("y"), None);
    let module = module(&mut session, "square(x) + 6", Mode::Entry);
    let mut imports: Vec<_> = tercet_ir::link::undefined(&module).map(|it| &*it.name).collect();
    imports.sort_unstable();
    assert_eq!(imports, ["square", "x"]);
}

#[test]
fn long_sums_and_chains_need_no_deep_stack() {
    let chain: String = (0..5000).map(|n| format!("if (x == {n}) x = 0; else ")).collect();
    let text = format!("int f(int x) {{ {chain} x = x{}; return x; }}", " + x".repeat(10_000));
    let module = module(&mut session(CheckLevel::Default), &text, Mode::Unit);
    let instructions = module.functions.last().unwrap().1.instructions();
    assert_eq!(instructions.filter(|it| matches!(it.op, Op::Assign { .. })).count(), 15_000);
}
