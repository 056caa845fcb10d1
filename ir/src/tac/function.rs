//! A function: its variables, its objects in memory, and its basic blocks.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use super::{
    Instruction, Layout, Location, Name, Passing, Phi, Symbol, Terminator, Transfer, Type,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub symbol: Symbol,
    pub parameters: Vec<Parameter>,
    pub variadic: bool,
    pub result: Option<Type>,
    pub variables: PrimaryMap<Var, Variable>,
    pub locals: PrimaryMap<Local, LocalData>,
    pub blocks: PrimaryMap<Block, BasicBlock>,
    /// The blocks in the order of the listing, the entry first. A block that is not here has been
    /// deleted. Nothing jumps to the entry.
    pub order: Vec<Block>,
    pub inlined_calls: PrimaryMap<InlinedCall, InlinedCallData>,
    /// Each variable is assigned in one place, which dominates its uses.
    pub is_ssa: bool,
    /// The function calls `setjmp`, so control can arrive along edges that the flow graph lacks.
    /// Such a function is not optimized.
    pub calls_setjmp: bool,
    /// The source asks that calls to it stay calls.
    pub never_inline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameter {
    pub variable: Var,
    pub passing: Passing,
}

/// A scalar whose address is never taken, so that it can live in a register.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);
entity_impl!(Var, "var");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    /// The source's name, which need not be unique. A temporary has none.
    pub name: Option<Name>,
    pub ty: Type,
    pub declared_at: Location,
}

/// An object in a function's frame. It lasts for the whole call, and starts out filled with
/// [`super::FRESH_BYTE`] on the engines that check memory.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Local(u32);
entity_impl!(Local, "local");

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LocalData {
    /// The source's name, which need not be unique. A temporary has none.
    pub name: Option<Name>,
    pub layout: Layout,
    pub declared_at: Location,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block(u32);
entity_impl!(Block, "block");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BasicBlock {
    pub phis: Vec<Phi>,
    pub instructions: Vec<Instruction>,
    pub terminator: Terminator,
}

/// A call that inlining has replaced. It is remembered so that a call stack can still show it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct InlinedCall(u32);
entity_impl!(InlinedCall, "inlined");

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InlinedCallData {
    pub callee: Name,
    /// Where the call stood. If that is inside another inlined call, it is one with a lower id.
    pub called_at: Location,
}

impl Function {
    /// A function with no parameters, result or blocks yet.
    pub fn new(symbol: Symbol) -> Function {
        Function {
            symbol,
            parameters: Vec::new(),
            variadic: false,
            result: None,
            variables: PrimaryMap::new(),
            locals: PrimaryMap::new(),
            blocks: PrimaryMap::new(),
            order: Vec::new(),
            inlined_calls: PrimaryMap::new(),
            is_ssa: false,
            calls_setjmp: false,
            never_inline: false,
        }
    }

    pub fn entry(&self) -> Block {
        self.order[0]
    }

    pub fn type_of(&self, var: Var) -> Type {
        self.variables[var].ty
    }

    pub fn new_temporary(&mut self, ty: Type) -> Var {
        self.variables.push(Variable { name: None, ty, declared_at: Location::UNKNOWN })
    }

    /// Makes an empty block. It is part of the function once it has a place in `order`.
    pub fn new_block(&mut self, transfer: Transfer, location: Location) -> Block {
        let terminator = Terminator { transfer, location };
        self.blocks.push(BasicBlock { phis: Vec::new(), instructions: Vec::new(), terminator })
    }

    /// The blocks in the order of the listing.
    pub fn ordered_blocks(&self) -> impl DoubleEndedIterator<Item = (Block, &BasicBlock)> {
        self.order.iter().map(|&block| (block, &self.blocks[block]))
    }

    /// The instructions in the order of the listing, without φs and terminators.
    pub fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.ordered_blocks().flat_map(|(_, block)| &block.instructions)
    }
}
