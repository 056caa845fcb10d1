//! Where each variable of an SSA function is assigned, and how it is used.

use cranelift_entity::SecondaryMap;

use super::table;
use super::{Lists, Loop, Loops};
use crate::tac::{Block, Function, Instruction, Op, Operand, Rvalue, Var};

/// The place of an assignment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Site {
    /// A parameter, or a variable that is newer than the analysis.
    #[default]
    Outside,
    Phi(Block, u32),
    Instruction(Block, u32),
}

/// It stays true while instructions are rewritten in place.
pub(crate) struct Definitions {
    sites: SecondaryMap<Var, Site>,
}

impl Definitions {
    pub fn new(function: &Function) -> Definitions {
        let mut sites = table(function.variables.len());
        for (block, data) in function.ordered_blocks() {
            for (index, phi) in (0..).zip(&data.phis) {
                sites[phi.dest] = Site::Phi(block, index);
            }
            for (index, instruction) in (0..).zip(&data.instructions) {
                if let Some(dest) = instruction.op.dest() {
                    sites[dest] = Site::Instruction(block, index);
                }
            }
        }
        Definitions { sites }
    }

    pub fn site(&self, var: Var) -> Site {
        self.sites[var]
    }

    /// The block that assigns an operand. Constants and parameters have none.
    pub fn block(&self, operand: Operand) -> Option<Block> {
        match self.sites[operand.var()?] {
            Site::Outside => None,
            Site::Phi(block, _) | Site::Instruction(block, _) => Some(block),
        }
    }

    pub fn instruction<'f>(&self, function: &'f Function, var: Var) -> Option<&'f Instruction> {
        let Site::Instruction(block, index) = self.sites[var] else { return None };
        Some(&function.blocks[block].instructions[index as usize])
    }

    /// The right side of the assignment to an operand.
    pub fn value(&self, function: &Function, operand: Operand) -> Option<Rvalue> {
        match self.instruction(function, operand.var()?)?.op {
            Op::Assign { value, .. } => Some(value),
            _ => None,
        }
    }

    /// What an operand is a copy of, or else the operand itself.
    pub fn through_copy(&self, function: &Function, operand: Operand) -> Operand {
        match operand.var().and_then(|var| self.instruction(function, var)) {
            Some(&Instruction { op: Op::Assign { value: Rvalue::Copy(source), .. }, .. }) => source,
            _ => operand,
        }
    }

    /// Whether an operand has one value for as long as a loop runs.
    pub fn is_invariant(&self, operand: Operand, loops: &Loops, of: Loop) -> bool {
        self.block(operand).is_none_or(|block| !loops.contains(of, block))
    }
}

#[derive(Clone, Copy, Default)]
struct Use {
    count: u32,
    by_phi: bool,
}

pub(crate) struct Uses {
    uses: SecondaryMap<Var, Use>,
}

impl Uses {
    pub fn new(function: &Function) -> Uses {
        let mut uses = table::<Var, Use>(function.variables.len());
        for (_, block) in function.ordered_blocks() {
            let merged = block.phis.iter().flat_map(|phi| &phi.incoming);
            for var in merged.filter_map(|(_, operand)| operand.var()) {
                uses[var].count += 1;
                uses[var].by_phi = true;
            }
            for instruction in &block.instructions {
                instruction.op.uses().for_each(|var| uses[var].count += 1);
            }
            block.terminator.transfer.uses().for_each(|var| uses[var].count += 1);
        }
        Uses { uses }
    }

    pub fn count(&self, var: Var) -> u32 {
        self.uses[var].count
    }

    pub fn is_single(&self, operand: Operand) -> bool {
        operand.var().is_some_and(|var| self.count(var) == 1)
    }

    pub fn feeds_phi(&self, var: Var) -> bool {
        self.uses[var].by_phi
    }
}

/// The place of one operand of a φ.
#[derive(Clone, Copy)]
pub(crate) struct PhiOperand {
    pub block: Block,
    phi: u32,
    position: u32,
}

impl PhiOperand {
    /// The φ's variable, and the operand.
    pub fn get(self, function: &Function) -> (Var, Operand) {
        let phi = &function.blocks[self.block].phis[self.phi as usize];
        (phi.dest, phi.incoming[self.position as usize].1)
    }

    pub fn get_mut(self, function: &mut Function) -> &mut Operand {
        &mut function.blocks[self.block].phis[self.phi as usize].incoming[self.position as usize].1
    }
}

/// For each block, the operands that φs read at its end. Those of one successor stand together.
pub(crate) fn phi_operands(function: &Function) -> Lists<Block, PhiOperand> {
    let mut pairs = Vec::new();
    for (block, data) in function.ordered_blocks() {
        for (phi, data) in (0..).zip(&data.phis) {
            let sources = (0..).zip(&data.incoming);
            pairs.extend(
                sources.map(|(position, &(from, _))| (from, PhiOperand { block, phi, position })),
            );
        }
    }
    Lists::group(function.blocks.len(), &pairs)
}
