//! The `.tbc` file: old ones load, damaged ones are refused, and no file can harm the VM.

use tercet_vm::bytecode::{FileError, Program, compile};
use tercet_vm::{Engine, Settings};

use crate::{Capture, parse, try_load};

/// Written by the first release from `every-operation.tac`. It must never be written again.
const VERSION_1: &[u8] = include_bytes!("version-1.tbc");
const HEADER_BYTES: usize = 20;

#[test]
fn a_version_1_file_runs_with_its_line_numbers() {
    let mut machine =
        try_load(Program::from_bytes(VERSION_1).unwrap(), Settings::default()).unwrap();
    let mut output = Capture::default();
    let fault = machine.run_main(&[], &mut output).unwrap_err();
    assert_eq!(String::from_utf8(output.0).unwrap(), include_str!("every-operation.expected"));
    assert_eq!(fault.to_string(), "index 4 is outside `table`, which has 4 elements");
    let stack =
        fault.stack.iter().map(|it| format!("{} {}", it.function, it.place.as_ref().unwrap()));
    assert_eq!(Vec::from_iter(stack), ["element every.c:7:12", "main every.c:30:5"]);
}

#[test]
fn a_program_reads_back_as_it_was_written() {
    let program = compile(&parse(include_str!("every-operation.tac")), true);
    assert_eq!(Program::from_bytes(&program.to_bytes()), Ok(program));
}

#[test]
fn a_damaged_or_newer_file_is_refused() {
    let changed = |position: usize, byte| {
        let mut bytes = VERSION_1.to_vec();
        bytes[position] = byte;
        Program::from_bytes(&bytes).unwrap_err()
    };
    assert_eq!(changed(0, b'#'), FileError::NotBytecode);
    assert_eq!(changed(4, 200), FileError::Newer(200));
    assert_eq!(changed(100, !VERSION_1[100]), FileError::Altered);
    for length in 4..VERSION_1.len() {
        assert_eq!(Program::from_bytes(&VERSION_1[..length]), Err(FileError::Truncated));
    }
}

#[test]
fn a_mutated_file_with_a_right_checksum_cannot_crash_the_vm() {
    let unchecked = include_str!("every-operation.tac").replace("checks full", "checks none");
    let originals = [VERSION_1.to_vec(), compile(&parse(&unchecked), true).to_bytes()];
    let settings = Settings { max_steps: Some(2000), max_memory: 1 << 20, ..Settings::default() };
    let mut random = fastrand::Rng::with_seed(1);
    let mut ran = 0;
    for round in 0..3000 {
        let mut bytes = originals[round % 2].clone();
        for _ in 0..random.usize(1..4) {
            let position = random.usize(HEADER_BYTES..bytes.len());
            bytes[position] = if random.bool() { random.u8(..24) } else { random.u8(..) };
        }
        let checksum = crc32fast::hash(&bytes[HEADER_BYTES..]);
        bytes[HEADER_BYTES - 4..HEADER_BYTES].copy_from_slice(&checksum.to_le_bytes());

        let Ok(program) = Program::from_bytes(&bytes) else { continue };
        program.functions.values().for_each(|function| drop(program.listing(function)));
        let Some(mut machine) = try_load(program, settings.clone()) else { continue };
        let _ = machine.run_main(&[], &mut Capture::default()).map_err(|fault| fault.to_string());
        ran += 1;
    }
    assert!(ran > 500, "only {ran} mutants got as far as running");
}
