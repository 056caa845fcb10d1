//! The views of a program at each stage of its compilation: `tercet show`.
//!
//! A view is a [`Document`], so each can be written in every format. Views only read what the
//! stages produce; none of them compiles in a way of its own.

mod command;
mod dataflow;
mod flow;
mod listing;
mod load;
mod notation;
mod passes;
mod quadruples;
mod symbols;
mod tokens;
mod tree;
mod triples;

use clap::ValueEnum;
use tercet_frontend::diagnostic::closest_spelling;
use tercet_frontend::typed::{FunctionId, Unit};
use tercet_ir::opt::{self, Level, Target};
use tercet_ir::tac::{Function, Module, Name, Symbol};
use tercet_ir::text::{self, Locations, Names, Printer};

use crate::error::Error;
use crate::message::Sources;
use crate::pipeline::Options;
use crate::render::Document;
pub(crate) use command::{ShowArgs, SubjectArgs, run};
pub(crate) use flow::Blocks;
pub(crate) use listing::{Code, Machine};
pub(crate) use load::{Loaded, keep_only_live, reused_temporary};
use notation::Notation;
pub(crate) use passes::{Change, Edit, History};
use quadruples::Quadruples;
pub(crate) use tokens::show_tokens;
pub(crate) use tree::Syntax;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(crate) enum Stage {
    /// The text after the preprocessor
    Preprocessed,
    /// The tokens that the parser reads
    Tokens,
    /// The syntax tree, with types and the inserted conversions
    Ast,
    /// The symbol table of each scope, with type expressions, widths and offsets
    Symbols,
    /// Each expression with its operators first
    Prefix,
    /// Each expression with its operators last
    Postfix,
    /// Three-address code
    Tac,
    /// Three-address code as quadruples
    #[value(alias = "quadruples")]
    Quads,
    /// Three-address code as triples
    Triples,
    /// Three-address code in static single assignment form
    Ssa,
    /// Leaders and basic blocks
    Blocks,
    /// The flow graph, with its loops
    Cfg,
    /// Live variables, reaching definitions and available expressions
    Dataflow,
    /// What each pass of the optimizer changed, and why
    Passes,
    /// The stack VM's code
    Bytecode,
    /// The register machine's assembly
    #[value(alias = "asm")]
    Reg,
    /// x86-64 assembly
    #[value(name = "x86-64", alias = "x86", alias = "x86_64")]
    X86_64,
}

/// A compiled program, and the part of it that is to be shown.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    /// As it was before any optimization.
    pub module: &'a Module,
    pub sources: &'a Sources,
    /// A program that was read as TAC has no syntax tree.
    pub syntax: Option<(Syntax<'a>, &'a Unit)>,
    /// The name of the function that holds a snippet or an exercise. It is shown as bare code.
    pub fragment: Option<&'a str>,
    /// The one function to show.
    pub only: Option<&'a str>,
}

impl Stage {
    /// The level unless the user names one. Exercises on TAC start from code as it was written.
    pub fn default_level(self) -> Level {
        use Stage::{Blocks, Cfg, Dataflow, Quads, Tac, Triples};
        if matches!(self, Tac | Quads | Triples | Blocks | Cfg | Dataflow) {
            Level::O0
        } else {
            Level::O2
        }
    }

    /// Whether the stage comes before the parser. Those are the business of [`show_tokens`].
    pub fn is_lexical(self) -> bool {
        matches!(self, Stage::Preprocessed | Stage::Tokens)
    }

    /// Whether the stage comes before three-address code.
    pub fn needs_c(self) -> bool {
        use Stage::{Ast, Postfix, Prefix, Symbols};
        self.is_lexical() || matches!(self, Ast | Symbols | Prefix | Postfix)
    }
}

/// One stage of a compiled program. TAC is optimized as it would be for `target`.
pub(crate) fn show(
    stage: Stage,
    subject: &Subject<'_>,
    options: &Options,
    target: Target,
) -> Result<Document, Error> {
    subject.require_function()?;
    let optimizer = options.optimizer(target);
    let mut document = Document::new();
    let out = &mut document;
    match stage {
        Stage::Preprocessed | Stage::Tokens => return Err(needs_c()),
        Stage::Ast => subject.each_tree(out, |out, syntax, function, is_fragment| {
            out.tree(syntax.tree(function, is_fragment));
        })?,
        Stage::Prefix | Stage::Postfix => subject.each_tree(out, |out, syntax, function, _| {
            let notation =
                if stage == Stage::Prefix { Notation::Prefix } else { Notation::Postfix };
            out.code(notation::lines(syntax, function, notation).join("\n"));
        })?,
        Stage::Symbols => symbols::add_tables(out, subject.syntax.ok_or_else(needs_c)?, subject),
        Stage::Tac => subject.add_listing(out, &subject.optimized(&optimizer)),
        Stage::Ssa => {
            let mut module = subject.optimized(&optimizer);
            let functions = module.functions.values_mut();
            functions.filter(|function| !function.calls_setjmp).for_each(tercet_ir::ssa::construct);
            subject.add_listing(out, &module);
        }
        Stage::Quads => subject.each_function(out, &optimizer, |out, function, printer| {
            out.table(Quadruples::new(function, printer).table());
        }),
        Stage::Triples => subject.each_function(out, &optimizer, |out, function, printer| {
            out.table(triples::table(&Quadruples::new(function, printer)));
        }),
        Stage::Blocks => subject.each_function(out, &optimizer, |out, function, printer| {
            out.table(Blocks::new(function, printer).leaders());
        }),
        Stage::Cfg => subject.each_function(out, &optimizer, |out, function, printer| {
            Blocks::new(function, printer).add_flow_graph(out);
        }),
        Stage::Dataflow => subject.each_function(out, &optimizer, dataflow::add_tables),
        Stage::Passes => History::record(subject, &optimizer).add_to(out, subject),
        Stage::Bytecode => Machine::Stack.add_listing(out, subject, options)?,
        Stage::Reg => Machine::Register.add_listing(out, subject, options)?,
        Stage::X86_64 => Machine::X86_64.add_listing(out, subject, options)?,
    }
    if document.blocks.is_empty() {
        document.text("There are no functions to show.");
    }
    Ok(document)
}

