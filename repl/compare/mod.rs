//! `tercet compare`: one program on every engine, under the same conditions.
//!
//! The VM goes first. Its clock is fixed and its writes to files stay in memory, and what it sees
//! the program do tells how to give native code the same world. Then [`verdict`] decides whether
//! the runs agree and, if they do not, whose fault that is.

mod command;
mod native;
mod suite;
mod table;
mod trial;
mod verdict;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use tercet_ir::opt::{Level, Schedule};
use tercet_ir::tac::CheckLevel;
use tercet_vm::{Observations, Settings};

pub(crate) use command::{CompareArgs, DEFAULT_TIMEOUT, run};
pub(crate) use table::duration_text;
pub(crate) use trial::{Conditions, Ending, Trial};
pub(crate) use verdict::Comparison;

use crate::error::Error;
use crate::message::Message;
use crate::pipeline::native::{Workshop, as_operand, run_cc};
use crate::pipeline::{self, Code, Compilation, EngineKind, Input, InputKind, Limits, Options};

/// The name of the system's compiler among the engines.
const REFEREE: &str = "cc -O2";

/// One way to run a program.
pub(crate) struct Contender {
    pub engine: EngineKind,
    pub options: Options,
}

/// The VM without optimization, which is the reference, and then each of `engines` with it.
pub(crate) fn contenders(engines: &[EngineKind], options: &Options) -> Vec<Contender> {
    let plain = Options { schedule: Schedule::Level(Level::O0), ..options.clone() };
    let is_new =
        |engine: &EngineKind| *engine != EngineKind::Vm || options.schedule != plain.schedule;
    let others = [EngineKind::Vm, EngineKind::Reg, EngineKind::Native]
        .into_iter()
        .filter(|engine| engines.contains(engine) && is_new(engine))
        .map(|engine| Contender { engine, options: options.clone() });
    std::iter::once(Contender { engine: EngineKind::Vm, options: plain.clone() })
        .chain(others)
        .collect()
}

impl Contender {
    /// Such as `vm -O2`.
    pub fn name(&self) -> String {
        match self.options.schedule {
            Schedule::Level(level) => format!("{} -{level:?}", self.engine),
            Schedule::Passes(_) => format!("{} --passes", self.engine),
        }
    }
}

/// What is compared, and how, for every program of one command.
struct Plan {
    contenders: Vec<Contender>,
    /// The system's compiler takes part too.
    has_referee: bool,
    options: Options,
    limits: Limits,
    arguments: Vec<OsString>,
}

/// A program, ready for any engine.
struct Subject<'a> {
    plan: &'a Plan,
    inputs: &'a [Input],
    compilation: Compilation,
}

impl Plan {
    fn compile<'a>(
        &'a self,
        inputs: &'a [Input],
        checks: CheckLevel,
    ) -> Result<Subject<'a>, Error> {
        let mut options = self.options.clone();
        options.frontend.checks = checks;
        let mut compilation = pipeline::compile(inputs, &options)?;
        pipeline::make_runnable(&mut compilation.module, inputs, &self.argument_bytes())?;
        compilation.assume_whole_program(&options);
        Ok(Subject { plan: self, inputs, compilation })
    }

    fn argument_bytes(&self) -> Vec<Vec<u8>> {
        self.arguments.iter().map(|argument| argument.as_encoded_bytes().to_vec()).collect()
    }
}

