//! The assembler: `.rasm` text to a [`Program`].
//!
//! It goes over the text twice. The first pass only learns the global names, so that code and data
//! can use those that come later. This file reads all that stands outside functions.

mod cursor;
mod function;
mod instruction;

use cranelift_entity::EntityRef;
use hashbrown::HashMap;

use super::{FORMAT_VERSION, Program, RegisterCount};
use crate::tac::{
    Data, DataKind, Definition, FileId, FunctionId, InlinedCall, Layout, Linkage, Location, Name,
    Relocation, Symbol, SymbolData, Type,
};
pub(super) use cursor::looks_like_register;
use cursor::{Cursor, Parsed};

/// The first thing that is wrong with a text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct AssemblyError {
    /// From 1.
    pub line: u32,
    /// From 1, in characters.
    pub column: u32,
    pub message: String,
}

/// If the text names no source file, faults are placed at its own lines, in the file `path`.
pub fn assemble(path: &str, text: &str) -> Result<Program, AssemblyError> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    let lines = text.lines().zip(1..).map(|(text, number)| Cursor::new(text, number));
    let mut lines = lines.filter(|line| !line.is_at_end());
    version(lines.next().unwrap_or(Cursor::new("", 1)))?;

    let mut assembler = Assembler {
        program: Program::default(),
        registers: RegisterCount::MOST,
        globals: HashMap::new(),
        is_own_source: !lines.clone().any(|line| line.peek_word() == ".file"),
    };
    if assembler.is_own_source {
        assembler.program.files.push(path.into());
    }
    lines.clone().try_for_each(|line| assembler.declare(line))?;
    assembler.define(&mut lines)?;
    Ok(assembler.program)
}

struct Assembler {
    program: Program,
    registers: RegisterCount,
    globals: HashMap<Name, Symbol>,
    /// The text has no `.file`, so it is the source.
    is_own_source: bool,
}

/// `.rasm 1`
fn version(mut line: Cursor<'_>) -> Parsed<()> {
    if !line.eat_word(".rasm") {
        return line
            .error(format!("register-machine assembly begins with `.rasm {FORMAT_VERSION}`"));
    }
    let start = line;
    match line.count(1, u32::MAX)? {
        FORMAT_VERSION => line.end(),
        newer => start.error(format!(
            "this file has format version {newer}, but this Tercet reads only up to {FORMAT_VERSION}"
        )),
    }
}

impl Assembler {
    /// The first pass.
    fn declare(&mut self, mut line: Cursor<'_>) -> Parsed<()> {
        let directive = line.word();
        match directive {
            ".registers" => {
                let start = line;
                let count = RegisterCount::new(line.count(0, u32::MAX)?.into());
                self.registers = count.or_else(|problem| start.error(problem.to_string()))?;
            }
            ".file" => {
                let next = self.program.files.len() as u32 + 1;
                if !line.eat_word(&next.to_string()) {
                    return line.expected(&format!("{next}, because files are numbered in order"));
                }
                self.program.files.push(line.text('"')?);
            }
            ".extern" | ".data" | ".const" | ".literal" | ".string" | ".function" => {
                self.declare_symbol(directive, &mut line)?;
            }
            _ => return Ok(()),
        }
        line.end()
    }

    fn declare_symbol(&mut self, directive: &str, line: &mut Cursor<'_>) -> Parsed<()> {
        let start = *line;
        let name = line.name()?;
        let data = |kind, layout, bytes| {
            Definition::Data(Data { kind, layout, bytes, relocations: Vec::new() })
        };
        let definition = match directive {
            ".function" => {
                line.eat_word("variadic");
                Definition::Function(FunctionId::new(0))
            }
            ".extern" if line.is_at(':') => Definition::ImportedData(layout(line)?),
            ".extern" => Definition::ImportedFunction,
            ".data" => data(DataKind::Variable, layout(line)?, Vec::new()),
            ".const" => data(DataKind::Constant, layout(line)?, Vec::new()),
            ".literal" => data(DataKind::StringLiteral, layout(line)?, Vec::new()),
            _ => {
                let bytes = line.bytes('"')?;
                let layout = Layout { size: bytes.len() as u32 + 1, ..Layout::of(Type::I8) };
                data(DataKind::StringLiteral, layout, bytes)
            }
        };
        let linkage = if directive == ".string" || line.eat_word("static") {
            Linkage::Internal
        } else if line.eat_word("replaceable") {
            Linkage::Replaceable
        } else {
            Linkage::External
        };
        let location = self.declared_at(line, start, usize::MAX)?;
        if self.globals.contains_key(&name) {
            return start.error(format!("`{name}` is declared twice"));
        }
        let location = Location { inlined_at: None, ..location };
        self.add_symbol(SymbolData { name, linkage, definition, location });
        Ok(())
    }

    fn add_symbol(&mut self, data: SymbolData) -> Symbol {
        self.globals.insert(data.name.clone(), self.program.symbols.next_key());
        self.program.symbols.push(data)
    }

