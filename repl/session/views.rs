//! `:tac`, `:cfg` and the other stages of the compiler, for a function, a file or some code.

use std::path::Path;

use clap::ValueEnum;
use tercet_frontend::Mode;
use tercet_frontend::lexer::{Category, scan};
use tercet_frontend::typed::Unit;
use tercet_ir::opt::{Schedule, Target};
use tercet_ir::tac::{Linkage, Module};

use super::{Definitions, Draft, Preferences, Session};
use crate::cli::output::OutputArgs;
use crate::error::Error;
use crate::pipeline::{EngineKind, InputKind, Options};
use crate::render::{Document, Format};
use crate::show::{self, Loaded, Stage, Subject, SubjectArgs, Syntax};
use crate::terminal::MessageFormat;

/// The options of `tercet show` that take a value. They and `-O2` may stand before or after code.
const OPTIONS: [&str; 6] = ["--passes", "--checks", "--registers", "--live", "--format", "-o"];

/// What follows the name of a stage.
struct Request<'a> {
    subject: &'a str,
    preferences: Preferences,
    output: OutputArgs,
}

impl Session {
    /// With no subject, this shows the last entry.
    pub(super) fn show(&mut self, stage: Stage, argument: &str) -> Result<(), Error> {
        let Request { subject, preferences, output } = Request::new(argument, &self.preferences)?;
        let mut options = preferences.options;
        if !preferences.has_chosen_level {
            options.schedule = Schedule::Level(stage.default_level());
        }
        let path = Path::new(subject);
        let document = if subject.is_empty() && stage != Stage::Symbols {
            let last = self.transcript.last().cloned();
            let needs_code =
                || Error::usage("give some code or a function's name, as in `:tac x + 1`");
            self.view_code(stage, &last.ok_or_else(needs_code)?, &options)
        } else if InputKind::of_path(path).is_some() && path.is_file() {
            output.refuse_to_overwrite(Some(path))?;
            SubjectArgs::of_file(path).view(stage, &options, EngineKind::Reg, MessageFormat::Text)
        } else if self.could_name_function(subject) {
            self.view_function(stage, subject, &options)
        } else {
            self.view_code(stage, subject, &options)
        };
        output.write(&document?)
    }

    /// Whether the text is one name, and not that of a variable or a macro.
    fn could_name_function(&self, text: &str) -> bool {
        let program = self.front_end.program();
        match self.front_end.lookup(text) {
            Some(symbol) => program.types.is_function(program[symbol].ty),
            None => {
                let is_name = scan(text).map(|it| it.kind.category()).eq([Category::Identifier]);
                is_name && text.contains(char::is_lowercase)
            }
        }
    }

    fn view_function(
        &mut self,
        stage: Stage,
        name: &str,
        options: &Options,
    ) -> Result<Document, Error> {
        let Some(Definitions { module, unit, .. }) = self.definition_of(name) else {
            return match stage.is_lexical() {
                true => self.view_code(stage, name, options),
                false => Err(Error::Usage(format!("no entry defines a function `{name}`"))),
            };
        };
        if stage.is_lexical() {
            let text = self.text_of_function(unit, name).to_owned();
            return self.view_code(stage, &text, options);
        }
        self.view(stage, (module.clone(), unit), None, Some(name), options)
    }

