//! The steps of `--checks full`, under which memory knows which of its bits are unset.
//!
//! An ordinary load faults on unset bits, and an ordinary store sets them. Where a value is only
//! carried from one place to another, the TAC uses the builtins below to carry its bits along.

use tercet_ir::tac::{Type, Word};

use super::memory::{Pointing, look_up};
use super::{Anywhere, Place, ty};
use crate::core::dispatch::{Flow, Outcome, Registers, Step, Trap};
use crate::core::operand::{Either, Operand, Slot};
use crate::fault::Checked;
use crate::memory::{Memory, Pointer};

/// A place whose bits must be set to be read, and are set by a write.
#[derive(Clone, Copy)]
pub struct Tracked<P>(pub P);

#[derive(Clone, Copy)]
pub struct TrackedCopy {
    pub to: Anywhere,
    pub from: Anywhere,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub struct UnsetBits<const TY: u8> {
    pub pointer: Either,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct MarkUnset<const TY: u8> {
    pub pointer: Either,
    pub bits: Either,
}

#[derive(Clone, Copy)]
pub struct RequireSet {
    pub bits: Either,
    /// Where the value was loaded from.
    pub source: Either,
}

// SAFETY: the table of objects vouches for the address.
unsafe impl<P: Pointing> Place for Tracked<P> {
    #[inline(always)]
    fn locate<const WRITE: bool>(&self, r: &mut Registers, length: u32) -> Result<*mut u8, Trap> {
        let at = self.0.pointer(r);
        let host = look_up::<WRITE>(r, at, length)?;
        let objects = &mut r.thread().runtime.memory.objects;
        match objects.shadow_mut(at, length.into()) {
            Some(shadow) if WRITE => shadow.fill(0),
            Some(shadow) if has_unset_bits(shadow) => {
                return Err(r.trap(Trap::UnsetRead, at.0, length.into()));
            }
            _ => {}
        }
        Ok(host)
    }
}

/// PERF: for a scalar's length this is one comparison.
#[inline(always)]
fn has_unset_bits(shadow: &[u8]) -> bool {
    shadow.chunks(size_of::<Word>()).any(|bits| Word::read(Type::U64, bits) != Word::ZERO)
}

impl Step for TrackedCopy {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (to, from) = (self.to.pointer(r), self.from.pointer(r));
        let thread = r.thread();
        match copy(&mut thread.runtime.memory, to, from, self.size) {
            Ok(()) => Ok(Flow::Next),
            Err(cause) => Err(thread.fail(cause)),
        }
    }
}

#[inline(never)]
fn copy(memory: &mut Memory, to: Pointer, from: Pointer, size: u32) -> Checked<()> {
    memory.copy(to, from, size.into())
}

impl<const TY: u8> Step for UnsetBits<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, self.pointer.read(r, Type::Ptr).into());
        let shadow = r.thread().runtime.memory.objects.shadow(at, ty.size().into());
        let bits = shadow.map_or(Word::ZERO, |shadow| Word::read(ty, shadow));
        r.produce(ty, self.dest, bits)
    }
}

impl<const TY: u8> Step for MarkUnset<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, self.pointer.read(r, Type::Ptr).into());
        let bits = self.bits.read(r, ty);
        // The store before this has set every bit already.
        if bits != Word::ZERO
            && let Some(shadow) = r.thread().runtime.memory.objects.shadow_mut(at, ty.size().into())
        {
            bits.write(ty, shadow);
        }
        Ok(Flow::Next)
    }
}

impl Step for RequireSet {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        if self.bits.read(r, Type::U64) == Word::ZERO {
            return Ok(Flow::Next);
        }
        let source = self.source.read(r, Type::Ptr);
        Err(r.trap(Trap::UnsetValue, source.0, 0))
    }
}
