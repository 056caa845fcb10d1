//! The front end from end to end: read, check, lower.
//!
//! A [`Session`] holds what the stages remember from one text to the next: macros, typedefs and
//! declarations. A file or a snippet gets a session of its own. The REPL keeps one, and each of its
//! entries becomes a module that imports what the earlier ones defined.

use std::sync::Arc;

use tercet_ir::tac::{self, CheckLevel};

use crate::ast::Ast;
use crate::check::{self, Checker, Mode};
use crate::diagnostic::{Diagnostic, Diagnostics, WarningOptions, conditions};
use crate::lower::lower;
use crate::names::Names;
use crate::reader::{self, Context, Files, PreprocessOptions, Preprocessed, Reader};
use crate::source::{FileId, FileKind, SourceMap};
use crate::typed::{Program, SymbolId, Unit};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub preprocess: PreprocessOptions,
    pub warnings: WarningOptions,
    pub checks: CheckLevel,
    /// No other file will be linked with this one, so a function that it only declares is the
    /// library's.
    pub stands_alone: bool,
}

pub struct Session {
    workspace: Workspace,
    reader: Reader,
    checker: Checker,
    checks: CheckLevel,
}

/// What came of one text.
pub struct Translation {
    /// Their spans refer to [`Session::sources`].
    pub diagnostics: Vec<Diagnostic>,
    /// There is none only if the text could not be read to its end.
    pub ast: Option<Ast>,
    /// There is none if any of the diagnostics is an error.
    pub compiled: Option<Compiled>,
}

pub struct Compiled {
    /// Its ids refer to [`Session::program`].
    pub unit: Unit,
    pub module: tac::Module,
    /// The function that runs the statements of a REPL entry or a snippet.
    pub entry: Option<tac::Symbol>,
    /// The object in which `entry` leaves the value of a final expression; see [`Unit::result`].
    pub result: Option<tac::Symbol>,
}

/// A state that a session can [go back](Session::rollback) to.
pub struct Checkpoint {
    reader: reader::Checkpoint,
    checker: check::Checkpoint,
}

conditions! {
    /// Threads keep a program from being translated, but not from being checked.
    enum Threads {
        Refused = "unsupported" => Error,
        Noted = "threads" => Warning,
    }
}

impl Session {
    /// `files` is where `#include` looks.
    pub fn new(options: &Options, files: Arc<dyn Files>) -> Session {
        let mut workspace = Workspace {
            sources: SourceMap::default(),
            names: Names::default(),
            diagnostics: Diagnostics::new(options.warnings.clone()),
            files,
        };
        let reader = Reader::new(&options.preprocess, &mut workspace.context());
        let checker = Checker::new(options.stands_alone);
        Session { workspace, reader, checker, checks: options.checks }
    }

    /// Translates `text`, which messages will call `name`. One with errors declares nothing.
    pub fn translate(&mut self, name: &str, text: &str, mode: Mode) -> Translation {
        let (ast, unit) = self.analyze(name, text, mode, Threads::Refused);
        let compiled = unit.map(|unit| {
            let program = self.program();
            let module = lower(program, &unit, self.sources(), mode, self.checks);
            let find = |symbol: SymbolId| module.find(program[symbol].link_name()?);
            let entry = unit.top_level.and_then(|function| find(program[function].symbol));
            let result = unit.result.and_then(find);
            Compiled { unit, module, entry, result }
        });
        Translation { diagnostics: self.workspace.take_diagnostics(), ast, compiled }
    }

    /// The diagnostics of `text`, and whether it is free of errors.
    pub fn check(&mut self, name: &str, text: &str, mode: Mode) -> (Vec<Diagnostic>, bool) {
        let (_, unit) = self.analyze(name, text, mode, Threads::Noted);
        (self.workspace.take_diagnostics(), unit.is_some())
    }

    /// The tokens that the parser would get.
    pub fn preprocess(
        &mut self,
        name: &str,
        text: &str,
    ) -> (Option<Preprocessed>, Vec<Diagnostic>) {
        let file = self.workspace.add_file(name, text);
        let tokens = file.and_then(|it| self.reader.preprocess(it, &mut self.workspace.context()));
        (tokens, self.workspace.take_diagnostics())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { reader: self.reader.checkpoint(), checker: self.checker.checkpoint() }
    }

    /// Forgets the macros and declarations since `checkpoint`. Spans and ids stay valid.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        self.reader.rollback(checkpoint.reader);
        self.checker.rollback(checkpoint.checker);
    }

    /// Chooses the checks of the code that is translated from now on.
    pub fn set_checks(&mut self, checks: CheckLevel) {
        self.checks = checks;
    }

    pub fn sources(&self) -> &SourceMap {
        &self.workspace.sources
    }

    pub fn names(&self) -> &Names {
        &self.workspace.names
    }

    pub fn program(&self) -> &Program {
        self.checker.program()
    }

    /// What is declared at file scope and not hidden since, in order.
    pub fn file_scope_symbols(&self) -> Vec<SymbolId> {
        self.checker.file_scope_symbols()
    }

    /// What `name` means at file scope.
    pub fn lookup(&self, name: &str) -> Option<SymbolId> {
        self.checker.lookup(self.names().get(name)?)
    }

    /// Parses and checks. There is a unit only if there are no errors.
    fn analyze(
        &mut self,
        name: &str,
        text: &str,
        mode: Mode,
        threads: Threads,
    ) -> (Option<Ast>, Option<Unit>) {
        let before = self.checkpoint();
        let file = self.workspace.add_file(name, text);
        let context = &mut self.workspace.context();
        let grammar = if mode == Mode::Unit { reader::Mode::Unit } else { reader::Mode::Entry };
        let ast = file.and_then(|file| self.reader.parse(file, grammar, context));
        let unit = ast.as_ref().map(|ast| self.checker.check(ast, mode, &mut self.reader, context));
        if let Some((function, span)) = unit.as_ref().and_then(|unit| unit.use_of_threads) {
            let name = &self.checker.program()[function].name;
            let message = format!("`{name}` cannot run: Tercet does not support threads");
            context.diagnostics.report(Diagnostic::new(threads, span, message));
        }
        let unit = unit.filter(|_| !context.diagnostics.has_errors());
        if unit.is_none() {
            self.rollback(before);
        }
        (ast, unit)
    }
}

/// What all the stages share.
struct Workspace {
    sources: SourceMap,
    names: Names,
    diagnostics: Diagnostics,
    files: Arc<dyn Files>,
}

impl Workspace {
    fn context(&mut self) -> Context<'_> {
        let Workspace { sources, names, diagnostics, files } = self;
        Context { sources, names, diagnostics, files: &**files }
    }

    fn add_file(&mut self, name: &str, text: &str) -> Option<FileId> {
        self.context().add_file(name, text, FileKind::User)
    }

    fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        self.diagnostics.take(&self.sources)
    }
}
