//! `tercet show`, and the loading of the program that it and `tercet report` look at.

use std::path::PathBuf;

use clap::Args;
use tercet_frontend::typed::Unit;
use tercet_frontend::{Mode, Session};
use tercet_ir::opt::Target;
use tercet_ir::tac::{Module, Name};
use tercet_ir::text;

use super::{Stage, Subject, Syntax, needs_c, show, show_tokens};
use crate::cli::Outcome;
use crate::cli::options::CompileArgs;
use crate::error::{Error, status};
use crate::message::{Message, Sources};
use crate::pipeline::{self, EngineKind, Input, InputKind, Options};
use crate::render::{Document, Format};
use crate::terminal::{self, MessageFormat};

/// What messages call the code that `-e` gives.
const SNIPPET_NAME: &str = "<snippet>";

#[derive(Args)]
#[command(after_help = "Examples:
  tercet show tac -e 'a = b * -c + b * -c'
  tercet show passes -e 'while (i <= limit - 2) i++;'
  tercet show cfg sieve.c --function main --format svg > main.svg
  tercet show dataflow exercise.tac --live x,y")]
pub(crate) struct ShowArgs {
    stage: Stage,
    #[command(flatten)]
    program: ProgramArgs,
    /// How to write the view
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Optimize TAC as for this engine
    #[arg(long, value_enum, default_value = "reg")]
    engine: EngineKind,
    #[command(flatten)]
    compile: CompileArgs,
}

// The program to look at.
#[derive(Args)]
pub(crate) struct ProgramArgs {
    /// A C or TAC file, or - for standard input
    #[arg(required_unless_present = "code", conflicts_with = "code")]
    file: Option<PathBuf>,
    /// C statements. A name that is not declared is an int, or an array of them if it is indexed
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    /// Show only this function
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
}

/// A compiled program, with all that a [`Subject`] borrows.
pub(crate) struct Loaded {
    pub input: Input,
    module: Module,
    sources: Sources,
    c: Option<(Session, Unit)>,
    fragment: Option<Name>,
    only: Option<String>,
}

pub(crate) fn run(arguments: &ShowArgs) -> Outcome {
    let ShowArgs { stage, ref program, format, engine, ref compile } = *arguments;
    let options = compile.options_with_default(stage.default_level());
    let messages = arguments.message_format();
    let document = if stage.is_lexical() {
        program.tokens(stage, &options, messages)?
    } else {
        let target = match engine {
            EngineKind::Vm => Target::Vm,
            EngineKind::Reg => Target::Reg,
            EngineKind::Native => Target::Native,
        };
        show(stage, &program.load(&options, messages)?.subject(), &options, target)?
    };
    terminal::print(&document.render(format))?;
    Ok(status::YES)
}

impl ShowArgs {
    pub fn message_format(&self) -> MessageFormat {
        if self.format == Format::Json { MessageFormat::Json } else { MessageFormat::Text }
    }
}

impl ProgramArgs {
    /// Compiles the program, and reports its warnings.
    pub fn load(&self, options: &Options, format: MessageFormat) -> Result<Loaded, Error> {
        let input = self.input()?;
        let only = self.function.clone();
        if input.kind != InputKind::C {
            let pipeline::Compilation { module, sources, .. } =
                pipeline::compile(std::slice::from_ref(&input), options)?;
            let fragment = module.find(text::FRAGMENT).map(|_| text::FRAGMENT.into());
            return Ok(Loaded { input, module, sources, c: None, fragment, only });
        }
        let mut session = options.session();
        let mode = if self.code.is_some() { Mode::Snippet } else { Mode::Unit };
        let translation = session.translate(&input.name, &input.text(), mode);
        let messages = Message::from_diagnostics(&translation.diagnostics, session.sources());
        let compiled = unless_failed(translation.compiled, messages, format)?;
        let mut sources = Sources::default();
        sources.add_from(session.sources(), 0);
        let fragment = compiled.entry.map(|entry| compiled.module.symbols[entry].name.clone());
        let c = Some((session, compiled.unit));
        Ok(Loaded { input, module: compiled.module, sources, c, fragment, only })
    }

    fn tokens(
        &self,
        stage: Stage,
        options: &Options,
        format: MessageFormat,
    ) -> Result<Document, Error> {
        let input = Some(self.input()?).filter(|it| it.kind == InputKind::C).ok_or_else(needs_c)?;
        let mut session = options.session();
        let (tokens, diagnostics) = session.preprocess(&input.name, &input.text());
        let tokens = tokens.filter(|_| !diagnostics.iter().any(|found| found.is_error()));
        let messages = Message::from_diagnostics(&diagnostics, session.sources());
        Ok(show_tokens(stage, &unless_failed(tokens, messages, format)?, &session))
    }

    fn input(&self) -> Result<Input, Error> {
        match &self.file {
            Some(path) => Input::read(path),
            None => Ok(Input::from_c(SNIPPET_NAME, self.code.as_deref().unwrap_or_default())),
        }
    }
}

impl Loaded {
    pub fn subject(&self) -> Subject<'_> {
        Subject {
            module: &self.module,
            sources: &self.sources,
            syntax: self.c.as_ref().map(|(session, unit)| (Syntax::of(session), unit)),
            fragment: self.fragment.as_deref(),
            only: self.only.as_deref(),
        }
    }
}

/// With a result, the messages are warnings and are reported now. Without, they are the error.
fn unless_failed<T>(
    result: Option<T>,
    messages: Vec<Message>,
    format: MessageFormat,
) -> Result<T, Error> {
    let Some(result) = result else { return Err(Error::Input(messages)) };
    format.report(&messages);
    Ok(result)
}
