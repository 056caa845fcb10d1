//! The code of the three machines, with each source line above the instructions that it became.

use std::fmt::Write;

use tercet_ir::codegen::{self, LineKind};
use tercet_ir::tac::{Location, Module, Symbol};
use tercet_vm::bytecode;

use super::Subject;
use crate::error::Error;
use crate::pipeline::Options;
use crate::render::Document;

/// The most characters of a source line that a listing repeats.
const LONGEST_QUOTE: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Machine {
    Stack,
    Register,
    X86_64,
}

/// A listing, and the optimized module that its ids refer to.
pub(crate) struct Code {
    pub module: Module,
    pub lines: Vec<CodeLine>,
}

pub(crate) struct CodeLine {
    pub text: String,
    pub location: Location,
    /// Data and directives may be part of none.
    pub function: Option<Symbol>,
}

impl Machine {
    pub fn compile(self, subject: &Subject<'_>, options: &Options) -> Result<Code, Error> {
        let mut module = subject.module.clone();
        let mut lines = match self {
            Machine::Stack => bytecode_lines(&options.bytecode(&mut module)),
            Machine::Register => assembly_lines(&options.register_assembly(&mut module)?),
            Machine::X86_64 => assembly_lines(&options.native_assembly(&mut module)?),
        };
        if let Some(fragment) = subject.fragment.filter(|_| subject.module.functions.len() == 1) {
            // No function was written, so none is shown around the code.
            let is_wrapping = |line: &CodeLine| {
                let text = line.text.trim();
                let is_directive = [".param", ".var", ".end"].iter().any(|it| text.starts_with(it));
                !line.location.is_known()
                    && (is_directive || text.is_empty() || text.contains(fragment))
            };
            lines.retain(|line| !is_wrapping(line));
        }
        Ok(Code { module, lines })
    }

    pub(super) fn add_listing(
        self,
        document: &mut Document,
        subject: &Subject<'_>,
        options: &Options,
    ) -> Result<(), Error> {
        let Code { module, lines } = self.compile(subject, options)?;
        let is_shown = |line: &&CodeLine| match line.function {
            Some(function) => subject.shows(&module, function),
            None => subject.only.is_none() && subject.fragment.is_none(),
        };
        let comment = if self == Machine::X86_64 { '#' } else { ';' };
        let mut text = String::new();
        if self == Machine::X86_64 {
            text.extend(arguments_of_fragment(subject, &module));
        }
        let mut quoted = None;
        for line in lines.iter().filter(is_shown) {
            let Location { file, line: number, .. } = line.location;
            if line.location.is_known()
                && quoted.replace((line.function, file, number)) != quoted
                && let Some(source) = subject.sources.line(&module.files[file], number)
            {
                _ = writeln!(text, "{comment} line {number}: {}", shortened(source.trim_start()));
            }
            _ = writeln!(text, "{}", line.text);
        }
        if !text.is_empty() {
            document.code(text.trim_matches('\n'));
        }
        subject.note_if_gone(document, &module);
        Ok(())
    }
}

/// x86-64 code has no names for a fragment's variables, so a comment says where they come from.
fn arguments_of_fragment(subject: &Subject<'_>, module: &Module) -> Option<String> {
    let function = module.function(module.find(subject.fragment?)?)?;
    let variables = function.parameters.iter().map(|it| &function.variables[it.variable]);
    let names: Vec<&str> = variables.filter_map(|variable| variable.name.as_deref()).collect();
    (!names.is_empty()).then(|| format!("# entered like a function of ({})\n", names.join(", ")))
}

fn bytecode_lines(program: &bytecode::Program) -> Vec<CodeLine> {
    let mut lines = Vec::new();
    for function in program.functions.values() {
        let line = |text, location| CodeLine { text, location, function: Some(function.symbol) };
        lines.extend(
            [String::new(), program.heading(function)].map(|it| line(it, Location::UNKNOWN)),
        );
        let listing = program.listing(function).into_iter();
        lines.extend(listing.map(|it| line(format!("{:>5}  {}", it.pc, it.text), it.location)));
    }
    lines
}

fn assembly_lines(listing: &codegen::Listing) -> Vec<CodeLine> {
    let lines = listing.lines().filter(|line| line.kind != LineKind::Debug);
    let own = |codegen::Line { text, location, function, .. }| CodeLine {
        text: text.to_owned(),
        location,
        function,
    };
    lines.map(own).collect()
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_QUOTE) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text.trim_end().to_owned(),
    }
}