impl<'a> Subject<'a> {
    /// The syntax of the function that the module calls `name`.
    pub fn definition(&self, name: &Name) -> Option<(Syntax<'a>, FunctionId)> {
        let (syntax, unit) = self.syntax?;
        let has_name = |&&id: &&FunctionId| {
            syntax.program[syntax.program[id].symbol].link_name() == Some(name)
        };
        Some((syntax, *unit.functions.iter().find(has_name)?))
    }

    pub fn optimized(&self, options: &opt::Options) -> Module {
        let mut module = self.module.clone();
        opt::optimize(&mut module, options, None);
        module
    }

    /// Whether a function of `module` is one that the user wrote and asks for.
    pub fn shows(&self, module: &Module, function: Symbol) -> bool {
        let symbol = &module.symbols[function];
        let file = module.files.get(symbol.location.file).filter(|_| symbol.location.is_known());
        let is_library = file.is_some_and(|name| name.starts_with('<') && name.ends_with(".h>"));
        self.only.map_or(!is_library, |name| name == symbol.source_name() || name == &*symbol.name)
    }

    /// The heading of a function's part of a view. A fragment on its own needs none.
    pub fn title(&self, name: &str) -> Option<String> {
        match self.fragment == Some(name) {
            true => (self.module.functions.len() > 1).then(|| "top level".to_owned()),
            false => Some(format!("function {name}")),
        }
    }

    pub fn require_function(&self) -> Result<(), Error> {
        let symbols = || self.module.functions.values().map(|function| function.symbol);
        let Some(name) = self.only.filter(|_| !symbols().any(|it| self.shows(self.module, it)))
        else {
            return Ok(());
        };
        let names = symbols().map(|symbol| self.module.symbols[symbol].source_name());
        let hint = closest_spelling(name, names).map(|it| format!("; did you mean `{it}`?"));
        Err(Error::usage(format!("no function `{name}` is defined{}", hint.unwrap_or_default())))
    }

    fn each_tree(
        &self,
        document: &mut Document,
        add: impl Fn(&mut Document, Syntax<'_>, FunctionId, bool),
    ) -> Result<(), Error> {
        let (syntax, unit) = self.syntax.ok_or_else(needs_c)?;
        for &id in &unit.functions {
            let symbol = &syntax.program[syntax.program[id].symbol];
            if self.only.map_or(!syntax.sources.is_system(symbol.span), |it| it == &*symbol.name) {
                let name = symbol.link_name().unwrap_or(&symbol.name);
                self.title(name).map(|title| document.heading(title));
                add(document, syntax, id, unit.top_level == Some(id));
            }
        }
        Ok(())
    }

    fn each_function(
        &self,
        document: &mut Document,
        options: &opt::Options,
        add: impl Fn(&mut Document, &Function, Printer<'_>),
    ) {
        let module = self.optimized(options);
        for function in module.functions.values().filter(|it| self.shows(&module, it.symbol)) {
            self.title(&module.symbols[function.symbol].name).map(|title| document.heading(title));
            let names = Names::new(&module.symbols, function);
            add(document, function, Printer::new(&module.symbols, function, &names));
        }
        self.note_if_gone(document, &module);
    }

    /// A whole program is listed so that it reads back as a `.tac` file.
    fn add_listing(&self, document: &mut Document, module: &Module) {
        if self.only.is_none() && self.fragment.is_none() {
            document.code(text::print_module(module, Locations::Omit));
            return;
        }
        for function in module.functions.values().filter(|it| self.shows(module, it.symbol)) {
            let is_fragment = self.fragment == Some(&module.symbols[function.symbol].name);
            let print = if is_fragment { text::print_body } else { text::print_function };
            document.code(print(module, function));
        }
        self.note_if_gone(document, module);
    }

    /// Explains an empty view, if the optimizer has removed the function that was asked for.
    fn note_if_gone(&self, document: &mut Document, optimized: &Module) {
        let is_there = optimized.functions.values().any(|it| self.shows(optimized, it.symbol));
        if let Some(name) = self.only.filter(|_| !is_there) {
            document.text(format!(
                "Nothing calls `{name}` after optimization, so it is gone; try -O0."
            ));
        }
    }
}

fn needs_c() -> Error {
    Error::usage("this stage shows C source, and the input is not C")
}
