//! `tercet build`, which takes the place of `cc` in a Makefile.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use tercet_ir::opt::Target as Engine;
use tercet_ir::text::{self, Locations};

use super::Outcome;
use super::options::CompileArgs;
use super::output::refuse_to_overwrite;
use crate::error::{Error, status};
use crate::message::Sources;
use crate::pipeline::native::Workshop;
use crate::pipeline::{self, Code, Compilation, EngineKind, Input, InputKind, Limits, Options};
use crate::terminal::MessageFormat;

#[derive(Args)]
#[command(after_help = "Examples:
  tercet build main.c list.c -o program
  tercet build -c list.c && tercet build main.c list.o -lm -o program
  tercet build main.c --target bytecode -o main.tbc
  make CC=\"tercet build\"")]
pub(super) struct BuildArgs {
    /// C and TAC files and, for an executable, object files and libraries; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The file to write, or `-` for standard output [default: a.out, or after the first input]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to make [default: what OUT's extension says, or x86-64]
    #[arg(long, value_enum)]
    target: Option<Target>,
    /// Stop at assembly, with one file for each input
    #[arg(short = 'S')]
    assembly: bool,
    /// Stop at object files, with one for each input
    #[arg(short = 'c')]
    object: bool,
    /// Also write a rule for `make` that lists the headers (-MMD)
    #[arg(long)]
    dependencies: bool,
    #[arg(long, hide = true)]
    dependency_file: Option<PathBuf>,
    #[arg(long, hide = true)]
    dependency_target: Option<String>,
    /// How to write errors and warnings
    #[arg(long, value_enum, default_value_t)]
    pub format: MessageFormat,
    #[command(flatten)]
    compile: CompileArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Target {
    /// An executable for Linux, or with -S or -c a step towards one
    #[value(name = "x86-64", alias = "x86_64", alias = "native")]
    X86,
    /// A .tbc file for the VM
    #[value(alias = "vm")]
    Bytecode,
    /// A .rasm file for the register machine
    Reg,
    /// A .tac file that remembers the lines of the source
    Tac,
}

/// The kind of file that is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Product {
    Executable,
    Object,
    Assembly,
    Bytecode,
    RegisterAssembly,
    Tac,
}

pub(super) fn run(arguments: &BuildArgs) -> Outcome {
    let (product, options) = (arguments.product(), arguments.compile.options());
    let inputs = Input::read_all(&arguments.files)?;
    let is_one_each =
        matches!(product, Product::Object | Product::Assembly) && arguments.output.is_none();
    for group in inputs.chunks(if is_one_each { 1 } else { inputs.len() }) {
        let output = arguments.output.clone().unwrap_or_else(|| product.default_path(&group[0]));
        refuse_to_overwrite(&output, inputs.iter().filter_map(|input| input.path.as_deref()))?;
        build(group, product, &output, &options, arguments)?;
    }
    Ok(status::YES)
}

