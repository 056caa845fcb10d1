//! Files by path and by descriptor.

use std::io::SeekFrom;
use std::path::PathBuf;

use super::storage::Mode;
use crate::library::call::{Call, Function, Outcome, functions};
use crate::library::errno::Errno;
use crate::library::{Access, Observations};
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "open" => open,
    "creat" => |call: &mut Call, path, permissions| {
        call.open(path, mode(O_WRONLY | O_CREAT | O_TRUNC, Some(permissions)))
    },
    "close" => |call: &mut Call, descriptor| {
        call.library.files.descriptors.close(descriptor, call.host)
    },
    "read" => read,
    "write" => write,
    "lseek" => |call: &mut Call, descriptor, offset, origin| {
        call.library.files.descriptors.seek(descriptor, seek_target(offset, origin)?)
    },
    "isatty" => isatty,
    "access" => access,
    "stat" => stat,
    "fstat" => fstat,
    "remove" | "unlink" => remove,
    "rename" => rename,
};

const O_WRONLY: i32 = 1;
const O_ACCMODE: i32 = 3;
const O_CREAT: i32 = 0o100;
const O_EXCL: i32 = 0o200;
const O_TRUNC: i32 = 0o1000;
const O_APPEND: i32 = 0o2000;
const W_OK: i32 = 2;

const MOST_PATHS_OBSERVED: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Read,
    Change,
}

impl Call<'_> {
    pub(super) fn open(&mut self, path: Pointer, mode: Mode) -> Outcome<i32> {
        let path =
            self.path(path, if mode.writes || mode.creates { Use::Change } else { Use::Read })?;
        self.library.files.descriptors.open(&path, mode, self.library.environment.access)
    }

    /// Every path comes through here, which is what keeps a sandbox shut.
    fn path(&mut self, string: Pointer, purpose: Use) -> Outcome<PathBuf> {
        let bytes = self.memory.string(string)?;
        if self.library.environment.access == Access::Sandbox {
            return Err(Errno::EACCES.into());
        }
        #[cfg(unix)]
        let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
        #[cfg(not(unix))]
        let name = String::from_utf8_lossy(bytes).into_owned();
        let Observations { paths_read, paths_changed, .. } = &mut self.library.observations;
        let paths = if purpose == Use::Read { paths_read } else { paths_changed };
        if paths.len() < MOST_PATHS_OBSERVED {
            paths.insert(PathBuf::from(&name));
        }
        Ok(self.library.environment.directory.join(name))
    }
}

/// From an offset and `SEEK_SET`, `SEEK_CUR` or `SEEK_END`.
pub fn seek_target(offset: i64, origin: i32) -> Result<SeekFrom, Errno> {
    match origin {
        0 => Ok(SeekFrom::Start(offset as u64)),
        1 => Ok(SeekFrom::Current(offset)),
        2 => Ok(SeekFrom::End(offset)),
        _ => Err(Errno::EINVAL),
    }
}

fn open(call: &mut Call, path: Pointer, flags: i32) -> Outcome<i32> {
    let permissions = call.arguments.get(2).map(|value| value.word.0 as u32);
    call.open(path, mode(flags, permissions))
}

fn mode(flags: i32, permissions: Option<u32>) -> Mode {
    Mode {
        reads: flags & O_ACCMODE != O_WRONLY,
        writes: flags & O_ACCMODE != 0,
        appends: flags & O_APPEND != 0,
        creates: flags & O_CREAT != 0,
        exclusive: flags & O_EXCL != 0,
        truncates: flags & O_TRUNC != 0,
        permissions,
    }
}

/// A file gives all that is asked for. Standard input gives what it has at hand.
fn read(call: &mut Call, descriptor: i32, buffer: Pointer, most: usize) -> Outcome<usize> {
    let descriptors = &mut call.library.files.descriptors;
    let is_file = descriptors.tell(descriptor).is_ok();
    let mut done = 0;
    while done < most && (is_file || done == 0) {
        let bytes = descriptors.available(descriptor, call.host)?;
        let count = bytes.len().min(most - done);
        if count == 0 {
            break;
        }
        call.memory
            .write(buffer.offset(done as i64), count as u64)?
            .copy_from_slice(&bytes[..count]);
        descriptors.consume(descriptor, count);
        done += count;
    }
    Ok(done)
}

fn write(call: &mut Call, descriptor: i32, bytes: Pointer, length: u64) -> Outcome<u64> {
    let bytes = call.memory.peek(bytes, length)?;
    call.library.files.descriptors.write_through(descriptor, bytes, call.host).map(|()| length)
}

fn isatty(call: &mut Call, descriptor: i32) -> Outcome<bool> {
    match call.library.files.descriptors.is_terminal(descriptor, call.host) {
        Ok(true) => return Ok(true),
        Ok(false) => call.set_errno(Errno::ENOTTY)?,
        Err(failure) => call.absorb(failure)?,
    }
    Ok(false)
}

fn access(call: &mut Call, path: Pointer, wanted: i32) -> Outcome<()> {
    let path = call.path(path, Use::Read)?;
    let is_writable = call.library.files.descriptors.storage.is_writable(&path)?;
    if wanted & W_OK == 0 || is_writable { Ok(()) } else { Err(Errno::EACCES.into()) }
}

fn stat(call: &mut Call, path: Pointer, result: Pointer) -> Outcome<()> {
    let path = call.path(path, Use::Read)?;
    Ok(call.library.files.descriptors.storage.status(&path)?.store(call.memory, result)?)
}

fn fstat(call: &mut Call, descriptor: i32, result: Pointer) -> Outcome<()> {
    Ok(call.library.files.descriptors.status(descriptor, call.host)?.store(call.memory, result)?)
}

fn remove(call: &mut Call, path: Pointer) -> Outcome<()> {
    let path = call.path(path, Use::Change)?;
    call.library.files.descriptors.storage.remove(&path, call.library.environment.access)
}

fn rename(call: &mut Call, from: Pointer, to: Pointer) -> Outcome<()> {
    let (from, to) = (call.path(from, Use::Change)?, call.path(to, Use::Change)?);
    call.library.files.descriptors.storage.rename(&from, &to, call.library.environment.access)
}
