//! Writes the assembly text, in AT&T syntax. This file has the outline of a module and of a
//! function, with the directives that let a debugger show the source and unwind the stack.

mod data;
mod instruction;
mod spelling;
mod support;

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::{self, Display};

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};

use super::abi::STACK_ALIGNMENT;
use super::frame::Frame;
use super::instruction::{Failure, Instruction, Operand, Width};
use super::registers;
use crate::analysis::Loop;
use crate::codegen::listing::quoted;
use crate::codegen::machine::{Code, Label};
use crate::codegen::{LineKind, Listing};
use crate::tac::{Function, Linkage, Location, Module, Symbol};
use spelling::Spelling;

pub struct Emitter<'a> {
    module: &'a Module,
    listing: Listing,
    names: PrimaryMap<Symbol, String>,
    /// The constants that instructions have referred to so far.
    constants: RefCell<BTreeSet<u64>>,
    /// The format of each failed check.
    messages: Vec<String>,
    has_square_roots: bool,
    /// Labels are numbered through the whole file.
    labels_used: u32,
}

/// Writes one function.
struct Writer<'a> {
    listing: &'a mut Listing,
    messages: &'a mut Vec<String>,
    labels_used: &'a mut u32,
    spelling: Spelling<'a>,
    /// The number of each block that is jumped to.
    labels: SecondaryMap<Label, Option<u32>>,
    /// The block that follows the one being written.
    next: Option<Label>,
    is_framed: bool,
    /// The register that the latest instruction has computed, and has set the zero flag for.
    just_computed: Option<(Operand, Width)>,
    location: Location,
    /// What comes after the last block.
    afterthoughts: Vec<Afterthought<'a>>,
}

