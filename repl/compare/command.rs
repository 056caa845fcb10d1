//! The arguments of `tercet compare`, and the comparison of a single program.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use tercet_frontend::lexer::scan;

use super::{Conditions, Plan, contenders, suite};
use crate::cli::Outcome;
use crate::cli::options::{CompileArgs, LimitArgs, ProgramArgs};
use crate::error::Error;
use crate::pipeline::{EngineKind, Input};
use crate::render::Format;
use crate::terminal::{self, MessageFormat};

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Args)]
#[command(after_help = "The files make one program, unless several define `main`.
A directory stands for all the programs in it.
NAME.in is a program's input, and NAME.expected or NAME.c.expected its expected output.

Examples:
  tercet compare sieve.c
  tercet compare --cc main.c list.c -- 1000 < input.txt
  tercet compare --timeout 2 --format json submissions/")]
pub(crate) struct CompareArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// Let the system's C compiler take part, as a referee
    #[arg(long)]
    cc: bool,
    /// The engines to set against the VM at -O0
    #[arg(
        long,
        alias = "engine",
        value_enum,
        value_delimiter = ',',
        default_value = "vm,reg,native"
    )]
    engines: Vec<EngineKind>,
    /// Stop each run after this long [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// How many programs to compare at once [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    jobs: Option<std::num::NonZeroUsize>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    compile: CompileArgs,
}

pub(crate) fn run(arguments: &CompareArgs) -> Outcome {
    let options = arguments.compile.options();
    let plan = Plan {
        contenders: contenders(&arguments.engines, &options),
        has_referee: arguments.cc,
        options,
        limits: arguments.limits.limits(),
        arguments: arguments.program.arguments.clone(),
    };
    let (paths, timeout) = (&arguments.program.files, arguments.timeout.unwrap_or(DEFAULT_TIMEOUT));
    let inputs =
        if paths.iter().any(|path| path.is_dir()) { None } else { Some(Input::read_all(paths)?) };
    let is_one_program =
        |inputs: &Vec<Input>| inputs.iter().filter(|input| defines_main(input)).count() <= 1;
    let Some(inputs) = inputs.filter(is_one_program) else {
        return suite::run(&plan, paths, timeout, arguments.jobs, arguments.format);
    };

    let subject = plan.compile(&inputs, plan.options.frontend.checks)?;
    MessageFormat::Text.report(&subject.compilation.warnings);
    let main = inputs.iter().find(|input| defines_main(input)).unwrap_or(&inputs[0]);
    let companion =
        |extension| main.path.as_deref().map_or(Ok(None), |path| read_companion(path, extension));
    let input = companion("in")?.map(Into::into).unwrap_or_default();
    let conditions = Conditions {
        input,
        directory: PathBuf::new(),
        timeout,
        cancel: terminal::catch_interrupts(),
    };
    // What is expected of a program is what it prints with no arguments.
    let expected = companion("expected")?.filter(|_| plan.arguments.is_empty());
    let comparison = subject.compare(&conditions, expected)?;
    terminal::print(&match arguments.format {
        Format::Json => format!("{:#}\n", comparison.json()),
        format => comparison.document().render(format),
    })?;
    Ok(comparison.verdict.status())
}

/// `NAME.extension` or `NAME.c.extension`, if there is such a file.
pub(super) fn read_companion(program: &Path, extension: &str) -> Result<Option<Vec<u8>>, Error> {
    let candidates = [program.with_extension(extension), program.with_added_extension(extension)];
    let path = candidates.into_iter().find(|path| path.is_file());
    path.map(|path| std::fs::read(&path).map_err(Error::file("read", &path))).transpose()
}

/// Whether a C file seems to be a program of its own, as far as its tokens tell.
pub(super) fn defines_main(input: &Input) -> bool {
    let text = input.text();
    let words: Vec<&str> = scan(&text).map(|lexeme| &text[lexeme.range]).collect();
    let is_definition = |at: usize| {
        let mut after_parameters = words[at..].iter().skip_while(|word| **word != ")");
        after_parameters.nth(1).is_some_and(|word| *word != ";")
    };
    (0..words.len()).any(|at| words[at..].starts_with(&["main", "("]) && is_definition(at))
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let (number, scale) =
        text.strip_suffix("ms").map_or((text.trim_end_matches('s'), 1.0), |number| (number, 1e-3));
    let seconds = number.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds * scale).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 5 or 0.5".to_owned())
}
