//! One mistake gives one message, at the right place.

use super::*;

/// Puts each body on line 2 of a function, which more code follows.
#[track_caller]
fn assert_one_message_in_function(cases: &[(&str, &str)]) {
    let program = |body| {
        format!(
            "int main(int x, int y) {{\n    {body}\n    return 0;\n}}\nint next(void) {{\n    return 1;\n}}\n"
        )
    };
    let programs: Vec<String> = cases.iter().map(|(body, _)| program(body)).collect();
    assert_one_message(
        &programs.iter().zip(cases).map(|(text, case)| (text.as_str(), case.1)).collect::<Vec<_>>(),
    );
}

#[test]
fn missing_punctuation() {
    assert_one_message_in_function(&[
        ("x = 1", "2:10 missing-semicolon: missing `;` after this statement | add `;`"),
        ("int z = 1\n    z++;", "2:14 missing-semicolon"),
        ("do x++; while (x)", "missing `;` after `do"),
        ("f(g(x);", "2:11 missing-bracket: missing `)`"),
        ("f(x));", "this `)` closes nothing"),
        ("f(\"%d\" x);", "expected `,` or `)`, found `x`"),
        ("f(\"%d\"; x, y, x);", "expected `,` or `)`, found `;`"),
        ("if (x > (y + 1) {\n        x++;\n    } else y++;", "missing `)`"),
        ("if (x > (y + 1)\n        x++;\n    else y++;", "expected `)`"),
        ("if x > y {\n        x++;\n    } else {\n        y++;\n    }", "expected `(` after `if`"),
        ("for (x = 0, x < 3, x++) { y++; }", "`for` has three parts"),
        ("for (int i = 0; i < 3; i++;) y++;", "expected `)`"),
        ("if x > y\n        x++;\n    else y++;", "expected `(` after `if`"),
        ("for x = 0; x < 3; x++)\n        y++;", "expected `(` after `for`"),
        ("int a[] = {1, 2;", "missing `}`"),
        ("int a[2][2] = {{1 2},\n {3, 4}};", "expected `,` or `}`"),
        ("switch (x) { case 1; break; }", "missing `:`"),
    ]);
    assert_one_message(&[
        ("struct s { int x; }\nint main() {}", "1:20 missing-semicolon"),
        ("typedef int T;\nstruct s { int x; }\nT f() {}", "2:20 missing-semicolon"),
        ("struct s {\n int x\n int y;\n};", "2:7 missing-semicolon"),
        ("int f(int a)\nint main() {}", "1:13 missing-semicolon"),
        ("int main();\n{\n  return 0;\n}", "1:11 unexpected-token"),
        ("int main( {\n  return 0;\n}", "missing `)`"),
        ("int main {\n  return 0;\n}", "a function needs `()`"),
        ("enum e { A; B; };\nint x;", "expected `,` or `}`"),
    ]);
}

#[test]
fn a_brace_too_few_or_too_many() {
    assert_one_message_in_function(&[
        (
            "while (x) {\n        x--;\n    y++;",
            "2:15 missing-bracket: this `{` has no matching `}`",
        ),
        ("if (x) {\n        x--;\n    else {\n        y++;\n    }", "2:12 missing-bracket"),
        ("while (x)\n        x--;\n    }\n    f(\"a\");", "5:5 outside-function"),
        ("while (x)\n        x--;\n    }\n    y = x;", "5:5 outside-function"),
        (
            "if (x)\n        x--;\n        y++;\n    else\n        y--;\n    }",
            "a `{` is probably missing",
        ),
    ]);
    assert_one_message(&[
        ("int main() {\n  return 0;\n", "1:12 missing-bracket"),
        ("int main()\n  int x;\n  return x;\n}", "missing `{`"),
        ("int main() {\n}\n}", "3:1 outside-function"),
        ("struct s {\n  int x;\nint main() {\n  return 0;\n}", "1:10 missing-bracket"),
    ]);
}

