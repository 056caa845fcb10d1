//! The table of objects, which turns a C pointer into bytes of the host.
//!
//! A pointer names an entry in its top 24 bits, and the entry holds the pointers to its object's two
//! ends. A pointer that has run off its object lies outside them, and so does one that dates from an
//! earlier use of the entry. So two comparisons catch both.
//!
//! **Invariant:** for each pointer `p` from `start` up to `end`, `origin + p` is a valid byte of the
//! host. An entry with no object has `end == start`. In a shadowed table as many bytes again follow
//! the object's, and hold a 1 for each of its bits that is unset.

use std::alloc::{self, Layout};
use std::sync::Arc;
use std::{ptr, slice};

use crate::memory::{LabelId, Pointer};

pub struct Objects {
    entries: Vec<Entry>,
    shadowed: bool,
    /// Tells this table from every other, its clones included.
    identity: Arc<()>,
}

// SAFETY: the table owns its objects' bytes, apart from those lent by the VM's stack. The machine
// that owns that stack owns the table too, so they change threads together.
unsafe impl Send for Objects {}

/// PERF: 32 bytes and aligned, so that a lookup touches one cache line.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Entry {
    start: Pointer,
    end: Pointer,
    /// Where the null pointer would lie in the host, if the object reached that far.
    origin: *mut u8,
    is_writable: bool,
    label: LabelId,
    storage: Storage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Storage {
    Ended,
    Owned,
    Lent,
}

/// What a new object holds.
#[derive(Clone, Copy)]
pub enum Contents {
    Zeros,
    /// This byte everywhere, with every bit unset.
    Unset(u8),
}

impl Entry {
    pub fn start(&self) -> Pointer {
        self.start
    }

    #[inline(always)]
    pub fn size(&self) -> u32 {
        (self.end.0 - self.start.0) as u32
    }

    pub fn label(&self) -> LabelId {
        self.label
    }

    pub fn is_live(&self) -> bool {
        self.storage != Storage::Ended
    }

    #[inline(always)]
    fn new(start: Pointer, size: u32, host: *mut u8, label: LabelId, storage: Storage) -> Entry {
        let (end, origin) = (start.offset(size.into()), host.wrapping_sub(start.0 as usize));
        Entry { start, end, origin, is_writable: true, label, storage }
    }

    #[inline(always)]
    fn host(&self, pointer: Pointer) -> *mut u8 {
        self.origin.wrapping_add(pointer.0 as usize)
    }

    /// The host address of `length` bytes at `pointer`, if they lie in the object.
    #[inline(always)]
    fn locate(&self, pointer: Pointer, length: u64) -> Option<*mut u8> {
        // The last index has no entry, so a pointer that led here leaves room for any `u32`.
        let end = pointer.0.wrapping_add(u32::try_from(length).ok()?.into());
        // PERF: two tests that the compiler does not merge, as each is one fused instruction.
        if pointer < self.start {
            std::hint::cold_path();
            return None;
        }
        (end <= self.end.0).then(|| self.host(pointer))
    }
}

impl Objects {
    pub fn new(shadowed: bool) -> Objects {
        Objects { entries: Vec::new(), shadowed, identity: Arc::default() }
    }

    pub fn identity(&self) -> &Arc<()> {
        &self.identity
    }

