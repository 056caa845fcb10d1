//! The two locales, "C" and "C.UTF-8", and conversion between bytes and wide characters.

use smallvec::SmallVec;
use tercet_ir::tac::{Type, Word};

use super::call::{Call, Function, Outcome, functions};
use super::errno::Errno;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "setlocale" => setlocale,
    "localeconv" => localeconv,
    "__ctype_get_mb_cur_max" => |call: &mut Call| Ok(call.library.locale.longest_character()),
    "btowc" | "wctob" => |character: u32| (character < 0x80).then_some(character),
    "mblen" => |call: &mut Call, bytes, most| mbtowc(call, Pointer::NULL, bytes, most),
    "mbtowc" => mbtowc,
    "mbrtowc" | "mbrtoc32" => mbrtowc,
    "wctomb" => |call: &mut Call, to: Pointer, wide| {
        if to.is_null() { Ok(0) } else { wcrtomb(call, to, wide) }
    },
    "wcrtomb" | "c32rtomb" => wcrtomb,
    "mbstowcs" => mbstowcs,
    "wcstombs" => wcstombs,
};

const LC_CTYPE: i32 = 0;
const LC_ALL: i32 = 6;
/// What `mbrtowc` returns when the bytes end in the middle of a character.
const INCOMPLETE: i64 = -2;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Locale {
    #[default]
    C,
    Utf8,
}

impl Locale {
    pub fn encode(self, wide: u32) -> Result<SmallVec<[u8; 4]>, Errno> {
        let character = self.character(wide).ok_or(Errno::EILSEQ)?;
        Ok(character.encode_utf8(&mut [0; 4]).as_bytes().into())
    }

    /// The character that is exactly these bytes, or `None` if it needs more.
    pub fn decode(self, bytes: &[u8]) -> Result<Option<u32>, Errno> {
        match str::from_utf8(bytes) {
            _ if self == Locale::C && !bytes.is_ascii() => Err(Errno::EILSEQ),
            Ok(text) => Ok(text.chars().next().map(u32::from)),
            Err(error) if error.error_len().is_none() => Ok(None),
            Err(_) => Err(Errno::EILSEQ),
        }
    }

    pub fn decode_all(self, bytes: &[u8]) -> Result<Vec<u32>, Errno> {
        let text =
            str::from_utf8(bytes).ok().filter(|text| self == Locale::Utf8 || text.is_ascii());
        Ok(text.ok_or(Errno::EILSEQ)?.chars().map(u32::from).collect())
    }

    /// The character with this number, if the locale has it.
    pub fn character(self, wide: u32) -> Option<char> {
        char::from_u32(wide).filter(|character| self == Locale::Utf8 || character.is_ascii())
    }

    fn longest_character(self) -> u64 {
        if self == Locale::C { 1 } else { 6 }
    }
}

/// Any name that ends in UTF-8 gives "C.UTF-8". No locale changes numbers, dates or sorting.
fn setlocale(call: &mut Call, category: i32, name: Pointer) -> Outcome<Pointer> {
    let mut locale = call.library.locale;
    if !name.is_null() {
        let mut name = call.memory.string(name)?.to_vec();
        for variable in ["LC_ALL", "LC_CTYPE", "LANG"] {
            if name.is_empty() {
                name = call.variable_text(variable)?;
            }
        }
        locale = match &name.to_ascii_uppercase()[..] {
            b"" | b"C" | b"POSIX" => Locale::C,
            name if name.ends_with(b".UTF-8") || name.ends_with(b".UTF8") => Locale::Utf8,
            _ => return Err(Errno::ENOENT.into()),
        };
        if matches!(category, LC_CTYPE | LC_ALL) {
            call.library.locale = locale;
        }
    }
    Ok(call.constant_string(if locale == Locale::C { b"C" } else { b"C.UTF-8" })?)
}

/// Ten strings, of which only the decimal point is not empty, and then `char`s with no value.
fn localeconv(call: &mut Call) -> Outcome<Pointer> {
    let conventions = call.buffer("the result of `localeconv`", 96)?;
    call.memory.write(conventions, 96)?.fill(i8::MAX as u8);
    for member in 0..10 {
        let string = call.constant_string(if member == 0 { b"." } else { b"" })?;
        call.memory.store(Type::Ptr, conventions.offset(8 * member), string.into())?;
    }
    Ok(conventions)
}

fn mbtowc(call: &mut Call, result: Pointer, bytes: Pointer, most: u64) -> Outcome<i64> {
    Ok(decode_next(call, result, bytes, most, &mut Vec::new())?.max(-1))
}

/// The state holds a count of the bytes of an unfinished character, and then those bytes.
fn mbrtowc(
    call: &mut Call,
    result: Pointer,
    bytes: Pointer,
    most: u64,
    state: Pointer,
) -> Outcome<i64> {
    let state = if state.is_null() { call.buffer("the state of `mbrtowc`", 8)? } else { state };
    let saved = call.memory.read(state, 8)?;
    let mut begun = saved[4..][..usize::from(saved[0] & 3)].to_vec();
    let length = decode_next(call, result, bytes, most, &mut begun);
    let saved = call.memory.write(state, 8)?;
    saved.fill(0);
    if matches!(length, Ok(INCOMPLETE)) {
        saved[0] = begun.len() as u8;
        saved[4..][..begun.len()].copy_from_slice(&begun);
    }
    length
}

fn decode_next(
    call: &mut Call,
    result: Pointer,
    bytes: Pointer,
    most: u64,
    begun: &mut Vec<u8>,
) -> Outcome<i64> {
    if bytes.is_null() {
        return Ok(0);
    }
    for used in 0..most.min(4) as i64 {
        begun.extend(call.memory.read(bytes.offset(used), 1)?);
        if let Some(wide) = call.library.locale.decode(begun)? {
            call.store_if_wanted(Type::U32, result, Word(wide.into()))?;
            return Ok(if wide == 0 { 0 } else { used + 1 });
        }
    }
    Ok(INCOMPLETE)
}

fn wcrtomb(call: &mut Call, to: Pointer, wide: u32) -> Outcome<usize> {
    if to.is_null() {
        return Ok(1);
    }
    let bytes = call.library.locale.encode(wide)?;
    call.memory.write(to, bytes.len() as u64)?.copy_from_slice(&bytes);
    Ok(bytes.len())
}

fn mbstowcs(call: &mut Call, to: Pointer, from: Pointer, most: usize) -> Outcome<usize> {
    let mut characters = call.library.locale.decode_all(call.memory.string(from)?)?;
    let length = characters.len();
    if to.is_null() {
        return Ok(length);
    }
    characters.push(0);
    characters.truncate(most);
    call.memory.store_wide(to, &characters)?;
    Ok(length.min(most))
}

fn wcstombs(call: &mut Call, to: Pointer, from: Pointer, most: usize) -> Outcome<usize> {
    let mut text = Vec::new();
    for wide in call.memory.wide_string(from)?.into_iter().chain([0]) {
        let bytes = call.library.locale.encode(wide)?;
        if !to.is_null() && text.len() + bytes.len() > most {
            break;
        }
        text.extend(bytes);
    }
    if !to.is_null() {
        call.memory.write(to, text.len() as u64)?.copy_from_slice(&text);
    }
    Ok(text.strip_suffix(&[0]).unwrap_or(&text).len())
}
