//! The ways to misuse memory, and the words for each.

use std::fmt;

use cranelift_entity::PrimaryMap;
use tercet_ir::tac::{FileId, LocalData, Name};

use super::Place;
use crate::memory::Pointer;

/// A bad use of memory. Each message begins with a verb.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MemoryFault {
    #[error("{} a null pointer", verb.through())]
    Null { verb: Verb, address: u64 },
    #[error("{} a pointer that was never given a value", verb.through())]
    UnsetPointer { verb: Verb },
    #[error("{} {pointer:?}, which points to no object", verb.through())]
    Wild { verb: Verb, pointer: Pointer },
    #[error("{verb} {bytes} of {}", object.with_size())]
    OutOfBounds { verb: Verb, bytes: Bytes, object: ObjectDescription },
    #[error("{verb} {object}{}", object.ending())]
    Ended { verb: Verb, object: ObjectDescription },
    #[error("{verb} {}", match kind {
        ObjectKind::Heap => "a block that was freed long before",
        _ => "a local variable whose lifetime ended long before",
    })]
    Forgotten { verb: Verb, kind: ObjectKind },
    #[error("writes to {object}, which is read-only")]
    ReadOnly { object: ObjectDescription },
    #[error("reads past the end of {}: the string has no terminating '\\0'", object.with_size())]
    Unterminated { object: ObjectDescription },
    #[error("uses {}", match .0 {
        Some((Bytes { offset, length: 0 }, object)) => {
            format!("the value at byte {offset} of {object}, which nothing has set")
        }
        Some((bytes, object)) => format!("{bytes} of {object}, which nothing has set"),
        None => "a value from memory that nothing has set".to_owned(),
    })]
    /// The length is 0 where only the start of the value is known.
    Unset(Option<(Bytes, ObjectDescription)>),
    #[error("frees {object}{}", object.ending().replacen("and freed", "and already freed", 1))]
    DoubleFree { object: ObjectDescription },
    #[error("frees {object}, which did not come from `malloc`")]
    FreeOfNonBlock { object: ObjectDescription },
    #[error("frees a pointer to byte {offset} of {object}, not to its start")]
    FreeInsideBlock { object: ObjectDescription, offset: i64 },
    #[error("calls a pointer into {object}, which is not the address of a function")]
    NotAFunction { object: ObjectDescription },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Read,
    Write,
    Free,
    Call,
}

/// A range of bytes, counted from the start of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes {
    pub offset: i64,
    pub length: u64,
}

/// An object as the program knows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectDescription {
    pub kind: ObjectKind,
    pub name: Option<Name>,
    pub size: u32,
    /// Where it was declared or allocated.
    pub place: Option<Place>,
    pub is_live: bool,
    pub freed_at: Option<Place>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectKind {
    Global,
    StringLiteral,
    Local,
    Heap,
    Function,
    /// It belongs to the C library, and its name is a whole phrase.
    Library,
}

/// The blocks from one call that were never freed, and that nothing points to any more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leak {
    pub place: Option<Place>,
    pub blocks: u64,
    pub bytes: u64,
}

impl MemoryFault {
    pub(super) fn related_places(&self) -> Vec<(&Place, &'static str)> {
        let Some(object) = self.object() else { return Vec::new() };
        let made = if object.kind == ObjectKind::Heap { "allocated here" } else { "defined here" };
        let places = [(&object.place, made), (&object.freed_at, "freed here")];
        places.into_iter().filter_map(|(place, words)| Some((place.as_ref()?, words))).collect()
    }

    pub(super) fn hint(&self) -> Option<&'static str> {
        match self {
            MemoryFault::OutOfBounds { object, bytes, .. }
                if object.kind == ObjectKind::Heap && object.size == 8 && bytes.offset >= 0 =>
            {
                Some(
                    "8 bytes is the size of a pointer; for what `p` points to, allocate `sizeof *p`",
                )
            }
            MemoryFault::Null { address: 1.., .. } => Some(
                "the address is just above 0: a member or an element of a null pointer, or a small \
                 integer that is used as a pointer",
            ),
            MemoryFault::ReadOnly { object } if object.kind == ObjectKind::StringLiteral => {
                Some("to change a string, keep it in an array: `char s[] = \"...\";`")
            }
            _ => None,
        }
    }

    fn object(&self) -> Option<&ObjectDescription> {
        use MemoryFault::*;
        match self {
            OutOfBounds { object, .. }
            | Ended { object, .. }
            | ReadOnly { object }
            | Unterminated { object }
            | Unset(Some((_, object)))
            | DoubleFree { object }
            | FreeOfNonBlock { object }
            | FreeInsideBlock { object, .. }
            | NotAFunction { object } => Some(object),
            Null { .. } | UnsetPointer { .. } | Wild { .. } | Forgotten { .. } | Unset(None) => {
                None
            }
        }
    }
}

impl Verb {
    /// The verb as it stands before a pointer rather than an object.
    fn through(self) -> &'static str {
        match self {
            Verb::Read => "reads through",
            Verb::Write => "writes through",
            Verb::Free => "frees",
            Verb::Call => "calls",
        }
    }
}

impl ObjectDescription {
    /// For a local that has no entry in the table of objects.
    pub(crate) fn of_local(local: &LocalData, files: &PrimaryMap<FileId, Name>) -> Self {
        ObjectDescription {
            kind: ObjectKind::Local,
            name: local.name.clone(),
            size: local.layout.size,
            place: Place::of(local.declared_at, files),
            is_live: true,
            freed_at: None,
        }
    }

    fn with_size(&self) -> String {
        match self.kind {
            ObjectKind::Heap | ObjectKind::Function => self.to_string(),
            _ => format!("{self}, which has {}", counted(self.size.into(), "byte")),
        }
    }

    /// How an ended object ended, to follow its name.
    fn ending(&self) -> String {
        match (self.kind, &self.freed_at) {
            (_, Some(place)) => format!(" and freed at line {}", place.line),
            (ObjectKind::Heap, None) => " and freed".to_owned(),
            _ => " after its function has returned or its block has ended".to_owned(),
        }
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.through().trim_end_matches(" through"))
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = i128::from(self.offset) + i128::from(self.length) - 1;
        match self.length {
            0 | 1 => write!(f, "byte {}", self.offset),
            _ => write!(f, "bytes {} to {last}", self.offset),
        }
    }
}

impl fmt::Display for ObjectDescription {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.kind, &self.name) {
            (ObjectKind::Heap, _) => {
                write!(f, "{} {}-byte block", article(self.size), self.size)?;
                self.place.iter().try_for_each(|at| write!(f, " allocated at line {}", at.line))
            }
            (ObjectKind::StringLiteral, _) => f.write_str("a string literal"),
            (ObjectKind::Library, Some(phrase)) => f.write_str(phrase),
            (ObjectKind::Function, Some(name)) => write!(f, "the function `{name}`"),
            (_, Some(name)) => write!(f, "`{name}`"),
            (_, None) => f.write_str("an unnamed object"),
        }
    }
}

impl fmt::Display for Leak {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "leaks {} in {}", counted(self.bytes, "byte"), counted(self.blocks, "block"))?;
        self.place.iter().try_for_each(|place| write!(f, " allocated at line {}", place.line))
    }
}

pub(super) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "an" before a number that is spoken from "eight", "eleven" or "eighteen".
fn article(number: u32) -> &'static str {
    let mut leading_group = number;
    while leading_group >= 1000 {
        leading_group /= 1000;
    }
    if matches!(leading_group, 8 | 11 | 18 | 80..=89 | 800..=899) { "an" } else { "a" }
}
