//! The values and types of literals.

use super::*;
use crate::ast::BasicType::*;
use crate::ast::ExprKind;

fn literal(text: &str) -> ExprKind {
    Bench::new().tree(text, Mode::Entry).exprs.values().last().unwrap().kind.clone()
}

#[test]
fn an_integer_has_the_first_type_that_holds_it() {
    for (text, value, ty) in [
        ("0", 0, Int),
        ("017", 15, Int),
        ("0b101", 5, Int),
        ("2147483647", 0x7fff_ffff, Int),
        ("2147483648", 1 << 31, Long),
        ("0x80000000", 1 << 31, UnsignedInt),
        ("1U", 1, UnsignedInt),
        ("4294967296u", 1 << 32, UnsignedLong),
        ("1l", 1, Long),
        ("1LLu", 1, UnsignedLongLong),
        ("0x8000000000000000ll", 1 << 63, UnsignedLongLong),
        ("0xfe", 254, Int),
    ] {
        assert!(
            matches!(literal(text), ExprKind::Integer(it) if (it.value, it.ty) == (value, ty)),
            "{text}"
        );
    }
}

#[test]
fn floats_are_rounded_once() {
    for (text, value, ty) in [
        ("1.", 1.0, Double),
        (".5e1", 5.0, Double),
        ("09.5L", 9.5, LongDouble),
        ("0.1f", f64::from(0.1f32), Float),
        ("1.00000005960464477540f", f64::from(1.0 + f32::EPSILON), Float),
        ("0x1.8p1", 3.0, Double),
        ("0x1p-1074", 5e-324, Double),
        ("0x1.fffffffffffffp1023", f64::MAX, Double),
        ("0x1.000001p0f", 1.0, Float),
        ("0x1.000001000000000000000000000000001p0f", f64::from(1.0 + f32::EPSILON), Float),
        ("0x.8p-1074", 0.0, Double),
        ("0x1p99999999999", f64::INFINITY, Double),
    ] {
        assert!(
            matches!(literal(text), ExprKind::Float(it) if (it.value, it.ty) == (value, ty)),
            "{text}"
        );
    }
}

#[test]
fn characters() {
    for (text, value) in [
        ("'a'", 97),
        ("'\\0'", 0),
        ("'\\xff'", -1),
        ("'\\''", 39),
        ("'ab'", 0x6162),
        ("L'é'", 0xe9),
        ("u'\\u20ac'", 0x20ac),
        ("U'\\xffffffff'", 0xffff_ffff),
    ] {
        assert!(matches!(literal(text), ExprKind::Character(it) if it.value == value), "{text}");
    }
}

#[test]
fn strings_are_decoded_and_then_joined() {
    for (text, bytes) in [
        (r#""\x1" "2\1011\n""#, &b"\x012A1\n"[..]),
        (r#""é\u00e9""#, "éé".as_bytes()),
        (r#""é" L"a""#, b"\xe9\0\0\0a\0\0\0"),
        (r#"u"😀""#, b"\x3d\xd8\x00\xde"),
    ] {
        assert!(matches!(literal(text), ExprKind::String(it) if *it.bytes == *bytes), "{text}");
    }
}

#[test]
fn mistakes_in_literals() {
    assert_one_message(&[
        ("int x = 09;", "a leading `0` makes it octal"),
        ("int x = 0x;", "no digits"),
        ("int x = 1lul;", "cannot end in `lul`"),
        ("int x = 1e+;", "exponent has no digits"),
        ("int x = 1.2.3;", "a `.` too many"),
        ("int x = 0x1.8;", "needs an exponent"),
        ("int x = 2.0i;", "complex numbers"),
        ("long x = 99999999999999999999;", "literal-range"),
        ("float x = 1e39f;", "infinity"),
        ("int x = '';", "empty-character"),
        ("int x = 'yes';", "multichar"),
        (r#"char *s = "C:\Users";"#, "`\\U` needs 8"),
        (r#"char *s = "\q";"#, "unknown-escape"),
        (r#"char *s = "\x123456789abcdef012";"#, "does not fit in 8 bits"),
        (r#"void *s = u"a" U"b";"#, "different prefixes"),
    ]);
}
