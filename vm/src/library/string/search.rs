//! Searching, and splitting into tokens.

use tercet_ir::tac::Type;

use crate::fault::Checked;
use crate::library::call::{Call, Outcome, misuse};
use crate::memory::{Memory, Pointer};

pub fn memchr(
    call: &mut Call,
    bytes: Pointer,
    wanted: u8,
    length: u64,
) -> Outcome<Option<Pointer>> {
    let rest = call.memory.rest(bytes);
    let found = memchr::memchr(wanted, &rest[..length.min(rest.len() as u64) as usize]);
    call.memory.read(bytes, found.map_or(length, |at| at as u64 + 1))?;
    Ok(found.map(|at| bytes.offset(at as i64)))
}

pub fn strchr(call: &mut Call, string: Pointer, wanted: u8) -> Outcome<Option<Pointer>> {
    let rest = call.memory.rest(string);
    let at = memchr::memchr2(wanted, 0, rest).unwrap_or(rest.len());
    Ok((call.memory.byte_of_string(string, rest, at)? == wanted).then(|| string.offset(at as i64)))
}

pub fn strrchr(call: &mut Call, string: Pointer, wanted: u8) -> Outcome<Option<Pointer>> {
    let text = call.memory.string(string)?;
    let found = if wanted == 0 { Some(text.len()) } else { memchr::memrchr(wanted, text) };
    Ok(found.map(|at| string.offset(at as i64)))
}

pub fn strstr(call: &mut Call, string: Pointer, wanted: Pointer) -> Outcome<Option<Pointer>> {
    let wanted = call.memory.string(wanted)?;
    Ok(find(call.memory, string, |text| memchr::memmem::find(text, wanted))?)
}

pub fn strcasestr(call: &mut Call, string: Pointer, wanted: Pointer) -> Outcome<Option<Pointer>> {
    let wanted = call.memory.string(wanted)?.to_ascii_lowercase();
    Ok(find(call.memory, string, |text| memchr::memmem::find(&text.to_ascii_lowercase(), &wanted))?)
}

/// PERF: searches ever longer fronts of the string, so that an early match is cheap.
fn find(
    memory: &Memory,
    string: Pointer,
    search: impl Fn(&[u8]) -> Option<usize>,
) -> Checked<Option<Pointer>> {
    let mut limit = 256;
    loop {
        let front = memory.string_within(string, limit)?;
        let found = search(front);
        if found.is_some() || (front.len() as u64) < limit {
            return Ok(found.map(|at| string.offset(at as i64)));
        }
        limit *= 4;
    }
}

pub fn strspn(call: &mut Call, string: Pointer, set: Pointer) -> Outcome<usize> {
    let set = call.memory.string(set)?;
    Ok(call.memory.span(string, |byte| is_in(set, byte))?.0)
}

pub fn strcspn(call: &mut Call, string: Pointer, set: Pointer) -> Outcome<usize> {
    let set = call.memory.string(set)?;
    Ok(call.memory.span(string, |byte| !is_in(set, byte))?.0)
}

pub fn strpbrk(call: &mut Call, string: Pointer, set: Pointer) -> Outcome<Option<Pointer>> {
    let stop = string.offset(strcspn(call, string, set)? as i64);
    Ok((call.memory.load(Type::U8, stop)?.0 != 0).then_some(stop))
}

pub fn strtok(call: &mut Call, string: Pointer, separators: Pointer) -> Outcome<Option<Pointer>> {
    let start = if string.is_null() { call.library.next_token } else { string };
    let (token, next) = next_token(call, start, separators)?;
    call.library.next_token = next;
    Ok(token)
}

pub fn strtok_r(
    call: &mut Call,
    string: Pointer,
    separators: Pointer,
    saved: Pointer,
) -> Outcome<Option<Pointer>> {
    let start = if string.is_null() { call.memory.load(Type::Ptr, saved)?.into() } else { string };
    let (token, next) = next_token(call, start, separators)?;
    call.memory.store(Type::Ptr, saved, next.into())?;
    Ok(token)
}

pub fn strsep(call: &mut Call, saved: Pointer, separators: Pointer) -> Outcome<Pointer> {
    let token = Pointer::from(call.memory.load(Type::Ptr, saved)?);
    if !token.is_null() {
        let next = match strpbrk(call, token, separators)? {
            Some(separator) => cut(call.memory, separator)?,
            None => Pointer::NULL,
        };
        call.memory.store(Type::Ptr, saved, next.into())?;
    }
    Ok(token)
}

/// The token, if there is one, and where to look for the next.
fn next_token(
    call: &mut Call,
    start: Pointer,
    separators: Pointer,
) -> Outcome<(Option<Pointer>, Pointer)> {
    if start.is_null() {
        let name = call.name;
        return Err(misuse(format!("`{name}` is given a null pointer before any string to split")));
    }
    let separators = call.memory.string(separators)?;
    let token = start.offset(call.memory.span(start, |byte| is_in(separators, byte))?.0 as i64);
    let (length, stop) = call.memory.span(token, |byte| !is_in(separators, byte))?;
    let end = token.offset(length as i64);
    Ok(((length > 0).then_some(token), if stop == 0 { end } else { cut(call.memory, end)? }))
}

/// Ends a token at `separator`, and gives what follows.
fn cut(memory: &mut Memory, separator: Pointer) -> Checked<Pointer> {
    memory.store_string(separator, b"").map(|()| separator.offset(1))
}

/// PERF: sets are short, so a plain loop beats the set-up of `contains`.
#[inline]
pub fn is_in(set: &[u8], byte: u8) -> bool {
    set.iter().fold(false, |found, &member| found | (member == byte))
}
