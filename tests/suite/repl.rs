//! The REPL through a pipe, and `eval`.

use crate::harness::{Finished, Scratch, finish, has_native, tercet, tercet_with_input};

fn repl(entries: &str) -> Finished {
    tercet_with_input(&[], entries)
}

/// Asserts what the entries print on both engines, and that they cause this many errors.
#[track_caller]
fn check(entries: &str, output: &str, errors: usize) {
    for engine in ["vm", "reg"] {
        let run = tercet_with_input(&["--engine", engine], entries);
        let reported = run.stderr.lines().filter(|line| line.contains("error: ")).count();
        assert_eq!(
            (run.status, run.stdout.as_str(), reported),
            (0, output, errors),
            "{engine}: {}",
            run.stderr
        );
    }
}

#[test]
fn definitions_last_and_nothing_runs_twice() {
    check("int x = 6;\nint sq(int n) { return n * n; }\nsq(x) + 6\n", "(int) 42\n", 0);
    check("int n = puts(\"once\");\nn++;\nn\n", "once\n(int) 6\n", 0);
    check(
        "int a = 1, b = 2; int f(void) { return a; } int g(void) { return b; }\nf() + g()",
        "(int) 3\n",
        0,
    );
    check("#define TWICE(x) ((x) * 2)\ntypedef long big\n(big)TWICE(4)\n", "(long) 8\n", 0);
}

#[test]
fn a_semicolon_silences_only_what_is_there_for_its_effect() {
    check(
        "x = 5\nx = 6;\nx + 1;\nprintf(\"a\");\nprintf(\"b\")\n",
        "(int) 5\n(int) 7\na\nb\n(int) 1\n",
        0,
    );
}

#[test]
fn values_print_in_the_terms_of_c() {
    let setup = "struct node { int value; struct node *next; } tail = {2}, head = {1, &tail};
        enum colour { RED, GREEN }; struct { int low : 3; unsigned high : 2; } bits = {-2, 3};
        int grid[2][2] = {{1, 2}, {3}}, n = 7, *block = calloc(3, sizeof(int)), *gone = malloc(4);
        char word[8] = \"a\\n\"; free(gone); struct node ring = {3, &ring};\n";
    let cases = [
        ("1.0 / 3", "(double) 0.3333333333333333"),
        ("-1u", "(unsigned int) 4294967295"),
        ("*word", "(char) 'a'"),
        ("(bool)2", "(_Bool) true"),
        ("(enum colour)1", "(enum colour) GREEN"),
        ("word", "(char[8]) \"a\\n\""),
        ("word + 1", "(char *) \"\\n\""),
        ("grid", "(int[2][2]) {{1, 2}, {3, 0}}"),
        ("bits", "(struct <anonymous>) {.low = -2, .high = 3}"),
        ("&n", "(int *) &n -> 7"),
        ("&grid[1][0]", "(int *) &grid[1][0] -> 3"),
        ("&head.value", "(int *) &head.value -> 1"),
        ("(int[99]){1}", "(int[99]) {1, 0 <98 times>}"),
        ("block", "(int *) -> {0, 0, 0}"),
        ("(int *)malloc(8)", "(int *) (points to 8 bytes of 0xAA, as `malloc` leaves them)"),
        ("gone", "(int *) (points to a freed block)"),
        ("head", "(struct node) {.value = 1, .next = &tail -> {.value = 2, .next = NULL}}"),
        ("ring.next", "(struct node *) &ring -> {.value = 3, .next = &ring -> ...}"),
        ("abs", "(int (int)) abs"),
    ];
    let (entries, values): (Vec<&str>, Vec<&str>) = cases.into_iter().unzip();
    check(&format!("{setup}{}", entries.join("\n")), &(values.join("\n") + "\n"), 0);
}

