//! One run of a program, and how to make one on an engine in this process.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use tercet_ir::tac::Violation;
use tercet_vm::{
    Access, Cause, Clock, Engine, Environment, Fault, Host, Interrupt, Observations, Settings,
    Stream,
};

use crate::error::Error;
use crate::message::{Message, Sources};
use crate::pipeline::{Capture, Interpreter};
use crate::terminal::{self, Console};

/// What every engine is given alike.
pub(crate) struct Conditions {
    /// The program's input. While it is unset, the first program to read any takes standard input.
    pub input: OnceLock<Vec<u8>>,
    /// What relative paths start from.
    pub directory: PathBuf,
    pub timeout: Duration,
    /// Ctrl-C.
    pub cancel: Interrupt,
}

pub(crate) struct Trial {
    pub engine: String,
    pub ending: Ending,
    pub output: Vec<u8>,
    pub error_output: Vec<u8>,
    pub instructions: Option<u64>,
    pub time: Duration,
    pub observations: Observations,
}

pub(crate) enum Ending {
    Exited(u8),
    Fault {
        text: String,
        /// Native code gives only the text.
        report: Option<Box<Message>>,
        /// It comes from a check in the TAC, which every engine must make.
        is_check: bool,
    },
    /// By this signal.
    Killed(String),
    TimedOut,
    TooMuchOutput,
    /// The engine could not fairly take part, for this reason.
    Skipped(String),
    /// The engine should have been able to run the program, but could not.
    Broken(String),
}

impl Trial {
    pub fn unrun(engine: String, ending: Ending) -> Trial {
        Trial {
            engine,
            ending,
            output: Vec::new(),
            error_output: Vec::new(),
            instructions: None,
            time: Duration::ZERO,
            observations: Observations::default(),
        }
    }
}

impl Conditions {
    /// Makes an engine with `start`, which passes its settings through the function it is given,
    /// and then times `run` on it.
    pub fn interpret(
        &self,
        name: String,
        sources: &Sources,
        start: impl Fn(&dyn Fn(Settings) -> Settings) -> Result<Interpreter, Error>,
        run: impl Fn(&mut dyn Engine, &mut dyn Host) -> Result<i32, Fault>,
    ) -> anyhow::Result<Trial> {
        let interrupt = Interrupt::default();
        let mut interpreter = start(&|settings| self.adapt(settings, &interrupt))?;
        let mut streams = Streams::new(self.input.get());
        let (ending, time) = self.watched(&interrupt, || run(interpreter.engine(), &mut streams));
        if self.cancel.is_requested() {
            return Err(io::Error::from(io::ErrorKind::Interrupted).into());
        } else if streams.lacked_input {
            // That run changed nothing outside itself, so it can simply be made again.
            let input = read_standard_input(&self.cancel)?;
            self.input.get_or_init(|| input);
            return self.interpret(name, sources, start, run);
        }
        let ending = match ending {
            Ok(status) => Ending::Exited(status as u8),
            Err(fault) => match *fault.cause {
                Cause::Interrupted => Ending::TimedOut,
                Cause::OutputClosed => Ending::TooMuchOutput,
                ref cause => Ending::Fault {
                    text: fault.to_string(),
                    report: Some(Box::new(Message::from_fault(&fault, sources))),
                    is_check: matches!(cause, Cause::Check(violation) if !is_full_check(violation)),
                },
            },
        };
        let Capture { output, error_output, .. } = streams.capture;
        let observations = interpreter.runtime().observations().clone();
        let instructions = Some(interpreter.engine().steps());
        Ok(Trial { engine: name, ending, output, error_output, instructions, time, observations })
    }

    fn adapt(&self, settings: Settings, interrupt: &Interrupt) -> Settings {
        let access = match settings.environment.access {
            Access::Sandbox => Access::Sandbox,
            Access::Rehearsal | Access::Full => Access::Rehearsal,
        };
        let environment =
            Environment { access, clock: Clock::Fixed, directory: self.directory.clone() };
        Settings { count_steps: true, interrupt: interrupt.clone(), environment, ..settings }
    }

    /// Does `work`, and requests `interrupt` when its time is up.
    fn watched<T>(&self, interrupt: &Interrupt, work: impl FnOnce() -> T) -> (T, Duration) {
        const GLANCE: Duration = Duration::from_millis(20);
        std::thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                let start = Instant::now();
                while ended.recv_timeout(GLANCE) == Err(RecvTimeoutError::Timeout) {
                    if start.elapsed() > self.timeout || self.cancel.is_requested() {
                        interrupt.request();
                    }
                }
            });
            let start = Instant::now();
            (work(), start.elapsed())
        })
    }
}

/// Streams in memory that stop a program which asks for input before there is any.
struct Streams<'a> {
    capture: Capture<'a>,
    has_input: bool,
    lacked_input: bool,
}

impl<'a> Streams<'a> {
    fn new(input: Option<&'a Vec<u8>>) -> Streams<'a> {
        let capture = Capture { input: input.map_or(&[], Vec::as_slice), ..Capture::default() };
        Streams { capture, has_input: input.is_some(), lacked_input: false }
    }
}

impl Host for Streams<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.lacked_input = !self.has_input;
        if self.has_input {
            self.capture.read(buffer)
        } else {
            Err(io::ErrorKind::Interrupted.into())
        }
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.capture.write(stream, bytes)
    }
}

fn is_full_check(violation: &Violation) -> bool {
    matches!(violation, Violation::Overflow { .. } | Violation::ShiftCount { .. })
}

fn read_standard_input(cancel: &Interrupt) -> io::Result<Vec<u8>> {
    if io::stdin().is_terminal() {
        terminal::remark("The program reads input. Type all of it, and then Ctrl-D.");
    }
    let (mut console, mut input, mut piece) = (Console::new(cancel.clone()), Vec::new(), [0; 8192]);
    while input.len() <= Capture::MAX_BYTES {
        match console.read(&mut piece)? {
            0 => return Ok(input),
            length => input.extend_from_slice(&piece[..length]),
        }
    }
    Err(io::Error::other(format!(
        "the input is longer than the limit of {} MiB",
        Capture::MAX_BYTES >> 20
    )))
}
