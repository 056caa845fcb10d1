//! The two engines that run inside this process, behind one face.

use std::fmt;
use std::io::{self, Read};
use std::sync::Arc;

use clap::ValueEnum;
use cranelift_entity::PrimaryMap;
use tercet_ir::codegen::reg;
use tercet_ir::tac::{CheckLevel, Definition, FileId, Module, Name};
use tercet_ir::text::Symbols;
use tercet_vm::{
    Access, Bindings, Engine, Environment, Fault, Host, Machine, Runtime, Settings, Simulator,
    Stream, bytecode,
};

use super::{Input, InputKind, Options};
use crate::error::Error;
use crate::message::{Message, Sources};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum EngineKind {
    /// The checked stack VM
    #[default]
    Vm,
    /// The simulator of the textbook's register machine
    Reg,
    /// An x86-64 executable, linked by `cc`
    #[value(alias = "x86-64")]
    Native,
}

impl From<EngineKind> for tercet_ir::opt::Target {
    fn from(engine: EngineKind) -> Self {
        match engine {
            EngineKind::Vm => Self::Vm,
            EngineKind::Reg => Self::Reg,
            EngineKind::Native => Self::Native,
        }
    }
}

/// What a program may use up or touch. The default is no limit but the VM's own.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Limits {
    /// The program is stopped after this many instructions.
    pub max_steps: Option<u64>,
    /// The bytes that globals and the heap may take. At the limit `malloc` returns null.
    pub max_memory: Option<u64>,
    /// The program gets no files and no environment.
    pub sandbox: bool,
}

/// Code that is ready to load.
#[derive(Clone)]
pub(crate) enum Code {
    Bytecode(Arc<bytecode::Program>),
    Register(Arc<reg::Program>),
}

pub(crate) enum Interpreter {
    Vm(Box<Machine>),
    Reg(Box<Simulator>),
}

impl fmt::Display for EngineKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

impl Limits {
    pub(crate) fn settings(&self, checks: CheckLevel) -> Settings {
        let access = if self.sandbox { Access::Sandbox } else { Access::Full };
        Settings {
            checks,
            max_memory: self.max_memory.unwrap_or(Settings::DEFAULT_MAX_MEMORY),
            max_steps: self.max_steps,
            environment: Environment { access, ..Environment::default() },
            ..Settings::default()
        }
    }
}

impl Code {
    /// The module as code for the register machine if that is the engine, and else for the VM.
    pub fn generate(
        mut module: Module,
        engine: EngineKind,
        options: &Options,
    ) -> Result<Code, Error> {
        if engine != EngineKind::Reg {
            return Ok(Code::Bytecode(Arc::new(options.bytecode(&mut module))));
        }
        let listing = options.register_assembly(&mut module)?;
        let program = reg::assemble("<assembly>", listing.text()).map_err(|error| {
            Error::input(format!("Tercet cannot read its own assembly: {error}"))
        })?;
        Ok(Code::Register(Arc::new(program)))
    }

    /// Reads a `.tbc` or a `.rasm` file.
    pub fn read(input: &Input, sources: &mut Sources) -> Result<Code, Error> {
        let code = if input.kind == InputKind::Bytecode {
            let program = bytecode::Program::from_bytes(&input.bytes)
                .map_err(|error| input.error_at(0, 0, &error.to_string(), sources))?;
            Code::Bytecode(Arc::new(program))
        } else {
            let text = input.text();
            sources.add(&input.name, &text);
            let program = reg::assemble(&input.name, &text).map_err(|error| {
                input.error_at(error.line, error.column, &error.message, sources)
            })?;
            Code::Register(Arc::new(program))
        };
        input.recover_sources(code.files().values(), sources);
        Ok(code)
    }

    pub fn engine(&self) -> EngineKind {
        match self {
            Code::Bytecode(_) => EngineKind::Vm,
            Code::Register(_) => EngineKind::Reg,
        }
    }

    pub fn checks(&self) -> CheckLevel {
        match self {
            Code::Bytecode(program) => program.checks,
            Code::Register(_) => CheckLevel::Default,
        }
    }

