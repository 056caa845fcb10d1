//! `malloc` and its kin. Each block is an object of its own, labelled with the call that made it.

use tercet_ir::tac::Type;

use super::call::{Call, Function, Outcome, functions};
use super::errno::Errno;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "malloc" => malloc,
    "free" => free,
    "calloc" => calloc,
    "realloc" => realloc,
    "reallocarray" => reallocarray,
    "aligned_alloc" | "memalign" => aligned_alloc,
    "posix_memalign" => posix_memalign,
};

/// That of `max_align_t`.
const ALIGNMENT: u32 = 16;
const GREATEST_ALIGNMENT: u64 = 1 << 28;

#[inline]
pub fn malloc(call: &mut Call, size: u64) -> Outcome<Pointer> {
    Ok(call.memory.allocate(size, ALIGNMENT, call.site).ok_or(Errno::ENOMEM)?)
}

#[inline]
fn free(call: &mut Call, block: Pointer) -> Outcome<()> {
    if !block.is_null() {
        call.memory.free(block, call.site)?;
    }
    Ok(())
}

fn calloc(call: &mut Call, count: u64, size: u64) -> Outcome<Pointer> {
    Ok(call.memory.allocate_zeros(count.saturating_mul(size), call.site).ok_or(Errno::ENOMEM)?)
}

pub fn realloc(call: &mut Call, block: Pointer, size: u64) -> Outcome<Pointer> {
    if block.is_null() {
        malloc(call, size)
    } else if size == 0 {
        free(call, block).map(|()| Pointer::NULL)
    } else {
        Ok(call.memory.reallocate(block, size, call.site)?.ok_or(Errno::ENOMEM)?)
    }
}

fn reallocarray(call: &mut Call, block: Pointer, count: u64, size: u64) -> Outcome<Pointer> {
    realloc(call, block, count.saturating_mul(size))
}

fn aligned_alloc(call: &mut Call, alignment: u64, size: u64) -> Outcome<Pointer> {
    Ok(allocate_aligned(call, alignment, size).ok_or(Errno::ENOMEM)?)
}

fn posix_memalign(call: &mut Call, result: Pointer, alignment: u64, size: u64) -> Outcome<i32> {
    if !alignment.is_power_of_two() || alignment < Type::Ptr.size().into() {
        return Ok(Errno::EINVAL.0);
    }
    let Some(block) = allocate_aligned(call, alignment, size) else { return Ok(Errno::ENOMEM.0) };
    call.memory.store(Type::Ptr, result, block.into())?;
    Ok(0)
}

fn allocate_aligned(call: &mut Call, alignment: u64, size: u64) -> Option<Pointer> {
    let alignment = (alignment <= GREATEST_ALIGNMENT).then_some(alignment as u32)?;
    call.memory.allocate(size, alignment.max(ALIGNMENT), call.site)
}
