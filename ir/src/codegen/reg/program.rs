//! Assembled code, as the simulator runs it.

use cranelift_entity::PrimaryMap;

use super::{Instruction, Label};
use crate::tac::{
    FileId, FunctionId, InlinedCall, InlinedCallData, Local, LocalData, Location, Name, Symbol,
    SymbolData, Type,
};

/// Only the assembler makes one, so every id in it refers to something.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub files: PrimaryMap<FileId, Name>,
    pub symbols: PrimaryMap<Symbol, SymbolData>,
    pub(super) routines: PrimaryMap<FunctionId, Routine>,
}

/// The code of one function.
#[derive(Clone, Debug)]
pub struct Routine {
    pub symbol: Symbol,
    /// The parameters arrive in the first cells.
    pub parameters: Vec<Type>,
    pub variadic: bool,
    pub cell_count: usize,
    pub locals: PrimaryMap<Local, LocalData>,
    pub inlined_calls: PrimaryMap<InlinedCall, InlinedCallData>,
    /// The last one is a `RET`.
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub locations: Vec<Location>,
    /// The index of the instruction that each label stands before.
    pub labels: PrimaryMap<Label, usize>,
}

impl Program {
    pub fn routines(&self) -> &PrimaryMap<FunctionId, Routine> {
        &self.routines
    }
}
