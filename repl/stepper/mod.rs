//! The stepper: `tercet debug`, `:debug` in the REPL, and `run --trace`.
//!
//! The VM offers one thing, a step of one bytecode instruction. Everything here is such steps,
//! taken until there is a reason to stop.

mod breakpoints;
mod catalog;
mod commands;
mod inspect;
mod motion;
mod trace;
mod view;

use std::sync::Arc;

use clap::Args;
use tercet_ir::opt::Level;
use tercet_vm::bytecode::Program;
use tercet_vm::{Bindings, Completion, Fault, Interrupt, PausedCall, Runtime, Settings, Stepper};

pub(crate) use catalog::Catalog;
pub(crate) use trace::run_traced;

use crate::cli::options::{CompileArgs, LimitArgs, ProgramArgs};
use crate::cli::{Outcome, prepare};
use crate::error::{Error, status};
use crate::message::Sources;
use crate::pipeline::{Code, EngineKind};
use crate::terminal::{self, Console, MessageFormat};

#[derive(Args)]
#[command(after_help = "It stops before the first line of `main`, at -O0 unless you choose.
Type `help` there for its commands.

Examples:
  tercet debug main.c list.c -- first second
  printf 'break 12\\ncontinue\\nvars\\n' | tercet debug main.c")]
pub(crate) struct DebugArgs {
    #[command(flatten)]
    program: ProgramArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(arguments: &DebugArgs) -> Outcome {
    let options = arguments.compile.options_with_default(Level::O0);
    let mut sessions = Vec::new();
    let (code, sources) = prepare(
        &arguments.program,
        Some(EngineKind::Vm),
        &options,
        MessageFormat::Text,
        |session| sessions.push(session),
    )?;
    let (mut stepper, loaded) =
        load(&code, arguments.limits.limits().settings(code.checks()), &sources)?;
    let interrupt = terminal::catch_interrupts();
    let mut console = Console::shared(interrupt.clone());
    let progress = stepper.start_main(&arguments.program.argv(), &mut console);

    let catalog = Catalog::new(&sessions);
    let mut debugger = Debugger::new(stepper, vec![loaded], &catalog, &sources, &interrupt);
    Ok(match debugger.converse(progress, &mut console)? {
        Some(Ok(Completion::Exited(status))) => status as u8,
        Some(Err(_)) => status::FAULT,
        Some(Ok(Completion::Returned(_))) | None => status::YES,
    })
}

/// `None` while the program is paused, and otherwise how it ended.
type Progress = Result<Option<Completion>, Fault>;

/// Code in the stepper, and the addresses of its symbols.
type Loaded = (Arc<Program>, Bindings);

pub(crate) struct Debugger<'a> {
    stepper: Stepper,
    programs: Vec<Loaded>,
    catalog: &'a Catalog<'a>,
    sources: &'a Sources,
    /// Ctrl-C. The VM is not told of it, because the program should pause and not end.
    interrupt: &'a Interrupt,
    breakpoints: breakpoints::Breakpoints,
    /// The fault at which the program stands.
    fault: Option<Fault>,
    /// The call that is being looked at, counted from the innermost.
    selected: usize,
}

impl<'a> Debugger<'a> {
    pub fn new(
        stepper: Stepper,
        programs: Vec<Loaded>,
        catalog: &'a Catalog<'a>,
        sources: &'a Sources,
        interrupt: &'a Interrupt,
    ) -> Debugger<'a> {
        let breakpoints = breakpoints::Breakpoints::default();
        Debugger {
            stepper,
            programs,
            catalog,
            sources,
            interrupt,
            breakpoints,
            fault: None,
            selected: 0,
        }
    }

    pub fn runtime(&self) -> &Runtime {
        self.stepper.runtime()
    }

    fn selected_call(&self) -> Result<PausedCall<'_>, Error> {
        self.stepper
            .calls()
            .nth(self.selected)
            .ok_or_else(|| Error::usage("no call is in progress"))
    }
}

fn load(code: &Code, settings: Settings, sources: &Sources) -> Result<(Stepper, Loaded), Error> {
    let Code::Bytecode(program) = code else {
        return Err(Error::usage("only the VM can run step by step"));
    };
    let (runtime, bindings) = code.link(settings, sources)?;
    let mut stepper = Stepper::new(runtime);
    stepper
        .load(Arc::clone(program), &bindings)
        .map_err(|error| Error::input(error.to_string()))?;
    Ok((stepper, (Arc::clone(program), bindings)))
}

/// The file and line at which a call stands, if that is known.
fn line_of<'a>(call: &PausedCall<'a>) -> Option<(&'a str, u32)> {
    let location = call.location();
    let file = call.program().files.get(location.file).filter(|_| location.is_known())?;
    Some((file, location.line))
}

fn name_of<'a>(call: &PausedCall<'a>) -> &'a str {
    call.program().symbols[call.function().symbol].source_name()
}
