//! `tercet show`, and the arguments that it shares with `tercet report`.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use tercet_frontend::Mode;

use super::load::{Loaded, SNIPPET_NAME};
use super::{Stage, needs_c, show, show_tokens};
use crate::cli::Outcome;
use crate::cli::options::CompileArgs;
use crate::cli::output::OutputArgs;
use crate::error::{Error, status};
use crate::pipeline::{EngineKind, Input, InputKind, Options};
use crate::render::{Document, Format};
use crate::terminal::MessageFormat;

#[derive(Args)]
#[command(override_usage = "tercet show [OPTIONS] <STAGE> <FILE|-e <CODE>>")]
#[command(after_help = "Examples:
  tercet show tac -e 'a = b * -c + b * -c'
  tercet show passes -e 'while (i <= limit - 2) i++;'
  tercet show cfg sieve.c --function main -o main.svg
  tercet show dataflow exercise.tac --live x,y")]
pub(crate) struct ShowArgs {
    #[arg(ignore_case = true)]
    stage: Stage,
    #[command(flatten)]
    program: SubjectArgs,
    /// Optimize TAC as for this engine
    #[arg(long, value_enum, default_value = "reg")]
    engine: EngineKind,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

// The program to look at.
#[derive(Args)]
#[command(group(ArgGroup::new("subject").required(true)))]
pub(crate) struct SubjectArgs {
    /// A C or TAC file, or - for standard input
    #[arg(group = "subject")]
    file: Option<PathBuf>,
    /// C statements, or TAC. A name that is not declared is an int, or an array if it is indexed
    #[arg(short = 'e', value_name = "CODE", allow_hyphen_values = true, group = "subject")]
    code: Option<String>,
    /// Show only this function
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
}

pub(crate) fn run(arguments: &ShowArgs) -> Outcome {
    let ShowArgs { stage, ref program, engine, ref output, ref compile } = *arguments;
    let options = compile.options_with_default(stage.default_level());
    output.refuse_to_overwrite(program.path())?;
    output.write(&program.view(stage, &options, engine, arguments.message_format())?)?;
    Ok(status::YES)
}

impl ShowArgs {
    pub fn message_format(&self) -> MessageFormat {
        if self.output.format() == Format::Json { MessageFormat::Json } else { MessageFormat::Text }
    }
}

impl SubjectArgs {
    pub fn of_file(path: &Path) -> SubjectArgs {
        SubjectArgs { file: Some(path.to_owned()), code: None, function: None }
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    pub fn view(
        &self,
        stage: Stage,
        options: &Options,
        engine: EngineKind,
        format: MessageFormat,
    ) -> Result<Document, Error> {
        let input = self.input()?;
        if !stage.is_lexical() {
            let loaded = self.load(&input, stage, options, format)?;
            return show(stage, &loaded.subject(self.function.as_deref()), options, engine.into());
        } else if input.kind != InputKind::C {
            return Err(needs_c());
        }
        show_tokens(stage, &mut options.session(), (&input.name, &input.text()), format)
    }

    pub fn input(&self) -> Result<Input, Error> {
        match &self.file {
            Some(path) if !path.exists() && path.to_string_lossy().contains(['=', ';', '+']) => {
                let path = path.display();
                Err(Error::Usage(format!("there is no file `{path}`; put -e before code")))
            }
            Some(path) => Input::read(path),
            None => Ok(Input::from_c(SNIPPET_NAME, self.code.as_deref().unwrap_or_default())),
        }
    }

    /// Compiles the program for a view of `stage`, and reports its warnings.
    pub fn load(
        &self,
        input: &Input,
        stage: Stage,
        options: &Options,
        format: MessageFormat,
    ) -> Result<Loaded, Error> {
        let as_c = |mode| Loaded::new(input, mode, options, format);
        match &self.code {
            None => as_c(Mode::Unit),
            Some(_) if stage.needs_c() => as_c(Mode::Snippet),
            Some(code) => match Loaded::from_evident_tac(code, options, format) {
                Some(loaded) => Ok(loaded),
                None => as_c(Mode::Snippet).or_else(|it| Loaded::from_failed_c(code, it, options)),
            },
        }
    }
}
