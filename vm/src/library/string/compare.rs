//! Comparisons. The result is the difference of the first bytes that differ, as in glibc.

use crate::library::call::{Call, Outcome};
use crate::memory::{Memory, Pointer};

pub fn memcmp(call: &mut Call, a: Pointer, b: Pointer, length: u64) -> Outcome<i32> {
    let (first, second) = (call.memory.peek(a, length)?, call.memory.peek(b, length)?);
    // PERF: whole chunks compare many bytes at a time.
    let chunks = first.as_chunks::<16>().0.iter().zip(second.as_chunks::<16>().0);
    let skipped = 16 * chunks.take_while(|(x, y)| x == y).count();
    let differing = (skipped..first.len()).find(|&at| first[at] != second[at]);
    let used = differing.map_or(length, |at| at as u64 + 1);
    call.memory.read(a, used)?;
    call.memory.read(b, used)?;
    Ok(differing.map_or(0, |at| i32::from(first[at]) - i32::from(second[at])))
}

#[inline]
pub fn strncmp(call: &mut Call, a: Pointer, b: Pointer, most: usize) -> Outcome<i32> {
    compare(call.memory, a, b, most, |byte| byte)
}

pub fn strncasecmp(call: &mut Call, a: Pointer, b: Pointer, most: usize) -> Outcome<i32> {
    compare(call.memory, a, b, most, |byte| byte.to_ascii_lowercase())
}

#[inline]
fn compare(
    memory: &Memory,
    a: Pointer,
    b: Pointer,
    most: usize,
    fold: impl Fn(u8) -> u8,
) -> Outcome<i32> {
    let Some(last) = most.checked_sub(1) else { return Ok(0) };
    let (first, second) = (memory.rest(a), memory.rest(b));
    let pairs = first[..last.min(first.len())].iter().zip(second);
    let same = pairs.take_while(|&(&x, &y)| x != 0 && fold(x) == fold(y)).count();
    let (x, y) = (memory.byte_of_string(a, first, same)?, memory.byte_of_string(b, second, same)?);
    Ok(i32::from(fold(x)) - i32::from(fold(y)))
}
