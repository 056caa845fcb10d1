//! Values in C's own terms, for the REPL and the stepper.
//!
//! A struct or an array is written like its initializer. A pointer is written as what it points
//! to, `&x -> 5`, because its bits would tell the user nothing.

use std::fmt::Write;

use tercet_frontend::types::{IntegerKind, Member, Type, TypeKind, Types};
use tercet_ir::tac::{self, Word};
use tercet_vm::{Memory, ObjectDescription, ObjectKind, Pointer};

/// The most scalars that one value shows.
const MAX_ITEMS: usize = 200;
/// The most characters that one string shows.
const MAX_CHARACTERS: usize = 1000;
/// The most pointers that are followed, one after the other.
const MAX_POINTER_DEPTH: usize = 8;
/// This many equal elements in a row are shown once.
const FEWEST_REPEATS: usize = 16;
/// The deepest nesting of braces that is shown.
const MAX_NESTING: usize = 32;

/// What it takes to make sense of bytes.
#[derive(Clone, Copy)]
pub(crate) struct Viewer<'a> {
    pub types: &'a Types,
    /// Pointers are followed through this.
    pub memory: &'a Memory,
    /// The type of a named object, where that is known.
    pub type_of: &'a dyn Fn(&ObjectDescription) -> Option<Type>,
}

impl Viewer<'_> {
    /// The value of type `ty` at the start of `bytes`.
    pub fn display(self, ty: Type, bytes: &[u8]) -> String {
        let mut printer = Printer {
            viewer: self,
            text: String::new(),
            items: 0,
            nesting: 0,
            followed: Vec::new(),
        };
        printer.value(ty, bytes);
        printer.text
    }

    /// The part of a named object that starts at `offset` and has type `wanted`: `a[3]`, `p.y`.
    fn designate(
        self,
        object: &ObjectDescription,
        mut offset: u64,
        wanted: Type,
    ) -> Option<String> {
        let types = self.types;
        let (mut text, mut ty) = (object.name.as_deref()?.to_owned(), (self.type_of)(object)?);
        while offset != 0 || !ty.is(wanted) {
            if let Some(element) = types.element(ty) {
                let size = types.size_of(element).filter(|&size| size > 0)?;
                _ = write!(text, "[{}]", offset / size);
                (ty, offset) = (element, offset % size);
            } else {
                let member = types.members(ty).iter().rfind(|member| member.offset <= offset)?;
                text.extend(member.name.iter().flat_map(|name| [".", name]));
                (ty, offset) = (member.ty, offset - member.offset);
            }
        }
        Some(text)
    }
}

/// A bit-field as the bytes of a whole value of its type, or any other member as it lies there.
pub(crate) fn member_bytes(member: &Member, record: &[u8], types: &Types) -> Vec<u8> {
    let bytes = record.get(member.offset as usize..).unwrap_or_default();
    let Some(field) = member.bit_field else {
        let size = types.size_of(member.ty).map_or(0, |size| size as usize);
        return bytes[..size.min(bytes.len())].to_vec();
    };
    let unit = bytes
        .iter()
        .take(field.unit_size.into())
        .rev()
        .fold(0, |unit, &byte| unit << 8 | u128::from(byte));
    let (at_top, spare) =
        (unit << (128 - u32::from(field.shift + field.width)), 128 - u32::from(field.width));
    let is_signed = types.integer(member.ty).is_some_and(IntegerKind::is_signed);
    (if is_signed { (at_top as i128 >> spare) as u64 } else { (at_top >> spare) as u64 })
        .to_le_bytes()
        .into()
}

/// The scalar of type `ty` at the start of `bytes`.
pub(crate) fn scalar(ty: Type, bytes: &[u8], types: &Types) -> Option<(tac::Type, Word)> {
    let stored = types.scalar(ty)?;
    Some((stored, Word::read(stored, bytes.get(..stored.size() as usize)?)))
}

