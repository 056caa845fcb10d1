//! A function in a machine's instructions, and what the allocator needs to know of that machine.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use smallvec::SmallVec;

use super::frequency;
use crate::analysis::{Dominators, FlowGraph, Loop, Loops};
use crate::tac::{Block, Function, Location, RegisterClass, Var};

/// An instruction of some target. The last of a block is the only one that may jump.
pub trait MachineInstruction: Clone + PartialEq {
    /// Shows each register operand to `visit`, which may replace it. Copies need not be covered.
    fn visit_registers(&mut self, visit: &mut impl FnMut(&mut Reg, Role));

    /// The physical registers that are read or overwritten without being operands.
    fn effects(&self) -> Effects;

    /// The labels that control may go to. One may come up several times.
    fn targets_mut(&mut self) -> SmallVec<[&mut Label; 2]>;

    /// The destination and the source, if the instruction does nothing but copy.
    fn as_copy(&self) -> Option<(Reg, Reg)>;

    /// The operands whose register the result had best take over.
    fn ties(&self) -> [Option<Reg>; 2];

    /// Whether the instruction gives the same result wherever it stands, and costs no more than a
    /// load. Such a value is made anew rather than saved.
    fn is_constant(&self) -> bool;

    /// A move, a load or a store of a whole register. At most one side is a [`Reg::Home`].
    fn copy(class: RegisterClass, to: Reg, from: Reg) -> Self;

    fn jump(target: Label) -> Self;
}

/// A register operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reg {
    Virtual(Virtual),
    /// Before allocation, a physical register is live only within one block.
    Physical(Physical),
    /// The cell of the frame where this virtual register is kept while it has no physical one.
    Home(Virtual),
}

/// One of an endless supply of registers. The first ones are the variables of TAC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Virtual(u32);
entity_impl!(Virtual, "v");

/// A register of the machine, by its number, which is below 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Physical(pub u8);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RegisterSet(u64);

/// What an instruction does with an operand. It first reads, and then writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Read,
    /// A read that is content with a [`Reg::Home`].
    ReadAnywhere,
    /// A read that may come after the write, so the two cannot share a register.
    ReadLate,
    /// Both of the above.
    ReadLateAnywhere,
    Write,
    /// A write that is content with a [`Reg::Home`].
    WriteAnywhere,
    /// A write that may come before the reads, so it can share a register with none of them.
    WriteEarly,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Effects {
    pub reads: RegisterSet,
    pub overwrites: RegisterSet,
    pub is_call: bool,
}

/// A block of machine code. The first ones are the blocks of TAC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);
entity_impl!(Label, "L");

pub struct Code<I> {
    pub blocks: PrimaryMap<Label, MachineBlock<I>>,
    /// The blocks in the order of the listing, the entry first.
    pub order: Vec<Label>,
    pub virtuals: PrimaryMap<Virtual, RegisterClass>,
    pub loops: Loops,
    pub calls_setjmp: bool,
}

pub struct MachineBlock<I> {
    pub instructions: Vec<Located<I>>,
    /// About how often the block runs for each call of the function.
    pub frequency: f32,
    pub innermost_loop: Option<Loop>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Located<I> {
    pub instruction: I,
    pub location: Location,
}

impl<I> Code<I> {
    /// An empty block for each of the function's, none of which is in the listing yet.
    pub fn outline(function: &Function, graph: &FlowGraph) -> Code<I> {
        let loops = Loops::new(graph, &Dominators::new(function, graph));
        let frequencies = frequency::estimate(graph, &loops);
        let counted = frequency::counted_loops(&loops);
        let blocks = function.blocks.keys().map(|block| MachineBlock {
            instructions: Vec::new(),
            frequency: frequencies[block],
            innermost_loop: loops.innermost(block).and_then(|inner| counted[inner]),
        });
        Code {
            blocks: blocks.collect(),
            order: Vec::new(),
            virtuals: function.variables.values().map(|var| RegisterClass::of(var.ty)).collect(),
            loops,
            calls_setjmp: function.calls_setjmp,
        }
    }

    pub fn new_register(&mut self, class: RegisterClass) -> Reg {
        Reg::Virtual(self.virtuals.push(class))
    }

