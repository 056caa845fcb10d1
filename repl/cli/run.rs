//! `tercet run`

use std::io;

use anyhow::Context;
use clap::Args;
use tercet_frontend::Session;
use tercet_vm::{Cause, Fault, Settings};

use super::Outcome;
use super::options::{CompileArgs, LimitArgs, ProgramArgs};
use crate::error::{Error, status};
use crate::message::{Message, Severity, Sources};
use crate::pipeline::native::{self, Workshop};
use crate::pipeline::{self, Code, Compilation, EngineKind, Input, InputKind, Limits, Options};
use crate::stepper;
use crate::terminal::{self, Console, MessageFormat};

#[derive(Args)]
#[command(after_help = "Examples:
  tercet run main.c list.c -- first second
  tercet run --checks full main.c
  tercet run --engine reg --registers 4 --stats main.c
  tercet run --sandbox --max-steps 1e9 --max-memory 64M answer.c < input.txt
  tercet run exercise.tac -- n=10")]
pub(super) struct RunArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// What runs the program [default: vm, or reg for a .rasm file]
    #[arg(long, value_enum)]
    engine: Option<EngineKind>,
    /// Print how many instructions ran
    #[arg(long)]
    stats: bool,
    /// Print each bytecode instruction as it runs, with the operand stack
    #[arg(long)]
    trace: bool,
    /// How to write errors, warnings and faults
    #[arg(long, value_enum, default_value_t)]
    pub format: MessageFormat,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(super) fn run(arguments: &RunArgs) -> Outcome {
    let (options, limits) = (arguments.compile.options(), arguments.limits.limits());
    if arguments.engine == Some(EngineKind::Native) {
        return run_natively(arguments, &options, &limits);
    }
    let (code, sources) =
        prepare(&arguments.program, arguments.engine, &options, arguments.format, drop)?;
    let interrupt = terminal::catch_interrupts();
    let mut console = Console::new(interrupt.clone());
    let settings =
        Settings { count_steps: arguments.stats, interrupt, ..limits.settings(code.checks()) };
    let argv = arguments.program.argv();

    if arguments.trace {
        let (ending, stepper) =
            stepper::run_traced(&code, settings, &argv, &sources, &mut console)?;
        let verdict = pipeline::conclude(&ending, stepper.runtime(), code.checks(), &sources);
        return finish(arguments, &ending, verdict, stepper.steps(), &mut console);
    }
    let mut interpreter = code.start(settings, &sources)?;
    let engine = interpreter.engine();
    let ending = engine.run_main(&argv, &mut console);
    let verdict = pipeline::conclude(&ending, engine.runtime(), code.checks(), &sources);
    let outcome = finish(arguments, &ending, verdict, engine.steps(), &mut console);
    // PERF: the process is about to end, and freeing a large heap block by block takes a while.
    std::mem::forget(interpreter);
    outcome
}

/// Reports how the program ended, and gives the status to end with.
fn finish(
    arguments: &RunArgs,
    ending: &Result<i32, Fault>,
    verdict: Result<i32, Error>,
    steps: u64,
    console: &mut Console,
) -> Outcome {
    let cause = ending.as_ref().err().map(|fault| &*fault.cause);
    if cause == Some(&Cause::OutputClosed) {
        return Err(io::Error::from(io::ErrorKind::BrokenPipe).into());
    }
    let status = verdict.map(|status| status as u8).unwrap_or_else(|error| {
        console.make_room_for_message();
        arguments.format.report(&error.into_messages());
        if cause == Some(&Cause::Interrupted) { status::INTERRUPTED } else { status::FAULT }
    });
    if arguments.stats {
        console.make_room_for_message();
        terminal::remark(&format!("instructions: {steps}"));
    }
    Ok(status)
}

/// Reads a program's files, and makes code for the VM or the simulator. Warnings are reported.
pub(crate) fn prepare(
    program: &ProgramArgs,
    engine: Option<EngineKind>,
    options: &Options,
    format: MessageFormat,
    keep: impl FnMut(Session),
) -> Result<(Code, Sources), Error> {
    let inputs = program.inputs()?;
    if let [input @ Input { kind: InputKind::Bytecode | InputKind::RegisterAssembly, .. }] =
        &inputs[..]
    {
        let mut sources = Sources::default();
        let code = Code::read(input, &mut sources)?;
        if engine.is_some_and(|engine| engine != code.engine()) {
            return Err(Error::usage(format!(
                "`{}` is {}, and runs only there",
                input.name,
                input.kind.description()
            )));
        }
        return Ok((code, sources));
    }
    let mut compilation = compile(&inputs, program, options, format, keep)?;
    compilation.assume_whole_program(options);
    let Compilation { module, sources, .. } = compilation;
    Ok((Code::generate(module, engine.unwrap_or_default(), options)?, sources))
}

fn compile(
    inputs: &[Input],
    program: &ProgramArgs,
    options: &Options,
    format: MessageFormat,
    keep: impl FnMut(Session),
) -> Result<Compilation, Error> {
    let mut compilation = pipeline::compile_keeping(inputs, options, keep)?;
    format.report(&compilation.warnings);
    pipeline::make_runnable(&mut compilation.module, inputs, &program.argv()[1..])?;
    Ok(compilation)
}

fn run_natively(arguments: &RunArgs, options: &Options, limits: &Limits) -> Outcome {
    let refused = [
        (limits.max_steps.is_some(), "--max-steps"),
        (limits.max_memory.is_some(), "--max-memory"),
        (limits.sandbox, "--sandbox"),
        (arguments.stats, "--stats"),
        (arguments.trace, "--trace"),
    ];
    if let Some((_, flag)) = refused.into_iter().find(|(is_given, _)| *is_given) {
        return Err(
            Error::usage(format!("native code cannot honour `{flag}`: use `--engine vm`")).into()
        );
    }
    let program = &arguments.program;
    let mut inputs = program.inputs()?;
    let objects = Input::take_native(&mut inputs);
    let options = &Options { is_part: !objects.is_empty(), ..options.clone() };
    let mut compilation = compile(&inputs, program, options, arguments.format, drop)?;
    if objects.is_empty() {
        pipeline::require_main(&compilation.module.symbols)?;
        compilation.assume_whole_program(options);
    }
    let Compilation { module, sources, .. } = compilation;
    let interrupt = terminal::catch_interrupts();
    let workshop = Workshop::new()?;
    let executable = workshop.path("program");
    workshop.link(module, &objects, &executable, options, &sources)?;

    let mut command =
        native::command(&executable, program.files[0].as_os_str(), &program.arguments);
    let ending = command.status().context("cannot start the native program")?;
    match native::fatal_signal(ending) {
        None => Ok(ending.code().unwrap_or_default() as u8),
        Some(_) if interrupt.take() => Ok(status::INTERRUPTED),
        Some(name) if name == "SIGPIPE" => Err(io::Error::from(io::ErrorKind::BrokenPipe).into()),
        Some(name) => {
            let message =
                Message::new(Severity::Fault, format!("the program was killed by {name}"));
            Err(Error::Fault(vec![message.with_note("`--engine vm` can say where, and why")])
                .into())
        }
    }
}