/// Whether a value of this type holds a pointer anywhere.
pub(crate) fn holds_pointer(ty: Type, types: &Types) -> bool {
    let mut pending = vec![ty];
    let mut seen = hashbrown::HashSet::new();
    while let Some(ty) = pending.pop() {
        if types.is_pointer(ty) {
            return true;
        } else if seen.insert(ty) {
            pending
                .extend(types.members(ty).iter().map(|member| member.ty).chain(types.element(ty)));
        }
    }
    false
}

/// A word whose C type is not known.
pub(crate) fn display_word(ty: tac::Type, word: Word, memory: &Memory) -> String {
    if ty != tac::Type::Ptr {
        return word.display(ty).to_string();
    }
    let pointer = Pointer::from(word);
    match memory.describe(pointer) {
        Some((ObjectDescription { kind: ObjectKind::StringLiteral, .. }, _)) => {
            quoted(memory.rest(pointer), 24)
        }
        Some((ObjectDescription { name: Some(name), .. }, 0)) => format!("&{name}"),
        Some((ObjectDescription { name: Some(name), .. }, offset)) => format!("&{name}{offset:+}"),
        Some((_, offset)) => format!("&block{offset:+}"),
        None if pointer.is_null() => "NULL".to_owned(),
        None => format!("{:#x}", word.0),
    }
}

struct Printer<'a> {
    viewer: Viewer<'a>,
    text: String,
    items: usize,
    nesting: usize,
    /// The pointers that led here.
    followed: Vec<Pointer>,
}

