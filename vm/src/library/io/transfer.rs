//! Reading and writing a `FILE` by bytes, lines and blocks.

use tercet_ir::tac::{Type, Word};

use crate::library::LibraryObject::{Stdin, Stdout};
use crate::library::call::{Call, Function, Outcome, functions};
use crate::library::heap::realloc;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "putchar" | "putchar_unlocked" | "putch" => putchar,
    "fputc" | "putc" | "putc_unlocked" => fputc,
    "puts" => puts,
    "fputs" => fputs,
    "fwrite" => fwrite,
    "putw" => |call: &mut Call, word: i32, file| call.file(file)?.0.write(&word.to_le_bytes()),

    "getchar" | "getchar_unlocked" => getchar,
    "fgetc" | "getc" | "getc_unlocked" => fgetc,
    "ungetc" => ungetc,
    "gets" => gets,
    "fgets" => fgets,
    "getline" => |call: &mut Call, line, size, file| getdelim(call, line, size, b'\n', file),
    "getdelim" => getdelim,
    "fread" => fread,
    "getw" => getw,
};

/// The size of the first buffer that glibc's `getline` allocates.
const FIRST_LINE_SIZE: u64 = 120;

#[inline]
pub fn putchar(call: &mut Call, byte: u8) -> Outcome<u8> {
    call.print(Stdout, &[byte]).map(|()| byte)
}

fn fputc(call: &mut Call, byte: u8, file: Pointer) -> Outcome<u8> {
    call.file(file)?.0.write(&[byte]).map(|()| byte)
}

fn puts(call: &mut Call, string: Pointer) -> Outcome<usize> {
    let handle = call.standard_file(Stdout)?;
    let (mut file, memory) = call.file(handle)?;
    let text = memory.string(string)?;
    file.write(text)?;
    file.write(b"\n").map(|()| text.len() + 1)
}

fn fputs(call: &mut Call, string: Pointer, file: Pointer) -> Outcome<i32> {
    let (mut file, memory) = call.file(file)?;
    file.write(memory.string(string)?).map(|()| 1)
}

/// Saving a struct is copying it, so its unset bytes, such as its padding, are no fault.
fn fwrite(call: &mut Call, items: Pointer, size: u64, count: u64, file: Pointer) -> Outcome<u64> {
    let (mut file, memory) = call.file(file)?;
    match file.write(memory.peek(items, size.saturating_mul(count))?) {
        Ok(()) => Ok(if size == 0 { 0 } else { count }),
        Err(failure) => Ok(call.absorb(failure).map(|()| 0)?),
    }
}

#[inline]
pub fn getchar(call: &mut Call) -> Outcome<Option<u8>> {
    let file = call.standard_file(Stdin)?;
    fgetc(call, file)
}

#[inline]
fn fgetc(call: &mut Call, file: Pointer) -> Outcome<Option<u8>> {
    call.file(file)?.0.read_byte()
}

fn ungetc(call: &mut Call, character: i32, file: Pointer) -> Outcome<Option<u8>> {
    let (open, _) = call.file(file)?;
    if character == -1 {
        return Ok(None);
    }
    open.descriptors.unread(open.file.descriptor, character as u8)?;
    open.file.at_end = false;
    Ok(Some(character as u8))
}

fn gets(call: &mut Call, buffer: Pointer) -> Outcome<Option<Pointer>> {
    let file = call.standard_file(Stdin)?;
    with_line(call, file, usize::MAX, b'\n', |call, line| {
        call.memory.store_string(buffer, line.strip_suffix(b"\n").unwrap_or(line))?;
        Ok(buffer)
    })
}

fn fgets(call: &mut Call, buffer: Pointer, size: i32, file: Pointer) -> Outcome<Option<Pointer>> {
    if size <= 0 {
        return Ok(None);
    }
    with_line(call, file, size as usize - 1, b'\n', |call, line| {
        call.memory.store_string(buffer, line)?;
        Ok(buffer)
    })
}

fn getdelim(
    call: &mut Call,
    buffer: Pointer,
    size: Pointer,
    delimiter: u8,
    file: Pointer,
) -> Outcome<Option<usize>> {
    let make_room = |call: &mut Call, needed: u64| -> Outcome<Pointer> {
        let mut block = Pointer::from(call.memory.load(Type::Ptr, buffer)?);
        let room = if block.is_null() { 0 } else { call.memory.load(Type::U64, size)?.0 };
        if room < needed {
            let room = if room == 0 { FIRST_LINE_SIZE } else { 2 * room }.max(needed);
            block = realloc(call, block, room)?;
            call.memory.store(Type::Ptr, buffer, block.into())?;
            call.memory.store(Type::U64, size, Word(room))?;
        }
        Ok(block)
    };
    make_room(call, 1)?;
    with_line(call, file, usize::MAX, delimiter, |call, line| {
        let block = make_room(call, line.len() as u64 + 1)?;
        call.memory.store_string(block, line)?;
        Ok(line.len())
    })
}

/// Reads a line and hands it to `keep`, unless the file has ended.
fn with_line<T>(
    call: &mut Call,
    file: Pointer,
    most: usize,
    delimiter: u8,
    keep: impl FnOnce(&mut Call, &[u8]) -> Outcome<T>,
) -> Outcome<Option<T>> {
    call.with_scratch(|call, line| {
        let most = most.min(call.library.longest_text() + 1);
        call.file(file)?.0.read_line(most, delimiter, line)?;
        call.library.require_room_for_text(line.len())?;
        (most == 0 || !line.is_empty()).then(|| keep(call, line)).transpose()
    })
}

fn fread(call: &mut Call, items: Pointer, size: u64, count: u64, file: Pointer) -> Outcome<u64> {
    let (mut file, memory) = call.file(file)?;
    let (wanted, mut done) = (size.saturating_mul(count), 0);
    while done < wanted {
        let bytes = match file.available() {
            Ok([]) => break,
            Ok(bytes) => &bytes[..(wanted - done).min(bytes.len() as u64) as usize],
            Err(failure) => return Ok(call.absorb(failure).map(|()| done / size)?),
        };
        let length = bytes.len();
        memory.write(items.offset(done as i64), length as u64)?.copy_from_slice(bytes);
        file.consume(length);
        done += length as u64;
    }
    Ok(done.checked_div(size).unwrap_or(0))
}

fn getw(call: &mut Call, file: Pointer) -> Outcome<Option<i32>> {
    call.with_scratch(|call, bytes| {
        call.file(file)?.0.read_while(size_of::<i32>(), |_| true, bytes)?;
        Ok(bytes.first_chunk().copied().map(i32::from_le_bytes))
    })
}
