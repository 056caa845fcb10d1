//! Making and ending objects.
//!
//! The entry of an ended object waits in a queue before it is used again, and then it moves on to
//! its next generation. While it waits, a report can say all about the object. Afterwards a stale
//! pointer still fails, because its generation is wrong.

use std::collections::VecDeque;

use cranelift_entity::PrimaryMap;
use tercet_ir::tac::{FRESH_BYTE, Layout};

use super::{Label, LabelId, Memory, Pointer};
use crate::core::objects::{Contents, Entry, Objects};
use crate::fault::{Cause, Checked, ObjectKind};

/// What a block costs beyond its bytes, so that empty blocks cannot get round the memory limit.
const OVERHEAD: u64 = size_of::<Entry>() as u64;

/// Entries that are waiting to be used again, the oldest first.
#[derive(Clone)]
pub(super) struct Quarantine {
    waiting: VecDeque<Tombstone>,
    /// PERF: a longer wait remembers more, but cycles through more of the cache.
    least_length: usize,
}

/// What is remembered of an ended object, beyond what its entry keeps.
#[derive(Clone, Copy)]
pub(super) struct Tombstone {
    pub start: Pointer,
    pub size: u32,
    /// The call that freed a block.
    pub ended_at: LabelId,
}

impl Memory {
    pub(crate) fn new(capacity: u64, tracks_unset_bytes: bool) -> Memory {
        let mut memory = Memory {
            objects: Objects::new(tracks_unset_bytes),
            labels: PrimaryMap::new(),
            freed_blocks: Quarantine { waiting: VecDeque::new(), least_length: 4096 },
            ended_locals: Quarantine { waiting: VecDeque::new(), least_length: 256 },
            used: 0,
            capacity,
        };
        // Index 0 holds no bytes, so that null and all other small integers point to nothing.
        let label = memory.new_label(Label::library("nothing"));
        memory.objects.create(Pointer::NULL, label, 0, Contents::Zeros);
        memory
    }

    /// `malloc`: a block of unset bytes, or `None` at a limit. `site` is a [`Label::call_site`].
    #[inline]
    pub(crate) fn allocate(&mut self, size: u64, align: u32, site: LabelId) -> Option<Pointer> {
        self.allocate_block(size, align, site, Contents::Unset(FRESH_BYTE))
    }

    /// `calloc`
    pub(crate) fn allocate_zeros(&mut self, size: u64, site: LabelId) -> Option<Pointer> {
        self.allocate_block(size, 16, site, Contents::Zeros)
    }

    /// `realloc` of a block that is not null. It always moves, so that the old pointer is caught.
    pub(crate) fn reallocate(
        &mut self,
        block: Pointer,
        size: u64,
        site: LabelId,
    ) -> Checked<Option<Pointer>> {
        let old_size = self.block_size(block)?;
        let Some(moved) = self.allocate(size, 16, site) else { return Ok(None) };
        self.copy(moved, block, size.min(old_size.into()))?;
        self.free(block, site)?;
        Ok(Some(moved))
    }

    /// `free` of a block that is not null.
    #[inline]
    pub(crate) fn free(&mut self, block: Pointer, site: LabelId) -> Checked<()> {
        let size = self.block_size(block)?;
        self.objects.end(block);
        self.used -= u64::from(size) + OVERHEAD;
        self.freed_blocks.waiting.push_back(Tombstone { start: block, size, ended_at: site });
        Ok(())
    }

    /// An object of zeros that lasts for the whole run: a global, a function, or the library's.
    pub(crate) fn create_static(
        &mut self,
        size: u32,
        align: u32,
        label: LabelId,
    ) -> Checked<Pointer> {
        let start = self.unused_entry(align).filter(|_| self.has_room_for(size.into()));
        match start {
            Some(start) if self.objects.create(start, label, size, Contents::Zeros) => {
                self.used += u64::from(size);
                Ok(start)
            }
            _ => Err(Cause::MemoryLimit(self.capacity).into()),
        }
    }

    /// Makes an object read-only, or writable again.
    pub(crate) fn set_writable(&mut self, object: Pointer, writable: bool) {
        self.objects.set_writable(object, writable);
    }

    /// An object of unset bytes that lasts until [`Memory::end_local`]. It counts against the
    /// engine's stack, not against the memory limit.
    pub(crate) fn create_local(
        &mut self,
        size: u32,
        align: u32,
        label: LabelId,
    ) -> Checked<Pointer> {
        match self.local_entry(align) {
            Some(start) if self.objects.create(start, label, size, Contents::Unset(FRESH_BYTE)) => {
                Ok(start)
            }
            _ => Err(Cause::StackOverflow.into()),
        }
    }

    /// The start of the next local object, unless the table is full.
    #[inline]
    pub(crate) fn local_entry(&mut self, align: u32) -> Option<Pointer> {
        self.ended_locals.release(align).or_else(|| self.unused_entry(align))
    }

    /// Ends a live local. `object` is what [`Memory::create_local`] gave.
    #[inline]
    pub(crate) fn end_local(&mut self, object: Pointer) {
        let entry = &self.objects.entries()[object.index()];
        let tombstone = Tombstone { start: object, size: entry.size(), ended_at: entry.label() };
        self.ended_locals.waiting.push_back(tombstone);
        self.objects.end(object);
    }

    pub(crate) fn has_room_for(&self, bytes: u64) -> bool {
        bytes <= self.capacity.saturating_sub(self.used)
    }

    pub(super) fn tombstone(&self, start: Pointer) -> Option<&Tombstone> {
        let mut waiting = self.freed_blocks.waiting.iter().chain(&self.ended_locals.waiting);
        waiting.find(|tombstone| tombstone.start == start)
    }

    #[inline]
    fn allocate_block(
        &mut self,
        size: u64,
        align: u32,
        site: LabelId,
        contents: Contents,
    ) -> Option<Pointer> {
        if size > Layout::MAX_SIZE.into() || !self.has_room_for(size + OVERHEAD) {
            return None;
        }
        let start = self.freed_blocks.release(align).or_else(|| self.unused_entry(align))?;
        self.objects.create(start, site, size as u32, contents).then(|| {
            self.used += size + OVERHEAD;
            start
        })
    }

    /// The size of the live heap block that starts at `block`.
    #[inline]
    fn block_size(&self, block: Pointer) -> Checked<u32> {
        match self.objects.entry(block) {
            Some(entry)
                if entry.start() == block
                    && entry.is_live()
                    && self.labels[entry.label()].kind == ObjectKind::Heap =>
            {
                Ok(entry.size())
            }
            _ => Err(self.explain_bad_free(block)),
        }
    }

    #[inline]
    fn unused_entry(&self, align: u32) -> Option<Pointer> {
        let index = self.objects.entries().len();
        (index < Pointer::INDICES)
            .then(|| Pointer::start(index, Pointer::first_generation(index), align))
    }
}

impl Quarantine {
    /// The start of a new object in the entry that has waited longest, if that is long enough.
    #[inline]
    fn release(&mut self, align: u32) -> Option<Pointer> {
        if self.waiting.len() < self.least_length {
            return None;
        }
        let old = self.waiting.pop_front()?.start;
        Some(Pointer::start(old.index(), old.generation().wrapping_add(1), align))
    }
}
