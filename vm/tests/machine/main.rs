//! Tests of the stack VM, on programs written in TAC.

mod bytecode;
mod faults;
mod file;
mod handlers;
mod stepper;

use std::io;
use std::sync::Arc;

use tercet_ir::tac::{CheckLevel, Module};
use tercet_vm::bytecode::{Program, compile};
use tercet_vm::{Engine, Fault, Host, Machine, Runtime, Settings, Stream};

/// Has no input, and collects the output.
#[derive(Default)]
struct Capture(Vec<u8>);

impl Host for Capture {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Ok(0)
    }

    fn write(&mut self, _: Stream, bytes: &[u8]) -> io::Result<()> {
        self.0.extend(bytes);
        Ok(())
    }
}

fn parse(text: &str) -> Module {
    let mut module =
        tercet_ir::text::parse("test.tac", text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    if module.checks == CheckLevel::Full {
        tercet_ir::instrument::track_memory(&mut module);
        tercet_ir::verify(&module).unwrap();
    }
    module
}

fn try_load(program: Program, settings: Settings) -> Option<Machine> {
    let mut runtime = Runtime::new(Settings { checks: program.checks, ..settings });
    let bindings = runtime.link(&program.symbols, &program.files).ok()?;
    let mut machine = Machine::new(runtime);
    machine.load(Arc::new(program), &bindings).ok()?;
    Some(machine)
}

fn load(text: &str) -> Machine {
    try_load(compile(&parse(text), true), Settings::default()).expect("it links and verifies")
}

fn run(text: &str) -> Result<i32, Fault> {
    load(text).run_main(&[], &mut Capture::default())
}