/// Code and data that stand out of line, each under a label.
enum Afterthought<'a> {
    Failure { label: u32, failure: &'a Failure, location: Location },
    DomainError { label: u32, resume: u32 },
    Table { label: u32, targets: &'a [Label] },
}

impl<'a> Emitter<'a> {
    pub fn new(module: &'a Module) -> Emitter<'a> {
        let mut listing = Listing::default();
        for (id, path) in &module.files {
            let (number, path) = (id.index() + 1, quoted(path.as_bytes()));
            listing.push(LineKind::Debug, format_args!("    .file {number} {path}"));
        }
        listing.push(LineKind::Directive, "    .text");
        Emitter {
            module,
            listing,
            names: module.symbols.iter().map(|(id, symbol)| spelling::symbol(id, symbol)).collect(),
            constants: RefCell::default(),
            messages: Vec::new(),
            has_square_roots: false,
            labels_used: 0,
        }
    }

    /// The blocks before `framed_from` run without a frame.
    pub fn function(
        &mut self,
        function: &Function,
        code: &Code<Instruction>,
        frame: &Frame,
        framed_from: Label,
    ) {
        let (name, symbol) = (&self.names[function.symbol], &self.module.symbols[function.symbol]);
        let listing = &mut self.listing;
        listing.enter(Some(function.symbol));
        listing.push(LineKind::Directive, "");
        if symbol.linkage != Linkage::Internal {
            listing.push(LineKind::Directive, format_args!("    .globl {name}"));
        }
        listing.push(LineKind::Debug, format_args!("    .type {name}, @function"));
        listing.push(LineKind::Debug, "    .p2align 4");
        listing.push(LineKind::Label, format_args!("{name}:"));
        listing.push(LineKind::Debug, "    .cfi_startproc");

        let mut writer = Writer {
            listing,
            messages: &mut self.messages,
            labels_used: &mut self.labels_used,
            spelling: Spelling {
                module: self.module,
                names: &self.names,
                constants: &self.constants,
                frame,
            },
            labels: SecondaryMap::new(),
            next: None,
            is_framed: false,
            just_computed: None,
            location: Location::UNKNOWN,
            afterthoughts: Vec::new(),
        };
        writer.locate(symbol.location);
        writer.blocks(code, framed_from);
        for afterthought in std::mem::take(&mut writer.afterthoughts) {
            self.has_square_roots |= matches!(afterthought, Afterthought::DomainError { .. });
            writer.afterthought(afterthought);
        }
        writer.debug(".cfi_endproc");
        writer.debug(format_args!(".size {name}, .-{name}"));
        self.listing.enter(None);
    }

    pub fn finish(mut self) -> Listing {
        if !self.messages.is_empty() {
            support::failure_routine(&mut self.listing, &self.messages);
        }
        if self.has_square_roots {
            support::domain_error_routine(&mut self.listing);
        }
        data::objects(&mut self.listing, self.module, &self.names);
        data::constants(&mut self.listing, &self.constants.take());
        self.listing.push(LineKind::Debug, "    .section .note.GNU-stack, \"\", @progbits");
        self.listing
    }
}

impl<'a> Writer<'a> {
    fn blocks(&mut self, code: &'a Code<Instruction>, framed_from: Label) {
        self.number_labels(code);
        let mut begun = SecondaryMap::<Loop, bool>::new();
        for (position, &label) in code.order.iter().enumerate() {
            let block = &code.blocks[label];
            if let Some(number) = self.labels[label] {
                // The top of a loop is fetched faster from the start of a line.
                if block.innermost_loop.is_some_and(|it| !std::mem::replace(&mut begun[it], true)) {
                    self.debug(".p2align 4");
                }
                self.listing.push(LineKind::Label, format_args!(".L{number}:"));
            }
            if label == framed_from {
                self.prologue();
            }
            self.just_computed = None;
            self.next = code.order.get(position + 1).copied();
            for located in &block.instructions {
                self.locate(located.location);
                self.instruction(&located.instruction);
            }
        }
    }

    /// Only a block that something jumps to, rather than falls into, needs a label.
    fn number_labels(&mut self, code: &Code<Instruction>) {
        for (position, &label) in code.order.iter().enumerate() {
            let next = code.order.get(position + 1);
            let mut mark = |target: &Label| self.labels[*target] = Some(0);
            match code.blocks[label].instructions.last().map(|located| &located.instruction) {
                Some(Instruction::Jump(target)) if Some(target) != next => mark(target),
                Some(Instruction::Branch { if_true, if_false, .. }) => {
                    [if_true, if_false].into_iter().filter(|&to| Some(to) != next).for_each(mark);
                }
                Some(Instruction::JumpTable { table, .. }) => table.iter().for_each(mark),
                _ => {}
            }
        }
        for &label in &code.order {
            self.labels[label] = self.labels[label].map(|_| self.new_label());
        }
    }

    fn prologue(&mut self) {
        let frame = self.spelling.frame;
        self.is_framed = true;
        for (&register, depth) in frame.saved.iter().zip((16..).step_by(8)) {
            let name = registers::name(register, Width::Quad);
            self.op("pushq", format_args!("%{name}"));
            if !frame.has_frame_pointer || register == registers::RBP {
                self.debug(format_args!(".cfi_def_cfa_offset {depth}"));
            }
            self.debug(format_args!(".cfi_offset %{name}, -{depth}"));
            if frame.has_frame_pointer && register == registers::RBP {
                self.op("movq", "%rsp, %rbp");
                self.debug(".cfi_def_cfa_register %rbp");
            }
        }
        if frame.adjustment != 0 {
            self.op("subq", format_args!("${}, %rsp", frame.adjustment));
            if !frame.has_frame_pointer {
                self.debug(format_args!(".cfi_def_cfa_offset {}", frame.incoming().1));
            }
        }
        if frame.outgoing_alignment > STACK_ALIGNMENT {
            self.op("andq", format_args!("$-{}, %rsp", frame.outgoing_alignment));
        }
    }

    fn epilogue(&mut self) {
        let frame = self.spelling.frame;
        if !self.is_framed || frame.saved.is_empty() && frame.adjustment == 0 {
            return self.op("ret", "");
        }
        self.debug(".cfi_remember_state");
        if frame.has_frame_pointer {
            self.op("leaq", format_args!("{}(%rbp), %rsp", 16 - frame.pushed_bytes()));
        } else if frame.adjustment != 0 {
            self.op("addq", format_args!("${}, %rsp", frame.adjustment));
        }
        let mut depth = frame.pushed_bytes();
        self.debug(format_args!(".cfi_def_cfa %rsp, {depth}"));
        for &register in frame.saved.iter().rev() {
            self.op("popq", format_args!("%{}", registers::name(register, Width::Quad)));
            depth -= 8;
            self.debug(format_args!(".cfi_def_cfa_offset {depth}"));
        }
        self.op("ret", "");
        self.debug(".cfi_restore_state");
    }

    fn afterthought(&mut self, afterthought: Afterthought<'a>) {
        match afterthought {
            Afterthought::Failure { label, failure, location } => {
                self.locate(location);
                let values = failure.values.map(|value| self.spelling.operand(value, Width::Quad));
                support::report_failure(self.listing, label, values, self.messages.len());
                self.messages.push(failure.format.clone());
            }
            Afterthought::DomainError { label, resume } => {
                support::report_domain_error(self.listing, label, resume);
            }
            Afterthought::Table { label, targets } => {
                self.listing.push(LineKind::Directive, "    .section .rodata");
                self.debug(".p2align 2");
                self.listing.push(LineKind::Label, format_args!(".L{label}:"));
                for &target in targets {
                    let entry = format_args!("    .long {}-.L{label}", self.label(target));
                    self.listing.push(LineKind::Directive, entry);
                }
                self.listing.push(LineKind::Directive, "    .text");
            }
        }
    }

    fn locate(&mut self, location: Location) {
        let Location { file, line, column, .. } = location;
        if location.is_known() && (file, line) != (self.location.file, self.location.line) {
            self.debug(format_args!(".loc {} {line} {column}", file.index() + 1));
        }
        if location.is_known() {
            self.location = location;
        }
    }

    fn new_label(&mut self) -> u32 {
        *self.labels_used += 1;
        *self.labels_used
    }

    fn label(&self, label: Label) -> impl Display + use<> {
        let number = self.labels[label].expect("every target of a jump has been numbered");
        fmt::from_fn(move |f| write!(f, ".L{number}"))
    }

    /// One machine instruction.
    fn op(&mut self, mnemonic: &str, operands: impl Display) {
        self.suffixed(mnemonic, "", operands);
    }

    fn suffixed(&mut self, stem: &str, suffix: &str, operands: impl Display) {
        self.just_computed = None;
        let gap = " ".repeat(8usize.saturating_sub(stem.len() + suffix.len()).max(1));
        let text = format_args!("    {stem}{suffix}{gap}{operands}");
        self.listing.push_at(LineKind::Instruction, self.location, text);
    }

    fn debug(&mut self, directive: impl Display) {
        self.listing.push(LineKind::Debug, format_args!("    {directive}"));
    }
}
