//! Where a step finds its operands. A step is generic over these, so it is written once and
//! compiled for each combination.

use tercet_ir::tac::{Type, Word};

use super::dispatch::Registers;

pub trait Operand: Copy + 'static {
    /// `ty` chooses among the accumulators.
    fn read(&self, registers: &Registers, ty: Type) -> Word;
}

/// A word of the current frame, by its offset in bytes. Only [`super::frame`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot(pub(super) u32);

/// The top of the stack, in its machine register.
#[derive(Clone, Copy)]
pub struct Top;

#[derive(Clone, Copy)]
pub struct Constant(pub Word);

/// A slot or a constant, told apart with no branch. It serves where one more combination of
/// operands would not earn its handlers.
#[derive(Clone, Copy)]
pub struct Either {
    slot: Slot,
    /// All ones for a slot, and 0 for a constant.
    mask: i32,
    /// 0 for a slot.
    constant: u64,
}

/// A value as the translation knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Slot(Slot),
    Constant(Word),
}

impl Slot {
    #[inline(always)]
    pub fn write(self, registers: &mut Registers, word: Word) {
        // SAFETY: by the Frame invariant.
        unsafe { self.within(registers.fp).write(word) }
    }

    #[inline(always)]
    pub(super) fn within(self, fp: *mut u8) -> *mut Word {
        fp.wrapping_add(self.0 as usize).cast()
    }
}

impl Operand for Slot {
    #[inline(always)]
    fn read(&self, registers: &Registers, _: Type) -> Word {
        // SAFETY: by the Frame invariant. The stack starts as zeros, so every word is initialized.
        unsafe { self.within(registers.fp).read() }
    }
}

impl Operand for Top {
    #[inline(always)]
    fn read(&self, registers: &Registers, ty: Type) -> Word {
        registers.top.get(ty)
    }
}

impl Operand for Constant {
    #[inline(always)]
    fn read(&self, _: &Registers, _: Type) -> Word {
        self.0
    }
}

impl Operand for Either {
    #[inline(always)]
    fn read(&self, registers: &Registers, _: Type) -> Word {
        // SAFETY: by the Frame invariant.
        unsafe { self.read_in(registers.fp) }
    }
}

impl Either {
    /// # Safety
    /// `fp` must be a frame of the function that this operand belongs to.
    #[inline(always)]
    pub unsafe fn read_in(&self, fp: *mut u8) -> Word {
        // SAFETY: by the caller's promise.
        Word(unsafe { self.slot.within(fp).read() }.0 & self.mask as u64 | self.constant)
    }
}

impl From<Source> for Either {
    fn from(source: Source) -> Either {
        match source {
            Source::Slot(slot) => Either { slot, mask: -1, constant: 0 },
            // Every frame has a word at offset 0, and the mask discards it.
            Source::Constant(word) => Either { slot: Slot(0), mask: 0, constant: word.0 },
        }
    }
}
