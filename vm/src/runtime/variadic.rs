//! The unnamed arguments of a variadic call.
//!
//! They lie in a local object of the callee, each as its word and then its type. A `va_list` holds
//! a pointer to the next one, so a list that outlives its call is caught like any stale pointer.

use tercet_ir::tac::{Type, Word};

use crate::engine::Value;
use crate::fault::{Cause, Checked};
use crate::memory::{LabelId, Memory, Pointer};

const RECORD_BYTES: u32 = 16;
/// The bytes of a `va_list`.
const LIST_BYTES: u64 = 24;

/// Makes the object for one call. The engine ends it with [`Memory::end_local`].
pub fn pack(memory: &mut Memory, arguments: &[Value], label: LabelId) -> Checked<Pointer> {
    let size = arguments.len() as u32 * RECORD_BYTES;
    let object = memory.create_local(size, 16, label)?;
    let records = memory.write(object, size.into())?.chunks_exact_mut(RECORD_BYTES as usize);
    for (record, argument) in records.zip(arguments) {
        record[..8].copy_from_slice(&argument.word.0.to_le_bytes());
        record[8] = argument.ty as u8;
    }
    Ok(object)
}

/// `va_start`, given the object that [`pack`] made.
pub fn start(memory: &mut Memory, list: Pointer, arguments: Pointer) -> Checked<()> {
    memory.write(list, LIST_BYTES)?.fill(0);
    memory.store(Type::Ptr, list, arguments.into())
}

/// The next argument as it was passed, or `None` after the last.
pub fn next(memory: &mut Memory, list: Pointer) -> Checked<Option<Value>> {
    let record = Pointer::from(memory.load(Type::Ptr, list)?);
    if memory.rest(record).is_empty() && memory.describe(record).is_some_and(|(o, _)| o.is_live) {
        return Ok(None);
    }
    let bytes = memory.read(record, RECORD_BYTES.into())?;
    let word = Word::read(Type::U64, &bytes[..8]);
    let ty = Type::ALL.get(usize::from(bytes[8])).copied();
    memory.store(Type::Ptr, list, record.offset(RECORD_BYTES.into()).into())?;
    Ok(ty.map(|ty| Value { ty, word }))
}

/// `va_arg` of a scalar. Integers of any width and pointers may stand for each other.
pub fn next_as(memory: &mut Memory, list: Pointer, ty: Type) -> Checked<Word> {
    let argument = next(memory, list)?.ok_or(Cause::NoMoreArguments)?;
    let class = |ty: Type| match ty {
        Type::Ptr => "a pointer",
        _ if ty.is_float() => "a floating-point number",
        _ => "an integer",
    };
    if argument.ty.is_float() != ty.is_float() {
        let (wanted, passed) = (class(ty), class(argument.ty));
        return Err(Cause::WrongArgumentClass { wanted, passed }.into());
    }
    Ok(ty.wrap(argument.word.0))
}

/// `va_arg` of a struct, which is copied to `room`.
pub fn next_aggregate(memory: &mut Memory, list: Pointer, room: Pointer, size: u32) -> Checked<()> {
    let source = next_as(memory, list, Type::Ptr)?;
    memory.copy(room, source.into(), size.into())
}
