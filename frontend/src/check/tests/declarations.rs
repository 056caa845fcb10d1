//! Types, layouts and constants. The expected values are gcc's.

use super::{accept, accept_in, assert_facts, session};
use crate::Mode;
use crate::typed::Linkage;

#[test]
fn members_are_aligned_and_padded() {
    assert_facts(
        "struct a { char c; double d; short s; };
         union u { char c[9]; int i; };
         struct nested { char c; struct { short s; union { char b; long l; }; }; int last[]; };
         struct aligned { char c; _Alignas(32) int i; };
         struct empty {};",
        "sizeof(struct a) == 24; at(struct a, s) == 16; sizeof(union u) == 12;
         at(struct nested, l) == 16; at(struct nested, last[2]) == 32; sizeof(struct nested) == 24;
         at(struct aligned, i) == 32; _Alignof(struct aligned) == 32; sizeof(struct empty) == 0",
    );
}

#[test]
fn bit_fields_do_not_straddle_their_type_unless_packed() {
    assert_facts(
        "struct a { char c; int x : 25; int y : 7; char d; };
         struct b { char c; int : 0; char d; };
         struct c { char c; long : 3; };
         struct __attribute__((packed)) p { char c; int x : 25; long y : 64; char d; };",
        "at(struct a, d) == 8; sizeof(struct a) == 12; at(struct b, d) == 4; sizeof(struct b) == 5;
         sizeof(struct c) == 2; at(struct p, d) == 13; sizeof(struct p) == 14",
    );
}

#[test]
fn pragma_pack_caps_alignment() {
    assert_facts(
        "#pragma pack(push, 2)
         struct a { char c; double d; int x : 30, y : 30; };
         struct __attribute__((packed)) both { char c; int bits : 3; };
         #pragma pack(pop)
         struct b { char c; int i __attribute__((packed)); } __attribute__((aligned(8)));",
        "at(struct a, d) == 2; sizeof(struct a) == 18; _Alignof(struct a) == 2;
         _Alignof(struct both) == 2;
         at(struct b, i) == 1; sizeof(struct b) == 8",
    );
}

#[test]
fn operands_are_promoted_and_balanced() {
    assert_facts(
        "char c; unsigned u; long l; unsigned long ul; long long ll; float f;
         struct { unsigned narrow : 3, full : 32; long small : 20; } s;",
        "gives(c + c, int); gives(+c, int); gives(u + l, long); gives(u + 1, unsigned);
         gives(ul + ll, unsigned long long); gives(f * ll, float); gives(c << l, int);
         gives(s.narrow - 1, int); gives(s.full - 1, unsigned); gives(-s.small, int);
         gives((s.narrow = 1) + 0, int); gives(c++, char); gives(&c - &c, long);
         gives(1 ? c : u, unsigned); gives('a', int); gives(u'a', unsigned short)",
    );
}

#[test]
fn the_arms_of_a_conditional_meet_in_one_pointer_type() {
    assert_facts(
        "int *p; const int *c; void *v; int (*open)[], (*closed)[3];",
        "gives(1 ? p : c, const int *); gives(1 ? c : v, const void *); gives(1 ? 0 : p, int *);
         gives(1 ? p : (void *)0, int *); sizeof *(1 ? open : closed) == 12",
    );
}

#[test]
fn parameters_decay() {
    assert_facts(
        "void f(int a[3], int m[][4], int (int), char (*)(void));
         typedef int row[2]; void g(const row r, int n, int v[static const n]);",
        "is(f, void(int *, int (*)[4], int (*)(int), char (*)(void)));
         is(g, void(const int *, int, int *))",
    );
}

