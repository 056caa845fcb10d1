//! The stack frame. From high addresses to low:
//!
//! ```text
//! incoming arguments | return address | saved registers | slots | homes | outgoing arguments
//! ```
//!
//! Most functions find all of it from `rsp`. Only one that moves `rsp` as it runs keeps `rbp`.

use cranelift_entity::{PrimaryMap, SecondaryMap};

use super::abi::STACK_ALIGNMENT;
use super::instruction::{Instruction, Slot};
use super::registers::{CALLEE_SAVED, RBP, RSP};
use crate::codegen::machine::{Code, MachineInstruction, Physical, Reg, RegisterSet, Virtual};

/// A function that calls nothing may use this many bytes below `rsp` without moving it.
pub const RED_ZONE: i64 = 128;

/// The limit on a frame with its arguments, which keeps every displacement within 32 bits.
pub const LARGEST_FRAME: u64 = 1 << 30;

/// What selection has found that the frame must have.
#[derive(Default)]
pub struct Needs {
    /// The size and the alignment, which is at most [`STACK_ALIGNMENT`].
    pub slots: PrimaryMap<Slot, (u32, u32)>,
    pub outgoing_bytes: u32,
    pub outgoing_alignment: u32,
    pub allocates: bool,
    pub parameter_registers: RegisterSet,
}

pub struct Frame {
    /// In the order in which they are pushed.
    pub saved: Vec<Physical>,
    pub has_frame_pointer: bool,
    /// How far the prologue moves `rsp` after the pushes.
    pub adjustment: i64,
    /// A multiple of [`STACK_ALIGNMENT`].
    pub outgoing_bytes: u32,
    pub outgoing_alignment: u32,
    /// Offsets from the first incoming argument, which is aligned.
    slots: SecondaryMap<Slot, i64>,
    homes: SecondaryMap<Virtual, i64>,
}

impl Needs {
    pub fn has_frame_pointer(&self) -> bool {
        self.allocates || self.outgoing_alignment > STACK_ALIGNMENT
    }
}

impl Frame {
    /// Takes code whose registers have been allocated.
    pub fn new(code: &mut Code<Instruction>, needs: &Needs) -> Frame {
        let (mut used, mut homes, mut makes_calls) = (RegisterSet::EMPTY, Vec::new(), false);
        for &label in &code.order {
            for located in &mut code.blocks[label].instructions {
                makes_calls |= located.instruction.effects().is_call;
                located.instruction.visit_registers(&mut |reg, _| match *reg {
                    Reg::Physical(register) => used = used.with(register),
                    Reg::Home(value) => homes.push(value),
                    Reg::Virtual(_) => {}
                });
            }
        }
        let has_frame_pointer = needs.has_frame_pointer();
        let saved = CALLEE_SAVED.iter().copied().filter(|&register| used.contains(register));
        let mut frame = Frame {
            saved: has_frame_pointer.then_some(RBP).into_iter().chain(saved).collect(),
            has_frame_pointer,
            adjustment: 0,
            outgoing_bytes: needs.outgoing_bytes.next_multiple_of(STACK_ALIGNMENT),
            outgoing_alignment: needs.outgoing_alignment,
            slots: SecondaryMap::new(),
            homes: SecondaryMap::new(),
        };

        let mut lowest = -frame.pushed_bytes();
        let mut take = |size: u32, align: u32| {
            lowest = (lowest - i64::from(size)) & -i64::from(align);
            lowest
        };
        for (slot, &(size, align)) in &needs.slots {
            frame.slots[slot] = take(size, align);
        }
        homes.sort_unstable();
        homes.dedup();
        homes.into_iter().for_each(|value| frame.homes[value] = take(8, 8));
        let contents = -take(0, 1) - frame.pushed_bytes();
        if makes_calls || has_frame_pointer || contents > RED_ZONE {
            frame.adjustment = -take(frame.outgoing_bytes, STACK_ALIGNMENT) - frame.pushed_bytes();
        }
        frame
    }

    /// The return address and the saved registers.
    pub fn pushed_bytes(&self) -> i64 {
        8 * (self.saved.len() as i64 + 1)
    }

    /// Where the incoming arguments begin, as a register and a distance from it.
    pub fn incoming(&self) -> (Physical, i64) {
        if self.has_frame_pointer {
            (RBP, 16)
        } else {
            (RSP, self.pushed_bytes() + self.adjustment)
        }
    }

    pub fn slot(&self, slot: Slot) -> (Physical, i64) {
        (self.incoming().0, self.incoming().1 + self.slots[slot])
    }

    pub fn home(&self, value: Virtual) -> (Physical, i64) {
        (self.incoming().0, self.incoming().1 + self.homes[value])
    }
}
