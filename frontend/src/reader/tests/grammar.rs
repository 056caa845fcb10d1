//! What valid text parses to.

use super::*;
use crate::ast::*;

/// An expression with every operator's operands in parentheses.
fn grouped(ast: &Ast, id: ExprId, sources: &SourceMap) -> String {
    let of = |id| grouped(ast, id, sources);
    match ast[id].kind {
        ExprKind::Binary { operator_span, left, right, .. }
        | ExprKind::Assign { operator_span, target: left, value: right, .. } => {
            format!("({} {} {})", of(left), sources.text(operator_span), of(right))
        }
        ExprKind::Conditional { condition, then, otherwise } => format!(
            "({} ? {} : {})",
            of(condition),
            then.map(of).unwrap_or_default(),
            of(otherwise)
        ),
        ExprKind::Comma { left, right } => format!("({}, {})", of(left), of(right)),
        ExprKind::Unary { operator, operand } => format!("{operator:?}({})", of(operand)),
        ExprKind::Cast { operand, .. } => format!("Cast({})", of(operand)),
        _ => sources.text(ast[id].span).to_owned(),
    }
}

#[test]
fn operators_group_by_precedence() {
    for (text, expected) in [
        ("a - b - c * d", "((a - b) - (c * d))"),
        (
            "a || b && c | d ^ e & f == g < h << i + j",
            "(a || (b && (c | (d ^ (e & (f == (g < (h << (i + j)))))))))",
        ),
        ("a = b += c, d", "((a = (b += c)), d)"),
        ("a ? b, c : d ?: e", "(a ? (b, c) : (d ?  : e))"),
        ("-*p++ + +x", "(Negate(Dereference(PostIncrement(p))) + Plus(x))"),
        ("a+++b", "(PostIncrement(a) + b)"),
        ("typedef int T; (T)-x - (y)-z", "((Cast(Negate(x)) - (y)) - z)"),
        (
            "sizeof(int) * sizeof (int){1} * sizeof x[0]",
            "((sizeof(int) * sizeof (int){1}) * sizeof x[0])",
        ),
    ] {
        let mut bench = Bench::new();
        let ast = bench.tree(text, Mode::Entry);
        assert_eq!(grouped(&ast, ast.exprs.last().unwrap().0, &bench.sources), expected);
    }
}

/// What a declarator declares, in words.
fn reading(ast: &Ast, declarator: &Declarator) -> String {
    let word = |derivation: &Derivation| match &derivation.kind {
        DerivationKind::Pointer(_) => "pointer".to_owned(),
        DerivationKind::Array { .. } => "array".to_owned(),
        DerivationKind::Function(Parameters::Names(names)) => format!("function/{}", names.len()),
        DerivationKind::Function(Parameters::Prototype { parameters, .. }) => {
            let readings: Vec<_> =
                parameters.iter().map(|&it| reading(ast, &ast[it].declarator)).collect();
            format!("function{readings:?}").replace('"', "'")
        }
    };
    declarator.derivations.iter().rev().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
fn declarators_read_from_the_name_outwards() {
    for (text, expected) in [
        ("int *a[3];", "array pointer"),
        ("int (*a)[3];", "pointer array"),
        ("int *(*(a)[2])(void);", "array pointer function[] pointer"),
        (
            "int f(int (), int (int), int (*)[2], int (x), int[static 1]);",
            "function['function/0', 'function['']', 'pointer array', '', 'array']",
        ),
        ("typedef int T; int f(int (T), T T);", "function['function['']', '']"),
    ] {
        let ast = Bench::new().tree(text, Mode::Unit);
        assert_eq!(
            reading(&ast, &ast.declarations.last().unwrap().1.declarators[0].declarator),
            expected
        );
    }
}

#[test]
fn a_typedef_name_is_hidden_only_within_a_scope() {
    let text = "typedef int T; int y;
        void f(int T) { T * y; }
        void g(void) { { enum { T }; T * y; } for (int T;;) T * y; T * y; T: ; }
        void h(int T); struct s { int T; }; T * z;";
    let ast = Bench::new().tree(text, Mode::Unit);
    assert_eq!(
        ast.exprs.values().filter(|it| matches!(it.kind, ExprKind::Binary { .. })).count(),
        3
    );
}

#[test]
fn else_belongs_to_the_nearest_if() {
    let ast = Bench::new().tree("if (a) if (b) x; else y;", Mode::Entry);
    assert!(matches!(ast.stmts.last().unwrap().1.kind, StmtKind::If { otherwise: None, .. }));
}

#[test]
fn unusual_but_valid_text_gives_no_message() {
    for text in [
        "",
        ";; long static unsigned const long int x; char signed c; double long d;",
        "typedef enum { false, true } bool; bool b = true; int nullptr, alignas, asm, constexpr;",
        "bool b = true; void *p = nullptr; static_assert(alignof(int) == 4); alignas(8) int x;",
        "int class, new, this, public, cout; int f(void) { return cout << new; }",
        "struct s { int a : 3, : 0; struct { int b; };; _Static_assert(1, \"\"); int rest[]; } v = { .a = 1, b: 2 };",
        "int a[] = { [0 ... 3] = 1, [5] = 2, }, e[2] = {}; int b<:1:> = <% 0 %>;",
        "__attribute__((unused, format(printf, 1, 2))) void f(char *, ...) __attribute__((__noreturn__, const));",
        "struct __attribute__((packed)) s { int x __attribute__((aligned(8))); } __attribute__(()) v;",
        "[[gnu::cold]] void f([[maybe_unused]] int x) { switch (x) { case 1 ... 3: [[fallthrough]]; default: __attribute__((fallthrough)); } }",
        "void f(void) { void *p = &&end; goto *p; here: int x = __extension__ ({ 1; }); typeof(x) y; end: }",
        "int x = _Generic(1, int: 1, char *: 2, default: 3) + __builtin_types_compatible_p(int, long);",
        "long x = __builtin_offsetof(struct s, a.b[1]); int caf\\u00e9, größe, $x;",
        "void f(int n, int a[*][n], int b[const restrict]); int (*g(int x))(int) { do ; while (0); }",
        "typedef __builtin_va_list list;\n#include <stdarg.h>",
        "void f(void) { fi(1); whale(({ 1; })); }",
    ] {
        assert_eq!(messages(text), [""; 0], "{text}");
    }
}

#[test]
fn old_habits_give_a_warning() {
    assert_one_message(&[
        ("main() { return 0; }", "1:1 implicit-int"),
        ("void f(void) { static n = 1; }", "implicit-int"),
        ("int add(a, b) int a; char *b; { return a; }", "old-style-definition"),
        ("struct s { int x };", "member-semicolon"),
    ]);
}
