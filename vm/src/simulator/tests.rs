//! Runs generated and hand-written assembly.

use std::io;
use std::sync::Arc;

use tercet_ir::codegen::reg::{self, Options, Program, RegisterCount};
use tercet_ir::codegen::{LineKind, Listing};
use tercet_ir::text;

use crate::{Cause, Completion, Engine, Fault, Host, Runtime, Settings, Simulator, Stream};

const VERSION_1: &str = include_str!("version-1.rasm");

struct Silence;

impl Host for Silence {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn write(&mut self, _: Stream, _: &[u8]) -> io::Result<()> {
        Ok(())
    }
}

/// `None` if the program does not link.
fn simulate(program: Program) -> Option<Result<i32, Fault>> {
    let settings = Settings { max_steps: Some(20_000), max_memory: 1 << 20, ..Settings::default() };
    let mut runtime = Runtime::new(settings);
    let bindings = runtime.link(&program.symbols, &program.files).ok()?;
    let mut simulator = Simulator::new(runtime);
    simulator.load(Arc::new(program), &bindings).ok()?;
    let main = bindings.address_of("main")?;
    Some(simulator.call(main, &[], &mut Silence).map(|completion| match completion {
        Completion::Returned(word) => word.0 as i32,
        Completion::Exited(status) => status,
    }))
}

fn run(assembly: &str) -> Result<i32, Fault> {
    let program = reg::assemble("test.rasm", assembly);
    simulate(program.unwrap_or_else(|error| panic!("{error:?} in\n{assembly}"))).expect("it links")
}

fn generate(tac: &str, registers: u64) -> Listing {
    let module = text::parse("test.tac", tac).unwrap_or_else(|error| panic!("{error:?} in\n{tac}"));
    reg::generate(
        &module,
        Options { registers: RegisterCount::new(registers).unwrap(), peephole: true },
    )
}

