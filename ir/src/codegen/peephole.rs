//! The part of the peephole pass that both targets share: it removes copies that change nothing.
//!
//! Within a block, places that are known to hold the same value share a number. A copy between two
//! such places goes, and a load of a value that some register still has becomes a move.

use smallvec::SmallVec;

use super::machine::{Code, MachineInstruction, Reg, Virtual};
use crate::tac::RegisterClass;

/// The places that are remembered at a time.
const WINDOW: usize = 16;

/// Takes code whose registers have been allocated.
pub fn remove_redundant_copies<I: MachineInstruction>(code: &mut Code<I>) {
    for &label in &code.order {
        let mut known = Known::default();
        code.blocks[label].instructions.retain_mut(|located| {
            known.step(&mut located.instruction, |value| code.virtuals[value])
        });
    }
    code.bypass_empty_blocks();
}

#[derive(Default)]
struct Known {
    numbers: SmallVec<[(Reg, u32); WINDOW]>,
    last_number: u32,
}

impl Known {
    /// Follows one instruction, and says whether it is needed.
    fn step<I: MachineInstruction>(
        &mut self,
        instruction: &mut I,
        class_of: impl Fn(Virtual) -> RegisterClass,
    ) -> bool {
        let Some((to, from)) = instruction.as_copy() else {
            instruction.effects().overwrites.iter().for_each(|written| self.forget(written.into()));
            instruction.visit_registers(&mut |reg, role| {
                if role.writes() {
                    self.forget(*reg);
                }
            });
            return true;
        };
        let number = self.number(from);
        if self.numbers.contains(&(to, number)) {
            return false;
        }
        let has_it =
            |&&(reg, held): &&(Reg, u32)| held == number && matches!(reg, Reg::Physical(_));
        if let (Reg::Home(value), Some(&(register, _))) = (from, self.numbers.iter().find(has_it)) {
            *instruction = I::copy(class_of(value), to, register);
        }
        self.forget(to);
        self.remember(to, number);
        true
    }

    fn number(&mut self, place: Reg) -> u32 {
        if let Some(&(_, number)) = self.numbers.iter().find(|(reg, _)| *reg == place) {
            return number;
        }
        self.last_number += 1;
        self.remember(place, self.last_number);
        self.last_number
    }

    fn remember(&mut self, place: Reg, number: u32) {
        if self.numbers.len() == WINDOW {
            self.numbers.remove(0);
        }
        self.numbers.push((place, number));
    }

    fn forget(&mut self, place: Reg) {
        self.numbers.retain(|(reg, _)| *reg != place);
    }
}
