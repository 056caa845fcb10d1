//! From files to a running program.
//!
//! ```text
//! .c ──┐                                  ┌─ bytecode ── the VM          (or a .tbc file)
//!      ├─ modules ── link ── optimize ────┼─ assembly ── the simulator   (or a .rasm file)
//! .tac ┘                                  └─ x86-64 ──── cc
//! ```
//!
//! The optimizer runs once for each engine, because what helps one can hurt another.

mod engine;
mod input;
pub(crate) mod native;
mod sheet;
mod stdio;

use std::ffi::OsString;
use std::sync::Arc;

use tercet_frontend::{DiskFiles, Files, MacroOption, Mode, PreprocessOptions, Session};
use tercet_ir::codegen::{Listing, reg, x86_64};
use tercet_ir::link::{self, Conflict};
use tercet_ir::opt::{self, Schedule, Target};
use tercet_ir::tac::{CheckLevel, Module};
use tercet_ir::text;
use tercet_vm::bytecode;

pub use engine::Limits;
pub(crate) use engine::{Capture, Code, EngineKind, Interpreter, conclude, require_main};
pub(crate) use input::{Input, InputKind};
pub(crate) use sheet::make_runnable;

use crate::error::Error;
use crate::message::{Message, Sources};

/// Everything that decides what code is made of a program.
#[derive(Clone)]
pub(crate) struct Options {
    pub frontend: tercet_frontend::Options,
    /// Where `#include` looks.
    pub files: Arc<dyn Files + Send + Sync>,
    pub schedule: Schedule,
    pub registers: reg::RegisterCount,
    /// The variables that are live at the end of a TAC exercise, if the user has said.
    pub live: Option<Vec<String>>,
    /// What `cc` is told when it links.
    pub link_flags: Vec<String>,
    /// Whether the inputs are only a part of a program, and other code will be linked with them.
    pub is_part: bool,
}

/// Some inputs as one module of three-address code, not yet optimized.
#[derive(Clone)]
pub(crate) struct Compilation {
    pub module: Module,
    pub sources: Sources,
    pub warnings: Vec<Message>,
}

/// Translates C and TAC files and links them. The errors of all the files are reported together.
pub(crate) fn compile(inputs: &[Input], options: &Options) -> Result<Compilation, Error> {
    compile_keeping(inputs, options, drop)
}

/// Like [`compile`], and hands `keep` each C file's session, which knows its types.
pub(crate) fn compile_keeping(
    inputs: &[Input],
    options: &Options,
    mut keep: impl FnMut(Session),
) -> Result<Compilation, Error> {
    let (mut sources, mut messages) = (Sources::default(), Vec::new());
    let mut modules = Vec::new();
    let stands_alone = inputs.len() == 1 && !options.is_part && !options.links_libraries();
    let frontend = tercet_frontend::Options { stands_alone, ..options.frontend.clone() };
    for input in inputs {
        modules.push(match input.kind {
            InputKind::C => {
                let mut session = Session::new(&frontend, options.files.clone());
                messages.extend(input.encoding_warning(&frontend.warnings));
                let module = translate_c(input, &mut session, &mut sources, &mut messages);
                keep(session);
                module
            }
            InputKind::Tac => read_tac(input, options, &mut sources, &mut messages),
            kind => {
                let text =
                    format!("`{}` is {}, and this needs C or TAC", input.name, kind.description());
                return Err(Error::Usage(text));
            }
        });
    }
    let Some(modules) = modules.into_iter().collect() else { return Err(Error::Input(messages)) };
    match link::link(modules) {
        Ok(module) => Ok(Compilation { module, sources, warnings: messages }),
        Err(errors) => {
            messages.extend(errors.iter().map(|error| conflict_message(error, &sources)));
            Err(Error::Input(messages))
        }
    }
}

/// The errors and warnings of one file.
pub(crate) fn check(input: &Input, options: &Options) -> Result<Vec<Message>, Error> {
    match input.kind {
        InputKind::C => {
            let mut session = options.session();
            let (diagnostics, _) = session.check(&input.name, &input.text(), Mode::Unit);
            let mut messages = Vec::from_iter(input.encoding_warning(&options.frontend.warnings));
            messages.extend(Message::from_diagnostics(&diagnostics, session.sources()));
            Ok(messages)
        }
        InputKind::Bytecode | InputKind::RegisterAssembly => {
            Ok(Code::read(input, &mut Sources::default())
                .err()
                .map_or(vec![], Error::into_messages))
        }
        _ => match compile(std::slice::from_ref(input), options) {
            Err(Error::Input(messages)) => Ok(messages),
            other => other.map(|compilation| compilation.warnings),
        },
    }
}