    /// Makes an empty block that runs about as often as the one at the end of the listing.
    pub fn new_block(&mut self) -> Label {
        let MachineBlock { frequency, innermost_loop, .. } = *self.last_block();
        self.blocks.push(MachineBlock { instructions: Vec::new(), frequency, innermost_loop })
    }

    /// Adds an instruction at the end of the listing.
    pub fn push(&mut self, instruction: I, location: Location) {
        self.last_block().instructions.push(Located { instruction, location });
    }

    pub fn last_block(&mut self) -> &mut MachineBlock<I> {
        &mut self.blocks[*self.order.last().expect("selection opens a block before it fills one")]
    }
}

impl<I: MachineInstruction> Code<I> {
    /// Sends each jump that leads to nothing but another jump straight to the end of the chain, and
    /// drops the blocks that this leaves unused.
    pub fn bypass_empty_blocks(&mut self) {
        let mut destinations: PrimaryMap<Label, Label> = self.blocks.keys().collect();
        for &label in self.order[1..].iter().rev() {
            if let [only] = &mut self.blocks[label].instructions[..]
                && let Some(target) = jump_target(&mut only.instruction)
            {
                // A cycle of empty blocks is an endless loop, and keeps one of them.
                destinations[label] = follow(&mut destinations, target);
            }
        }
        self.order.retain(|&label| destinations[label] == label);
        for &label in &self.order {
            for target in self.blocks[label].terminator().targets_mut() {
                *target = follow(&mut destinations, *target);
            }
        }
    }
}

impl<I> MachineBlock<I> {
    pub fn terminator(&mut self) -> &mut I {
        &mut self.instructions.last_mut().expect("every block has a terminator").instruction
    }
}

/// Where `instruction` goes, if it is a plain jump.
pub fn jump_target<I: MachineInstruction>(instruction: &mut I) -> Option<Label> {
    let target = **instruction.targets_mut().first()?;
    (*instruction == I::jump(target)).then_some(target)
}

/// The end of the chain that starts at `label`. The chain is halved on the way.
fn follow(destinations: &mut PrimaryMap<Label, Label>, mut label: Label) -> Label {
    while destinations[label] != label {
        destinations[label] = destinations[destinations[label]];
        label = destinations[label];
    }
    label
}

impl Role {
    pub fn writes(self) -> bool {
        matches!(self, Role::Write | Role::WriteAnywhere | Role::WriteEarly)
    }

    pub fn accepts_memory(self) -> bool {
        matches!(self, Role::ReadAnywhere | Role::ReadLateAnywhere | Role::WriteAnywhere)
    }
}

impl RegisterSet {
    pub const EMPTY: RegisterSet = RegisterSet(0);

    /// The registers numbered below `count`, which is itself below 64.
    pub const fn below(count: u8) -> RegisterSet {
        RegisterSet((1 << count) - 1)
    }

    pub const fn of(registers: &[Physical]) -> RegisterSet {
        match registers {
            [] => RegisterSet::EMPTY,
            [first, rest @ ..] => RegisterSet::of(rest).with(*first),
        }
    }

    pub const fn union(self, other: RegisterSet) -> RegisterSet {
        RegisterSet(self.0 | other.0)
    }

    pub const fn with(self, register: Physical) -> RegisterSet {
        RegisterSet(self.0 | 1 << register.0)
    }

    pub const fn contains(self, register: Physical) -> bool {
        self.0 >> register.0 & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = Physical> {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(|rest| Physical(rest.trailing_zeros() as u8))
    }
}

impl FromIterator<Physical> for RegisterSet {
    fn from_iter<T: IntoIterator<Item = Physical>>(registers: T) -> RegisterSet {
        registers.into_iter().fold(RegisterSet::EMPTY, RegisterSet::with)
    }
}

impl From<Var> for Virtual {
    fn from(var: Var) -> Virtual {
        Virtual::new(var.index())
    }
}

impl From<Var> for Reg {
    fn from(var: Var) -> Reg {
        Reg::Virtual(var.into())
    }
}

impl From<Physical> for Reg {
    fn from(register: Physical) -> Reg {
        Reg::Physical(register)
    }
}

impl From<Block> for Label {
    fn from(block: Block) -> Label {
        Label::new(block.index())
    }
}
