//! Runs each operation with each kind of operand, and compares it with [`eval`].
//!
//! Each runs in a loop on a small stack. In a release build, a handler whose sibling call was not
//! made a jump overflows that stack.

use tercet_ir::tac::{BinaryOp, Relation, Type, UnaryOp, Word, eval};
use tercet_vm::{Completion, Engine, Value};

use crate::{Capture, load};

const STACK_BYTES: usize = 256 << 10;
/// A lost sibling call costs at least 16 bytes of stack each time.
const ROUNDS: usize = if cfg!(debug_assertions) { 1 } else { STACK_BYTES / 16 };

const ARITHMETIC: [Type; 6] = [Type::I32, Type::U32, Type::I64, Type::U64, Type::F32, Type::F64];

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(test).unwrap().join().unwrap();
}

fn samples(ty: Type) -> [Word; 3] {
    match ty {
        Type::F32 => [-2.5, 3e9, f32::NAN].map(Word::from_f32),
        Type::F64 | Type::F80 => [-2.5, 3e9, f64::NAN].map(Word::from_f64),
        _ => [3, -7i64 as u64, ty.max_value() as u64].map(|bits| ty.wrap(bits)),
    }
}

/// One function for each body, all with the parameters `a` and `b` and the result `r`.
struct Cases {
    operand: Type,
    result: Type,
    bodies: Vec<String>,
}

impl Cases {
    /// The statement with `A` and `B` as variables, as constants, and as results just computed.
    fn of(statement: &str, operand: Type, result: Type, [a, b]: [Word; 2]) -> Cases {
        let (a, b) = (a.display(operand).to_string(), b.display(operand).to_string());
        let fresh = |name| format!("cell = {name}\nt = cell\n");
        let forms = [
            (String::new(), "a", "b"),
            (String::new(), "a", &b),
            (String::new(), &a, "b"),
            (fresh("a"), "t", "b"),
            (fresh("a"), "t", &b),
            (fresh("b"), "a", "t"),
            (fresh("b"), &a, "t"),
        ];
        let body = |(before, a, b): (String, &str, &str)| {
            before + &statement.replace("<A>", a).replace("<B>", b)
        };
        Cases { operand, result, bodies: forms.map(body).into() }
    }

    #[track_caller]
    fn expect(self, arguments: [Word; 2], expected: Word) {
        let Cases { operand, result, bodies } = self;
        let functions = bodies.iter().enumerate().map(|(number, body)| {
            format!(
                "function f{number}(a: {operand}, b: {operand}): {result} {{
                    var t: {operand}\n var r: {result}\n var p: ptr\n var i: i64
                    local cell: {operand}\n local near: {operand}[4]
                    n = 0
                again:
                    {body}
                    n = n + 1
                    if n < {ROUNDS} goto again
                    return r
                }}\n"
            )
        });
        let mut machine =
            load(&format!("global far: {operand}[4]\n{}", String::from_iter(functions)));
        let arguments = arguments.map(|word| Value { ty: operand, word });
        for (number, body) in bodies.iter().enumerate() {
            let function = machine.runtime().address_of(&format!("f{number}")).unwrap();
            let Ok(Completion::Returned(word)) =
                machine.call(function, &arguments, &mut Capture::default())
            else {
                panic!("`{body}` faults on {arguments:?}");
            };
            // Which NaN comes out depends on the order of the operands.
            let shown = |word: Word| word.display(result).to_string();
            assert_eq!(shown(word), shown(expected), "`{body}` on {arguments:?}");
            assert_eq!(word, result.wrap(word.0), "`{body}` leaves stray bits");
        }
    }
}

fn pairs(ty: Type) -> [[Word; 2]; 4] {
    let [small, negative, extreme] = samples(ty);
    [[negative, small], [small, extreme], [extreme, negative], [small, small]]
}

#[test]
fn unary_and_binary_operators() {
    on_small_stack(|| {
        for (ty, operands @ [a, b]) in
            ARITHMETIC.into_iter().flat_map(|ty| pairs(ty).map(|it| (ty, it)))
        {
            for op in BinaryOp::ALL.into_iter().filter(|op| op.applies_to(ty)) {
                let statement = format!("r = <A> {} <B>", op.symbol());
                let b = if op.is_shift() { Word(b.0 % 100) } else { b };
                let (operands, expected) = ([a, b], eval::binary(op, ty, a, b).unwrap());
                Cases::of(&statement, ty, ty, operands).expect(operands, expected);
            }
            for op in UnaryOp::ALL.into_iter().filter(|op| op.applies_to(ty)) {
                let spelling = match op {
                    UnaryOp::Negate => "-",
                    UnaryOp::Complement => "~",
                    _ => op.name(),
                };
                let statement = format!("r = {spelling}(<A>)");
                Cases::of(&statement, ty, ty, operands).expect(operands, eval::unary(op, ty, a));
            }
        }
    });
}