    pub fn is_shadowed(&self) -> bool {
        self.shadowed
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry that `pointer` names, whether or not the pointer is still good.
    #[inline(always)]
    pub fn entry(&self, pointer: Pointer) -> Option<&Entry> {
        self.entries.get(pointer.index())
    }

    /// Makes an object at `start`, whose entry is free or is the next new one. Returns false if
    /// the host has no memory for it.
    #[inline]
    pub fn create(&mut self, start: Pointer, label: LabelId, size: u32, fill: Contents) -> bool {
        let Some(layout) = self.layout(size) else { return false };
        // SAFETY: `Self::layout` never gives a size of zero.
        let host = unsafe {
            match fill {
                Contents::Zeros => alloc::alloc_zeroed(layout),
                Contents::Unset(_) => alloc::alloc(layout),
            }
        };
        if host.is_null() {
            return false;
        }
        if let Contents::Unset(byte) = fill {
            // SAFETY: the allocation has room for the object and, if there is one, its shadow.
            unsafe {
                host.write_bytes(byte, size as usize);
                if self.shadowed {
                    host.add(size as usize).write_bytes(u8::MAX, size as usize);
                }
            }
        }
        self.install(Entry::new(start, size, host, label, Storage::Owned));
        true
    }

    /// Makes an object of bytes that lie in the VM's stack.
    ///
    /// # Safety
    /// `host` must be valid and initialized for `size` bytes, or twice that in a shadowed table,
    /// until the object is ended or the table is dropped.
    #[inline]
    pub(super) unsafe fn lend(&mut self, start: Pointer, label: LabelId, size: u32, host: *mut u8) {
        self.install(Entry::new(start, size, host, label, Storage::Lent));
    }

    /// Ends the object that `pointer` names. Its entry keeps the label, for reports.
    #[inline]
    pub fn end(&mut self, pointer: Pointer) {
        let entry = self.entries[pointer.index()];
        self.entries[pointer.index()] =
            Entry { end: entry.start, storage: Storage::Ended, ..entry };
        if entry.storage == Storage::Owned
            && let Some(layout) = self.layout(entry.size())
        {
            // SAFETY: `create` allocated it with this layout, and the entry no longer owns it.
            unsafe { alloc::dealloc(entry.host(entry.start), layout) };
        }
    }

    pub fn set_writable(&mut self, pointer: Pointer, writable: bool) {
        self.entries[pointer.index()].is_writable = writable;
    }

    /// Where the host may read `length` bytes at `pointer`, for as long as the object lasts.
    #[inline(always)]
    pub(super) fn readable(&self, pointer: Pointer, length: u64) -> Option<*mut u8> {
        self.entry(pointer)?.locate(pointer, length)
    }

    /// Where the host may write `length` bytes at `pointer`, for as long as the object lasts.
    #[inline(always)]
    pub(super) fn writable(&self, pointer: Pointer, length: u64) -> Option<*mut u8> {
        self.entry(pointer).filter(|entry| entry.is_writable)?.locate(pointer, length)
    }

    #[inline(always)]
    pub fn bytes(&self, pointer: Pointer, length: u64) -> Option<&[u8]> {
        let host = self.readable(pointer, length)?;
        // SAFETY: in range by the invariant, and nothing ends the object while `self` is borrowed.
        Some(unsafe { slice::from_raw_parts(host, length as usize) })
    }

    #[inline(always)]
    pub fn bytes_mut(&mut self, pointer: Pointer, length: u64) -> Option<&mut [u8]> {
        let host = self.writable(pointer, length)?;
        // SAFETY: as in `bytes`, and the borrow of `self` is exclusive.
        Some(unsafe { slice::from_raw_parts_mut(host, length as usize) })
    }

    /// The unset bits of those bytes, if the table is shadowed and the bytes exist.
    #[inline(always)]
    pub fn shadow(&self, pointer: Pointer, length: u64) -> Option<&[u8]> {
        let host = self.locate_shadow(pointer, length)?;
        // SAFETY: in a shadowed table the invariant covers the shadow as it does the bytes.
        Some(unsafe { slice::from_raw_parts(host, length as usize) })
    }

    #[inline(always)]
    pub fn shadow_mut(&mut self, pointer: Pointer, length: u64) -> Option<&mut [u8]> {
        let host = self.locate_shadow(pointer, length)?;
        // SAFETY: as in `shadow`, and the borrow of `self` is exclusive.
        Some(unsafe { slice::from_raw_parts_mut(host, length as usize) })
    }

    /// Copies bytes, which may overlap, and their shadow. Returns `None` if either range is bad.
    #[inline]
    pub fn copy(&mut self, to: Pointer, from: Pointer, length: u64) -> Option<()> {
        let bytes = (self.readable(from, length)?, self.writable(to, length)?);
        let shadows = self.locate_shadow(from, length).zip(self.locate_shadow(to, length));
        for (source, target) in [bytes].into_iter().chain(shadows) {
            // SAFETY: both ranges were just located within live objects or their shadows.
            unsafe { ptr::copy(source, target, length as usize) };
        }
        Some(())
    }

    #[inline(always)]
    fn locate_shadow(&self, pointer: Pointer, length: u64) -> Option<*mut u8> {
        let entry = self.entry(pointer).filter(|_| self.shadowed)?;
        Some(entry.locate(pointer, length)?.wrapping_add(entry.size() as usize))
    }

    #[inline]
    fn install(&mut self, entry: Entry) {
        let index = entry.start.index();
        if index == self.entries.len() {
            assert!(index < Pointer::INDICES);
            self.entries.push(entry);
        } else {
            debug_assert!(!self.entries[index].is_live());
            self.entries[index] = entry;
        }
    }

    /// Accesses are all unaligned ones, so the host's alignment does not matter.
    #[inline]
    fn layout(&self, size: u32) -> Option<Layout> {
        let bytes = (size as usize).checked_mul(1 + usize::from(self.shadowed))?;
        Layout::from_size_align(bytes.max(1), 1).ok()
    }
}

impl Clone for Objects {
    fn clone(&self) -> Objects {
        let mut copy = Objects::new(self.shadowed);
        for entry in &self.entries {
            if !entry.is_live() {
                copy.entries.push(*entry);
                continue;
            }
            if !copy.create(entry.start, entry.label, entry.size(), Contents::Zeros) {
                alloc::handle_alloc_error(Layout::new::<Entry>());
            }
            let twin = &mut copy.entries[entry.start.index()];
            twin.is_writable = entry.is_writable;
            let length = entry.size() as usize * (1 + usize::from(self.shadowed));
            // SAFETY: by the invariant both objects, with their shadows, are this long.
            unsafe {
                ptr::copy_nonoverlapping(entry.host(entry.start), twin.host(twin.start), length)
            };
        }
        copy
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        for index in 0..self.entries.len() {
            self.end(self.entries[index].start);
        }
    }
}
