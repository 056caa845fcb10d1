//! The calls in progress: walking them, leaving them by `longjmp`, and the objects that they own.

use std::ptr;

use tercet_ir::tac::{Local, Word};

use super::dispatch::Cell;
use super::frame::Header;
use super::operand::Slot;
use super::routine::{RequestId, Routine, RoutineId};
use super::steps::LendLocal;
use super::thread::{HALT, Thread, Threshold};
use crate::bytecode::{self, Pc};
use crate::engine::STACK_BYTES;
use crate::fault::{Cause, Checked};
use crate::memory::{LabelId, Pointer};

/// One call in progress.
#[derive(Clone, Copy)]
pub struct Activation<'a> {
    pub routine: &'a Routine,
    /// The instruction that is running, or is about to.
    pub pc: Pc,
    /// The index check that runs as a part of it, and its array's length.
    pub fused_check: Option<(Pc, u32)>,
    id: RoutineId,
    position: *const Cell,
    fp: *mut u8,
}

/// What a `jmp_buf` holds. It comes back out of the program's memory, so it may be anything.
pub type JumpPoint = [u64; 2];

/// An object that ends when the call whose frame is at `owner` does.
pub(super) struct FrameObject {
    pub pointer: Pointer,
    pub owner: *mut u8,
    pub dynamic_bytes: u32,
}

impl Thread {
    /// The calls in progress, the innermost first.
    pub fn activations(&self) -> impl Iterator<Item = Activation<'_>> {
        std::iter::successors(self.activation(self.position, self.fp), |callee| {
            // SAFETY: every frame has a header, and one that returns to `HALT` has a threshold.
            let (header, position) = unsafe {
                let header = callee.fp.cast::<Header>().read();
                if header.return_ip == ptr::from_ref(&HALT).cast() {
                    (header, (*callee.fp.cast::<Threshold>().sub(1)).caller_position)
                } else {
                    (header, header.return_ip.wrapping_sub(1))
                }
            };
            self.activation(position, header.caller_fp)
        })
    }

    /// Stands for the open request in its frame, for [`Thread::jump_back`].
    pub fn jump_point(&self) -> Option<JumpPoint> {
        Some([(self.fp.addr() - self.stack.addr()) as u64, self.request?.as_u32().into()])
    }

    /// Leaves calls until that request is open again, and says how many suspensions are left.
    pub fn jump_back(&mut self, [offset, request]: JumpPoint) -> Checked<usize> {
        let fp = self.stack.cast::<u8>().wrapping_add(offset as usize);
        let id =
            (request < self.requests.len() as u64).then(|| RequestId::from_u32(request as u32));
        // The request is good in any live frame of its own function.
        let frame = self.activations().find(|activation| activation.fp <= fp);
        let frame = frame
            .filter(|it| it.fp == fp && id.is_some_and(|id| self.requests[id].routine == it.id));
        let position = frame.ok_or(Cause::StaleJump)?.position;

        self.release_objects_from(fp.wrapping_add(1));
        self.suspended.truncate(self.suspended.partition_point(|suspension| suspension.fp < fp));
        (self.position, self.fp, self.request, self.next) = (position, fp, id, None);
        Ok(self.suspended.len())
    }

    /// Leaves all calls.
    pub fn reset(&mut self) {
        self.release_objects_from(self.stack.cast());
        self.suspended.clear();
        (self.position, self.fp) = (ptr::null(), self.stack.cast());
        (self.request, self.next) = (None, None);
    }

    /// An object for the present call, whose size is known only now.
    pub(crate) fn allocate_in_frame(&mut self, size: u64, label: LabelId) -> Checked<Pointer> {
        // Even an empty one counts, or a loop could fill the table with them.
        let charge = size.saturating_add(16);
        if charge > (STACK_BYTES - self.dynamic_bytes) as u64 {
            return Err(Cause::array_does_not_fit(size));
        }
        let pointer = self.runtime.memory.create_local(size as u32, 16, label)?;
        self.frame_objects.push(FrameObject {
            pointer,
            owner: self.fp,
            dynamic_bytes: charge as u32,
        });
        self.dynamic_bytes += charge as usize;
        Ok(pointer)
    }

    pub fn frame_object_count(&self) -> u64 {
        self.frame_objects.len() as u64
    }

    /// Ends the present call's newest objects, until there are only `count` in all.
    pub fn release_objects_beyond(&mut self, count: u64) {
        let fp = self.fp;
        while self.frame_object_count() > count && self.release_newest_if(|owner| owner == fp) {}
    }

    /// Ends the objects of the frames at `fp` and above.
    #[inline(never)]
    pub(super) fn release_objects_from(&mut self, fp: *mut u8) {
        while self.release_newest_if(|owner| owner >= fp) {}
    }

    /// Gives the pointer to the local. If the table is full it fails, and gives null.
    ///
    /// # Safety
    /// The local must lie in the frame at `fp`, with room for its shadow after it if memory has
    /// one, and the frame's objects must be released before the frame is left.
    #[inline(never)]
    pub(super) unsafe fn lend(&mut self, fp: *mut u8, local: &LendLocal) -> Pointer {
        let memory = &mut self.runtime.memory;
        let Some(pointer) = memory.local_entry(local.align) else {
            self.fail(Cause::StackOverflow.into());
            return Pointer::NULL;
        };
        let host = fp.wrapping_add(local.offset as usize);
        // SAFETY: by the caller's promise.
        unsafe { memory.objects.lend(pointer, local.label, local.size, host) };
        if let Some(shadow) = memory.objects.shadow_mut(pointer, local.size.into()) {
            shadow.fill(u8::MAX);
        }
        self.frame_objects.push(FrameObject { pointer, owner: fp, dynamic_bytes: 0 });
        pointer
    }

    #[inline]
    fn release_newest_if(&mut self, wanted: impl FnOnce(*mut u8) -> bool) -> bool {
        let Some(object) = self.frame_objects.pop_if(|object| wanted(object.owner)) else {
            return false;
        };
        self.dynamic_bytes -= object.dynamic_bytes as usize;
        self.runtime.memory.end_local(object.pointer);
        true
    }

    fn activation(&self, position: *const Cell, fp: *mut u8) -> Option<Activation<'_>> {
        let (_, &id) = self.routine_at.range(..=position).next_back()?;
        let routine = &self.routines[id];
        let site = routine.translated().code.site(position);
        Some(Activation { routine, pc: site.pc, fused_check: site.check, id, position, fp })
    }
}

/// The frame holds all that the bytecode would have in it only if the thread is stepped.
impl Activation<'_> {
    pub fn height(&self) -> usize {
        self.fp.addr()
    }

    pub(crate) fn variable(&self, slot: bytecode::Slot) -> Word {
        self.read(self.routine.translated().frame.variable(slot))
    }

    pub fn on_stack(&self, depth: usize) -> Word {
        self.read(self.routine.translated().frame.stack(depth))
    }

    pub fn pointer_to(&self, local: Local) -> Pointer {
        assert!(self.routine.function().locals.is_valid(local));
        self.read(self.routine.translated().frame.pointer_to(local)).into()
    }

    fn read(&self, slot: Slot) -> Word {
        // SAFETY: the slot is from this frame's layout, and the borrowed thread cannot leave it.
        unsafe { slot.within(self.fp).read() }
    }
}
