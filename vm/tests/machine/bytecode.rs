//! Pins the exact bytecode of small inputs.

use insta::assert_snapshot;
use tercet_vm::bytecode::compile;

fn listing(text: &str, peephole: bool) -> String {
    let program = compile(&crate::parse(text), peephole);
    let lines = program.listing(program.functions.values().next().unwrap());
    lines.iter().map(|line| format!("{} {}\n", line.pc, line.text)).collect()
}

#[test]
fn a_temporary_that_is_used_once_stays_on_the_stack() {
    let text = "function f(a: i32, b: i32, c: i32): i32 {
        temp t1, t2, t3: i32
        t1 = b * c
        t2 = -c
        t3 = t1 - t2
        a = a + t3
        return a
    }";
    assert_snapshot!(listing(text, false), @r"
    0 get           a
    1 get           b
    2 get           c
    3 mul.i32
    4 get           c
    5 neg.i32
    6 sub.i32
    7 add.i32
    8 set           a
    9 get           a
    10 return.i32
    ");
}

#[test]
fn a_push_does_not_move_ahead_of_an_assignment() {
    let text = "function f(a: i32): i32 {
        temp t1, t2: i32
        t1 = a * 2
        a = 5
        t2 = a + t1
        return t2
    }";
    assert_snapshot!(listing(text, false), @r"
    0 get           a
    1 const.i32     2
    2 mul.i32
    3 set           $1
    4 const.i32     5
    5 set           a
    6 get           a
    7 get           $1
    8 add.i32
    9 return.i32
    ");
}

#[test]
fn the_peephole_pass_shortens_jumps_copies_and_divisor_checks() {
    let text = "function f(a: i32, b: i32): i32 {
        if a < b goto near
        check divisor a / b   @1:1
        a = a / b             @1:1
        return a
    near:
        goto far
    far:
        b = b
        return b
    }";
    assert_snapshot!(listing(text, true), @r"
    0 get           a
    1 get           b
    2 if.lt.i32     8
    3 get           a
    4 get           b
    5 div.i32
    6 tee           a
    7 return.i32
    8 get           b
    9 return.i32
    ");
}