    /// The second pass.
    fn define<'a>(&mut self, lines: &mut impl Iterator<Item = Cursor<'a>>) -> Parsed<()> {
        // The object that values go into, and the offset of the next one.
        let mut open = None;
        while let Some(mut line) = lines.next() {
            let start = line;
            match line.word() {
                ".registers" | ".file" | ".extern" | ".string" => open = None,
                ".data" | ".const" | ".literal" => open = Some((self.global(&mut line)?, 0)),
                ".function" => {
                    open = None;
                    function::assemble(self, line, lines)?;
                }
                word if is_value_directive(word) => {
                    let Some((symbol, offset)) = &mut open else {
                        return start.error("a value must follow `.data` or `.const`");
                    };
                    self.values(word, &mut line, *symbol, offset)?;
                }
                _ => return start.expected("a directive such as `.function` or `.data`"),
            }
        }
        Ok(())
    }

    /// `.i32 1, 2`, `.ptr &a+8`, `.bytes "text"` or `.zero 16`
    fn values(
        &mut self,
        directive: &str,
        line: &mut Cursor<'_>,
        symbol: Symbol,
        offset: &mut u32,
    ) -> Parsed<()> {
        loop {
            let start = *line;
            let (mut bytes, mut relocation) = (Vec::new(), None);
            let size = match Type::from_name(&directive[1..]) {
                Some(Type::Ptr) if line.eat('&') => {
                    let (target, addend) = (self.global(line)?, signed_offset(line)?);
                    relocation = Some(Relocation { offset: *offset, target, addend });
                    Type::Ptr.size()
                }
                Some(ty) => {
                    bytes.resize(ty.size() as usize, 0);
                    line.constant(ty)?.write(ty, &mut bytes);
                    Layout::of(ty).size
                }
                None if directive == ".zero" => line.count(0, Layout::MAX_SIZE)?,
                None => {
                    bytes = line.bytes('"')?;
                    bytes.len() as u32
                }
            };

            let SymbolData { name, definition, .. } = &mut self.program.symbols[symbol];
            let Definition::Data(data) = definition else { unreachable!("only data is opened") };
            if size > data.layout.size - *offset {
                return start.error(format!("there is no room left for this in `{name}`"));
            }
            if !bytes.is_empty() {
                data.bytes.resize(*offset as usize, 0);
                data.bytes.extend(bytes);
            }
            data.relocations.extend(relocation);
            *offset += size;
            if !line.eat(',') {
                return line.end();
            }
        }
    }

    fn global(&self, line: &mut Cursor<'_>) -> Parsed<Symbol> {
        let start = *line;
        let name = line.name()?;
        self.globals
            .get(&name)
            .map_or_else(|| start.error(format!("`{name}` is not declared")), |&s| Ok(s))
    }

    /// `at 1:7:5`, if it is there. `declaration` is where the text itself declares the thing.
    fn declared_at(
        &self,
        line: &mut Cursor<'_>,
        declaration: Cursor<'_>,
        inlined_calls: usize,
    ) -> Parsed<Location> {
        if line.eat_word("at") {
            self.place(line, inlined_calls)
        } else {
            Ok(self.own_place(declaration))
        }
    }

    /// `file:line:column` or `?`, and then `in 2` for the inlined call that it is in.
    fn place(&self, line: &mut Cursor<'_>, inlined_calls: usize) -> Parsed<Location> {
        let mut location = Location::UNKNOWN;
        if !line.eat('?') {
            let start = *line;
            location.file = FileId::new(line.count(1, u32::MAX - 1)? as usize - 1);
            if !self.program.files.is_valid(location.file) {
                return start.error("no `.file` has this number");
            }
            line.expect(':')?;
            location.line = line.count(1, u32::MAX)?;
            line.expect(':')?;
            location.column = line.count(0, u32::MAX)?;
        }
        if line.eat_word("in") {
            let start = *line;
            let index = line.count(1, u32::MAX - 1)? as usize - 1;
            if index >= inlined_calls {
                return start.error("no `.inlined` before this has this number");
            }
            location.inlined_at = Some(InlinedCall::new(index));
        }
        Ok(location)
    }

    fn own_place(&self, cursor: Cursor<'_>) -> Location {
        let (line, column) = cursor.position();
        if self.is_own_source {
            Location::new(FileId::new(0), line, column)
        } else {
            Location::UNKNOWN
        }
    }
}

fn is_value_directive(word: &str) -> bool {
    let name = word.strip_prefix('.').unwrap_or_default();
    matches!(name, "bytes" | "zero") || Type::from_name(name).is_some()
}

/// `: i32`, `: f64[10]` or `: byte[24] align 8`
fn layout(line: &mut Cursor<'_>) -> Parsed<Layout> {
    line.expect(':')?;
    let bytes = Layout { size: 1, align: 1, element: None };
    let mut layout = if line.eat_word("byte") { bytes } else { Layout::of(line.ty()?) };
    if line.eat('[') {
        let most = Layout::MAX_SIZE / layout.size;
        layout.size *= if line.is_at(']') { 0 } else { line.count(0, most)? };
        line.expect(']')?;
    }
    if line.eat_word("align") {
        let start = *line;
        layout.align = line.count(1, u32::MAX)?;
        if !layout.align.is_power_of_two() {
            return start.error("an alignment is a power of two");
        }
    }
    Ok(layout)
}

/// `+8`, `-8`, or nothing for 0.
fn signed_offset(line: &mut Cursor<'_>) -> Parsed<i64> {
    if line.is_at('+') || line.is_at('-') { line.displacement() } else { Ok(0) }
}