fn build(
    inputs: &[Input],
    product: Product,
    output: &Path,
    options: &Options,
    arguments: &BuildArgs,
) -> anyhow::Result<()> {
    let mut inputs = inputs.to_vec();
    let objects =
        if product == Product::Executable { Input::take_native(&mut inputs) } else { Vec::new() };
    let is_whole = match product {
        Product::Executable => objects.is_empty() && !options.links_libraries(),
        Product::Bytecode | Product::RegisterAssembly => true,
        Product::Object | Product::Assembly | Product::Tac => false,
    };
    let options = &Options { is_part: !is_whole, ..options.clone() };
    let mut compilation = pipeline::compile(&inputs, options)?;
    arguments.format.report(&compilation.warnings);
    if is_whole {
        pipeline::make_runnable(&mut compilation.module, &inputs, &[])?;
        pipeline::require_main(&compilation.module.symbols)?;
        compilation.assume_whole_program(options);
    }
    let Compilation { mut module, sources, .. } = compilation;

    match product {
        Product::Executable | Product::Object if output == "-" => {
            return Err(Error::usage(
                "machine code cannot go to standard output: add `-S` for its assembly",
            )
            .into());
        }
        Product::Executable => {
            require_writable(output)?;
            Workshop::new()?.link(module, &objects, output, options, &sources)?;
        }
        Product::Object => {
            require_writable(output)?;
            Workshop::new()?.assemble(options.native_assembly(&mut module)?.text(), output)?;
        }
        Product::Assembly => {
            write(output, options.native_assembly(&mut module)?.text().as_bytes())?
        }
        Product::RegisterAssembly => {
            write(output, options.register_assembly(&mut module)?.text().as_bytes())?
        }
        Product::Bytecode => {
            // A name that nothing defines is better found now than when the file is run.
            let code = Code::generate(module, EngineKind::Vm, options)?;
            code.link(Limits::default().settings(code.checks()), &sources)?;
            if let Code::Bytecode(program) = code {
                write(output, &program.to_bytes())?;
            }
        }
        Product::Tac => {
            options.optimize(&mut module, Engine::default());
            write(output, text::print_module(&module, Locations::Keep).as_bytes())?;
        }
    }
    if arguments.dependencies {
        let path = arguments.dependency_file.clone().unwrap_or_else(|| output.with_extension("d"));
        let target = arguments
            .dependency_target
            .clone()
            .unwrap_or_else(|| for_make(&output.to_string_lossy()));
        write(&path, make_rule(&target, &sources).as_bytes())?;
    }
    Ok(())
}

impl BuildArgs {
    fn product(&self) -> Product {
        let implied = self.output.as_deref().and_then(InputKind::of_path);
        match (self.target, implied) {
            (Some(Target::Bytecode), _) | (None, Some(InputKind::Bytecode)) => Product::Bytecode,
            (Some(Target::Reg), _) | (None, Some(InputKind::RegisterAssembly)) => {
                Product::RegisterAssembly
            }
            (Some(Target::Tac), _) | (None, Some(InputKind::Tac)) => Product::Tac,
            _ if self.assembly => Product::Assembly,
            _ if self.object => Product::Object,
            _ => Product::Executable,
        }
    }
}

impl Product {
    fn default_path(self, first: &Input) -> PathBuf {
        let extension = match self {
            Product::Executable => return "a.out".into(),
            Product::Object => "o",
            Product::Assembly => "s",
            Product::Bytecode => "tbc",
            Product::RegisterAssembly => "rasm",
            Product::Tac => "tac",
        };
        let stem = first.path.as_deref().and_then(Path::file_stem).unwrap_or("a".as_ref());
        Path::new(stem).with_added_extension(extension)
    }
}

/// Finds what would otherwise come back as a complaint from `cc`.
fn require_writable(output: &Path) -> Result<(), Error> {
    let directory = output.parent().filter(|parent| *parent != "").unwrap_or(".".as_ref());
    let trial = match output.metadata() {
        Ok(existing) if existing.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(_) => Ok(()),
        Err(_) => tempfile::tempfile_in(directory).map(drop),
    };
    trial.map_err(Error::file("write", output))
}

fn write(output: &Path, contents: &[u8]) -> anyhow::Result<()> {
    if output == "-" {
        let mut stream = io::stdout().lock();
        return Ok(stream.write_all(contents).and_then(|()| stream.flush())?);
    }
    Ok(fs::write(output, contents).map_err(Error::file("write", output))?)
}

/// Each file also gets an empty rule, so that `make` carries on when a header has been removed.
fn make_rule(target: &str, sources: &Sources) -> String {
    let files: Vec<String> = sources
        .names()
        .into_iter()
        .filter(|name| Path::new(name).is_file())
        .map(for_make)
        .collect();
    let headers = files.iter().filter(|file| !file.ends_with(".c"));
    format!("{target}: {}\n", files.join(" "))
        + &headers.map(|file| format!("{file}:\n")).collect::<String>()
}

fn for_make(path: &str) -> String {
    path.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:")
}
