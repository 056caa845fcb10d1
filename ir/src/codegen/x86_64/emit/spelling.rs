//! How operands, symbols and the parts of mnemonics are spelt.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::{self, Display};

use cranelift_entity::PrimaryMap;

use super::support;
use crate::codegen::machine::Reg;
use crate::codegen::x86_64::frame::Frame;
use crate::codegen::x86_64::instruction::{Arithmetic, Base, Flag, Memory, Operand, Width};
use crate::codegen::x86_64::registers::{self, RSP};
use crate::tac::{Definition, Linkage, Module, Relation, Symbol, SymbolData};

#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub module: &'a Module,
    pub names: &'a PrimaryMap<Symbol, String>,
    pub constants: &'a RefCell<BTreeSet<u64>>,
    pub frame: &'a Frame,
}

/// The name by which the assembler knows a symbol. A register always has a `%` before it, so only
/// odd characters, and the names that the text uses for its own ends, need care.
pub fn symbol(id: Symbol, SymbolData { name, linkage, .. }: &SymbolData) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.');
    if name.starts_with('.') {
        format!(".LC{}", id.as_u32())
    } else if *linkage == Linkage::Internal && support::IMPORTS.contains(&&**name) {
        format!("{name}.static")
    } else if name.chars().all(is_plain) && !name.starts_with(|c: char| c.is_ascii_digit()) {
        name.to_string()
    } else if name.chars().all(|c| is_plain(c) || c == '$' || !c.is_ascii()) {
        format!("\"{name}\"")
    } else {
        // No C name gets here. Within quotes the assembler still heeds `@`, `;` and the like.
        let escaped = name.bytes().map(|byte| format!("{byte:02x}"));
        format!("name.{}", escaped.collect::<String>())
    }
}

pub fn constant_label(bits: u64) -> impl Display {
    fmt::from_fn(move |f| write!(f, ".LK{bits:x}"))
}

impl<'a> Spelling<'a> {
    pub fn operand(self, operand: impl Into<Operand>, width: Width) -> Spelt<'a> {
        Spelt { spelling: self, operand: operand.into(), width }
    }

    pub fn callee(self, symbol: Symbol) -> impl Display + use<'a> {
        let is_here = matches!(self.module.symbols[symbol].definition, Definition::Function(_));
        fmt::from_fn(move |f| {
            write!(f, "{}{}", self.names[symbol], if is_here { "" } else { "@PLT" })
        })
    }

    fn memory(self, f: &mut fmt::Formatter<'_>, memory: Memory) -> fmt::Result {
        let Memory { base, index, displacement, .. } = memory;
        let (register, offset) = match base {
            Base::Symbol(symbol) if displacement == 0 => {
                return write!(f, "{}(%rip)", self.names[symbol]);
            }
            Base::Symbol(symbol) => {
                return write!(f, "{}{displacement:+}(%rip)", self.names[symbol]);
            }
            Base::Got(symbol) => return write!(f, "{}@GOTPCREL(%rip)", self.names[symbol]),
            Base::Constant(bits) => {
                self.constants.borrow_mut().insert(bits);
                return write!(f, "{}(%rip)", constant_label(bits));
            }
            Base::Reg(reg) => (reg, 0),
            Base::Outgoing => (RSP.into(), 0),
            Base::Incoming => (self.frame.incoming().0.into(), self.frame.incoming().1),
            Base::Slot(slot) => (self.frame.slot(slot).0.into(), self.frame.slot(slot).1),
        };
        match offset + i64::from(displacement) {
            0 => {}
            distance => distance.fmt(f)?,
        }
        write!(f, "({}", self.operand(register, Width::Quad))?;
        match index {
            Some((index, 1)) => write!(f, ",{})", self.operand(index, Width::Quad)),
            Some((index, scale)) => write!(f, ",{},{scale})", self.operand(index, Width::Quad)),
            None => f.write_str(")"),
        }
    }
}

/// An operand, ready to be written.
pub struct Spelt<'a> {
    spelling: Spelling<'a>,
    operand: Operand,
    width: Width,
}

impl Display for Spelt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.operand {
            Operand::Immediate(value) => write!(f, "${value}"),
            Operand::Memory(memory) => self.spelling.memory(f, memory),
            Operand::Reg(Reg::Physical(register)) => {
                write!(f, "%{}", registers::name(register, self.width))
            }
            Operand::Reg(Reg::Home(value)) => {
                let (register, offset) = self.spelling.frame.home(value);
                write!(f, "{offset}(%{})", registers::name(register, Width::Quad))
            }
            Operand::Reg(Reg::Virtual(_)) => {
                unreachable!("the allocator leaves no virtual register")
            }
        }
    }
}

impl Width {
    pub(super) fn suffix(self) -> &'static str {
        ["b", "w", "l", "q"][self as usize]
    }

    /// For a scalar float of this width.
    pub(super) fn float_suffix(self) -> &'static str {
        if self == Width::Long { "ss" } else { "sd" }
    }
}

impl Arithmetic {
    pub(super) fn mnemonic(self) -> &'static str {
        match self {
            Arithmetic::Add => "add",
            Arithmetic::Sub => "sub",
            Arithmetic::Mul => "imul",
            Arithmetic::And => "and",
            Arithmetic::Or => "or",
            Arithmetic::Xor => "xor",
        }
    }
}

impl Flag {
    pub(super) fn suffix(self) -> &'static str {
        use Relation::*;
        match self {
            Flag::Signed(Eq) | Flag::Unsigned(Eq) => "e",
            Flag::Signed(Ne) | Flag::Unsigned(Ne) => "ne",
            Flag::Signed(Lt) => "l",
            Flag::Signed(Le) => "le",
            Flag::Signed(Gt) => "g",
            Flag::Signed(Ge) => "ge",
            Flag::Unsigned(Lt) => "b",
            Flag::Unsigned(Le) => "be",
            Flag::Unsigned(Gt) => "a",
            Flag::Unsigned(Ge) => "ae",
            Flag::Parity(true) => "p",
            Flag::Parity(false) => "np",
            Flag::Overflow(true) => "o",
            Flag::Overflow(false) => "no",
        }
    }
}
