//! Steps that read and write memory, and the places that they can reach.
//!
//! A place in a named object needs at most a bounds test. A place behind a pointer is looked up in
//! the table of objects.

use std::{ptr, slice};

use tercet_ir::tac::{Type, Word};

use super::ty;
use crate::core::dispatch::{Flow, Outcome, Registers, Step, Trap};
use crate::core::operand::{Either, Operand, Slot};
use crate::memory::Pointer;

/// # Safety
/// `locate` must give an address that is valid for `length` bytes. A place in a named object is
/// made for one length and one direction, and may assume them.
pub unsafe trait Place: Copy + 'static {
    fn locate<const WRITE: bool>(&self, r: &mut Registers, length: u32) -> Result<*mut u8, Trap>;
}

/// A place that a pointer leads to.
pub trait Pointing: Copy + 'static {
    fn pointer(&self, registers: &Registers) -> Pointer;
}

/// The host address of a global's byte or a local's, found with no branch.
#[derive(Clone, Copy)]
pub struct Named {
    address: usize,
    /// All ones if `address` counts from the frame pointer, and otherwise 0.
    in_frame: usize,
}

/// `g`, `s.x`, `a[3]`: known to lie inside its object.
#[derive(Clone, Copy)]
pub struct Fixed(pub Named);

/// `a[i]`: the bytes at `index * scale + displacement`, which wraps as any address does.
#[derive(Clone, Copy)]
pub struct Element<I> {
    pub start: Named,
    pub index: I,
    pub scale: u32,
    pub displacement: i64,
    /// The access lies inside the object at each offset below this.
    pub offsets: u32,
    /// That of an index check which this step also makes, or else the greatest word.
    pub greatest_index: u64,
}

/// `*p`, `p->x`
#[derive(Clone, Copy)]
pub struct Pointee<P> {
    pub pointer: P,
    pub displacement: i64,
}

/// `p[i]`, `p[i].x`
#[derive(Clone, Copy)]
pub struct Indexed<P, I> {
    pub pointer: P,
    pub index: I,
    pub scale: u32,
    pub displacement: i64,
}

/// The most general place.
pub type Anywhere = Indexed<Either, Either>;

#[derive(Clone, Copy)]
pub struct Address<P, I> {
    pub place: Indexed<P, I>,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct Load<const TY: u8, P> {
    pub place: P,
    pub dest: Slot,
}

#[derive(Clone, Copy)]
pub struct Store<const TY: u8, P, V> {
    pub place: P,
    pub value: V,
}

#[derive(Clone, Copy)]
pub struct CopyBytes<T, F> {
    pub to: T,
    pub from: F,
    pub size: u32,
}

#[derive(Clone, Copy)]
pub struct ClearBytes<T> {
    pub to: T,
    pub size: u32,
}

impl Named {
    pub fn global(host: *mut u8) -> Named {
        Named { address: host.expose_provenance(), in_frame: 0 }
    }

    pub fn local(offset_in_frame: u32) -> Named {
        Named { address: offset_in_frame as usize, in_frame: usize::MAX }
    }

    pub fn plus(self, bytes: u32) -> Named {
        Named { address: self.address + bytes as usize, ..self }
    }

