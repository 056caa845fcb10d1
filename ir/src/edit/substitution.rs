//! Replacing variables of an SSA function by other operands that have their values.

use cranelift_entity::{EntitySet, SecondaryMap};

use super::each_block;
use crate::tac::{Function, Op, Operand, Rvalue, Transfer, Var};

#[derive(Default)]
pub(crate) struct Substitution {
    replacements: SecondaryMap<Var, Option<Operand>>,
}

/// The variables that had uses to replace.
pub(crate) struct Replaced {
    /// Outside φs, where a listing shows them.
    pub in_sight: EntitySet<Var>,
    pub in_phis: EntitySet<Var>,
}

impl Substitution {
    pub fn set(&mut self, var: Var, replacement: Operand) {
        self.replacements[var] = Some(replacement);
    }

    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// What stands for an operand in the end.
    #[inline]
    pub fn resolve(&mut self, mut operand: Operand) -> Operand {
        while let Operand::Var(var) = operand
            && let Some(next) = self.replacements[var]
        {
            // Halving the path keeps a long chain of copies from costing its length each time.
            operand = next.var().and_then(|next| self.replacements[next]).unwrap_or(next);
            self.replacements[var] = Some(operand);
        }
        operand
    }

    /// Replaces every use but a fragment's outputs, which keep their assignments where they stand.
    ///
    /// Assignments are left for dead code elimination, except those that would now show twice,
    /// because a φ turns into a copy when SSA form ends.
    pub fn apply(&mut self, function: &mut Function) -> Replaced {
        let (mut in_sight, mut in_phis, mut outputs) =
            (EntitySet::new(), EntitySet::new(), EntitySet::new());
        each_block(function, |_, block| {
            for (_, operand) in block.phis.iter_mut().flat_map(|phi| &mut phi.incoming) {
                self.replace(operand, &mut in_phis);
            }
            for instruction in &mut block.instructions {
                instruction
                    .op
                    .operands_mut()
                    .into_iter()
                    .for_each(|o| self.replace(o, &mut in_sight));
            }
            match &mut block.terminator.transfer {
                leave @ Transfer::Leave(_) => outputs.extend(leave.uses()),
                other => {
                    other.operands_mut().into_iter().for_each(|o| self.replace(o, &mut in_sight))
                }
            }
        });
        each_block(function, |_, block| {
            block
                .phis
                .retain(|phi| self.replacements[phi.dest].is_none() || outputs.contains(phi.dest));
            block.instructions.retain(|instruction| match instruction.op {
                Op::Assign { dest, value: Rvalue::Copy(_) } => {
                    !in_phis.contains(dest) || outputs.contains(dest)
                }
                _ => true,
            });
        });
        Replaced { in_sight, in_phis }
    }

    #[inline]
    fn replace(&mut self, operand: &mut Operand, replaced: &mut EntitySet<Var>) {
        if let Operand::Var(var) = *operand
            && self.replacements[var].is_some()
        {
            *operand = self.resolve(*operand);
            replaced.insert(var);
        }
    }
}