impl Compilation {
    /// Tells the optimizer that no other code will be linked with this, unless a library may be.
    pub fn assume_whole_program(&mut self, options: &Options) {
        if !options.links_libraries() {
            opt::assume_whole_program(&mut self.module);
        }
    }
}

impl Options {
    /// Whether `cc` is asked for anything that it would not link anyway.
    pub fn links_libraries(&self) -> bool {
        self.link_flags.iter().any(|flag| flag != "-lm")
    }

    pub fn session(&self) -> Session {
        Session::new(&self.frontend, self.files.clone())
    }

    /// Optimizes a module for one engine.
    pub fn optimize(&self, module: &mut Module, target: Target) {
        opt::optimize(module, &self.optimizer(target), None);
    }

    /// Optimizes a module for the VM, and compiles it.
    pub fn bytecode(&self, module: &mut Module) -> bytecode::Program {
        self.optimize(module, Target::Vm);
        bytecode::compile(module, self.optimizer(Target::Vm).wants_peephole())
    }

    /// Optimizes a module for the register machine, and generates its assembly.
    pub fn register_assembly(&self, module: &mut Module) -> Result<Listing, Error> {
        refuse_full_checks(module)?;
        self.optimize(module, Target::Reg);
        let peephole = self.optimizer(Target::Reg).wants_peephole();
        Ok(reg::generate(module, reg::Options { registers: self.registers, peephole }))
    }

    /// Optimizes a module for x86-64, and generates its assembly.
    pub fn native_assembly(&self, module: &mut Module) -> Result<Listing, Error> {
        refuse_full_checks(module)?;
        self.optimize(module, Target::Native);
        let peephole = self.optimizer(Target::Native).wants_peephole();
        Ok(x86_64::generate(module, x86_64::Options { peephole }))
    }

    /// The `-I`, `-D` and `-U` flags, for another compiler.
    pub fn preprocessor_flags(&self) -> Vec<OsString> {
        let PreprocessOptions { include_directories, macros } = &self.frontend.preprocess;
        let directories =
            include_directories.iter().flat_map(|path| ["-I".into(), native::as_operand(path)]);
        let macros = macros.iter().map(|option| match option {
            MacroOption::Define(text) => format!("-D{text}").into(),
            MacroOption::Undefine(name) => format!("-U{name}").into(),
        });
        directories.chain(macros).collect()
    }

    pub fn optimizer(&self, target: Target) -> opt::Options {
        opt::Options { schedule: self.schedule.clone(), target }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options {
            frontend: tercet_frontend::Options::default(),
            files: Arc::new(DiskFiles),
            schedule: Schedule::default(),
            registers: reg::RegisterCount::default(),
            live: None,
            link_flags: Vec::new(),
            is_part: false,
        }
    }
}

fn translate_c(
    input: &Input,
    session: &mut Session,
    sources: &mut Sources,
    messages: &mut Vec<Message>,
) -> Option<Module> {
    let translation = session.translate(&input.name, &input.text(), Mode::Unit);
    messages.extend(Message::from_diagnostics(&translation.diagnostics, session.sources()));
    sources.add_from(session.sources(), 0);
    let mut module = translation.compiled?.module;
    instrument(&mut module);
    Some(module)
}

/// Adds what the full checks need to a module that comes from the front end.
pub(crate) fn instrument(module: &mut Module) {
    if module.checks == CheckLevel::Full {
        tercet_ir::instrument::track_memory(module);
    }
}

fn read_tac(
    input: &Input,
    options: &Options,
    sources: &mut Sources,
    messages: &mut Vec<Message>,
) -> Option<Module> {
    let text = input.text();
    sources.add(&input.name, &text);
    let module = text::parse_with_live(&input.name, &text, options.live.as_deref())
        .map_err(|error| {
            messages.push(input.error_at(error.line, error.column, &error.message, sources))
        })
        .ok()?;
    input.recover_sources(module.files.values(), sources);
    Some(module)
}

fn conflict_message(error: &link::LinkError, sources: &Sources) -> Message {
    let mark = |place: &link::Place| sources.mark(&place.file, place.line, place.column);
    let name = &error.name;
    let (text, label) = match error.kind {
        Conflict::DefinedTwice => (format!("`{name}` is defined twice"), "first defined here"),
        Conflict::FunctionAndObject => {
            (format!("`{name}` is a variable here, but a function in another file"), "the function")
        }
    };
    Message::error(text).at(mark(&error.second)).with_related(mark(&error.first), label)
}

fn refuse_full_checks(module: &Module) -> Result<(), Error> {
    match module.checks {
        CheckLevel::Full => Err(Error::usage("only the VM makes the checks of `--checks full`")),
        CheckLevel::None | CheckLevel::Default => Ok(()),
    }
}