#[test]
fn misspelt_keywords_and_types() {
    assert_one_message_in_function(&[
        (
            "fi (x) { y++; } else y--;",
            "2:5 misspelt-keyword: `fi` is not a keyword; did you mean `if`?",
        ),
        ("whlie (x) x--;", "`while`"),
        ("For (x = 0; x < 1; x++);", "`for`"),
        ("if (x) y++; esle y--;", "`else`"),
        ("if (x) { } elif (y) { } else { }", "`else if`"),
        ("retrun x;", "`return`"),
        ("while (x) brake;", "`break`"),
        ("itn z = 1; z++;", "`int`"),
        ("unsinged int z;", "`unsigned`"),
        ("size_t a; size_t b = (size_t)x;", "add `#include <stddef.h>`"),
        ("FILE *file;", "add `#include <stdio.h>`"),
        ("struct node { int v; }; node *head = (node *)0;", "write `struct node`"),
        ("typedef int Length; Lenght z;", "did you mean `Length`?"),
        ("string name;", "C has no string type"),
    ]);
}

#[test]
fn other_slips() {
    assert_one_message_in_function(&[
        ("x = ;", "2:9 unexpected-token: expected an expression, found `;`"),
        ("if (x => y) x++; else y++;", "did you mean `>=`?"),
        ("if (x) x++; y++; else x--;", "else-without-if"),
        ("if (x) { } else (y) { }", "`else` takes no condition"),
        ("if (x) int z;", "cannot be the body"),
        ("int a, float b;", "a new type needs a new declaration"),
        ("int my value;", "cannot hold a space"),
        ("int float = 1;", "`float` is a keyword"),
        ("int case = 1;", "a keyword cannot be used as a name"),
        ("long long long z;", "`long long long` is not a type"),
        ("static extern int z;", "second storage class"),
        ("f(int x);", "without their types"),
        ("x = y @ 1;", "the character `@`"),
        ("\\\\ a comment", "the character `\\`"),
        ("/* a /* b */ c */", "comments do not nest"),
        ("if (x and y) x++;", "C writes this as `&&`"),
        ("\n#define N 10;\nint a[N], b[N];\nint c[N];", "the macro `N` ends with `;`"),
        ("\n#define N = 10\nx = N;\ny = N;", "the macro `N` starts with `=`"),
        ("f(\"open);", "2:7 unclosed-quote"),
        ("f(\"two\n lines\");", "2:7 unclosed-quote"),
        ("if (x == 'a) {\n        y++;\n    }", "unclosed-quote"),
    ]);
    assert_one_message(&[
        ("int f(int a, b) { return a; }", "the parameter `b` has no type"),
        ("struct s { int x = 1; int y; };", "initial value"),
    ]);
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    assert_one_message_in_function(&[
        ("asm volatile (\"nop\" ::: \"memory\");", "inline assembly"),
        ("__asm__(\"mov %1, %0\" : \"=r\"(x) :: );", "inline assembly"),
        ("_Atomic(int) z;", "atomics"),
        ("double _Complex z;", "complex numbers"),
        ("static _Thread_local int z;", "threads"),
        ("unsigned __int128 z;", "`__int128` is not supported"),
        ("int z __attribute__((cleanup(f)));", "`cleanup` is not supported"),
        ("cout << x << endl; cin >> y;", "`cout` is C++"),
        ("std::cout << x;", "`::` is C++"),
        ("int *p = new int[3]; delete[] p;", "`new` is C++"),
        ("vector<int> v;", "is C++"),
    ]);
    assert_one_message(&[
        ("using namespace std;\nclass A {};", "`using` is C++"),
        ("class A {\npublic:\n  A() {}\n};", "`class` is C++"),
        ("template <typename T> T f(T x) {}", "`template` is C++"),
        ("void swap(int &a, int &b) {}", "a reference"),
        ("struct s { void f() {} };", "is C++"),
    ]);
}

#[test]
fn one_run_reports_every_mistake() {
    let found = messages(
        "int a = ;\nint main() {\n  int b = 1\n  fi (b) b++;\n  b = * ;\n  f(;\n}\nlong char c;",
    );
    let lines: Vec<&str> = found.iter().map(|it| &it[..1]).collect();
    assert_eq!(lines, ["1", "3", "4", "5", "6", "8"], "{found:#?}");
}
