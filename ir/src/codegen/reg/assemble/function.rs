//! Reads one function: its declarations, its labels and the lines of its code.

use cranelift_entity::{EntityRef, PrimaryMap};
use hashbrown::HashMap;

use super::cursor::{Cursor, Parsed};
use super::{Assembler, layout};
use crate::codegen::reg::{Cell, Instruction, Label, Routine};
use crate::tac::{Definition, InlinedCallData, Local, LocalData, Location, Name, Type};

/// `header` stands after `.function`. This takes the lines up to `.end`.
pub fn assemble<'a>(
    assembler: &mut Assembler,
    mut header: Cursor<'a>,
    lines: &mut impl Iterator<Item = Cursor<'a>>,
) -> Parsed<()> {
    let start = header;
    let routine = Routine {
        symbol: assembler.global(&mut header)?,
        parameters: Vec::new(),
        variadic: header.eat_word("variadic"),
        cell_count: 0,
        locals: PrimaryMap::new(),
        inlined_calls: PrimaryMap::new(),
        instructions: Vec::new(),
        locations: Vec::new(),
        labels: PrimaryMap::new(),
    };
    let mut body = Body {
        assembler,
        routine,
        frame: HashMap::new(),
        label_names: HashMap::new(),
        labels: PrimaryMap::new(),
        source_line: None,
    };
    for mut line in lines {
        body.labels_before(&mut line)?;
        match line.peek_word() {
            ".end" => return body.finish(line),
            ".function" => break,
            _ if line.is_at_end() => {}
            _ => body.line(line)?,
        }
    }
    start.error("this function has no `.end`")
}

pub struct Body<'a, 'b> {
    pub assembler: &'b mut Assembler,
    pub routine: Routine,
    pub frame: HashMap<Name, FrameItem>,
    label_names: HashMap<Name, Label>,
    labels: PrimaryMap<Label, LabelState<'a>>,
    /// What the latest `.line` said.
    source_line: Option<Location>,
}

#[derive(Clone, Copy)]
pub enum FrameItem {
    Cell(Cell),
    Local(Local),
}

struct LabelState<'a> {
    name: Name,
    first_seen: Cursor<'a>,
    instruction: Option<usize>,
}

impl<'a> Body<'a, '_> {
    pub fn label(&mut self, line: &mut Cursor<'a>) -> Parsed<Label> {
        let first_seen = *line;
        let name = line.name()?;
        let state = || LabelState { name: name.clone(), first_seen, instruction: None };
        Ok(*self.label_names.entry(name.clone()).or_insert_with(|| self.labels.push(state())))
    }

    fn labels_before(&mut self, line: &mut Cursor<'a>) -> Parsed<()> {
        loop {
            let (start, mut ahead) = (*line, *line);
            if !(ahead.is_at_name() && ahead.name().is_ok() && ahead.is_at(':')) {
                return Ok(());
            }
            let label = self.label(line)?;
            line.expect(':')?;
            let LabelState { name, instruction, .. } = &mut self.labels[label];
            if instruction.replace(self.routine.instructions.len()).is_some() {
                return start.error(format!("the label `{name}` is defined twice"));
            }
        }
    }

    fn line(&mut self, mut line: Cursor<'a>) -> Parsed<()> {
        let start = line;
        let inlined_calls = self.routine.inlined_calls.len();
        match line.word() {
            ".line" => self.source_line = Some(self.assembler.place(&mut line, inlined_calls)?),
            ".param" if self.routine.cell_count > self.routine.parameters.len() => {
                return start.error("`.param` must come before `.var`");
            }
            directive @ (".param" | ".var") => self.cells(&mut line, directive == ".param")?,
            ".local" => self.local(&mut line)?,
            ".inlined" => {
                let next = inlined_calls + 1;
                if !line.eat_word(&next.to_string()) {
                    return line
                        .expected(&format!("{next}, because inlined calls are numbered in order"));
                }
                let callee = line.name()?;
                let called_at = self.assembler.declared_at(&mut line, start, inlined_calls)?;
                self.routine.inlined_calls.push(InlinedCallData { callee, called_at });
            }
            word if word.starts_with('.') || word.is_empty() => {
                return start.expected("an instruction, `.param`, `.var`, `.local` or `.end`");
            }
            _ => {
                line = start;
                let instruction = self.instruction(&mut line)?;
                self.push(instruction, start);
            }
        }
        line.end()
    }

    /// `n, p: ptr`. Only a parameter has a type, to which its argument is cut down.
    fn cells(&mut self, line: &mut Cursor<'a>, are_parameters: bool) -> Parsed<()> {
        loop {
            self.declare(line, FrameItem::Cell(Cell::new(self.routine.cell_count)))?;
            self.routine.cell_count += 1;
            if are_parameters {
                self.routine.parameters.push(if line.eat(':') { line.ty()? } else { Type::I32 });
            }
            if !line.eat(',') {
                return Ok(());
            }
        }
    }

    /// `a: i32[10] at 1:7:5`
    fn local(&mut self, line: &mut Cursor<'a>) -> Parsed<()> {
        let start = *line;
        let name = self.declare(line, FrameItem::Local(self.routine.locals.next_key()))?;
        let layout = layout(line)?;
        // As with globals, a suffix from a dot onwards only makes the name unique.
        let stem = name.split('.').next().filter(|stem| !stem.is_empty()).unwrap_or(&name);
        let name = (!line.eat_word("temporary")).then(|| stem.into());
        let declared_at = self.assembler.declared_at(line, start, usize::MAX)?;
        let declared_at = Location { inlined_at: None, ..declared_at };
        self.routine.locals.push(LocalData { name, layout, declared_at });
        Ok(())
    }

    fn declare(&mut self, line: &mut Cursor<'a>, item: FrameItem) -> Parsed<Name> {
        let start = *line;
        let name = line.name()?;
        match self.frame.insert(name.clone(), item) {
            Some(_) => start.error(format!("`{name}` is declared twice")),
            None => Ok(name),
        }
    }

    fn push(&mut self, instruction: Instruction, at: Cursor<'a>) {
        self.routine.instructions.push(instruction);
        self.routine
            .locations
            .push(self.source_line.unwrap_or_else(|| self.assembler.own_place(at)));
    }

    /// Running into `.end` returns.
    fn finish(mut self, mut line: Cursor<'a>) -> Parsed<()> {
        self.push(Instruction::Return(None), line);
        line.word();
        line.end()?;
        for LabelState { name, first_seen, instruction } in self.labels.values() {
            let Some(index) = *instruction else {
                return first_seen.error(format!("this function has no label `{name}`"));
            };
            self.routine.labels.push(index);
        }
        let program = &mut self.assembler.program;
        let symbol = self.routine.symbol;
        program.symbols[symbol].definition =
            Definition::Function(program.routines.push(self.routine));
        Ok(())
    }
}