fn instructions(listing: &Listing) -> Vec<String> {
    let lines = listing.lines().filter(|line| line.kind == LineKind::Instruction);
    lines.map(|line| line.text.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

fn in_main(code: &str) -> String {
    format!(".rasm 1\n.registers 3\n.function main\n{code}\n.end\n")
}

#[test]
fn version_1_still_runs() {
    assert_eq!(run(VERSION_1), Ok(42));
}

#[test]
fn a_value_in_a_register_is_not_loaded_again() {
    let expected = [
        "LD R1, b",
        "LD R2, c",
        "ADD R1, R1, R2",
        "ST a, R1",
        "LD R2, e",
        "ADD R1, R1, R2",
        "ST d, R1",
        "RET",
    ];
    assert_eq!(instructions(&generate("a = b + c\nd = a + e\nlive a, d", 3)), expected);

    let globals =
        "global a: i32\nglobal d: i32\nfunction f(b: i32) {\na = b\nt1 = a\nd = t1\nreturn\n}";
    assert_eq!(instructions(&generate(globals, 3)), ["LD R1, b", "ST a, R1", "ST d, R1", "RET"]);
}

#[test]
fn a_value_that_a_loop_does_not_need_is_spilled_outside_it() {
    let listing = generate(
        "function f(a: i32, b: i32, n: i32): i32 {
            x = a * b
            y = a - b
            s = 0
            i = 0
        L1: s = s + i
            i = i + 1
            if i < n goto L1
            s = s + x
            s = s * y
            return s
        }",
        3,
    );
    let inside = listing.text().split_once("L1:").unwrap().1.split_once("BLT").unwrap().0;
    assert!(!inside.contains("LD") && !inside.contains("ST"), "{}", listing.text());
}

/// Arithmetic on many variables, in nested loops and branches with calls among them.
fn random_code(random: &mut fastrand::Rng, depth: u32, labels: &mut u32, tac: &mut String) {
    for _ in 0..random.usize(1..6) {
        let [x, y, z] = [(); 3].map(|()| format!("v{}", random.u8(..10)));
        *labels += 1;
        let label = *labels;
        match random.u8(..if depth < 3 { 9 } else { 6 }) {
            0 => *tac += &format!("{x} = {y}\n"),
            1 => *tac += &format!("param {y}\nparam {z}\n{x} = call mix, 2\n"),
            2 => *tac += &format!("{x} = {y} < k ? {z} : {x}\n"),
            3..6 => *tac += &format!("{x} = {y} {} {z}\n", ["+", "-", "*", "^"][random.usize(..4)]),
            6 => {
                *tac += &format!("if {y} < {z} goto L{label}\n");
                random_code(random, depth + 1, labels, tac);
                *tac += &format!("L{label}:\n");
            }
            _ => {
                *tac += &format!("i{depth} = 0\nL{label}:\n");
                random_code(random, depth + 1, labels, tac);
                *tac += &format!("i{depth} = i{depth} + 1\nif i{depth} < 3 goto L{label}\n");
            }
        }
    }
}

#[test]
fn the_number_of_registers_never_changes_a_result() {
    for seed in 0..150 {
        let mut tac = "function mix(a: i32, b: i32): i32 {\na = a * 31\na = a + b\nreturn a\n}\n\
                       function main(): i32 {\nk = 1000\n"
            .to_owned();
        tac.extend((0..10).map(|n| format!("v{n} = {}\n", 7 * n + 3)));
        random_code(&mut fastrand::Rng::with_seed(seed), 0, &mut 0, &mut tac);
        tac.extend((1..10).map(|n| format!("v0 = v0 * 33\nv0 = v0 + v{n}\n")));
        tac += "return v0\n}\n";

        // With `setjmp` about, every variable stays in memory, and the allocator has nothing to do.
        let expected = run(generate(&tac.replace("main(): i32", "main(): i32 setjmp"), 32).text());
        assert!(expected.is_ok(), "{expected:?}");
        for registers in [3, 4, 6, 16] {
            assert_eq!(
                run(generate(&tac, registers).text()),
                expected,
                "{registers} registers:\n{tac}"
            );
        }
    }
}

#[test]
fn a_fault_names_the_source_and_the_inlined_calls() {
    let fault = run(&VERSION_1.replace(".i32 3", ".i32 4")).unwrap_err();
    assert_eq!(fault.to_string(), "index 4 is outside `a`, which has 4 elements");
    let frames =
        fault.stack.iter().map(|f| format!("{} {}", f.function, f.place.as_ref().unwrap()));
    assert_eq!(frames.collect::<Vec<_>>(), ["square sample.c:4:12", "main sample.c:10:3"]);
}

#[test]
fn a_fault_in_hand_written_code_names_its_own_line() {
    let fault = run(&in_main("LD R1, #0\n  LD R1, 0(R1)")).unwrap_err();
    assert_eq!(fault.place().unwrap().to_string(), "test.rasm:5:3");
    assert_eq!(*run(&in_main("L: BR L")).unwrap_err().cause, Cause::StepLimit(20_000));
    let recursion = in_main(".local a: u8[1000000]\nCALL main, 0");
    assert_eq!(*run(&recursion).unwrap_err().cause, Cause::StackOverflow);
}

#[test]
fn bad_text_gets_a_located_message() {
    let message = |text: &str| {
        let error = reg::assemble("test.rasm", text).unwrap_err();
        format!("{}:{}: {error}", error.line, error.column)
    };
    assert_eq!(message(""), "1:1: register-machine assembly begins with `.rasm 1`");
    assert_eq!(
        message(".rasm 2"),
        "1:7: this file has format version 2, but this Tercet reads only up to 1"
    );
    assert_eq!(message(".rasm 1\n.function f"), "2:11: this function has no `.end`");
    assert_eq!(
        message(".rasm 1\n.data x: u8\n.u8 1, 2"),
        "3:8: there is no room left for this in `x`"
    );
    for (code, expected) in [
        ("MOV R1, R2", "4:1: `MOV` is not an instruction of the register machine"),
        ("LD R4, #1", "4:4: the machine's registers are R1 to R3"),
        ("LD R1, x", "4:8: `x` is not declared"),
        (
            "LD R1, 5",
            "4:9: expected a register in brackets, or `#` before a constant, but the line ends",
        ),
        ("LD R1, #1.5", "4:9: a fraction needs a floating type, as in `LD.f64 R1, #1.5`"),
        ("AND.f64 R1, R1, R1", "4:1: there is no `AND` for f64"),
        ("ADD R1 R1", "4:8: expected `,`, but found `R1`"),
        ("BR nowhere", "4:4: this function has no label `nowhere`"),
        (".var x\nLD R1, &x", "5:9: `x` has no address; declare it with `.local` to give it one"),
    ] {
        assert_eq!(message(&in_main(code)), expected);
    }
}

#[test]
fn mutated_text_is_refused_or_runs_safely() {
    let words: Vec<_> = VERSION_1.split_inclusive([' ', '\n', ',', '.']).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut runs = 0;
    for _ in 0..2000 {
        let mut mutant = words.clone();
        for _ in 0..random.usize(1..3) {
            let oddities = ["", "\"", "`", "\\", "é", "-1", "4294967295 ", "#", "\n"];
            let choices = if random.u8(..4) == 0 { &oddities[..] } else { &words };
            mutant[random.usize(..words.len())] = choices[random.usize(..choices.len())];
        }
        match reg::assemble("test.rasm", &mutant.concat()) {
            Ok(program) => runs += usize::from(simulate(program).is_some()),
            Err(error) => assert!(error.line >= 1 && error.column >= 1),
        }
    }
    assert!(runs > 100, "only {runs} mutants ran");
}
