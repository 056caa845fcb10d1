//! Where the values of an initializer land. The expected bytes are gcc's.

use super::{accept_in, data_of_x, session};
use crate::Mode;
use crate::typed::{StmtKind, StoredValue};

#[track_caller]
fn assert_bytes(text: &str, expected: &[u8]) {
    assert_eq!(data_of_x(text).0.bytes, expected, "{text}");
}

#[test]
fn inner_braces_may_be_left_out() {
    assert_bytes("char x[][2] = {1, 2, 3};", &[1, 2, 3, 0]);
    assert_bytes("char x[2][2] = {{1}, 3, 4};", &[1, 0, 3, 4]);
    assert_bytes("struct { char a[2], b; } x[] = {1, 2, 3, {4}, 5};", &[1, 2, 3, 4, 0, 0, 5, 0, 0]);
    assert_bytes("union { char a, b[2]; } x[] = {1, 2};", &[1, 0, 2, 0]);
}

#[test]
fn values_go_on_from_a_designator() {
    assert_bytes("char x[] = {[3] = 1, 2, [0] = 3, 4};", &[3, 4, 0, 1, 2]);
    let nested = "struct { struct { char a, b; } in; char c; } x";
    assert_bytes(&format!("{nested} = {{.in.a = 1, 2, 3}};"), &[1, 2, 3]);
    assert_bytes(&format!("{nested} = {{.c = 3, .in = 1, 2}};"), &[1, 2, 3]);
    assert_bytes(
        "struct { char a; struct { char b, c; }; char d; } x = {.c = 1, 2};",
        &[0, 0, 1, 2],
    );
    assert_bytes("char x[][2] = {[1][1] = 1, 2};", &[0, 0, 0, 1, 2, 0]);
}

#[test]
fn a_later_value_overrides_only_its_own_part() {
    assert_bytes("char x[1][3] = {{1, 2, 3}, [0][1] = 9};", &[1, 9, 3]);
    assert_bytes("char x[1][3] = {{1, 2, 3}, [0] = {9}};", &[9, 0, 0]);
    assert_bytes("struct { char s[4]; } x = {\"abc\", .s[0] = 'x'};", b"xbc\0");
    assert_bytes("union { short s; char c; } x = {.s = 0x0102, .c = 9};", &[9, 0]);
}

#[test]
fn a_range_repeats_its_value() {
    assert_bytes("char x[] = {[1 ... 3] = 7, 8, [2] = 0};", &[0, 7, 0, 7, 8]);
    assert_bytes("char x[2][3] = {[0 ... 1][1 ... 2] = 5};", &[0, 5, 5, 0, 5, 5]);
    assert_bytes("char x[2][2] = {[0][0] = 1, [0 ... 1][1] = 5};", &[1, 5, 0, 5]);
}

#[test]
fn a_string_fills_an_array_wherever_that_is() {
    assert_bytes("char x[] = {\"hi\"};", b"hi\0");
    assert_bytes("unsigned char x[2] = \"hi\";", b"hi");
    assert_bytes("struct { char s[3], c; } x[] = {\"ab\", 'c', \"d\"};", b"ab\0cd\0\0\0");
    assert_bytes("unsigned short x[] = u\"é\";", &[0xe9, 0, 0, 0]);
}

#[test]
fn a_bit_field_keeps_to_its_bits() {
    let fields = "struct { signed char a : 3, : 1, b : 4; } x";
    assert_bytes(&format!("{fields} = {{-1}};"), &[0x07]);
    assert_bytes(&format!("{fields} = {{.b = -1, .a = 1}};"), &[0xf1]);
    assert_bytes("struct { _Bool on : 1; } x = {2};", &[1]);
}

#[test]
fn a_flexible_array_makes_the_object_larger() {
    assert_bytes("struct { char n, rest[]; } x = {2, {7, 8}};", &[2, 7, 8]);
    assert_bytes("struct { char n, rest[]; } x = {2, \"a\"};", &[2, b'a', 0]);
}

#[test]
fn constant_objects_and_literals_can_be_read() {
    assert_bytes(
        "const char a = 4, b[] = {5, 6}; char x[] = {a * 2, b[1], \"xy\"[1]};",
        &[8, 6, b'y'],
    );
    assert_bytes("struct p { char a, b; } x[] = {(struct p){1, 2}, 3};", &[1, 2, 3, 0]);
    assert_bytes("long x = (-9223372036854775807 - 1) / -1;", &i64::MIN.to_le_bytes());
    assert_bytes("float x = -0.0;", &(-0.0f32).to_le_bytes());
}

#[test]
fn addresses_become_relocations() {
    let text = "struct { int a, b[4]; } s[2]; int f(void);
                void *x[] = {&s[1].b[2], s->b - 1, f, \"ab\" + 1, 0, (void *)((long)&s + 3)};";
    let (data, targets) = data_of_x(text);
    assert_eq!(targets, ["s+32", "s+0", "f+0", "str+1", "s+3"]);
    let offsets: Vec<u64> = data.relocations.iter().map(|it| it.offset).collect();
    assert_eq!(offsets, [0, 8, 16, 24, 40]);
}

#[test]
fn a_large_constant_local_is_copied_from_an_image() {
    let mut session = session();
    let text = "void f(void) { int x[2000] = {[0 ... 999] = 1}; }";
    let unit = accept_in(&mut session, text, Mode::Unit);
    let program = session.program();
    let StmtKind::Block(_, code) = &program[program[unit.functions[0]].body].kind else {
        panic!("a body is a block")
    };
    let StmtKind::Declare(_, Some(initializer)) = &program[code[0]].kind else {
        panic!("x is initialized")
    };
    assert!(initializer.zero_first);
    assert!(matches!(initializer.stores[0].value, StoredValue::Copy { size: 4000, .. }));
}