    /// Code is shown as `tercet show -e` would show it, with the session's declarations.
    fn view_code(
        &mut self,
        stage: Stage,
        code: &str,
        options: &Options,
    ) -> Result<Document, Error> {
        let view_tac =
            |tac: Loaded| show::show(stage, &tac.subject(None), options, Target::default());
        let name = self.next_name();
        if stage.is_lexical() {
            let before = self.front_end.checkpoint();
            let document =
                show::show_tokens(stage, &mut self.front_end, (&name, code), MessageFormat::Text);
            self.front_end.rollback(before);
            return document;
        }
        let is_declared = |temporary| self.front_end.lookup(temporary).is_some();
        if !stage.needs_c()
            && !show::reused_temporary(code).is_some_and(is_declared)
            && let Some(tac) = Loaded::from_evident_tac(code, options, MessageFormat::Text)
        {
            return view_tac(tac);
        }

        // Only an entry may define a name again, and only its symbols are the session's own.
        let [first, second] = match stage {
            Stage::Symbols => [Mode::Entry, Mode::Snippet],
            _ => [Mode::Snippet, Mode::Entry],
        };
        self.front_end.set_checks(options.frontend.checks);
        let draft = self.draft(&name, code, first);
        let draft = draft.or_else(|error| self.draft(&name, code, second).or(Err(error)));
        self.front_end.set_checks(self.preferences.options.frontend.checks);
        let Draft { mut compiled, before, .. } = match draft {
            Ok(draft) => draft,
            Err(error) if stage.needs_c() => return Err(error),
            Err(error) => return view_tac(Loaded::from_failed_c(code, error, options)?),
        };
        let document = show::keep_only_live(&mut compiled, options).and_then(|()| {
            let fragment = compiled.entry.map(|entry| compiled.module.symbols[entry].name.clone());
            self.view(stage, (compiled.module, &compiled.unit), fragment.as_deref(), None, options)
        });
        self.front_end.rollback(before);
        document
    }

    fn view(
        &self,
        stage: Stage,
        (mut module, unit): (Module, &Unit),
        fragment: Option<&str>,
        only: Option<&str>,
        options: &Options,
    ) -> Result<Document, Error> {
        // A view is of the code as a file would have it, where nothing is defined again.
        for symbol in module.symbols.values_mut().filter(|it| it.linkage == Linkage::Replaceable) {
            symbol.linkage = Linkage::External;
        }
        let syntax = Some((Syntax::of(&self.front_end), unit));
        let subject = Subject { module: &module, sources: &self.sources, syntax, fragment, only };
        show::show(stage, &subject, options, Target::default())
    }

    /// The entry that last defined the function of this name.
    fn definition_of(&self, name: &str) -> Option<&Definitions> {
        let link_name = self.front_end.program()[self.front_end.lookup(name)?].link_name()?;
        self.definitions.iter().rfind(|Definitions { module, .. }| {
            module.find(link_name).is_some_and(|symbol| module.function(symbol).is_some())
        })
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
}

impl<'a> Request<'a> {
    fn new(argument: &'a str, preferences: &Preferences) -> Result<Request<'a>, Error> {
        let (preferences, output) = (preferences.clone(), OutputArgs::default());
        let mut request = Request { subject: argument, preferences, output };
        while let Some((option, rest)) = take_option(request.subject) {
            request.subject = rest;
            match option.split_once([' ', '=']).map(|(name, value)| (name, value.trim())) {
                Some(("-o", path)) => request.output.file = Some(path.into()),
                Some(("--format", name)) => {
                    let unknown = "the formats are text, json, dot, svg, markdown and latex";
                    let format = Format::from_str(name, true).map_err(|_| Error::usage(unknown))?;
                    request.output.format = Some(format);
                }
                Some(("--live", names)) => {
                    let names = names.split(',').map(str::to_owned);
                    request.preferences.options.live = Some(names.collect());
                }
                _ => request.preferences.apply(option).map_err(Error::Usage)?,
            }
        }
        Ok(request)
    }
}

/// An option from either end of the text, and the text that is left.
fn take_option(text: &str) -> Option<(&str, &str)> {
    let is_option = |words: &str| match words.split_once([' ', '=']) {
        // `x -o + 1` is C.
        Some(("-o", path)) => Path::new(path).extension().is_some(),
        Some((name, _)) => OPTIONS.contains(&name),
        None => ["-O0", "-O1", "-O2", "-O3"].contains(&words),
    };
    let gaps: Vec<usize> = text.match_indices(' ').map(|(at, _)| at).collect();
    let heads = gaps.iter().copied().chain([text.len()]).take(2).map(|at| text.split_at(at));
    let tails = gaps.iter().rev().take(2).map(|&at| (&text[at..], &text[..at]));
    let mut ends = heads.chain(tails).map(|(end, rest)| (end.trim(), rest.trim()));
    ends.find(|(end, _)| is_option(end))
}
