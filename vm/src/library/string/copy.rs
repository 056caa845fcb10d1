//! Copying and filling.

use crate::library::call::{Call, Failure, Outcome, misuse};
use crate::library::heap::malloc;
use crate::memory::Pointer;

/// A copy onto itself is let through, as compilers emit those for `a = a`.
#[inline]
pub fn memcpy(call: &mut Call, to: Pointer, from: Pointer, length: u64) -> Outcome<Pointer> {
    call.memory.copy(to, from, length)?;
    if to != from && to.0.abs_diff(from.0) < length {
        return Err(overlap(call, to));
    }
    Ok(to)
}

#[inline]
pub fn memmove(call: &mut Call, to: Pointer, from: Pointer, length: u64) -> Outcome<Pointer> {
    call.memory.copy(to, from, length)?;
    Ok(to)
}

pub fn memccpy(
    call: &mut Call,
    to: Pointer,
    from: Pointer,
    last: u8,
    most: u64,
) -> Outcome<Pointer> {
    match super::search::memchr(call, from, last, most)? {
        Some(found) => {
            let length = found.0 - from.0 + 1;
            Ok(memcpy(call, to, from, length)?.offset(length as i64))
        }
        None => memcpy(call, to, from, most).map(|_| Pointer::NULL),
    }
}

#[inline]
pub fn memset(call: &mut Call, bytes: Pointer, value: u8, length: u64) -> Outcome<Pointer> {
    call.memory.write(bytes, length)?.fill(value);
    Ok(bytes)
}

#[inline]
pub fn stpcpy(call: &mut Call, to: Pointer, from: Pointer) -> Outcome<Pointer> {
    let length = call.memory.string(from)?.len();
    Ok(memcpy(call, to, from, length as u64 + 1)?.offset(length as i64))
}

pub fn strncpy(call: &mut Call, to: Pointer, from: Pointer, size: u64) -> Outcome<Pointer> {
    let length = call.memory.string_within(from, size)?.len() as u64;
    call.memory.write(to, size)?;
    memcpy(call, to, from, length)?;
    memset(call, to.offset(length as i64), 0, size - length)?;
    Ok(to)
}

pub fn strcat(call: &mut Call, to: Pointer, from: Pointer) -> Outcome<Pointer> {
    let end = to.offset(call.memory.string(to)?.len() as i64);
    stpcpy(call, end, from).map(|_| to)
}

pub fn strncat(call: &mut Call, to: Pointer, from: Pointer, most: u64) -> Outcome<Pointer> {
    let end = to.offset(call.memory.string(to)?.len() as i64);
    let length = call.memory.string_within(from, most)?.len() as u64;
    call.memory.write(end, length + 1)?;
    memcpy(call, end, from, length)?;
    call.memory.store_string(end.offset(length as i64), b"")?;
    Ok(to)
}

pub fn strndup(call: &mut Call, string: Pointer, most: u64) -> Outcome<Pointer> {
    let length = call.memory.string_within(string, most)?.len() as u64;
    let copy = malloc(call, length + 1)?;
    call.memory.copy(copy, string, length)?;
    call.memory.store_string(copy.offset(length as i64), b"")?;
    Ok(copy)
}

/// A new heap block that holds `text` as a string.
pub fn duplicate(call: &mut Call, text: &[u8]) -> Outcome<Pointer> {
    let copy = malloc(call, text.len() as u64 + 1)?;
    call.memory.store_string(copy, text)?;
    Ok(copy)
}

pub fn strxfrm(call: &mut Call, to: Pointer, from: Pointer, size: u64) -> Outcome<u64> {
    let length = call.memory.string(from)?.len() as u64;
    memcpy(call, to, from, size.min(length + 1))?;
    Ok(length)
}

/// Changes a string where it is.
pub fn change(call: &mut Call, string: Pointer, edit: fn(&mut [u8])) -> Outcome<Pointer> {
    let length = call.memory.string(string)?.len();
    edit(call.memory.write(string, length as u64)?);
    Ok(string)
}

#[cold]
fn overlap(call: &Call, to: Pointer) -> Failure {
    let object = call.memory.describe(to).map(|(object, _)| format!(" of {object}"));
    let (name, object) = (call.name, object.unwrap_or_default());
    misuse(format!(
        "`{name}` copies between parts{object} that overlap; only `memmove` may do that"
    ))
}