#[test]
fn constants_compute_as_the_machine_would() {
    assert_facts(
        "enum { big = 0x80000000, after }; enum negative { minus = -1 }; struct s { int a, b; };",
        "0x80000000u >> 31 == 1; -8 >> 1 == -4; (char)200 == -56; (_Bool)0.5 == 1; -1 > 0u;
         (int)3.9 == 3; 7 / -2 == -3; (-9223372036854775807 - 1) % -1 == 0; (0 ? 1 / 0 : 2) == 2;
         __builtin_nan(\"\") != __builtin_nan(\"\"); __builtin_isinf_sign(1 / -0.0) == -1;
         (float)(unsigned char)200 == 200; after == 0x80000001; (enum negative)-1 < 0;
         (unsigned long)&((struct s *)0)->b == 4; (0 ?: 5) == 5; __builtin_popcount(255) == 8;
         __builtin_clzl(1) == 63; __builtin_ffs(8) == 4; __builtin_bswap16(0x1234) == 0x3412",
    );
}

#[test]
fn declarations_combine() {
    assert_facts(
        "extern int a[]; int a[3]; int a[]; int f(); int f(long); typedef int t; typedef int t;",
        "sizeof a == 12; is(f, int(long))",
    );
}

#[test]
fn types_are_written_as_c_writes_them() {
    for declaration in [
        "const char *const x[2]",
        "int (*x)[3]",
        "void (*x(int, void (*)(int)))(int)",
        "int (*const x)(const char *, ...)",
        "unsigned long x(void)",
        "const struct point x[2][3]",
    ] {
        let mut session = session();
        accept_in(&mut session, &format!("struct point {{ int x; }}; {declaration};"), Mode::Unit);
        let program = session.program();
        assert_eq!(
            program.types.declaration(program[session.lookup("x").unwrap()].ty, "x"),
            declaration
        );
    }
}

#[test]
fn a_plain_inline_definition_is_private_to_its_file() {
    let mut session = session();
    let text = "inline int a(void) { return 1; } inline int b(void) { return 2; } int b(void);";
    accept_in(&mut session, text, Mode::Unit);
    let linkage = |name| session.program()[session.lookup(name).unwrap()].linkage();
    assert_eq!([linkage("a"), linkage("b")], [Some(Linkage::Internal), Some(Linkage::External)]);
}

#[test]
fn a_program_may_use_names_that_headers_add_to_iso_c() {
    accept(
        "static int index = 3;
         #include <stdio.h>
         #include <stdlib.h>
         #include <string.h>
         int getline(char line[], int limit) { return line[limit] + index; }
         static char *strdup(const char *text) { return (char *)text; }
         typedef struct { int seed; } random;
         int main(void) { random r = {1}; return getline(strdup(\"a\"), r.seed); }",
    );
}

#[test]
fn correct_idioms_give_no_warning() {
    accept(
        "#include <assert.h>
         #include <stdio.h>
         #include <stdlib.h>
         #define TRACE(x)
         enum side { left, right };
         int forever(void) { for (;;) {} }
         int fails(void) { exit(1); }
         int asserts(void) { assert(0 && \"not reached\"); }
         int covers(enum side s) { switch (s) { case left: return 1; case right: return 2; } }
         int branches(int x) { if (x) return 1; else do { return 2; } while (0); }
         char *lasting(void) { static char text[2]; return text; }
         void idioms(char *p, unsigned u, short h, double d) {
             int c; char word[9]; unsigned char all = -1;
             while ((c = getchar()) != EOF && c != all);
             if ((c = *p)) TRACE(c);
             if (p == NULL || p != word) printf(\"%d %*d %-5.2lf%% %zu %p\", u, c, h, d, sizeof c, p);
             scanf(\"%8s %*d %hd %lf %[^]%d] %n\", word, &h, &d, p, &c);
         }",
    );
}

#[test]
fn long_programs_need_no_deep_stack() {
    let sum = vec!["x"; 10_000].join(" + ");
    let chain: String = (0..5_000).map(|n| format!("if (x == {n}) return {n}; else ")).collect();
    let cases: String = (0..5_000).map(|n| format!("case {n}: ")).collect();
    let text = format!(
        "const int x = 1; int total = {sum};
         int f(int x) {{ {sum}; switch (x) {{ {cases} break; }} {chain} return -1; }}"
    );
    let (diagnostics, is_valid) = session().check("test.c", &text, Mode::Unit);
    assert!(is_valid && diagnostics.is_empty(), "{diagnostics:?}");
}

#[test]
fn every_listed_builtin_exists() {
    for name in crate::check::builtin::NAMES.split(' ') {
        let text = format!(
            "#if __has_builtin(__builtin_{name})\nvoid f() {{ __builtin_{name}(); }}\n#else\n#error\n#endif"
        );
        let (diagnostics, _) = super::session().check("test.c", &text, crate::Mode::Unit);
        let is_about_arguments =
            |it: &crate::diagnostic::Diagnostic| it.condition.name == "invalid-call";
        assert!(diagnostics.iter().all(is_about_arguments), "{name}: {diagnostics:?}");
    }
}
