//! Macros, conditionals, includes and pragmas.

use super::*;

#[track_caller]
fn assert_expansions(cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(Bench::new().expand(text), expected, "{text}");
    }
}

#[test]
fn macros_are_rescanned_but_never_recurse() {
    assert_expansions(&[
        ("#define N 4\n#define M N*N\nM", "4*4"),
        ("#define a a + b\n#define b a\na b", "a + a a + b"),
        ("#define f(x) [x]\nf f (1) f\n(2) f(f(3)) f((a, b)) f()", "f [1] [2] [[3]] [(a, b)] []"),
        ("#define f(x) x f\nf(1)(2)", "1 f(2)"),
        ("#define g f\n#define f(x) x+g\ng(1)(2)", "1+f(2)"),
        ("#define id(x) x\n#define me id(me)\nid(id(me))", "me"),
        ("#define twice(f, x) f(f(x))\n#define inc(n) n+1\ntwice(inc, 0)", "0+1+1"),
        (
            "#define NOTHING\n#define later(f) f NOTHING\n#define one() 1\n#define id(x) x\nlater(one)() id(later(one)())",
            "one () 1",
        ),
        ("#define f (x) y\nf", "(x) y"),
        ("#define int long\nint x;\n#undef int\nint y;", "long x; int y;"),
        ("#define minus -\n-minus x", "- - x"),
        ("#define f(x) x\nf(1\n#ifdef f\n+2\n#endif\n)", "1 +2"),
    ]);
}