#[test]
fn callers_see_a_new_definition() {
    let entries = "int k = 1;\nint f(void) { return k; }\nint g(void) { return f() + 1; }\ng()
        int f(void) { return 10 * k; }\ng()\nint k = 2;\ng()\ndouble k = 0.5;\nk\n";
    check(entries, "(int) 2\n(int) 11\n(int) 21\n(double) 0.5\n", 0);
    check(
        "int odd(int);\nint even(int n) { return !n || odd(n - 1); }\nint odd(int n) { return n && even(n - 1); }\neven(6)",
        "(int) 1\n",
        0,
    );
}

#[test]
fn a_failed_entry_declares_and_redefines_nothing() {
    check("int x = 1;\nint x = 2, y = oops;\nx\ny\n", "(int) 1\n", 2);
    check("int zero, x = 1;\nint x = 5, y = 1 / zero;\nx\ny\n", "(int) 1\n", 2);
    check(
        "int f(int n) { return 1; }\nint f(int n) { return 1 / n; } f(0)\nf(0)\n",
        "(int) 1\n",
        1,
    );
    check("extern int nowhere; int y = nowhere;\ndouble y = 0.5\ny\n", "(double) 0.5\n", 1);
}

#[test]
fn an_entry_may_take_several_lines() {
    check(
        "int f(int n)\n{\n\n    return n +\n        1;\n}\nif (f(1) == 3)\n  puts(\"no\");\nelse\n  puts(\"yes\");\n",
        "yes\n",
        0,
    );
    check("1 ? 2\n", "", 1);
}

#[test]
fn an_unclosed_brace_gets_one_error() {
    check("int f(void) {\n:type 1\nint g(void) { if (1) {\n", "int\n", 2);
}

#[test]
fn a_script_may_be_saved_in_any_form() {
    let script = "int x = 6;\r\n:type x\r\n7 * x\r\n";
    let utf16: Vec<u8> =
        format!("\u{feff}{script}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [script.into(), script.replace('\n', "").into(), utf16] {
        tercet_with_input(&[], bytes).assert_prints("int\n(int) 42\n");
    }
}

#[test]
fn scanf_takes_the_next_line() {
    check("int n;\nscanf(\"%d\", &n);\n21\n2 * n\n", "(int) 1\n(int) 42\n", 0);
}

#[test]
fn a_whole_program_is_run_and_exit_ends_the_session() {
    check("#include <stdio.h>\nint main(void)\n{\n    puts(\"ran\");\n}\n", "ran\n", 0);
    check("int main(void) { puts(\"ran\"); }\nmain();\n", "ran\n", 0);
    assert_eq!(
        repl("exit(3)\nputs(\"later\")"),
        Finished { status: 3, stdout: String::new(), stderr: String::new() }
    );
}

#[test]
fn commands_look_without_changing_anything() {
    check(
        "int n = 1;\nint f(void) { return ++n; }\n:type f() + 1.0\n:vars\n:reset\n:vars\n",
        "double\nint n = 1\nint f(void)\nNothing is defined yet.\n",
        0,
    );
    repl(":vras").assert_says(0, "did you mean `:vars`?");
    assert!(repl(":time 1 + 1").stdout.starts_with("(int) 2\ntime: "));
}

#[test]
fn every_stage_shows_a_function_or_some_code() {
    let stages = "preprocessed tokens ast symbols prefix postfix tac quads triples ssa blocks cfg dataflow passes bytecode asm x86-64";
    let commands: String = stages
        .split(' ')
        .map(|stage| format!(":{stage} twice\n:{stage} a = twice(b) + 1\n"))
        .collect();
    let run = repl(&format!("int twice(int n) {{ return 2 * n; }}\n{commands}:vars"));
    assert!(run.stderr.is_empty() && run.stdout.ends_with("\nint twice(int)\n"), "{run:#?}");
    assert!(run.stdout.contains("t1 = 2 * n") && run.stdout.contains("call twice, 1"));
}