    /// Gives the symbols of a whole program their addresses in a new runtime.
    pub fn link(
        &self,
        settings: Settings,
        sources: &Sources,
    ) -> Result<(Runtime, Bindings), Error> {
        require_main(self.symbols())?;
        let mut runtime = Runtime::new(settings);
        let bindings = runtime
            .link(self.symbols(), self.files())
            .map_err(|errors| Error::from_linking(&errors, sources))?;
        Ok((runtime, bindings))
    }

    /// An engine with this whole program loaded.
    pub fn start(&self, settings: Settings, sources: &Sources) -> Result<Interpreter, Error> {
        let (runtime, bindings) = self.link(settings, sources)?;
        let mut interpreter = Interpreter::new(self.engine(), runtime);
        interpreter.load(self, &bindings)?;
        Ok(interpreter)
    }

    fn symbols(&self) -> &Symbols {
        match self {
            Code::Bytecode(program) => &program.symbols,
            Code::Register(program) => &program.symbols,
        }
    }

    fn files(&self) -> &PrimaryMap<FileId, Name> {
        match self {
            Code::Bytecode(program) => &program.files,
            Code::Register(program) => &program.files,
        }
    }
}

impl Interpreter {
    pub fn new(engine: EngineKind, runtime: Runtime) -> Interpreter {
        match engine {
            EngineKind::Reg => Interpreter::Reg(Box::new(Simulator::new(runtime))),
            EngineKind::Vm | EngineKind::Native => Interpreter::Vm(Box::new(Machine::new(runtime))),
        }
    }

    pub fn load(&mut self, code: &Code, bindings: &Bindings) -> Result<(), Error> {
        let loaded = match (self, code) {
            (Interpreter::Vm(machine), Code::Bytecode(program)) => {
                machine.load(Arc::clone(program), bindings).map_err(|error| error.to_string())
            }
            (Interpreter::Reg(simulator), Code::Register(program)) => {
                simulator.load(Arc::clone(program), bindings).map_err(|error| error.to_string())
            }
            _ => Err("this code is for another engine".to_owned()),
        };
        loaded.map_err(Error::input)
    }

    pub fn engine(&mut self) -> &mut dyn Engine {
        match self {
            Interpreter::Vm(machine) => &mut **machine,
            Interpreter::Reg(simulator) => &mut **simulator,
        }
    }

    pub fn runtime(&self) -> &Runtime {
        match self {
            Interpreter::Vm(machine) => machine.runtime(),
            Interpreter::Reg(simulator) => simulator.runtime(),
        }
    }
}

/// The status of a program that has ended, or what to say about its fault or its leaks.
pub(crate) fn conclude(
    ending: &Result<i32, Fault>,
    runtime: &Runtime,
    checks: CheckLevel,
    sources: &Sources,
) -> Result<i32, Error> {
    let status = *ending
        .as_ref()
        .map_err(|fault| Error::Fault(vec![Message::from_fault(fault, sources)]))?;
    let leaks = if checks == CheckLevel::Full { runtime.memory().leaks() } else { Vec::new() };
    match leaks.is_empty() {
        true => Ok(status),
        false => {
            Err(Error::Fault(leaks.iter().map(|leak| Message::from_leak(leak, sources)).collect()))
        }
    }
}

pub(crate) fn require_main(symbols: &Symbols) -> Result<(), Error> {
    let mut defined =
        symbols.values().filter(|symbol| matches!(symbol.definition, Definition::Function(_)));
    if defined.any(|symbol| &*symbol.name == "main") {
        return Ok(());
    }
    let note = "a program starts at `int main(void)`; to try code without one, use the REPL";
    Err(Message::error("the program has no function `main`").with_note(note).into())
}

/// Standard streams in memory.
#[derive(Debug, Default)]
pub(crate) struct Capture<'a> {
    pub input: &'a [u8],
    pub output: Vec<u8>,
    pub error_output: Vec<u8>,
}

impl Capture<'_> {
    /// The most that is kept of each stream. To a program that writes more, the stream is closed.
    pub const MAX_BYTES: usize = 64 << 20;
}

impl Host for Capture<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let kept = if stream == Stream::Output { &mut self.output } else { &mut self.error_output };
        if kept.len() + bytes.len() > Capture::MAX_BYTES {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        kept.extend_from_slice(bytes);
        Ok(())
    }
}
