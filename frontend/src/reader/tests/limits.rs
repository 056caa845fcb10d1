//! Huge input is read or refused, and no input panics.

use super::*;

#[test]
fn deep_nesting_is_refused_by_name() {
    for (before, repeated) in [
        ("int x = ", "("),
        ("int x = ", "-"),
        ("int x = ", "(int)"),
        ("int x = ", "sizeof "),
        ("int x = ", "a="),
        ("int x = ", "a?"),
        ("int x = ", "f("),
        ("int x = ", "a["),
        ("int x = ", "{"),
        ("int x = ", "({"),
        ("int ", "("),
        ("int ", "f(int "),
        ("", "struct {"),
        ("", "typeof("),
        ("void f() ", "{"),
        ("void f() {", "if (1) "),
        ("void f() {", "do "),
        ("#if ", "("),
        ("#if ", "!"),
    ] {
        assert_one_message(&[(
            &format!("{before}{}", repeated.repeat(5000)),
            "limit of 2000 levels",
        )]);
    }
    assert_one_message(&[(&format!("int {}p;", "*".repeat(5000)), "limit of 2000 levels")]);
}

#[test]
fn long_chains_are_not_nesting() {
    for (link, end) in [
        ("x + ", "x;"),
        ("x, ", "x;"),
        ("x ? 1 : ", "0;"),
        ("if (x) x++; else ", ";"),
        ("case 1: ", ";"),
        ("x->", "x;"),
    ] {
        assert_eq!(messages(&format!("void f(int x) {{ {}{end} }}", link.repeat(10_000))), [""; 0]);
    }
    assert_one_message(&[(
        &format!("int x = 1{};", "+1".repeat(100_001)),
        "limit of 100000 links",
    )]);
}

#[test]
fn a_file_that_includes_itself_is_refused() {
    let mut bench = Bench::with(
        &PreprocessOptions::default(),
        &[("me.h", "#include \"me.h\"\n#include \"me.h\"")],
    );
    assert!(bench.parse("#include \"me.h\"", Mode::Unit).is_none());
    assert!(matches!(&bench.messages()[..], [only] if only.contains("limit of 200 files")));
}

#[test]
fn a_macro_that_grows_exponentially_is_refused() {
    let nest = |depth| format!("{}x{}", "twice(".repeat(depth), ")".repeat(depth));
    assert_one_message(&[
        (
            &format!("#define glue(a) a##a\n#define twice(a) glue(a)\nint {};", nest(60)),
            "limit of 10000000 tokens",
        ),
        (
            &format!(
                "#define twice(a) a a\n#define x {:?}\nchar *s = {};",
                "long".repeat(50_000),
                nest(12)
            ),
            "limit of 10000000 tokens",
        ),
        (&format!("#define twice(a) a\nint {};", nest(1010)), "limit of 1000 levels"),
    ]);
}

#[test]
fn endless_errors_are_cut_short() {
    let found = messages(&"int = ;\n".repeat(1000));
    assert_eq!(found.len(), crate::diagnostic::MAX_ERRORS + 1);
}

const SAMPLE: &str = r#"#define PAIR(a, ...) { #a, a##_t __VA_OPT__(,) __VA_ARGS__ }
#if defined PAIR && (1 << 2) > 'a' - 0x60
#pragma pack(push, 1)
typedef struct node { int value : 3; struct node *next[2]; union { float f; }; } Node;
#else
#error no
#endif
enum colour { RED = 1, GREEN } __attribute__((packed));
static const char *names[] = PAIR(name, [3] = L"é\n" "b");
int old(a, b) int a; char *b; { return a ? *b : sizeof(Node); }
int main(int argc, char **argv) {
    Node n = { .value = 1 }, *p = &n;
    for (int i = 0; i < 10; i++) { if (i % 2) continue; else p->next[0] = (Node *)0; }
    switch (argc) { case 1 ... 2: goto out; default: break; }
    do argc--; while (argc > _Generic(1.5e3f, int: 0, default: ({ 1; })));
out: /* done */ return old(1, argv[0]); // end
}
"#;

#[test]
fn mutated_programs_never_panic() {
    let sample: Vec<&str> = SAMPLE.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
    let extras = [
        "“",
        "\u{a0}",
        "\\\n",
        "\\",
        "\n#",
        "\"",
        "'",
        "/*",
        "::",
        "[[",
        "asm",
        "_Atomic",
        "esle",
        "bool",
        "__has_include",
        "_Pragma",
    ];
    let mut random = fastrand::Rng::with_seed(1);
    let mut bench = Bench::new();
    for _ in 0..1500 {
        let mut pieces = sample.clone();
        for _ in 0..random.usize(1..6) {
            let place = random.usize(..pieces.len());
            match random.u8(..8) {
                0..3 if pieces.len() > 1 => drop(pieces.remove(place)),
                3..6 => pieces.insert(place, sample[random.usize(..sample.len())]),
                6 => pieces.insert(place, extras[random.usize(..extras.len())]),
                _ => pieces.truncate(place + 1),
            }
        }
        let (text, checkpoint) = (pieces.concat(), bench.reader.checkpoint());
        is_incomplete(&text);
        let ast = bench.parse(&text, if random.bool() { Mode::Unit } else { Mode::Entry });
        let has_error_node =
            |ast: Ast| ast.stmts.values().any(|it| matches!(it.kind, crate::ast::StmtKind::Error));
        assert!(
            bench.diagnostics.has_errors() || !ast.is_none_or(has_error_node),
            "failed in silence:\n{text}"
        );
        bench.messages();
        bench.reader.rollback(checkpoint);
    }
}
