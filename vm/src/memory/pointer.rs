//! The shape of a pointer.
//!
//! ```text
//!  63           40 39        32 31                0
//! | entry's index | generation | offset, from the middle of its range |
//! ```
//!
//! Arithmetic on a pointer, and a cast to an integer and back, is plain arithmetic on these bits.

use std::fmt;

use tercet_ir::tac::Word;

/// A C pointer, on the VM and the register machine.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Pointer(pub u64);

const INDEX_SHIFT: u32 = 40;
const GENERATION_SHIFT: u32 = 32;
/// Leaves a gigabyte below an object, and room above for the largest one.
const LOWEST_START: u64 = 1 << 30;

impl Pointer {
    pub const NULL: Pointer = Pointer(0);

    /// How many objects can exist at once. The last index is left out, so that a small negative
    /// integer is never a pointer, and so that the end of an access cannot wrap round.
    pub(crate) const INDICES: usize = (1 << (64 - INDEX_SHIFT)) - 1;

    #[inline]
    pub fn is_null(self) -> bool {
        self == Pointer::NULL
    }

    #[inline]
    pub fn offset(self, bytes: i64) -> Pointer {
        Pointer(self.0.wrapping_add_signed(bytes))
    }

    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        (self.0 >> INDEX_SHIFT) as usize
    }

    #[inline]
    pub(crate) fn generation(self) -> u8 {
        (self.0 >> GENERATION_SHIFT) as u8
    }

    /// The generation in which an entry is first used. Neighbours differ, so that an overrun which
    /// carries into the index does not land in the next object.
    #[inline]
    pub(crate) fn first_generation(index: usize) -> u8 {
        (index as u8).wrapping_mul(167)
    }

    /// The first byte of an object. The low bits vary with the index, because programs hash them.
    #[inline]
    pub(crate) fn start(index: usize, generation: u8, align: u32) -> Pointer {
        let spare_bits = u64::from(align.clamp(1, 1 << 28).next_power_of_two()) - 1;
        let offset = (LOWEST_START + 16 * index as u64) & !spare_bits;
        Pointer((index as u64) << INDEX_SHIFT | u64::from(generation) << GENERATION_SHIFT | offset)
    }
}

impl From<Word> for Pointer {
    #[inline(always)]
    fn from(word: Word) -> Pointer {
        Pointer(word.0)
    }
}

impl From<Pointer> for Word {
    #[inline(always)]
    fn from(pointer: Pointer) -> Word {
        Word(pointer.0)
    }
}

impl fmt::Debug for Pointer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#x}", self.0)
    }
}
