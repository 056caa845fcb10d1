//! Three-address code (TAC): the one form that all passes and engines share.
//!
//! A [`Module`] holds [`Function`]s and [`Data`]. A function is a list of basic blocks, and a
//! block is a list of [`Instruction`]s closed by a [`Terminator`].
//!
//! Two rules keep the code as short as a textbook's:
//!
//! - **Operations carry the type, and operands only have to fit it.** A variable may stand
//!   wherever its every value is a value of the type that is asked for ([`Type::fits`]). So
//!   `t1 = i * 4` can be a 64-bit multiplication of an `i32`, with no conversion in sight.
//! - **Constants have no type.** A [`Word`] is read as the type that its place asks for.
//!
//! A variable that is read before it is assigned has an unspecified value.

mod address;
mod call;
mod check;
pub mod eval;
mod function;
mod instruction;
mod module;
mod operator;
mod types;

pub use address::{Access, Address, Base};
pub use call::{
    Argument, Call, Callee, Intrinsic, Passing, Placement, RegisterClass, Shape, Tracking,
};
pub use check::{Check, CheckKind, CheckLevel, Violation};
pub use function::{
    BasicBlock, Block, Function, InlinedCall, InlinedCallData, Local, LocalData, Parameter, Var,
    Variable,
};
pub use instruction::{
    Condition, Instruction, Op, Operand, Output, Phi, Rvalue, Terminator, Transfer,
};
pub use module::{
    Data, DataKind, Definition, FileId, FunctionId, Layout, Linkage, Location, Module, Name,
    Relocation, Symbol, SymbolData,
};
pub use operator::{BinaryOp, Relation, UnaryOp};
pub use types::{FRESH_BYTE, Type, Word};
