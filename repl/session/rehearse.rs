//! `:compare` and `:debug`, which run an entry on copies of the session's memory.

use std::cell::OnceCell;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use tercet_frontend::Compiled;
use tercet_ir::opt::{Level, Schedule};
use tercet_ir::tac::Module;
use tercet_vm::{
    Access, Bindings, Completion, Engine, Host, Interrupt, Observations, Pointer, Runtime,
    Settings, Stepper,
};

use super::evaluate::address;
use super::{Session, link};
use crate::compare::{
    Comparison, Conditions, Contender, DEFAULT_TIMEOUT, Ending, Trial, contenders,
};
use crate::error::Error;
use crate::pipeline::{Code, EngineKind, Options};
use crate::render::Format;
use crate::stepper::{Catalog, Debugger};
use crate::terminal;

impl Session {
    pub(super) fn compare(&mut self, compiled: &Compiled) -> anyhow::Result<()> {
        let conditions = Conditions {
            // The lines that follow are entries, so the code gets no input.
            input: OnceLock::from(Vec::new()),
            directory: PathBuf::new(),
            timeout: DEFAULT_TIMEOUT,
            cancel: self.interrupt.clone(),
        };
        let mut trials: Vec<Trial> = Vec::new();
        for contender in contenders(
            &[EngineKind::Vm, EngineKind::Reg, EngineKind::Native],
            &self.preferences.options,
        ) {
            let trial = match trials.first() {
                Some(reference) if contender.engine == EngineKind::Native => {
                    self.try_natively(compiled, &contender, &reference.observations, &conditions)
                }
                _ => self.try_on_copy(compiled, &contender, &conditions),
            };
            trials.push(match trial.map_err(anyhow::Error::downcast::<Error>) {
                Ok(trial) => trial,
                Err(Ok(Error::Usage(reason) | Error::Unavailable(reason)))
                    if !trials.is_empty() =>
                {
                    Trial::unrun(contender.name(), Ending::Skipped(reason))
                }
                Err(error) => return Err(error.map_or_else(|other| other, Into::into)),
            });
        }
        Ok(terminal::print(
            &Comparison::judge(trials, None, || None).document().render(Format::Text),
        )?)
    }

    pub(super) fn debug(&mut self, compiled: &Compiled) -> anyhow::Result<()> {
        let (runtime, bindings) = self.copy_with(compiled, &|settings| {
            let mut settings = Settings { interrupt: Interrupt::default(), ..settings };
            if settings.environment.access == Access::Full {
                settings.environment.access = Access::Rehearsal;
            }
            settings
        })?;
        let plain =
            Options { schedule: Schedule::Level(Level::O0), ..self.preferences.options.clone() };
        let modules = self.definitions.iter().map(|entry| (&entry.module, &entry.bindings));
        let mut stepper = Stepper::new(runtime);
        let mut programs = Vec::new();
        for (module, bindings) in modules.chain([(&compiled.module, &bindings)]) {
            let program = Arc::new(plain.bytecode(&mut module.clone()));
            stepper
                .load(Arc::clone(&program), bindings)
                .map_err(|error| Error::input(error.to_string()))?;
            programs.push((program, bindings.clone()));
        }
        let entry = entry_of(compiled, &bindings)?;
        let progress = stepper.start(entry, &[], &mut self.console);
        let catalog = Catalog::new([&self.front_end]);
        let mut debugger =
            Debugger::new(stepper, programs, &catalog, &self.sources, &self.interrupt);
        if let Some(Ok(Completion::Returned(_))) = debugger.converse(progress, &mut self.console)? {
            let result = self.result(compiled, &bindings, debugger.runtime().memory());
            result.map(|text| terminal::print_line(&text)).transpose()?;
        }
        Ok(())
    }

    /// The entry's value counts as the last line of its output.
    fn try_on_copy(
        &self,
        compiled: &Compiled,
        contender: &Contender,
        conditions: &Conditions,
    ) -> anyhow::Result<Trial> {
        let linked: OnceCell<(Bindings, Pointer)> = OnceCell::new();
        let start = |adapt: &dyn Fn(Settings) -> Settings| {
            let (runtime, bindings) = self.copy_with(compiled, adapt)?;
            let mut interpreter = self.engine_on(runtime, contender.engine, &contender.options)?;
            interpreter.load(
                &Code::generate(compiled.module.clone(), contender.engine, &contender.options)?,
                &bindings,
            )?;
            let entry = entry_of(compiled, &bindings)?;
            linked.get_or_init(|| (bindings, entry));
            Ok(interpreter)
        };
        let value = OnceCell::new();
        let run = |engine: &mut dyn Engine, streams: &mut dyn Host| {
            let Some((bindings, entry)) = linked.get() else { return Ok(0) };
            Ok(match engine.call(*entry, &[], streams)? {
                Completion::Exited(status) => status,
                Completion::Returned(_) => {
                    value
                        .get_or_init(|| self.result(compiled, bindings, engine.runtime().memory()));
                    0
                }
            })
        };
        let mut trial = conditions.interpret(contender.name(), &self.sources, start, run)?;
        append_value(&mut trial, value.into_inner().flatten());
        Ok(trial)
    }

    fn try_natively(
        &self,
        compiled: &Compiled,
        contender: &Contender,
        seen: &Observations,
        conditions: &Conditions,
    ) -> anyhow::Result<Trial> {
        let (program, result_size): (Module, usize) = self.freeze(compiled)?;
        let mut trial = conditions.execute(
            contender.name(),
            seen,
            ("tercet".as_ref(), &[]),
            |workshop, extras, output| {
                workshop.link(program, extras, output, &contender.options, &self.sources)
            },
        )?;
        if let (Ending::Exited(0), Some(start)) =
            (&trial.ending, trial.error_output.len().checked_sub(result_size))
        {
            let value = self.result_from_bytes(
                compiled,
                &trial.error_output[start..],
                self.interpreter.runtime().memory(),
            );
            append_value(&mut trial, value);
        }
        Ok(trial)
    }

    /// A copy of the runtime with other settings, and with an entry linked into it.
    pub(super) fn copy_with(
        &self,
        compiled: &Compiled,
        adapt: &dyn Fn(Settings) -> Settings,
    ) -> Result<(Runtime, Bindings), Error> {
        let mut runtime = self.interpreter.runtime().clone();
        let settings = adapt(runtime.settings_mut().clone());
        runtime.set_environment(settings.environment.clone());
        *runtime.settings_mut() = settings;
        let bindings = link(&compiled.module, &mut runtime, &self.sources)?;
        Ok((runtime, bindings))
    }
}

fn entry_of(compiled: &Compiled, bindings: &Bindings) -> Result<Pointer, Error> {
    let entry = compiled.entry.and_then(|entry| address(&compiled.module, entry, bindings));
    entry.ok_or_else(|| Error::usage("this only declares, so there is nothing to run"))
}

fn append_value(trial: &mut Trial, value: Option<String>) {
    if let Some(value) = value {
        let separator =
            if trial.output.last().is_some_and(|&byte| byte != b'\n') { "\n" } else { "" };
        trial.output.extend(format!("{separator}{value}\n").bytes());
    }
}
