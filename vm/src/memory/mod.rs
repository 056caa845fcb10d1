//! Checked memory: every global, local and heap block is an object of its own, and every access
//! must lie inside the object that its pointer came from.
//!
//! This file reads and writes objects. `lifetime` makes and ends them, `explain` finds the words
//! for an access that failed, and `leaks` finds the blocks that nothing points to.

mod explain;
mod leaks;
mod lifetime;
mod pointer;

use cranelift_entity::{PrimaryMap, entity_impl};
use tercet_ir::tac::{Name, Type, Word};

use crate::core::objects::Objects;
use crate::fault::{Checked, MemoryFault, ObjectKind, Place, Verb};
use lifetime::Quarantine;
pub use pointer::Pointer;

/// All the memory of one program.
#[derive(Clone)]
pub struct Memory {
    pub(crate) objects: Objects,
    labels: PrimaryMap<LabelId, Label>,
    freed_blocks: Quarantine,
    ended_locals: Quarantine,
    /// What the globals and the heap take, and may take, in bytes.
    used: u64,
    capacity: u64,
}

/// What reports call an object. Every object from one declaration or one call shares a label.
#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub kind: ObjectKind,
    pub name: Option<Name>,
    pub place: Option<Place>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelId(u32);
entity_impl!(LabelId, "label");

impl Label {
    /// Marks a call of the library: it labels the blocks that are allocated or freed there.
    pub fn call_site(place: Option<Place>) -> Label {
        Label { kind: ObjectKind::Heap, name: None, place }
    }

    /// For an object of the library's own. The phrase fits in "reads byte 9 of ...".
    pub fn library(phrase: &str) -> Label {
        Label { kind: ObjectKind::Library, name: Some(phrase.into()), place: None }
    }
}

impl Memory {
    /// Reads a value, which must be set if unset bytes are tracked.
    #[inline]
    pub fn load(&self, ty: Type, pointer: Pointer) -> Checked<Word> {
        Ok(Word::read(ty, self.read(pointer, ty.size().into())?))
    }

    #[inline]
    pub fn store(&mut self, ty: Type, pointer: Pointer, value: Word) -> Checked<()> {
        value.write(ty, self.write(pointer, ty.size().into())?);
        Ok(())
    }

    /// The bytes at `pointer`, which must be set if unset bytes are tracked.
    #[inline]
    pub fn read(&self, pointer: Pointer, length: u64) -> Checked<&[u8]> {
        let bytes = self.peek(pointer, length)?;
        self.require_set(pointer, length)?;
        Ok(bytes)
    }

    /// The bytes at `pointer`, set or not.
    #[inline]
    pub fn peek(&self, pointer: Pointer, length: u64) -> Checked<&[u8]> {
        match self.objects.bytes(pointer, length) {
            Some(bytes) => Ok(bytes),
            None if length == 0 => Ok(&[]),
            None => Err(self.explain(Verb::Read, pointer, length)),
        }
    }

    /// The bytes at `pointer`, to be overwritten. They count as set from now on.
    #[inline]
    pub fn write(&mut self, pointer: Pointer, length: u64) -> Checked<&mut [u8]> {
        if length != 0 && self.objects.bytes_mut(pointer, length).is_none() {
            return Err(self.explain(Verb::Write, pointer, length));
        }
        if let Some(shadow) = self.objects.shadow_mut(pointer, length) {
            shadow.fill(0);
        }
        Ok(self.objects.bytes_mut(pointer, length).unwrap_or_default())
    }

    /// Copies bytes, which may overlap. Unset bytes stay unset.
    #[inline]
    pub fn copy(&mut self, to: Pointer, from: Pointer, length: u64) -> Checked<()> {
        if self.objects.copy(to, from, length).is_some() || length == 0 {
            return Ok(());
        }
        self.peek(from, length)?;
        Err(self.explain(Verb::Write, to, length))
    }

    /// The string at `pointer`, without its terminator.
    #[inline]
    pub fn string(&self, pointer: Pointer) -> Checked<&[u8]> {
        self.string_within(pointer, u64::MAX)
    }

    /// Like [`Memory::string`], but stops after `limit` bytes, and then needs no terminator.
    #[inline]
    pub fn string_within(&self, pointer: Pointer, limit: u64) -> Checked<&[u8]> {
        let rest = self.rest(pointer);
        let window = &rest[..limit.min(rest.len() as u64) as usize];
        match memchr::memchr(0, window) {
            Some(length) => {
                self.require_set(pointer, length as u64 + 1)?;
                Ok(&window[..length])
            }
            None if window.len() as u64 == limit => self.read(pointer, limit),
            None => Err(self.explain_unterminated(pointer)),
        }
    }

    /// The bytes from `pointer` to the end of its object, set or not; none for a bad pointer.
    /// A search looks here, and then calls [`Memory::read`] on as much as it has used.
    #[inline]
    pub fn rest(&self, pointer: Pointer) -> &[u8] {
        let rest = self.objects.entry(pointer).and_then(|entry| {
            let end = entry.start().offset(entry.size().into());
            self.objects.bytes(pointer, end.0.wrapping_sub(pointer.0))
        });
        rest.unwrap_or_default()
    }

    /// Passes if the bytes are set, or if unset bytes are not tracked.
    #[inline]
    fn require_set(&self, pointer: Pointer, length: u64) -> Checked<()> {
        let shadow = self.objects.shadow(pointer, length).unwrap_or_default();
        if shadow.iter().fold(0, |any, unset_bits| any | unset_bits) == 0 {
            return Ok(());
        }
        Err(self.explain_unset(pointer, length))
    }

    /// The size of the object that starts at `pointer`, if it is one that never ends.
    pub(crate) fn size_of_global(&self, pointer: Pointer) -> Option<u32> {
        let entry = self.objects.entry(pointer).filter(|entry| entry.start() == pointer)?;
        let kind = self.labels[entry.label()].kind;
        matches!(kind, ObjectKind::Global | ObjectKind::StringLiteral).then(|| entry.size())
    }

    pub(crate) fn new_label(&mut self, label: Label) -> LabelId {
        self.labels.push(label)
    }
}

impl From<MemoryFault> for Box<crate::Cause> {
    #[cold]
    fn from(fault: MemoryFault) -> Self {
        Box::new(crate::Cause::Memory(fault))
    }
}
