//! The frame of one call. A callee's frame follows its caller's.
//!
//! ```text
//! fp → | header | variables | operand stack | `...` | pointers to locals | bytes of locals |
//! ```

use cranelift_entity::{EntityRef, SecondaryMap};
use tercet_ir::tac::{Local, Word};

use super::dispatch::Cell;
use super::operand::Slot;
use crate::bytecode::{self, Function};
use crate::engine::STACK_BYTES;

const WORD: usize = size_of::<Word>();

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Header {
    pub return_ip: *const Cell,
    pub caller_fp: *mut u8,
    /// Where the caller wants the result.
    pub result: *mut Word,
}

pub struct FrameLayout {
    variables: usize,
    deepest_stack: usize,
    /// Each local's offset in the frame.
    pub locals: SecondaryMap<Local, u32>,
    /// Where the bytes of the locals begin.
    pub locals_start: u32,
    pub bytes: u32,
}

impl FrameLayout {
    /// Gives `None` for a frame that would overflow the stack by itself.
    pub fn new(function: &Function, is_shadowed: bool) -> Option<FrameLayout> {
        let (mut depth, mut deepest_stack) = (0, 0);
        for instruction in &function.code {
            depth -= instruction.op.pops();
            depth += usize::from(instruction.op.pushes(&function.slots).is_some());
            deepest_stack = deepest_stack.max(depth);
        }
        // A call with no result still needs somewhere to put one.
        deepest_stack += 1;

        let variables = function.slots.len();
        let locals_start = word(variables + deepest_stack + 1 + function.locals.len());
        let mut locals = SecondaryMap::new();
        let mut end = locals_start as u64;
        for (local, data) in &function.locals {
            locals[local] = u32::try_from(end).ok()?;
            let bytes = u64::from(data.layout.size) << u32::from(is_shadowed);
            end += bytes.next_multiple_of(WORD as u64);
        }
        let (locals_start, bytes) = (locals_start as u32, end as u32);
        (end <= STACK_BYTES as u64).then_some(FrameLayout {
            variables,
            deepest_stack,
            locals,
            locals_start,
            bytes,
        })
    }

    /// The slot of an argument, in the callee's frame.
    #[inline(always)]
    pub const fn parameter(position: usize) -> Slot {
        Slot(word(position) as u32)
    }

    pub fn variable(&self, slot: bytecode::Slot) -> Slot {
        assert!(slot.index() < self.variables);
        FrameLayout::parameter(slot.index())
    }

    /// Where a value lies that has `depth` others under it on the operand stack.
    pub fn stack(&self, depth: usize) -> Slot {
        assert!(depth < self.deepest_stack);
        FrameLayout::parameter(self.variables + depth)
    }

    /// Holds the pointer to the unnamed arguments.
    pub fn unnamed_arguments(&self) -> Slot {
        FrameLayout::parameter(self.variables + self.deepest_stack)
    }

    /// Holds the pointer to a local, if it has been made an object.
    pub fn pointer_to(&self, local: Local) -> Slot {
        FrameLayout::parameter(self.variables + self.deepest_stack + 1 + local.index())
    }
}

/// The offset of the word that has `before` others between it and the header.
const fn word(before: usize) -> usize {
    size_of::<Header>() + WORD * before
}