impl Subject<'_> {
    fn compare(
        &self,
        conditions: &Conditions,
        expected: Option<Vec<u8>>,
    ) -> anyhow::Result<Comparison> {
        // Only the VM has the full checks.
        let has_full_checks = self.compilation.module.checks == CheckLevel::Full;
        let milder = has_full_checks
            .then(|| self.plan.compile(self.inputs, CheckLevel::Default))
            .transpose()?;
        let mut trials: Vec<Trial> = Vec::new();
        for contender in &self.plan.contenders {
            let subject =
                milder.as_ref().filter(|_| contender.engine != EngineKind::Vm).unwrap_or(self);
            trials.push(match trials.first() {
                Some(reference) if contender.engine == EngineKind::Native => {
                    subject.run_natively(contender, &reference.observations, conditions)?
                }
                _ => subject.interpret(contender, conditions)?,
            });
        }
        if self.plan.has_referee {
            trials.push(self.run_referee(&trials[0].observations, conditions)?);
        }
        Ok(Comparison::judge(trials, expected.as_deref(), || self.hidden_fault(conditions)))
    }

    fn interpret(&self, contender: &Contender, conditions: &Conditions) -> anyhow::Result<Trial> {
        let Compilation { module, sources, .. } = &self.compilation;
        let code = Code::generate(module.clone(), contender.engine, &contender.options)?;
        let argv =
            [vec![self.inputs[0].name.clone().into_bytes()], self.plan.argument_bytes()].concat();
        let start = |adapt: &dyn Fn(Settings) -> Settings| {
            code.start(adapt(self.plan.limits.settings(code.checks())), sources)
        };
        conditions.interpret(contender.name(), sources, start, |engine, streams| {
            engine.run_main(&argv, streams)
        })
    }

    fn run_natively(
        &self,
        contender: &Contender,
        seen: &Observations,
        conditions: &Conditions,
    ) -> anyhow::Result<Trial> {
        let Compilation { module, sources, .. } = &self.compilation;
        self.run_executable(contender.name(), seen, conditions, |workshop, extras, output| {
            workshop.link(module.clone(), extras, output, &contender.options, sources)
        })
    }

    fn run_referee(&self, seen: &Observations, conditions: &Conditions) -> anyhow::Result<Trial> {
        self.run_executable(REFEREE.to_owned(), seen, conditions, |workshop, extras, output| {
            let mut arguments: Vec<OsString> =
                ["-O2", "-w", "-fwrapv", "-fno-strict-aliasing"].map(Into::into).into();
            arguments.extend(self.plan.options.preprocessor_flags());
            for (number, input) in self.inputs.iter().enumerate() {
                if input.kind != InputKind::C {
                    return Err(Error::Unavailable(format!("`{}` is not C", input.name)));
                }
                let path = match &input.path {
                    Some(path) => path.clone(),
                    None => workshop.write(&format!("input-{number}.c"), &input.bytes)?,
                };
                arguments.extend(["-xc".into(), as_operand(&path)]);
            }
            arguments.extend(extras.iter().map(|path| as_operand(path)));
            arguments.extend(["-o".into(), as_operand(output)]);
            arguments.extend(
                self.plan.options.link_flags.iter().map(OsString::from).chain(["-lm".into()]),
            );
            // The referee may well refuse what Tercet takes, such as `conio.h`.
            run_cc(arguments).map_err(|error| Error::Unavailable(first_complaint(error)))
        })
    }

    fn run_executable(
        &self,
        name: String,
        seen: &Observations,
        conditions: &Conditions,
        build: impl FnOnce(&Workshop, &[PathBuf], &Path) -> Result<(), Error>,
    ) -> anyhow::Result<Trial> {
        if self.plan.limits != Limits::default() {
            return Ok(Trial::unrun(
                name,
                Ending::Skipped("native code cannot honour the limits".to_owned()),
            ));
        }
        conditions.execute(name, seen, (self.inputs[0].name.as_ref(), &self.plan.arguments), build)
    }

    /// A fault that only the full checks find, which may be why the engines differ.
    fn hidden_fault(&self, conditions: &Conditions) -> Option<Message> {
        let strict = self.plan.compile(self.inputs, CheckLevel::Full).ok()?;
        match strict.interpret(&self.plan.contenders[0], conditions).ok()?.ending {
            Ending::Fault { report, .. } => report.map(|report| *report),
            _ => None,
        }
    }
}

fn first_complaint(error: Error) -> String {
    let message = error.into_messages().remove(0);
    let mut lines = message.notes.iter().flat_map(|note| note.lines());
    lines
        .find(|line| line.contains("error") || line.contains("undefined"))
        .unwrap_or(&message.text)
        .to_owned()
}
