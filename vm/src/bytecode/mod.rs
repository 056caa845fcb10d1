//! Stack bytecode: what users read, step through and save.
//!
//! Operations are typed and work on untagged 64-bit words. A function's variables are numbered
//! slots, and a value that is used once waits on the operand stack instead.

mod compile;
mod file;
mod listing;
mod op;
mod peephole;
mod stackify;
mod verify;

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};
use tercet_ir::tac::{
    CheckLevel, FileId, FunctionId, InlinedCall, InlinedCallData, Local, LocalData, Location, Name,
    Symbol, SymbolData, Type,
};

pub use compile::compile;
pub use file::{FORMAT_VERSION, FileError};
pub use listing::Line;
pub(crate) use op::{Base, Builtin, Callee, Mode, Op, Pc};
pub use verify::VerifyError;

/// A whole program, or one entry of the REPL.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Program {
    pub checks: CheckLevel,
    pub files: PrimaryMap<FileId, Name>,
    pub symbols: PrimaryMap<Symbol, SymbolData>,
    pub functions: PrimaryMap<FunctionId, Function>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub symbol: Symbol,
    /// The parameters are the first slots.
    pub(crate) parameters: u32,
    pub(crate) variadic: bool,
    pub(crate) slots: PrimaryMap<Slot, SlotData>,
    pub(crate) locals: PrimaryMap<Local, LocalData>,
    pub(crate) inlined_calls: PrimaryMap<InlinedCall, InlinedCallData>,
    pub(crate) code: Vec<Instruction>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Instruction {
    pub op: Op,
    pub location: Location,
}

/// A variable of a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SlotData {
    /// A temporary has none.
    pub name: Option<Name>,
    pub ty: Type,
    pub declared_at: Location,
}

impl Function {
    /// For each instruction, whether something jumps to it.
    pub(crate) fn jump_targets(&self) -> Vec<bool> {
        let mut is_target = vec![false; self.code.len()];
        for target in self.code.iter().flat_map(|instruction| instruction.op.targets()) {
            is_target[target as usize] = true;
        }
        is_target
    }

    /// The types on the operand stack, the deepest first, when the instruction at `pc` is next.
    pub(crate) fn stack_types(&self, pc: Pc) -> Vec<Type> {
        let before = &self.code[..pc as usize];
        let start = before.iter().rposition(|instruction| instruction.op.ends_statement());
        let mut types = Vec::new();
        for Instruction { op, .. } in &before[start.map_or(0, |end| end + 1)..] {
            types.truncate(types.len().saturating_sub(op.pops()));
            types.extend(op.pushes(&self.slots));
        }
        types
    }
}