#[test]
fn operands_of_hash_are_not_expanded() {
    assert_expansions(&[
        ("#define s(x) #x\n#define xs(x) s(x)\n#define N 4\ns(N) xs(N) s()", r#""N" "4" """#),
        ("#define s(x) #x\ns(  a  +/* c */b\n c ) s(\"\\n\" '\"')", r#""a + b c" "\"\\n\" '\"'""#),
        ("#define AB a ## b\nAB", "ab"),
        (
            "#define N 4\n#define N1 yes\n#define c(a, b) a##b\nc(N, 1) c(<, <=) c(1, e3)",
            "yes <<= 1e3",
        ),
        (
            "#define c(a, b, d) [a##b##d]\nc(,,) c(x,,) c(,,z) c(x,,z) c(p q, r s, t u)",
            "[] [x] [z] [xz] [p qr st u]",
        ),
        ("#define wide(x) L ## #x\nwide(hi)", "L\"hi\""),
        ("#define H # ## #\n#define s(x) #x\n#define xs(x) s(x)\nxs(a H b)", "\"a ## b\""),
        ("%:define c(a, b) a %:%: b\nc(x, y)", "xy"),
    ]);
}

#[test]
fn variable_arguments() {
    assert_expansions(&[
        (
            "#define f(a, ...) g(__VA_ARGS__; #__VA_ARGS__)\nf(1, 2, 3) f(1)",
            "g(2, 3; \"2, 3\") g(; \"\")",
        ),
        ("#define f(a, ...) g(a, ## __VA_ARGS__)\nf(1) f(1, 2) f(1,)", "g(1) g(1, 2) g(1,)"),
        ("#define f(...) g(0, ##__VA_ARGS__)\nf() f(1)", "g(0) g(0,1)"),
        ("#define f(rest...) g(rest)\nf(1, 2)", "g(1, 2)"),
        (
            "#define E\n#define f(a, ...) g(a __VA_OPT__(, (a),) __VA_ARGS__)\nf(1) f(1, E) f(1, 2)",
            "g(1 ) g(1 ) g(1 , (1), 2)",
        ),
        (
            "#define f(a, ...) a ## __VA_OPT__(x y) ## z #__VA_OPT__(a)\nf(p) f(p, 1)",
            "pz \"\" px yz \"p\"",
        ),
    ]);
}

#[test]
fn conditions_are_worked_out_in_the_widest_types() {
    for condition in [
        "-1 < 0",
        "-1 > 0u",
        "(0 ? 1u : -1) > 0",
        "-1 >> 63 == -1",
        "-1 >> 1u < 0",
        "(1u < 2) - 2 < 0",
        "!0u - 2 < 0",
        "0xffffffff > -1",
        "0xffffffffffffffff > 0",
        "1 << 40 > 0",
        "-7 / 2 == -3 && -7 % 2 == -1",
        "-1u / 2 == 0x7fffffffffffffff",
        "(-0x7fffffffffffffff - 1) / -1 < 0",
        "1 || 1 / 0",
        "!(0 && 1 % 0)",
        "1 ? 2 : 1 / 0",
        "1 + 2 * 3 == 7",
        "(1, 2) == 2",
        "'a' == 97 && '\\377' < 0",
        "unknown == 0",
        "true && !false",
        "defined __LINE__ && !defined(unknown)",
        "__STDC_VERSION__ >= 201710L",
        "__has_include(<stdio.h>)",
        "!__has_include(\"absent.h\")",
        "__has_attribute(packed) && !__has_attribute(cleanup)",
    ] {
        assert_expansions(&[(&format!("#if {condition}\nyes\n#else\nno\n#endif"), "yes")]);
    }
}

#[test]
fn one_group_is_kept() {
    assert_expansions(&[
        ("#if 0\na\n#elif 1\nb\n#elif 1/0\nc\n#else\nd\n#endif", "b"),
        ("#if 0\n#if 1\na\n#else\nb\n#endif\n#bogus don't “\n#else\nc\n#endif", "c"),
        ("#define A\n#ifndef A\na\n#elifdef A\nb\n#endif", "b"),
        ("#if 0\n/*\n#endif\n*/\n#endif\n#\n  /* c */ # /* c */ define X 1\nX", "1"),
        ("#define HAS defined(HAS)\n#if HAS\nyes\n#endif", "yes"),
    ]);
}

#[test]
fn lines_are_joined_anywhere() {
    assert_expansions(&[(
        "#def\\\nine A 1 \\  \n+\\\n= 2\nA \"x\\\ny\" /\\\n* c *\\\n/ // c \\\nstill\nend",
        "1 += 2 \"xy\" end",
    )]);
}

#[test]
fn builtin_macros() {
    assert_expansions(&[
        ("#define L __LINE__\n\nL __FILE__ __COUNTER__ __COUNTER__", "3 \"main.c\" 0 1"),
        ("#line 50 \"other.c\"\n__LINE__ __FILE__\n# 7\n__LINE__", "50 \"other.c\" 7"),
        (
            "#define X 1\n#pragma push_macro(\"X\")\n#undef X\nX\n_Pragma(\"pop_macro(\\\"X\\\")\") X",
            "X 1",
        ),
        ("a _Pragma(\"omp for\") b", "a #pragma omp for b"),
    ]);
}

#[test]
fn headers_are_sought_in_order() {
    let files = [
        ("near.h", "#pragma once\nnear\n#include \"sub/inner.h\""),
        ("sub/inner.h", "#include \"near.h\""),
        ("sub/near.h", "beside"),
        ("lib/near.h", "far"),
        ("lib/limits.h", "wrapper\n#include_next <limits.h>"),
    ];
    let options = PreprocessOptions { include_directories: vec!["lib".into()], macros: vec![] };
    let text = "#include \"near.h\"\n#include \"near.h\"\n#define H <near.h>\n#include H\n#include \"limits.h\"\nCHAR_BIT";
    assert_eq!(Bench::with(&options, &files).expand(text), "near beside far wrapper 8");
}

#[test]
fn command_line_macros_apply_in_order() {
    let define = |text: &str| MacroOption::Define(text.into());
    let macros = vec![
        define("A"),
        define("B=x=y"),
        define("F(n)=n+1"),
        define("C"),
        MacroOption::Undefine("C".into()),
    ];
    let options = PreprocessOptions { macros, ..Default::default() };
    assert_eq!(Bench::with(&options, &[]).expand("A B F(2) C"), "1 x=y 2+1 C");
}

#[test]
fn pack_applies_to_the_records_after_it() {
    let text = "struct a {int x;};\n#pragma pack(push, 2)\nstruct b {int x;};\n#pragma pack(1)\nstruct c {int x;};\n#pragma pack(pop)\nstruct d {int x;};";
    let ast = Bench::new().tree(text, Mode::Unit);
    assert_eq!(
        ast.records.values().map(|it| it.pack).collect::<Vec<_>>(),
        [None, Some(2), Some(1), None]
    );
}

#[test]
fn an_error_in_a_macro_is_placed_at_its_use_with_the_trail() {
    let mut bench = Bench::new();
    bench.parse("#define INNER 1 +;\n#define OUTER(x) x INNER\nint n = OUTER(-);", Mode::Unit);
    let span = bench.diagnostics.take(&bench.sources)[0].span;
    let trail: Vec<_> =
        bench.sources.expansions(span).map(|it| bench.sources.text(it.definition)).collect();
    assert_eq!((bench.sources.text(span), trail), ("OUTER(-)", vec!["INNER", "OUTER"]));
}

#[test]
fn every_header_parses_and_is_found_by_its_names() {
    let text: String = headers::all().map(|name| format!("#include <{name}>\n")).collect();
    Bench::new().tree(&text, Mode::Unit);
    for (name, header) in [
        ("sqrt", "math.h"),
        ("FILE", "stdio.h"),
        ("NULL", "stddef.h"),
        ("uint8_t", "stdint.h"),
        ("va_list", "stdarg.h"),
        ("INT_MAX", "limits.h"),
        ("getch", "conio.h"),
    ] {
        assert_eq!(headers::declaring(name), Some(header));
    }
}

#[test]
fn mistakes_in_directives() {
    assert_one_message(&[
        (
            "#include <studio.h>\nFILE *f;",
            "1:10 header-not-found: cannot find the header `studio.h` | did you mean `<stdio.h>`?",
        ),
        ("#include <stdio>", "did you mean `<stdio.h>`?"),
        ("#include stdio.h", "a header is named as"),
        ("#include <stdio.h", "a header is named as"),
        ("#include <stdio.h>;", "extra-tokens"),
        ("#inlcude <stdio.h>\nFILE *f;", "did you mean `#include`?"),
        ("include <stdio.h>\nint main() {}", "`include` needs a `#`"),
        ("#include <threads.h>", "does not support threads"),
        ("#include <sys/socket.h>", "does not support sockets"),
        ("#include <iostream>\nusing namespace std;", "is a C++ header"),
        ("#error it's over\n}", "#error it's over"),
        ("#warning take care", "cpp: #warning take care"),
        ("#ifdef A\nint x;", "1:2 unbalanced-conditional"),
        ("#endif", "has no `#if`"),
        ("#if 1\n#else\n#else\n#endif", "3:2 unbalanced-conditional"),
        ("#if\n#endif", "expected a value"),
        ("#if 1 / 0\n#endif", "division by zero"),
        ("#if 1.5\n#endif", "expected an integer"),
        ("#if A = 1\n#endif", "expected an operator"),
        ("#define 1", "needs the name of a macro"),
        ("#define f(a, a)", "already has a parameter"),
        ("#define f(a) #b", "followed by a parameter"),
        ("#define f(a) a ##", "on each side"),
        ("#define A 1\n#define A  1\n#define A 2", "3:9 macro-redefined"),
        ("#define f(a) a\nint x = f(1, 2);", "takes 1 argument, but is given 2"),
        ("#define f(a) a\nint x = f(1;", "no closing `)`"),
        ("#define f(a) a ## +\nint f(x);", "which is not one token"),
        ("#pragma pack(3)", "is ignored"),
        ("int x; /* open", "1:8 unclosed-comment"),
    ]);
}