#[test]
fn comparisons_and_branches() {
    on_small_stack(|| {
        for (ty, operands @ [a, b]) in
            ARITHMETIC.into_iter().flat_map(|ty| pairs(ty).map(|it| (ty, it)))
        {
            for relation in Relation::ALL {
                let test = format!("<A> {} <B>", relation.symbol());
                let expected = Word(eval::compare(relation, ty, a, b).into());
                for statement in [
                    format!("r = {test}"),
                    format!("if {test} goto yes\n r = 0\n goto end\n yes: r = 1\n end:"),
                    format!("ifFalse {test} goto no\n r = 1\n goto end\n no: r = 0\n end:"),
                ] {
                    Cases::of(&statement, ty, Type::I32, operands).expect(operands, expected);
                }
            }
        }
    });
}

#[test]
fn division_by_a_constant_is_exact_at_the_edges() {
    for ty in [Type::I32, Type::U32, Type::I64] {
        let (least, greatest) = (ty.min_value(), ty.max_value());
        for divisor in [2, 3, 7, 10, 1 << 30, 1_000_000_007, greatest] {
            for dividend in [least, -divisor, -1, divisor - 1, divisor, greatest] {
                let operands @ [a, b] = [dividend, divisor].map(|value| ty.wrap(value as u64));
                for op in [BinaryOp::Div, BinaryOp::Rem] {
                    let bodies = vec![format!("r = a {} {divisor}", op.symbol())];
                    let expected = eval::binary(op, ty, a, b).unwrap();
                    Cases { operand: ty, result: ty, bodies }.expect(operands, expected);
                }
            }
        }
    }
}

#[test]
fn library_calls() {
    on_small_stack(|| {
        let check = |ty, function: &str, argument, expected| {
            let statement = format!("param <A> as {ty}\n r = call {function}, 1");
            Cases::of(&statement, ty, ty, [argument; 2]).expect([argument; 2], expected);
        };
        check(Type::I32, "abs", Word::from_i64(-3), Word(3));
        check(Type::F32, "sqrtf", Word::from_f32(6.25), Word::from_f32(2.5));
        check(Type::F64, "sqrt", Word::from_f64(-1.0), Word::from_f64(f64::NAN));
    });
}

#[test]
fn conversions() {
    on_small_stack(|| {
        for (from, to) in Type::ALL.into_iter().flat_map(|from| Type::ALL.map(|to| (from, to))) {
            for a in samples(from) {
                let bodies =
                    vec![format!("r = ({to}) a"), format!("cell = a\nt = cell\nr = ({to}) t")];
                Cases { operand: from, result: to, bodies }
                    .expect([a, a], eval::convert(from, to, a));
            }
        }
    });
}

#[test]
fn loads_and_stores_at_every_kind_of_place() {
    on_small_stack(|| {
        for ty in Type::ALL {
            let (a, size) = (samples(ty)[1], ty.size().next_power_of_two());
            let places = [
                format!("far[{size}]"),
                format!("near[{size}]"),
                format!("far[i * {size} - {size}]"),
                format!("near[i * {size} + {size}]"),
                format!("p[{size}]"),
                format!("p[i * {size}]"),
            ];
            let bodies = places.iter().flat_map(|place| {
                ["p = &near\n i = 2", "i = 2\n p = &far"].map(|start| {
                    format!(
                        "{start}\n {place} = a\n t = {place}\n {place} = t\n {start}\n r = {place}"
                    )
                })
            });
            Cases { operand: ty, result: ty, bodies: bodies.collect() }.expect([a, a], a);
        }
    });
}

#[test]
fn switches_dense_and_sparse() {
    on_small_stack(|| {
        let cases = [i64::MIN, -1, 0, 2, 900, 901, 1 << 40, i64::MAX];
        let arms: String =
            (0..cases.len()).map(|n| format!("c{n}: r = {n}\n goto end\n")).collect();
        let table: String =
            cases.iter().zip(0..).map(|(case, n)| format!("{case}: c{n}, ")).collect();
        let body = format!("switch a, {table} default: other\n {arms} other: r = -1\n end:");
        for value in cases.into_iter().flat_map(|case| [case, case.wrapping_add(1)]) {
            let expected = cases.iter().position(|&case| case == value).map_or(-1, |n| n as i64);
            Cases { operand: Type::I64, result: Type::I32, bodies: vec![body.clone()] }
                .expect([Word::from_i64(value); 2], Word::from_i64(expected));
        }
    });
}

#[test]
fn calls_locals_and_block_copies() {
    on_small_stack(|| {
        for checks in ["default", "full"] {
            let text = format!(
                "tac 1
                checks {checks}
                function successor(x: i32): i32 {{
                    local from: i32[6]\n local to: i32[6]\n var p: ptr
                    clear 24 bytes at from
                    p = &from
                    *p = x
                    copy 24 bytes from *p to to
                    y = to[0]
                    check set 1 for y
                    check overflow y + 1
                    y = y + 1
                    return y
                }}
                function main(): i32 {{
                    var f: ptr
                    f = &successor
                    n = 0
                again:
                    param n
                    n = call successor, 1
                    param n
                    n = call *f, 1
                    if n < {ROUNDS} goto again
                    n = n - {ROUNDS}
                    return n
                }}"
            );
            assert_eq!(crate::run(&text), Ok(ROUNDS as i32 % 2));
        }
    });
}
