//! The commands that only look: `:vars`, `:type` and the stages of the compiler.

use tercet_frontend::diagnostic::Diagnostic;
use tercet_frontend::lexer::KEYWORDS;
use tercet_frontend::typed::{Origin, Symbol, Unit};
use tercet_frontend::{Mode, headers};
use tercet_ir::opt::{Schedule, Target};
use tercet_ir::tac::Module;

use super::{Draft, Session, commands};
use crate::error::Error;
use crate::message::Message;
use crate::pipeline::Options;
use crate::prompt::Vocabulary;
use crate::render::{Document, Format};
use crate::show::{self, Stage, Subject, Syntax};
use crate::terminal;

impl Session {
    pub(super) fn list_variables(&self) -> anyhow::Result<()> {
        let (types, runtime) = (&self.front_end.program().types, self.interpreter.runtime());
        let mut text = String::new();
        for symbol in self.users_symbols() {
            let Some(link_name) = symbol.link_name() else { continue };
            text += &types.declaration(symbol.ty, &symbol.name);
            if let Some(pointer) =
                runtime.address_of(link_name).filter(|_| !types.is_function(symbol.ty))
            {
                text += &format!(
                    " = {}",
                    self.display(symbol.ty, runtime.memory().rest(pointer), runtime.memory())
                );
            }
            text.push('\n');
        }
        Ok(terminal::print(if text.is_empty() { "Nothing is defined yet.\n" } else { &text })?)
    }

    pub(super) fn show_type(&mut self, expression: &str) -> anyhow::Result<()> {
        self.with_draft(expression, |session, compiled| {
            let ty = compiled
                .unit
                .result_type
                .ok_or_else(|| Error::usage("`:type` needs an expression"))?;
            Ok(terminal::print_line(&session.front_end.program().types.display(ty))?)
        })
    }

    /// Shows a stage of the function that `argument` names, or else of `argument` as code.
    pub(super) fn show(&mut self, stage: Stage, argument: &str) -> anyhow::Result<()> {
        let mut options = self.preferences.options.clone();
        if !self.preferences.has_chosen_level {
            options.schedule = Schedule::Level(stage.default_level());
        }
        let document = match self.function_named(argument) {
            Some((module, unit, name)) if !stage.is_lexical() => {
                self.view(stage, (module, unit), None, Some(name), &options)
            }
            Some((_, unit, name)) => {
                let text = self.text_of_function(unit, name).to_owned();
                self.view_tokens(stage, &text)
            }
            None if stage.is_lexical() => self.view_tokens(stage, argument),
            None => {
                // As on the command line, a name that nothing declares is an unknown `int`.
                let name = self.next_name();
                let draft = self.draft(&name, argument, Mode::Entry);
                let Draft { compiled, before, .. } = draft
                    .or_else(|error| self.draft(&name, argument, Mode::Snippet).or(Err(error)))?;
                let fragment = compiled.entry.map(|entry| &*compiled.module.symbols[entry].name);
                let document =
                    self.view(stage, (&compiled.module, &compiled.unit), fragment, None, &options);
                self.front_end.rollback(before);
                document
            }
        };
        Ok(terminal::print(&document?.render(Format::Text))?)
    }

    pub(super) fn vocabulary(&self) -> Vocabulary {
        let program = self.front_end.program();
        let declared = self.front_end.file_scope_symbols().into_iter().map(|id| &*program[id].name);
        let members = program
            .types
            .records
            .values()
            .filter_map(|record| record.body.as_ref())
            .flat_map(|body| &body.members);
        let names = declared.chain(members.filter_map(|member| member.name.as_deref()));
        let built_in =
            headers::declared_names().chain(KEYWORDS.iter().map(|(spelling, _)| *spelling));
        let names =
            names.chain(built_in.map(|name| name as &str)).filter(|name| !name.starts_with("__"));
        Vocabulary { commands: commands::names(), names: names.map(str::to_owned).collect() }
    }

    fn view(
        &self,
        stage: Stage,
        (module, unit): (&Module, &Unit),
        fragment: Option<&str>,
        only: Option<&str>,
        options: &Options,
    ) -> Result<Document, Error> {
        let syntax = Syntax::of(&self.front_end);
        let subject = Subject {
            module,
            sources: &self.sources,
            syntax: Some((syntax, unit)),
            fragment,
            only,
        };
        show::show(stage, &subject, options, Target::default())
    }

    fn view_tokens(&mut self, stage: Stage, text: &str) -> Result<Document, Error> {
        let (name, before) = (self.next_name(), self.front_end.checkpoint());
        let (preprocessed, diagnostics) = self.front_end.preprocess(&name, text);
        self.front_end.rollback(before);
        let messages = Message::from_diagnostics(&diagnostics, self.front_end.sources());
        let preprocessed = preprocessed.filter(|_| !diagnostics.iter().any(Diagnostic::is_error));
        Ok(show::show_tokens(stage, &preprocessed.ok_or(Error::Input(messages))?, &self.front_end))
    }

    /// The entry that last defined the function of this name.
    fn function_named<'a>(&'a self, name: &'a str) -> Option<(&'a Module, &'a Unit, &'a str)> {
        let link_name = self.front_end.program()[self.front_end.lookup(name)?].link_name()?;
        let defines_it = |module: &Module| {
            module.find(link_name).is_some_and(|symbol| module.function(symbol).is_some())
        };
        let definitions =
            self.definitions.iter().rfind(|definitions| defines_it(&definitions.module))?;
        Some((&definitions.module, &definitions.unit, name))
    }

    /// The source of a function, from its name to its closing brace.
    fn text_of_function(&self, unit: &Unit, name: &str) -> &str {
        let program = self.front_end.program();
        let mut functions = unit.functions.iter().map(|&id| &program[id]);
        let function = functions.find(|function| &*program[function.symbol].name == name);
        function.map_or("", |function| {
            self.front_end.sources().text(program[function.symbol].span.to(function.end))
        })
    }

    fn users_symbols(&self) -> impl Iterator<Item = &Symbol> {
        let symbols =
            self.front_end.file_scope_symbols().into_iter().map(|id| &self.front_end.program()[id]);
        symbols.filter(|symbol| {
            symbol.origin == Origin::Declared && !self.front_end.sources().is_system(symbol.span)
        })
    }
}