impl Printer<'_> {
    fn value(&mut self, ty: Type, bytes: &[u8]) {
        let types = self.viewer.types;
        self.items += 1;
        if let Some(element) = types.element(ty) {
            let size = types.size_of(ty).map_or(bytes.len(), |size| bytes.len().min(size as usize));
            return self.array(element, &bytes[..size]);
        } else if types.is_record(ty) {
            return self.braces(types.members(ty), |printer, member| {
                if let Some(name) = &member.name {
                    _ = write!(printer.text, ".{name} = ");
                }
                printer.value(member.ty, &member_bytes(member, bytes, types));
            });
        }
        let Some((stored, word)) = scalar(ty, bytes, types) else { return self.text.push('?') };
        let number = word.display(stored).to_string().replace("NaN", "nan");
        let text = match *types.kind(ty) {
            TypeKind::Pointer(pointee) => return self.pointer(pointee, word.into()),
            TypeKind::Integer(IntegerKind::Bool) if word.0 <= 1 => (word.0 == 1).to_string(),
            TypeKind::Integer(IntegerKind::Char) => format!("'{}'", escaped(&[word.0 as u8], '\'')),
            TypeKind::Enum(id) => {
                let mut constants = types.enums[id].constants.iter().flatten();
                constants
                    .find(|(_, value)| *value == word.as_i64())
                    .map_or(number, |(name, _)| name.to_string())
            }
            _ => number,
        };
        self.text += &text;
    }

    fn array(&mut self, element: Type, mut bytes: &[u8]) {
        if element.is(Type::CHAR) {
            self.text += &quoted(bytes, MAX_CHARACTERS);
            return;
        }
        let size = self.viewer.types.size_of(element).unwrap_or(0).max(1) as usize;
        let runs = std::iter::from_fn(|| {
            let first = bytes.get(..size)?;
            let equal = bytes.chunks_exact(size).take_while(|other| *other == first).count();
            let count = if equal >= FEWEST_REPEATS { equal } else { 1 };
            bytes = &bytes[count * size..];
            Some((first, count))
        });
        self.braces(runs, |printer, (bytes, count)| {
            printer.value(element, bytes);
            if count > 1 {
                _ = write!(printer.text, " <{count} times>");
            }
        });
    }

    fn braces<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        self.text.push('{');
        self.nesting += 1;
        for (position, part) in parts.into_iter().enumerate() {
            self.text += if position == 0 { "" } else { ", " };
            if self.items > MAX_ITEMS || self.nesting > MAX_NESTING {
                self.text += "...";
                break;
            }
            write(self, part);
        }
        self.nesting -= 1;
        self.text.push('}');
    }

    fn pointer(&mut self, pointee: Type, pointer: Pointer) {
        let Some((object, offset)) = self.viewer.memory.describe(pointer) else {
            self.text += &if pointer.is_null() {
                "NULL".to_owned()
            } else {
                format!("{:#x} (points to no object)", pointer.0)
            };
            return;
        };
        let bytes = self.viewer.memory.rest(pointer);
        let types = self.viewer.types;
        // The members of a `FILE` are the library's own business.
        let is_private =
            |member: &Member| member.name.as_ref().is_some_and(|name| name.starts_with("__"));
        let is_opaque = pointee.is_void() || types.members(pointee).first().is_some_and(is_private);
        let size = types.size_of(pointee).filter(|&size| size > 0 && !is_opaque);
        let text = match size {
            _ if object.kind == ObjectKind::Function => {
                object.name.as_deref().unwrap_or_default().to_owned()
            }
            _ if !object.is_live && object.kind == ObjectKind::Heap => {
                "(points to a freed block)".to_owned()
            }
            _ if !object.is_live => format!("(points to {object}, whose lifetime has ended)"),
            _ if object.kind == ObjectKind::Heap && offset == 0 && is_fresh(bytes) => {
                let (count, byte) = (bytes.len(), tac::FRESH_BYTE);
                format!("(points to {count} bytes of {byte:#X}, as `malloc` leaves them)")
            }
            _ if pointee.is(Type::CHAR) && bytes.contains(&0) => quoted(bytes, MAX_CHARACTERS),
            Some(size) if size <= bytes.len() as u64 => {
                return self.follow(pointee, size, pointer, &object, offset);
            }
            _ if offset == 0 => format!("(points to {object})"),
            _ if offset == i64::from(object.size) => {
                format!("(points just past the end of {object})")
            }
            _ => format!("(points to byte {offset} of {object})"),
        };
        self.text += &text;
    }

    fn follow(
        &mut self,
        pointee: Type,
        size: u64,
        pointer: Pointer,
        object: &ObjectDescription,
        offset: i64,
    ) {
        let part = self.viewer.designate(object, offset as u64, pointee);
        match (part, object.name.as_ref().filter(|_| object.kind != ObjectKind::Library)) {
            (Some(part), _) => _ = write!(self.text, "&{part} "),
            (None, Some(name)) if u64::from(object.size) == size => {
                _ = write!(self.text, "&{name} ")
            }
            (None, Some(name)) => _ = write!(self.text, "byte {offset} of {name} "),
            (None, None) => {}
        }
        self.text += "-> ";
        if self.followed.contains(&pointer) || self.followed.len() == MAX_POINTER_DEPTH {
            self.text += "...";
            return;
        }
        self.followed.push(pointer);
        let bytes = self.viewer.memory.rest(pointer);
        // A block with room for several is shown as the array that it most likely is.
        if object.kind == ObjectKind::Heap && offset == 0 && bytes.len() as u64 >= 2 * size {
            self.array(pointee, bytes);
        } else {
            self.value(pointee, bytes);
        }
        self.followed.pop();
    }
}

fn is_fresh(bytes: &[u8]) -> bool {
    bytes.len() > 1 && bytes.iter().all(|&byte| byte == tac::FRESH_BYTE)
}

/// The bytes up to the first zero, as a string literal.
fn quoted(bytes: &[u8], limit: usize) -> String {
    let length = bytes.iter().take(limit + 1).take_while(|&&byte| byte != 0).count();
    format!(
        "\"{}\"{}",
        escaped(&bytes[..length.min(limit)], '"'),
        if length > limit { "..." } else { "" }
    )
}

fn escaped(bytes: &[u8], quote: char) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\0' | '\n' | '\t' | '\r' | '\\' => text.extend(character.escape_debug()),
                _ if character == quote => text.extend(['\\', quote]),
                _ if character.is_control() => {
                    character
                        .encode_utf8(&mut [0; 4])
                        .bytes()
                        .for_each(|byte| _ = write!(text, "\\{byte:03o}"));
                }
                _ => text.push(character),
            }
        }
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "\\{byte:03o}"));
    }
    text
}
