//! The REPL.
//!
//! Each entry is compiled to a module of its own, which imports what earlier entries defined, and
//! is loaded into one runtime that lives as long as the session. So nothing is ever run twice, and
//! an entry costs the same however many came before it.

mod commands;
mod dialogue;
mod evaluate;
mod frozen;
mod inspect;
mod rehearse;
mod saved;
mod settings;
mod views;

use std::time::Duration;

use tercet_frontend::typed::Unit;
use tercet_frontend::{Checkpoint, Compiled, Mode};
use tercet_ir::tac::Module;
use tercet_vm::{Bindings, Interrupt, Runtime, Settings};

pub(crate) use dialogue::{EvalArgs, ReplArgs, eval, repl};

use crate::error::Error;
use crate::message::{Message, Sources};
use crate::pipeline::{Code, EngineKind, Interpreter, Limits, Options};
use crate::terminal::{Console, MessageFormat};

/// The headers that every session starts with.
#[rustfmt::skip]
const HEADERS: [&str; 19] = [
    "assert", "ctype", "errno", "float", "inttypes", "limits", "locale", "math", "setjmp", "signal",
    "stdarg", "stdbool", "stddef", "stdint", "stdio", "stdlib", "string", "time", "wchar",
];

struct Session {
    preferences: Preferences,
    front_end: tercet_frontend::Session,
    interpreter: Interpreter,
    /// The entries that define functions, in order, from which another engine can be filled.
    definitions: Vec<Definitions>,
    sources: Sources,
    /// How many of the front end's files `sources` has seen.
    files_seen: usize,
    /// The text of the entries that succeeded.
    transcript: Vec<String>,
    entries: usize,
    /// An entry has defined `main`, and none has called it.
    has_unused_main: bool,
    console: Console,
    interrupt: Interrupt,
}

/// What `:set` changes and `:reset` keeps.
#[derive(Clone)]
struct Preferences {
    options: Options,
    /// Whether the user chose the optimization, as opposed to leaving each view its default.
    has_chosen_level: bool,
    engine: EngineKind,
    limits: Limits,
}

/// An entry's functions, before optimization.
struct Definitions {
    module: Module,
    unit: Unit,
    bindings: Bindings,
}

/// An entry that has compiled, and the way back to before it.
struct Draft {
    compiled: Compiled,
    before: Checkpoint,
    /// It ends with a semicolon.
    is_statement: bool,
    ends_in_assignment: bool,
}

/// What an entry came to.
enum Reply {
    Done {
        time: Duration,
    },
    /// The program called `exit`, or the user asked to leave.
    Exit(u8),
}

impl Session {
    fn new(preferences: Preferences, interrupt: Interrupt) -> Result<Session, Error> {
        let mut front_end = preferences.options.session();
        let prelude: String =
            HEADERS.iter().map(|header| format!("#include <{header}.h>\n")).collect();
        let (diagnostics, is_sound) = front_end.check("<prelude>", &prelude, Mode::Entry);
        if !is_sound {
            return Err(Error::Input(Message::from_diagnostics(&diagnostics, front_end.sources())));
        }
        let settings = preferences.limits.settings(preferences.options.frontend.checks);
        let runtime = Runtime::new(Settings { interrupt: interrupt.clone(), ..settings });
        Ok(Session {
            interpreter: Interpreter::new(preferences.engine, runtime),
            preferences,
            front_end,
            definitions: Vec::new(),
            sources: Sources::default(),
            files_seen: 0,
            transcript: Vec::new(),
            entries: 0,
            has_unused_main: false,
            console: Console::shared(interrupt.clone()),
            interrupt,
        })
    }

    /// Forgets every entry. Input that has been read ahead is kept.
    fn reset(&mut self) -> Result<(), Error> {
        let mut fresh = Session::new(self.preferences.clone(), self.interrupt.clone())?;
        std::mem::swap(&mut fresh.console, &mut self.console);
        *self = fresh;
        Ok(())
    }

    /// The name by which messages know the next entry.
    fn next_name(&mut self) -> String {
        self.entries += 1;
        format!("<entry {}>", self.entries)
    }

    /// Compiles an entry and reports its warnings. If it has errors, nothing has changed.
    fn draft(&mut self, name: &str, text: &str, mode: Mode) -> Result<Draft, Error> {
        let before = self.front_end.checkpoint();
        let translation = self.front_end.translate(name, text, mode);
        let map = self.front_end.sources();
        self.files_seen = self.sources.add_from(map, self.files_seen);
        let messages = Message::from_diagnostics(&translation.diagnostics, map);
        let Some(mut compiled) = translation.compiled else { return Err(Error::Input(messages)) };
        MessageFormat::Text.report(&messages);
        crate::pipeline::instrument(&mut compiled.module);
        Ok(Draft {
            compiled,
            before,
            is_statement: evaluate::ends_with_semicolon(text),
            ends_in_assignment: translation.ast.as_ref().is_some_and(evaluate::ends_in_assignment),
        })
    }

    /// Compiles an entry for `work` to look at, and then forgets it.
    fn with_draft<T>(
        &mut self,
        text: &str,
        work: impl FnOnce(&mut Session, &Compiled) -> anyhow::Result<T>,
    ) -> anyhow::Result<T> {
        let name = self.next_name();
        let Draft { compiled, before, .. } = self.draft(&name, text, Mode::Entry)?;
        let result = work(self, &compiled);
        self.front_end.rollback(before);
        result
    }

    /// A new engine on `runtime`, with all the functions that have been defined.
    fn engine_on(
        &self,
        runtime: Runtime,
        engine: EngineKind,
        options: &Options,
    ) -> Result<Interpreter, Error> {
        let mut interpreter = Interpreter::new(engine, runtime);
        for Definitions { module, bindings, .. } in &self.definitions {
            interpreter.load(&Code::generate(module.clone(), engine, options)?, bindings)?;
        }
        Ok(interpreter)
    }

    /// Replaces the engine with one that follows the present preferences. Memory stays as it is.
    fn restart_engine(&mut self) -> Result<(), Error> {
        let runtime = self.interpreter.engine().runtime_mut().clone();
        self.interpreter =
            self.engine_on(runtime, self.preferences.engine, &self.preferences.options)?;
        Ok(())
    }
}

/// Gives a module's symbols their addresses in `runtime`.
fn link(module: &Module, runtime: &mut Runtime, sources: &Sources) -> Result<Bindings, Error> {
    runtime
        .link(&module.symbols, &module.files)
        .map_err(|errors| Error::from_linking(&errors, sources))
}
