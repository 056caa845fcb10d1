//! `tercet show`: the textbook's exercises, and each view of a small program.

use insta::assert_snapshot;

use crate::harness::{ENGINES, Scratch, check_all, finish, tercet, tercet_with_input};

const PROGRAM: &str = "\
#include <stdio.h>
#define LAST 2
struct item { char tag; unsigned flag : 1; double *weights[LAST]; };
int pick(int k) {
    switch (k) { case 1: case LAST: return 5; case 4: k++; }
    { char c = k; while (c) c--; }
    return k;
}
int main(void) { return pick(getchar()); }
";

#[track_caller]
fn snippet(arguments: &str, code: &str) -> String {
    let arguments: Vec<_> = ["show", "-e", code].into_iter().chain(arguments.split(' ')).collect();
    let finished = tercet(&arguments);
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""));
    finished.stdout
}

#[track_caller]
fn file(arguments: &str, name: &str, text: &str) -> String {
    let finished = Scratch::with(&[(name, text)]).tercet(&format!("show {arguments} {name}"));
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""));
    finished.stdout
}

#[test]
fn the_conversion_of_a_constant_is_folded() {
    let code = "float position, initial, rate; position = initial + rate * 60;";
    assert_snapshot!(snippet("tac -O2", code), @r"
    t1 = rate * 60.0
    position = initial + t1
    ");
}

#[test]
fn common_subexpressions_go_from_a_swap() {
    let sheet =
        "t6 = 4*i; x = a[t6]; t7 = 4*i; t8 = 4*j; t9 = a[t8]; a[t7] = t9; t10 = 4*j; a[t10] = x";
    assert_snapshot!(file("tac -O2", "swap.tac", sheet), @r"
    t6 = 4 * i
    x = a[t6]
    t8 = 4 * j
    t9 = a[t8]
    a[t6] = t9
    a[t8] = x
    ");
}

#[test]
fn a_branch_on_a_constant_goes() {
    assert_snapshot!(snippet("tac -O2", "x = 3; if (x > 4) { y = 1; }"), @"    x = 3");
}

#[test]
fn invariant_code_leaves_its_loop() {
    assert_snapshot!(snippet("tac -O2", "while (i <= limit - 2) i++;"), @r"
        t1 = limit - 2
        ifFalse i <= t1 goto L2
    L1:
        i = i + 1
        if i <= t1 goto L1
    L2:
    ");
    let code = "do { item = 10; value = value + item; } while (value < 100);";
    assert_snapshot!(snippet("tac -O2", code), @r"
        item = 10
    L1:
        value = value + 10
        if value < 100 goto L1
    ");
}

#[test]
fn a_multiple_of_a_counter_is_stepped() {
    assert_snapshot!(snippet("tac -O2", "do { j = j + 1; s = s + 4*j; } while (s < n);"), @r"
        t1 = j * 4
    L1:
        j = j + 1
        t1 = t1 + 4
        s = s + t1
        if s < n goto L1
    ");
}

#[test]
fn a_loop_that_opens_another_is_stepped_too() {
    let code = "while (1) { do i++; while (a[i] < v); if (i >= j) break; j--; }";
    assert_snapshot!(snippet("tac -O2", code), @r"
    L1:
        t1 = i * 4
    L2:
        i = i + 1
        t1 = t1 + 4
        t2 = a[t1]
        if t2 < v goto L2
        if i >= j goto L3
        j = j - 1
        goto L1
    L3:
    ");
}

#[test]
fn a_common_factor_is_taken_out() {
    assert_snapshot!(snippet("tac -O2", "2*y + 2*h"), @r"
    t1 = y + h
    result = t1 * 2
    ");
}

#[test]
fn a_matrix_is_indexed_by_its_widths() {
    assert_snapshot!(snippet("tac --checks none", "int a[2][3]; x = c + a[i][j];"), @r"
    t1 = i * 12
    t2 = j * 4
    t3 = t1 + t2
    t4 = a[t3]
    x = c + t4
    ");
}

#[test]
fn a_value_in_a_register_is_not_loaded_again() {
    assert_snapshot!(snippet("reg", "a = b + c; d = a + e;"), @r"
    ; line 1: a = b + c; d = a + e;
        LD       R1, b
        LD       R2, c
        ADD      R1, R1, R2
        ST       a, R1
        LD       R2, e
        ADD      R1, R1, R2
        ST       d, R1
        RET
    ");
}

#[test]
fn an_exercise_is_known_however_it_arrives() {
    let sheet = "t1 = 4*i; x = a[t1]; t2 = 4*i; a[t2] = y";
    let optimized = "    t1 = 4 * i\n    x = a[t1]\n    a[t1] = y\n";
    let typed = tercet(&["show", "tac", "-O2", "-e", sheet]);
    typed.assert_says(0, "`t1` makes this three-address code");
    assert_eq!(typed.stdout, optimized);
    assert_eq!(file("tac -O2", "sheet.txt", sheet), optimized);
    tercet_with_input(&["show", "tac", "-O2", "-"], sheet).assert_prints(optimized);
    assert_eq!(tercet_with_input(&[], format!(":tac -O2 {sheet}")).stdout, optimized);

    tercet_with_input(&["check", "-"], "x = y;").assert_says(65, "`y` is not declared");
    assert_eq!(snippet("tac", "x := minus y"), "    x = -y\n");
    assert!(snippet("tac", &format!("int t1; {sheet}")).contains("t1 * 4"));
    tercet(&["show", "tac", "-e", "x := a + b * c"]).assert_says(65, "one operator at most");
}

#[test]
fn the_tree_of_an_expression_is_rooted_at_its_operator() {
    assert!(snippet("ast", "(a + b) * c").starts_with('*'));
    assert!(snippet("ast", "return a;").starts_with("return"));
}

#[test]
fn a_snippet_keeps_only_what_is_said_to_be_live() {
    assert_eq!(snippet("tac -O2 --live y", "x = a * b; y = a + b;"), "    y = a + b\n");
    tercet(&["show", "tac", "--live", "z", "-e", "x = 1"]).assert_says(65, "never mentions it");
}

#[test]
fn a_sheet_reads_and_writes_numbers() {
    let scratch = Scratch::with(&[("a.tac", "read n; t1 = n * n; write t1; live")]);
    for engine in *ENGINES {
        finish(&mut scratch.command(&format!("a.tac --engine {engine}")), "12")
            .assert_prints("144\n");
    }
}

#[test]
fn a_file_gets_the_format_of_its_extension() {
    let scratch = Scratch::with(&[("a.c", PROGRAM), ("g.txt", "S -> a S | b")]);
    for command in ["show cfg a.c", "grammar g.txt --items LR(0)"] {
        scratch.tercet(&format!("{command} -o out.svg")).assert_prints("");
        assert!(std::fs::read_to_string(scratch.path("out.svg")).unwrap().contains("<svg"));
    }
    scratch.tercet("show cfg a.c -o a.c").assert_says(2, "would overwrite");
    scratch.tercet("grammar g.txt -o g.txt").assert_says(2, "would overwrite");
}

#[test]
fn operators_go_first_or_last() {
    let code = "long x = -(a - b) * f[i++]; if (!x) y += (char)x;";
    assert_snapshot!(snippet("prefix", code) + &snippet("postfix", code), @r"
    = x * minus - a b [] f post++ i
    ! x
    += y (char) x
    x a b - minus f i post++ [] * =
    x !
    y x (char) +=
    ");
}

#[test]
fn jumps_and_stores_take_two_triples() {
    let code = "while (i < n) a[i] = -a[i];";
    assert_snapshot!(snippet("quads --checks none", code), @r"
        │ op        │ arg1 │ arg2 │ result
    ────┼───────────┼──────┼──────┼───────
    (0) │ ifFalse < │ i    │ n    │ (7)
    (1) │ *         │ i    │ 4    │ t1
    (2) │ *         │ i    │ 4    │ t2
    (3) │ =[]       │ a    │ t2   │ t3
    (4) │ minus     │ t3   │      │ t4
    (5) │ []=       │ t4   │ t1   │ a
    (6) │ goto      │      │      │ (0)
    ");
    assert_snapshot!(snippet("triples --checks none", code), @r"
        │ op      │ arg1 │ arg2
    ────┼─────────┼──────┼─────
    (0) │ <       │ i    │ n
    (1) │ ifFalse │ (0)  │ (9)
    (2) │ *       │ i    │ 4
    (3) │ *       │ i    │ 4
    (4) │ =[]     │ a    │ (3)
    (5) │ minus   │ (4)  │
    (6) │ []=     │ a    │ (2)
    (7) │ =       │ (6)  │ (5)
    (8) │ goto    │ (0)  │
    ");
}

#[test]
fn symbols_have_widths_and_offsets_and_the_library_has_none() {
    assert_snapshot!(file("symbols", "a.c", PROGRAM), @r"
    file scope
    ══════════
    name │ kind     │ type       │ type expression │ width │ offset │ line
    ─────┼──────────┼────────────┼─────────────────┼───────┼────────┼─────
    pick │ function │ int (int)  │ int → int       │       │        │    4
    main │ function │ int (void) │ () → int        │       │        │    9

    struct item: width 24, alignment 8
    ══════════════════════════════════
    member  │ type         │ type expression           │ width │   offset
    ────────┼──────────────┼───────────────────────────┼───────┼─────────
    tag     │ char         │ char                      │     1 │        0
    flag    │ unsigned int │ unsigned int              │ 1 bit │ 1, bit 0
    weights │ double *[2]  │ array(2, pointer(double)) │    16 │        8

    function pick
    ═════════════
    name │ kind      │ type │ type expression │ width │ offset │ line
    ─────┼───────────┼──────┼─────────────────┼───────┼────────┼─────
    k    │ parameter │ int  │ int             │     4 │      0 │    4

    block at line 6
    ═══════════════
    name │ kind     │ type │ type expression │ width │ offset │ line
    ─────┼──────────┼──────┼─────────────────┼───────┼────────┼─────
    c    │ variable │ char │ char            │     1 │      4 │    6
    ");
}

#[test]
fn a_flow_graph_has_the_edges_of_a_switch_and_marks_loops() {
    assert_snapshot!(file("cfg --function pick", "a.c", PROGRAM), @r"
    function pick
    ═════════════
    ENTRY
      → B1
    B1
        switch k, 1: L1, 2: L1, 4: L2, default: L3
      → B2  (1, 2)
      → B3  (4)
      → B4  (default)
    B2
        L1:
        return 5
      → EXIT
    B3
        L2:
        k = k + 1
      → B4
    B4
        L3:
        c = (i8) k
      → B5
    B5
        L4:
        ifFalse c != 0 goto L5
      → B6  (true)
      → B7  (false)
    B6
        t1 = c - 1
        c = (i8) t1
        goto L4
      → B5  (back edge)
    B7
        L5:
        return k
      → EXIT
    EXIT

    loop header │ blocks │ depth
    ────────────┼────────┼──────
    B5          │ B5 B6  │     1
    ");
}

#[test]
fn the_user_says_what_is_live_at_the_end_of_a_sheet() {
    let sheet = "1: x := a + b\n2: ifFalse x > 0 goto 4\n3: a := x\n4: y := a + b";
    assert_snapshot!(file("dataflow --live y", "a.tac", sheet), @r"
    block │ code
    ──────┼──────────────────────────
    B1    │     x = a + b
          │     ifFalse x > 0 goto L1
    B2    │     a = x
    B3    │ L1:
          │     y = a + b

    Live variables: in = use ∪ (out − def), out = ∪ in of the successors

    block │ use    │ def │ in     │ out
    ──────┼────────┼─────┼────────┼──────────
    B1    │ {a, b} │ {x} │ {a, b} │ {x, a, b}
    B2    │ {x}    │ {a} │ {x, b} │ {a, b}
    B3    │ {a, b} │ {y} │ {a, b} │ {y}

    Reaching definitions: out = gen ∪ (in − kill), in = ∪ out of the predecessors

    definition │ block │ instruction
    ───────────┼───────┼────────────
    d1         │ B1    │ x = a + b
    d2         │ B2    │ a = x
    d3         │ B3    │ y = a + b

    block │ gen  │ kill │ in       │ out
    ──────┼──────┼──────┼──────────┼─────────────
    B1    │ {d1} │ {}   │ {}       │ {d1}
    B2    │ {d2} │ {}   │ {d1}     │ {d1, d2}
    B3    │ {d3} │ {}   │ {d1, d2} │ {d1, d2, d3}

    Available expressions: out = gen ∪ (in − kill), in = ∩ out of the predecessors

    block │ gen     │ kill    │ in      │ out
    ──────┼─────────┼─────────┼─────────┼────────
    B1    │ {a + b} │ {}      │ {}      │ {a + b}
    B2    │ {}      │ {a + b} │ {a + b} │ {}
    B3    │ {a + b} │ {}      │ {}      │ {a + b}
    ");
}

#[test]
fn a_pass_shows_its_reason_and_its_diff() {
    assert_snapshot!(snippet("passes --passes cse", "x = a * b + 1; y = a * b;"), @r"
    cse: common subexpression and redundant load elimination
    ════════════════════════════════════════════════════════
    replaced `a * b` by `t1`, which holds that value already

          t1 = a * b
          x = t1 + 1
    -     y = a * b
    +     y = t1

    instructions: 3 before, 3 after
    ");
}

#[test]
fn the_listings_of_a_program_run_again() {
    let scratch = Scratch::with(&[("a.c", PROGRAM)]);
    for (stage, name) in [("tac", "a.tac"), ("ssa", "b.tac"), ("reg", "a.rasm")] {
        std::fs::write(scratch.path(name), scratch.tercet(&format!("show {stage} a.c")).stdout)
            .unwrap();
        scratch.tercet(&format!("run {name}")).assert_says(255, "");
    }
}

#[test]
fn every_stage_has_every_format() {
    let stages = "preprocessed tokens ast symbols prefix postfix tac quads triples ssa blocks cfg \
                  dataflow passes bytecode reg x86-64";
    check_all(&stages.split(' ').collect::<Vec<_>>(), |stage| {
        for name in ["text", "json", "dot", "svg", "markdown", "latex"] {
            let text =
                snippet(&format!("{stage} --format {name}"), "while (zebra < 2 * 3) zebra++;");
            let is_sound =
                name != "json" || serde_json::from_str::<serde_json::Value>(&text).is_ok();
            if !is_sound || !text.contains("zebra") {
                return Err(format!("{stage} as {name}:\n{text}"));
            }
        }
        Ok(())
    });
}

#[test]
fn what_cannot_be_shown_is_refused_with_the_reason() {
    let scratch = Scratch::with(&[("a.c", PROGRAM), ("a.tac", "x = 1")]);
    scratch.tercet("show tac a.c --function pik").assert_says(2, "did you mean `pick`?");
    scratch.tercet("show ast a.tac").assert_says(2, "not C");
    scratch.tercet("show tac -e a=").assert_says(65, "expected an expression");
    scratch.tercet("show tac a=b").assert_says(2, "put -e before code");
    scratch.tercet("show tokens missing.c").assert_says(66, "missing.c");
}