#[test]
fn a_view_is_the_textbooks_with_the_sessions_declarations() {
    let setup = "float x; int a[4]; int sq(int n) { return n * n; }\n";
    for (command, shown) in [
        (":tac x + 1.5f", "    result = x + 1.5\n"),
        (":show tac y = 2 * 3 -O2", "    y = 6\n"),
        (":tac --checks none int a[2][3]; y = a[1][j];", "    t1 = j * 4\n"),
        (":tac -O2 x = 1; sq(2); x", "    result = x\n"),
        (":tac sq", "function sq(n: i32): i32 {\n"),
        (":tac", "function sq(n: i32): i32 {\n"),
        (":cfg sq --format dot", "digraph"),
        (":symbols", "array(4, int)"),
        (":bytecode examples/gcd.c", "function gcd(a, b)"),
    ] {
        let Finished { stdout, stderr, .. } = repl(&format!("{setup}{command}"));
        assert!(stdout.contains(shown) && !stdout.contains("replaceable"), "{stdout}{stderr}");
    }
    let symbols =
        repl("int f(int old) { return 0; }\nint f(int new) { return 1; }\n:symbols f").stdout;
    assert!(symbols.contains("new") && !symbols.contains("old"), "{symbols}");
    repl(":tac puts").assert_says(0, "no entry defines a function `puts`");
    let after = repl(&format!("{setup}x = 7;\n:tac x = 2; double a; a = x\n:vars"));
    assert!(after.stdout.ends_with("float x = 7.0\nint a[4] = {0, 0, 0, 0}\nint sq(int)\n"));
}

#[test]
fn habits_from_other_repls_work() {
    assert!(repl("help").stdout.starts_with("Type C"));
    check("int help = 1;\nhelp\nexit()\n2", "(int) 1\n", 0);
    check("typedef struct s *link;\n:type link\n:type unsigned\n", "struct s *\nunsigned int\n", 0);
}

#[test]
fn settings_apply_to_what_is_already_defined() {
    let entries =
        "int n = 20;\nint f(void) { return ++n; }\nf()\n:set engine reg\n:set level 0\nf()\n:set";
    repl(entries)
        .assert_prints("(int) 21\n(int) 22\nlevel 0\nchecks default\nengine reg\nregisters 8\n");
    repl(":set checks full\nint n = INT_MAX;\nn + 1").assert_says(0, "overflows");
    repl(":set engine native").assert_says(0, "`:compare` runs native code");
}

#[test]
fn compare_uses_the_sessions_memory_and_leaves_it_alone() {
    let run = repl(
        "struct node { int value; struct node *next; } *list = calloc(1, sizeof *list), last = {40};
        int calls; int one(void) { static int n; return ++n; } int (*step)(void) = one;
        list->next = &last; step();
        :compare calls++, list->next->value + step()\ncalls + one()\n",
    );
    assert_eq!(
        run.stdout.matches("(int) 42").count(),
        if has_native() { 4 } else { 3 },
        "{run:#?}"
    );
    assert!(run.stdout.ends_with("The engines agree.\n(int) 2\n"), "{run:#?}");
}

#[test]
fn a_saved_session_loads_again() {
    let scratch =
        Scratch::with(&[("lib.c", "static int base = 40;\nint f(int n) { return base + n; }\n")]);
    let run = |entries: &str| finish(&mut scratch.command(""), entries);
    run(":load lib.c\nint x = 1\nx\noops\nint x = 2\n:save lib.c\n:save s.c\n")
        .assert_says(0, "is not a saved session");
    run(":load s.c\nf(x)\n").assert_prints("(int) 42\n");
}

#[test]
fn eval_is_one_entry() {
    tercet(&["eval", "-7 / 2"]).assert_prints("(int) -3\n");
    tercet(&["eval", "-O0", "int s = 0; for (int i = 0; i < 4; i++) s += i; s"])
        .assert_prints("(int) 6\n");
    tercet(&["eval", "1", "+", "2"]).assert_prints("(int) 3\n");
    tercet(&["eval", "1 +"]).assert_says(65, "error");
    tercet(&["eval", "int a[2], i = 2; a[i]"]).assert_says(70, "index 2 is outside `a`");
}
