//! Entries of the REPL.

use super::*;

#[test]
fn an_entry_mixes_declarations_and_statements() {
    let ast = Bench::new()
        .tree("int x; int f(void) { return 1; } x = f(); if (x) x++; a * b", Mode::Entry);
    use Item::*;
    assert!(matches!(
        ast.items[..],
        [Declaration(_), Function(_), Statement(_), Statement(_), Statement(_)]
    ));
    for text in
        ["int x = 1", "struct s { int a; }", "do x++; while (x)", "for (;;) x++", "main() { }"]
    {
        assert_eq!(Bench::new().tree(text, Mode::Entry).items.len(), 1);
    }
}

#[test]
fn rolling_back_forgets_macros_types_and_headers() {
    let mut bench = Bench::new();
    bench.tree("#define KEPT 1\ntypedef int Kept;", Mode::Entry);
    let checkpoint = bench.reader.checkpoint();
    bench.parse("#include <stdio.h>\n#undef KEPT\n#define LOST 2\ntypedef int Lost; int Kept = __COUNTER__; { (", Mode::Entry);
    bench.messages();
    bench.reader.rollback(checkpoint);
    assert_eq!(
        bench.expand("KEPT LOST EOF __COUNTER__\n#include <stdio.h>\nEOF"),
        "1 LOST EOF 0 (-1)"
    );
    let ast = bench.tree("Kept * a; Lost * b;", Mode::Entry);
    assert!(matches!(ast.items[..], [Item::Declaration(_), Item::Statement(_)]));
}

#[test]
fn a_macro_that_failed_midway_expands_again() {
    let mut bench = Bench::new();
    bench
        .parse("#define one(x) x\n#define call(...) one(__VA_ARGS__) + 0\ncall(1, 2)", Mode::Entry);
    assert_eq!(bench.messages().len(), 1);
    assert_eq!(bench.expand("call(1)"), "1 + 0");
}

#[test]
fn incomplete_text_is_told_from_wrong_text() {
    for text in [
        "int f(void) {",
        "f(1,",
        "/* note",
        "x = 1 +",
        "#if 1\nint x;",
        "#define A \\",
        "if (x)",
        "if (x) y; else",
        "for (;;)",
        "while (x)",
        "do { x++; }",
        "int main()",
        "Node *make(int value)",
        "struct point",
        "typedef struct { int x; }",
        "static int",
    ] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in [
        "",
        "x",
        "x++",
        "f(x) // (",
        "a * f(x)",
        "int x = f(1)",
        "\"(\"",
        "\"open (",
        "f(]",
        "}",
        "do x++; while (x)",
        "#include <stdio.h>",
        "#define OPEN {",
        "struct p { int x; }",
        "int a[] = {1}",
        "sizeof(int)",
        "a * f(sizeof x)",
        "int f(void);",
    ] {
        assert!(!is_incomplete(text), "{text}");
    }
}