    #[inline(always)]
    fn host(&self, r: &Registers) -> *mut u8 {
        let frame = r.fp.expose_provenance() & self.in_frame;
        ptr::with_exposed_provenance_mut(self.address.wrapping_add(frame))
    }
}

// SAFETY: the translation makes one only for bytes inside the object (the Named objects invariant).
unsafe impl Place for Fixed {
    #[inline(always)]
    fn locate<const WRITE: bool>(&self, r: &mut Registers, _: u32) -> Result<*mut u8, Trap> {
        Ok(self.0.host(r))
    }
}

// SAFETY: the translation chose `offsets` so that the access lies inside the object below it.
unsafe impl<I: Operand> Place for Element<I> {
    #[inline(always)]
    fn locate<const WRITE: bool>(&self, r: &mut Registers, _: u32) -> Result<*mut u8, Trap> {
        let index = self.index.read(r, Type::I64).0;
        let offset = index.wrapping_mul(self.scale.into()).wrapping_add_signed(self.displacement);
        if offset >= self.offsets.into() || index > self.greatest_index {
            let trap = if WRITE { Trap::WriteOutsideNamed } else { Trap::ReadOutsideNamed };
            return Err(r.trap(trap, index, 0));
        }
        Ok(self.start.host(r).wrapping_add(offset as usize))
    }
}

// SAFETY: the table of objects vouches for the address.
unsafe impl<P: Pointing> Place for P {
    #[inline(always)]
    fn locate<const WRITE: bool>(&self, r: &mut Registers, length: u32) -> Result<*mut u8, Trap> {
        look_up::<WRITE>(r, self.pointer(r), length)
    }
}

impl<P: Operand> Pointing for Pointee<P> {
    #[inline(always)]
    fn pointer(&self, r: &Registers) -> Pointer {
        Pointer::from(self.pointer.read(r, Type::Ptr)).offset(self.displacement)
    }
}

impl<P: Operand, I: Operand> Pointing for Indexed<P, I> {
    #[inline(always)]
    fn pointer(&self, r: &Registers) -> Pointer {
        let offset = self.index.read(r, Type::I64).as_i64().wrapping_mul(self.scale.into());
        Pointer::from(self.pointer.read(r, Type::Ptr)).offset(self.displacement).offset(offset)
    }
}

#[inline(always)]
pub(super) fn look_up<const WRITE: bool>(
    r: &mut Registers,
    at: Pointer,
    length: u32,
) -> Result<*mut u8, Trap> {
    let (objects, length) = (&r.thread().runtime.memory.objects, length.into());
    match if WRITE { objects.writable(at, length) } else { objects.readable(at, length) } {
        Some(host) => Ok(host),
        None => Err(r.trap(if WRITE { Trap::BadWrite } else { Trap::BadRead }, at.0, length)),
    }
}

impl<P: Operand, I: Operand> Step for Address<P, I> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        r.produce(Type::Ptr, self.dest, self.place.pointer(r).into())
    }
}

impl<const TY: u8, P: Place> Step for Load<TY, P> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let ty = const { ty(TY) };
        let host = self.place.locate::<false>(r, ty.size())?;
        // SAFETY: a place is valid for the length that was asked of it.
        let word = unsafe {
            // PERF: read as a float, a value goes straight to a float register.
            match ty {
                Type::F64 => Word::from_f64(f64::from_le_bytes(host.cast::<[u8; 8]>().read())),
                _ => Word::read(ty, slice::from_raw_parts(host, ty.size() as usize)),
            }
        };
        r.produce(ty, self.dest, word)
    }
}

impl<const TY: u8, P: Place, V: Operand> Step for Store<TY, P, V> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let ty = const { ty(TY) };
        let host = self.place.locate::<true>(r, ty.size())?;
        let value = self.value.read(r, ty);
        // SAFETY: a place is valid for the length that was asked of it.
        value.write(ty, unsafe { slice::from_raw_parts_mut(host, ty.size() as usize) });
        Ok(Flow::Next)
    }
}

impl<T: Place, F: Place> Step for CopyBytes<T, F> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let from = self.from.locate::<false>(r, self.size)?;
        let to = self.to.locate::<true>(r, self.size)?;
        // SAFETY: each place is valid for the length that was asked of it, and they may overlap.
        unsafe { ptr::copy(from, to, self.size as usize) };
        Ok(Flow::Next)
    }
}

impl<T: Place> Step for ClearBytes<T> {
    #[inline(always)]
    fn run(&self, r: &mut Registers) -> Outcome {
        let to = self.to.locate::<true>(r, self.size)?;
        // SAFETY: a place is valid for the length that was asked of it.
        unsafe { to.write_bytes(0, self.size as usize) };
        Ok(Flow::Next)
    }
}
