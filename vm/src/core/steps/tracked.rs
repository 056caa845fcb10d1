//! The steps of `--checks full`, under which memory knows which of its bits are unset.
//!
//! An ordinary load faults on unset bits, and an ordinary store sets them. Where a value is only
//! carried from one place to another, the TAC uses the builtins below to carry its bits along.

use tercet_ir::tac::{Type, Word};

use super::{Anywhere, ty};
use crate::core::dispatch::{Flow, Outcome, Registers, Step, Trap};
use crate::core::operand::{Either, Operand, Slot};
use crate::fault::Checked;
use crate::memory::{Memory, Pointer};

#[derive(Clone, Copy)]
pub struct TrackedLoad<const TY: u8> {
    pub place: Anywhere,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct TrackedStore<const TY: u8> {
    pub place: Anywhere,
    pub value: Either,
}

#[derive(Clone, Copy)]
pub struct TrackedCopy {
    pub to: Anywhere,
    pub from: Anywhere,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub struct TrackedClear {
    pub to: Anywhere,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub struct LoadAsIs<const TY: u8> {
    pub pointer: Either,
    pub dest: Slot,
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

/// Runs a checked operation of memory, and turns its failure into a trap.
#[inline(always)]
fn checked<T>(
    r: &mut Registers,
    access: impl FnOnce(&mut Memory) -> Checked<T>,
) -> Result<T, Trap> {
    let thread = r.thread();
    access(&mut thread.runtime.memory).map_err(|cause| thread.fail(cause))
}

#[inline(always)]
fn pointer(operand: &Either, r: &Registers) -> Pointer {
    operand.read(r, Type::Ptr).into()
}

impl<const TY: u8> Step for TrackedLoad<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, self.place.pointer(r));
        let word = checked(r, |memory| memory.load(ty, at))?;
        r.produce(ty, self.dest, word)
    }
}

impl<const TY: u8> Step for TrackedStore<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, self.place.pointer(r));
        let value = self.value.read(r, ty);
        checked(r, |memory| memory.store(ty, at, value).map(|()| Flow::Next))
    }
}

impl Step for TrackedCopy {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (to, from) = (self.to.pointer(r), self.from.pointer(r));
        checked(r, |memory| memory.copy(to, from, self.size.into()).map(|()| Flow::Next))
    }
}

impl Step for TrackedClear {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let to = self.to.pointer(r);
        checked(r, |memory| memory.clear(to, self.size.into()).map(|()| Flow::Next))
    }
}

impl<const TY: u8> Step for LoadAsIs<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, pointer(&self.pointer, r));
        let word = checked(r, |memory| Ok(Word::read(ty, memory.peek(at, ty.size().into())?)))?;
        r.produce(ty, self.dest, word)
    }
}

impl<const TY: u8> Step for UnsetBits<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, pointer(&self.pointer, r));
        let shadow = r.thread().runtime.memory.objects.shadow(at, ty.size().into());
        let bits = shadow.map_or(Word::ZERO, |shadow| Word::read(ty, shadow));
        r.produce(ty, self.dest, bits)
    }
}

impl<const TY: u8> Step for MarkUnset<TY> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let (ty, at) = (const { ty(TY) }, pointer(&self.pointer, r));
        let bits = self.bits.read(r, ty);
        if let Some(shadow) = r.thread().runtime.memory.objects.shadow_mut(at, ty.size().into()) {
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
        let source = pointer(&self.source, r);
        checked(r, |memory| Err(memory.explain_unset_value(source)))
    }
}
