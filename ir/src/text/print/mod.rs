//! The printer: from single operands up to whole modules.

mod function;
mod instruction;
mod module;

use std::fmt::{self, Write};

pub use instruction::Printer;
use module::module_lines;
pub(crate) use module::{inline_literal, layout_text};

use super::Names;
use crate::tac::{Block, Function, Location, Module};

/// One line of a listing. It displays with its indentation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub kind: LineKind,
    pub text: String,
    pub location: Location,
    /// The block that a label or an instruction belongs to.
    pub block: Option<Block>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    /// A global, a function's first or last line, or a blank line.
    Outer,
    Declaration,
    Label,
    Instruction,
}

/// Whether a module's text says where in the source each line came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locations {
    Omit,
    Keep,
}

/// A whole module, which reads back to the same program.
pub fn print_module(module: &Module, locations: Locations) -> String {
    join(&module_lines(module, locations), locations)
}

/// One function, with its declarations.
pub fn print_function(module: &Module, function: &Function) -> String {
    let names = Names::new(&module.symbols, function);
    join(&Printer::new(&module.symbols, function, &names).function_lines(), Locations::Omit)
}

/// Only the labels and instructions, as a textbook shows a fragment.
pub fn print_body(module: &Module, function: &Function) -> String {
    let names = Names::new(&module.symbols, function);
    join(&Printer::new(&module.symbols, function, &names).body_lines(), Locations::Omit)
}

impl Line {
    fn new(kind: LineKind, text: impl Into<String>, location: Location) -> Line {
        Line { kind, text: text.into(), location, block: None }
    }

    fn outer(text: impl Into<String>) -> Line {
        Line::new(LineKind::Outer, text, Location::UNKNOWN)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            LineKind::Outer | LineKind::Label => f.write_str(&self.text),
            LineKind::Declaration | LineKind::Instruction => write!(f, "    {}", self.text),
        }
    }
}

fn join(lines: &[Line], locations: Locations) -> String {
    const LOCATION_COLUMN: usize = 43;
    let mut text = String::new();
    for line in lines {
        let Location { file, line: number, column, inlined_at } = line.location;
        if locations == Locations::Keep && line.location.is_known() {
            _ = write!(text, "{:LOCATION_COLUMN$} @", line.to_string());
            if file.as_u32() != 0 {
                _ = write!(text, "{}:", file.as_u32());
            }
            _ = write!(text, "{number}:{column}");
            if let Some(call) = inlined_at {
                _ = write!(text, " in {}", call.as_u32());
            }
        } else {
            _ = write!(text, "{line}");
        }
        text.push('\n');
    }
    text
}

fn comma_separated(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
