//! Compiling and running C from Rust.

use std::sync::Arc;

use tercet_frontend::NoFiles;
use tercet_ir::opt::{Level, Schedule};
use tercet_ir::tac::CheckLevel;
use tercet_vm::Cause;

use crate::error::Error;
use crate::message::{Message, Severity, Sources};
use crate::pipeline::{self, Capture, Code, EngineKind, Input, Limits, Options};

/// How to compile. The default is `-O2` with the default checks, and no access to files.
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    /// How far to optimize.
    pub level: Level,
    /// Which run-time checks to make.
    pub checks: CheckLevel,
    /// Whether `#include` may read files. The standard headers are built in, and always there.
    pub includes_files: bool,
}

/// A compiled program. It can run many times, and on many threads at once.
#[derive(Clone)]
pub struct Program {
    code: Code,
    sources: Sources,
    warnings: Vec<Message>,
}

/// What came of running a program.
#[derive(Debug)]
#[non_exhaustive]
pub struct Run {
    /// The program's exit status, or the fault or limit that stopped it.
    pub status: Result<i32, Error>,
    /// What it wrote to standard output, up to its end or its fault.
    pub output: Vec<u8>,
    /// What it wrote to standard error.
    pub error_output: Vec<u8>,
}

impl Compiler {
    /// Compiles and links a program from pairs of a file's name and its text.
    pub fn compile(&self, files: &[(&str, &str)]) -> Result<Program, Error> {
        let mut options = Options { schedule: Schedule::Level(self.level), ..Options::default() };
        options.frontend.checks = self.checks;
        if !self.includes_files {
            options.files = Arc::new(NoFiles);
        }
        let inputs: Vec<Input> =
            files.iter().map(|(name, text)| Input::from_c(name, text)).collect();
        let mut compilation = pipeline::compile(&inputs, &options)?;
        compilation.assume_whole_program(&options);
        let pipeline::Compilation { module, sources, warnings } = compilation;
        let code = Code::generate(module, EngineKind::Vm, &options)?;
        code.link(Limits::default().settings(self.checks), &sources)?;
        Ok(Program { code, sources, warnings })
    }
}

impl Program {
    /// What the compiler found suspect.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Runs the program on the VM. `arguments` become `argv[1]` onwards, and `input` is all of its
    /// standard input.
    pub fn run(&self, arguments: &[&str], input: &[u8], limits: &Limits) -> Run {
        let mut streams = Capture { input, ..Capture::default() };
        let argv: Vec<Vec<u8>> =
            ["program"].iter().chain(arguments).map(|&text| text.into()).collect();
        let checks = self.code.checks();
        let status =
            self.code.start(limits.settings(checks), &self.sources).and_then(|mut interpreter| {
                let ending = interpreter.engine().run_main(&argv, &mut streams);
                if ending.as_ref().is_err_and(|fault| *fault.cause == Cause::OutputClosed) {
                    let text = format!(
                        "the limit of {} MiB of output was reached",
                        Capture::MAX_BYTES >> 20
                    );
                    return Err(Error::Fault(vec![Message::new(Severity::Fault, text)]));
                }
                pipeline::conclude(&ending, interpreter.runtime(), checks, &self.sources)
            });
        Run { status, output: streams.output, error_output: streams.error_output }
    }
}
