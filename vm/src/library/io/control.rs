//! Opening, closing and positioning a `FILE`, and its indicators.

use std::hash::{BuildHasher, RandomState};
use std::io::SeekFrom;

use tercet_ir::tac::{Type, Word};

use super::descriptor::Buffering;
use super::parse_mode;
use super::posix::seek_target;
use crate::library::Access;
use crate::library::call::{Call, Failure, Function, Outcome, functions};
use crate::library::errno::Errno;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "fopen" => fopen,
    "freopen" => freopen,
    "fdopen" => fdopen,
    "tmpfile" => tmpfile,
    "tmpnam" => tmpnam,
    "fclose" => fclose,
    "fflush" => fflush,
    "setvbuf" => setvbuf,
    "setbuf" => |call: &mut Call, file, buffer: Pointer| {
        setvbuf(call, file, buffer, if buffer.is_null() { IONBF } else { IOFBF })
    },
    "fileno" => |call: &mut Call, file| Ok(call.file(file)?.0.file.descriptor),

    "fseek" | "fseeko" => |call: &mut Call, file, offset, origin| {
        seek(call, file, seek_target(offset, origin)?)
    },
    "ftell" | "ftello" => ftell,
    "rewind" => |call: &mut Call, file| {
        clearerr(call, file).and(seek(call, file, SeekFrom::Start(0)))
    },
    "fgetpos" => fgetpos,
    "fsetpos" => fsetpos,

    "feof" => |call: &mut Call, file| Ok(call.file(file)?.0.file.at_end),
    "ferror" => |call: &mut Call, file| Ok(call.file(file)?.0.file.failed),
    "clearerr" => clearerr,
};

const IOFBF: i32 = 0;
const IOLBF: i32 = 1;
const IONBF: i32 = 2;
const L_TMPNAM: u32 = 20;
/// So that `fdopen` in a loop cannot fill the host's memory.
const MOST_FILES: usize = 4096;

fn fopen(call: &mut Call, path: Pointer, mode: Pointer) -> Outcome<Pointer> {
    let mode = parse_mode(call.memory.string(mode)?)?;
    let descriptor = call.open(path, mode)?;
    adopt(call, descriptor)
}

fn freopen(call: &mut Call, path: Pointer, mode: Pointer, handle: Pointer) -> Outcome<Pointer> {
    clearerr(call, handle)?;
    // With no path it asks for binary or text mode, which are the same.
    if !path.is_null() {
        let mode = parse_mode(call.memory.string(mode)?)?;
        let (open, _) = call.file(handle)?;
        let old = std::mem::replace(&mut open.file.descriptor, -1);
        open.descriptors.close(old, open.host).or_else(Failure::unless_errno)?;
        let descriptor = call.open(path, mode)?;
        call.file(handle)?.0.file.descriptor = descriptor;
    }
    Ok(handle)
}

fn fdopen(call: &mut Call, descriptor: i32, mode: Pointer) -> Outcome<Pointer> {
    let wanted = parse_mode(call.memory.string(mode)?)?;
    let allowed = call.library.files.descriptors.mode(descriptor)?;
    if (wanted.reads && !allowed.reads) || (wanted.writes && !allowed.writes) {
        return Err(Errno::EINVAL.into());
    }
    adopt(call, descriptor)
}

fn tmpfile(call: &mut Call) -> Outcome<Pointer> {
    if call.library.environment.access == Access::Sandbox {
        return Err(Errno::EACCES.into());
    }
    let descriptor = call.library.files.descriptors.open_temporary()?;
    adopt(call, descriptor)
}

fn adopt(call: &mut Call, descriptor: i32) -> Outcome<Pointer> {
    if call.library.files.open.len() >= MOST_FILES {
        return Err(Errno::EMFILE.into());
    }
    Ok(call.library.files.adopt(descriptor, call.memory)?)
}

fn tmpnam(call: &mut Call, mut buffer: Pointer) -> Outcome<Pointer> {
    if buffer.is_null() {
        buffer = call.buffer("the result of `tmpnam`", L_TMPNAM)?;
    }
    let name = format!("/tmp/file{:010x}", RandomState::new().hash_one(()) >> 24);
    call.memory.store_string(buffer, name.as_bytes())?;
    Ok(buffer)
}

fn fclose(call: &mut Call, handle: Pointer) -> Outcome<()> {
    let (open, memory) = call.file(handle)?;
    let closed = open.descriptors.close(open.file.descriptor, open.host);
    memory.end_local(handle);
    call.library.files.open.retain(|file| file.handle != handle);
    closed
}

/// As in glibc, `fflush(stdin)` discards nothing.
fn fflush(call: &mut Call, file: Pointer) -> Outcome<()> {
    if file.is_null() {
        return call.library.files.descriptors.flush_all(call.host);
    }
    let (open, _) = call.file(file)?;
    open.descriptors.flush(open.file.descriptor, open.host).inspect_err(|_| open.file.failed = true)
}

fn setvbuf(call: &mut Call, file: Pointer, _buffer: Pointer, mode: i32) -> Outcome<()> {
    let buffering = match mode {
        IOFBF => Buffering::Blocks,
        IOLBF => Buffering::Lines,
        IONBF => Buffering::None,
        _ => return Err(Errno::EINVAL.into()),
    };
    let (open, _) = call.file(file)?;
    open.descriptors.set_buffering(open.file.descriptor, buffering)
}

fn seek(call: &mut Call, file: Pointer, target: SeekFrom) -> Outcome<()> {
    let (open, _) = call.file(file)?;
    open.descriptors.seek(open.file.descriptor, target)?;
    open.file.at_end = false;
    Ok(())
}

fn ftell(call: &mut Call, file: Pointer) -> Outcome<u64> {
    let (open, _) = call.file(file)?;
    open.descriptors.tell(open.file.descriptor)
}

fn fgetpos(call: &mut Call, file: Pointer, place: Pointer) -> Outcome<()> {
    let position = ftell(call, file)?;
    Ok(call.memory.store(Type::U64, place, Word(position))?)
}

fn fsetpos(call: &mut Call, file: Pointer, place: Pointer) -> Outcome<()> {
    let position = call.memory.load(Type::U64, place)?;
    seek(call, file, SeekFrom::Start(position.0))
}

fn clearerr(call: &mut Call, file: Pointer) -> Outcome<()> {
    let (open, _) = call.file(file)?;
    (open.file.at_end, open.file.failed) = (false, false);
    Ok(())
}
