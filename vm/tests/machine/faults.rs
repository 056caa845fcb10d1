//! The VM protects itself, even from code that has no checks.

use tercet_ir::tac::Word;
use tercet_vm::bytecode::compile;
use tercet_vm::{Cause, Completion, Engine, Settings};

use crate::{Capture, load, parse, run, try_load};

fn program(checks: &str, body: &str) -> String {
    format!(
        "tac 1\nchecks {checks}\nglobal g: i32[4]\nglobal kept: ptr\nconst fixed: i32 = 1
        function main(): i32 {{\n local a: i32[4]\n var p, q: ptr\n var i: i64\n {body}\n return 0\n }}"
    )
}

#[track_caller]
fn faults(checks: &str, body: &str, message: &str) {
    assert_eq!(run(&program(checks, body)).unwrap_err().to_string(), message);
}

#[test]
fn a_named_object_is_guarded_to_the_byte() {
    let outside =
        |verb, bytes, name| format!("{verb} bytes {bytes} of `{name}`, which has 16 bytes");
    faults("none", "i = 4\n x = a[i * 4]", &outside("reads", "16 to 19", "a"));
    faults("none", "i = 13\n g[i] = 1", &outside("writes", "13 to 16", "g"));
    faults("none", "i = 0\n x = g[i * 4 - 4]", &outside("reads", "-4 to -1", "g"));
    faults("none", "a[16] = 1", &outside("writes", "16 to 19", "a"));
    faults("none", "copy 16 bytes from g[4] to a", &outside("reads", "4 to 19", "g"));
    faults("none", "fixed = 2", "writes to `fixed`, which is read-only");
    assert_eq!(run(&program("none", "i = -1\n g[i * 4 + 16] = 7\n x = g[12]\n return x")), Ok(7));
}

#[test]
fn an_offset_into_a_named_object_wraps_but_a_checked_index_does_not() {
    let read = |index: i64, place: &str| {
        run(&program("none", &format!("g[4] = 7\n i = {index}\n x = g[{place}]\n return x")))
    };
    assert_eq!(read(i64::MIN, "i * 8 + 4"), Ok(7));
    assert_eq!(read(0xAAAA_AAAA_AAAA_AAAB_u64 as i64, "i * 12"), Ok(7));
    assert_eq!(read(-3_000_000_000, "i * 4 + 12000000004"), Ok(7));

    let body = "i = 4611686018427387904\n check index i < 4 of g\n x = g[i * 4]";
    faults("default", body, "index 4611686018427387904 is outside `g`, which has 4 elements");
}

#[test]
fn a_fused_index_check_keeps_its_words_and_its_place() {
    let body = "i = 2\n check index i < 2 of g\n x = g[i * 4 + 4]";
    let fault = run(&program("default", body)).unwrap_err();
    assert_eq!(fault.to_string(), "index 2 is outside `g`, which has 2 elements");
    assert_eq!(fault.place().unwrap().line, 11);
}

#[test]
fn an_overrun_is_caught_however_far_it_lands() {
    for distance in [1i64 << 20, 1 << 32, -(1 << 32), 1 << 40, 2 << 40, i64::MIN] {
        let fault =
            run(&program("none", &format!("p = &g\n q = &a\n p[{distance}] = 1"))).unwrap_err();
        assert!(matches!(*fault.cause, Cause::Memory(_)), "{distance}: {fault}");
    }
}

#[test]
fn a_stale_pointer_is_caught_after_its_entry_serves_again() {
    let churn = "n = 0\n again: param 4\n q = call malloc, 1\n param q\n call free, 1
        n = n + 1\n if n < 10000 goto again";
    let body = format!("param 4\n p = call malloc, 1\n param p\n call free, 1\n {churn}\n x = *p");
    faults("none", &body, "reads a block that was freed long before");
}

#[test]
fn unset_bits_may_be_copied_and_masked_but_not_used() {
    let carry = "x = a[0]\n a[4] = x\n y = a[4]\n y = y & -256\n y = y | 5\n a[8] = y\n z = a[8]";
    assert_eq!(run(&program("full", &format!("{carry}\n z = z & 255\n return z"))), Ok(5));
    let message = "uses the value at byte 8 of `a`, which nothing has set";
    faults("full", &format!("{carry}\n z = z & 256\n return z"), message);
}

#[test]
fn a_block_leaks_only_if_nothing_points_to_it_at_the_end() {
    let leaked_bytes = |ending: &str| {
        let body = format!(
            "param 8\n p = call malloc, 1\n param 5\n q = call malloc, 1\n *p = q\n {ending}"
        );
        let mut machine = load(&program("full", &body));
        machine.run_main(&[], &mut Capture::default()).unwrap();
        machine.runtime().memory().leaks().iter().map(|leak| leak.bytes).collect::<Vec<_>>()
    };
    assert_eq!(leaked_bytes(""), [8, 5]);
    assert_eq!(leaked_bytes("kept = q"), [8]);
    assert_eq!(leaked_bytes("kept = p"), [0; 0]);
    assert_eq!(leaked_bytes("param 0\n call exit, 1"), [0; 0]);
}

#[test]
fn an_endless_loop_ends_at_the_step_limit_or_an_interrupt() {
    let endless = compile(&parse(&program("none", "again: goto again")), true);
    let cause = |settings| {
        let mut machine = try_load(endless.clone(), settings).unwrap();
        *machine.run_main(&[], &mut Capture::default()).unwrap_err().cause
    };
    assert_eq!(
        cause(Settings { max_steps: Some(100), ..Settings::default() }),
        Cause::StepLimit(100)
    );
    let interrupted = Settings::default();
    interrupted.interrupt.request();
    assert_eq!(cause(interrupted), Cause::Interrupted);
}

#[test]
fn the_machine_runs_on_after_its_stack_has_overflowed() {
    let mut machine = load(
        "function deep() {\n local room: byte[100000]\n call deep, 0\n return\n }
        function fine(): i32 {\n return 3\n }",
    );
    let mut call = |name| {
        let function = machine.runtime().address_of(name).unwrap();
        machine.call(function, &[], &mut Capture::default()).map_err(|fault| *fault.cause)
    };
    assert_eq!(call("deep"), Err(Cause::StackOverflow));
    assert_eq!(call("fine"), Ok(Completion::Returned(Word(3))));
}
