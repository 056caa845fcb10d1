//! Works out why an access failed. None of this is on the path of a correct program.

use tercet_ir::tac::FRESH_BYTE;

use super::{Memory, Pointer};
use crate::fault::{Bytes, Cause, MemoryFault, ObjectDescription, ObjectKind, Verb};

/// A pointer this close to 0 is taken for null plus the offset of a member or an element.
const NULL_REACH: u64 = 1 << 20;

/// What a pointer stands for.
enum Target {
    Null,
    NeverSet,
    Nothing,
    /// An object, live or ended, and the offset from its start.
    Object(ObjectDescription, i64),
    /// An object that ended so long ago that only its kind is known.
    Forgotten(ObjectKind),
}

impl Memory {
    /// The object that `pointer` came from, and the offset into it.
    pub fn describe(&self, pointer: Pointer) -> Option<(ObjectDescription, i64)> {
        match self.target(pointer) {
            Target::Object(object, offset) => Some((object, offset)),
            _ => None,
        }
    }

    /// The fault of an access, or a call, that is known to be bad.
    #[cold]
    pub(crate) fn explain(&self, verb: Verb, pointer: Pointer, length: u64) -> Box<Cause> {
        let fault = match self.target(pointer) {
            Target::Null => MemoryFault::Null { verb, address: pointer.0 },
            Target::NeverSet => MemoryFault::UnsetPointer { verb },
            Target::Nothing => MemoryFault::Wild { verb, pointer },
            Target::Forgotten(kind) => MemoryFault::Forgotten { verb, kind },
            Target::Object(object, _) if verb == Verb::Call => MemoryFault::NotAFunction { object },
            Target::Object(object, offset) => {
                let bytes = Bytes { offset, length };
                if !object.is_live {
                    MemoryFault::Ended { verb, object }
                } else if self.objects.bytes(pointer, length).is_some() {
                    MemoryFault::ReadOnly { object }
                } else {
                    MemoryFault::OutOfBounds { verb, bytes, object }
                }
            }
        };
        fault.into()
    }

    #[cold]
    pub(super) fn explain_unterminated(&self, string: Pointer) -> Box<Cause> {
        let length = self.rest(string).len() as u64;
        match self.describe(string) {
            Some((object, _)) if length > 0 => MemoryFault::Unterminated { object }.into(),
            _ => self.explain(Verb::Read, string, 1),
        }
    }

    /// Names the first run of unset bytes among those that are read.
    #[cold]
    pub(crate) fn explain_unset(&self, pointer: Pointer, length: u64) -> Box<Cause> {
        let shadow = self.objects.shadow(pointer, length).unwrap_or_default();
        let first = shadow.iter().take_while(|&&unset_bits| unset_bits == 0).count();
        let run = shadow[first..].iter().take_while(|&&unset_bits| unset_bits != 0).count();
        let source = self.describe(pointer.offset(first as i64));
        let located = |(object, offset)| (Bytes { offset, length: run as u64 }, object);
        MemoryFault::Unset(source.map(located)).into()
    }

    /// For the use of a value that had unset bits when it was loaded from `source`.
    #[cold]
    pub(crate) fn explain_unset_value(&self, source: Pointer) -> Box<Cause> {
        self.explain_unset(source, 0)
    }

    #[cold]
    pub(super) fn explain_bad_free(&self, pointer: Pointer) -> Box<Cause> {
        match self.describe(pointer) {
            Some((object, _)) if object.kind != ObjectKind::Heap => {
                MemoryFault::FreeOfNonBlock { object }.into()
            }
            Some((object, offset)) if object.is_live => {
                MemoryFault::FreeInsideBlock { object, offset }.into()
            }
            Some((object, _)) => MemoryFault::DoubleFree { object }.into(),
            None => self.explain(Verb::Free, pointer, 0),
        }
    }

    fn target(&self, pointer: Pointer) -> Target {
        if pointer.0 < NULL_REACH {
            return Target::Null;
        }
        if (pointer.0 >> 32) as u32 == u32::from_ne_bytes([FRESH_BYTE; 4]) {
            return Target::NeverSet;
        }
        let Some(entry) = self.objects.entry(pointer).filter(|_| pointer.index() != 0) else {
            return Target::Nothing;
        };
        let (start, label) = (entry.start(), &self.labels[entry.label()]);

        // Another generation is an old one if the entry has had several. Otherwise the pointer has
        // run so far that its offset carried.
        let was_reused = start.generation() != Pointer::first_generation(pointer.index());
        if pointer.generation() != start.generation() && was_reused {
            return Target::Forgotten(label.kind);
        }

        let tombstone = if entry.is_live() { None } else { self.tombstone(start) };
        let freed = tombstone.filter(|_| label.kind == ObjectKind::Heap);
        let object = ObjectDescription {
            kind: label.kind,
            name: label.name.clone(),
            size: tombstone.map_or(entry.size(), |tombstone| tombstone.size),
            place: label.place.clone(),
            is_live: entry.is_live(),
            freed_at: freed.and_then(|tombstone| self.labels[tombstone.ended_at].place.clone()),
        };
        Target::Object(object, pointer.0.wrapping_sub(start.0) as i64)
    }
}
