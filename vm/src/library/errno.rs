//! `errno`: Linux's numbers, and glibc's words for them.

use std::borrow::Cow;
use std::io::{self, ErrorKind};

use tercet_ir::tac::{Type, Word};

use super::LibraryObject;
use super::call::{Call, Failure, Function, Outcome, functions};
use crate::fault::Checked;
use crate::memory::Pointer;

pub const FUNCTIONS: &[Function] = functions! {
    "__errno_location" => errno_location,
    "strerror" => strerror,
    "perror" => perror,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Errno(pub i32);

impl Errno {
    pub const ENOENT: Errno = Errno(2);
    pub const EIO: Errno = Errno(5);
    pub const EBADF: Errno = Errno(9);
    pub const ENOMEM: Errno = Errno(12);
    pub const EACCES: Errno = Errno(13);
    pub const EEXIST: Errno = Errno(17);
    pub const ENOTDIR: Errno = Errno(20);
    pub const EISDIR: Errno = Errno(21);
    pub const EINVAL: Errno = Errno(22);
    pub const EMFILE: Errno = Errno(24);
    pub const ENOTTY: Errno = Errno(25);
    pub const EFBIG: Errno = Errno(27);
    pub const ENOSPC: Errno = Errno(28);
    pub const ESPIPE: Errno = Errno(29);
    pub const EROFS: Errno = Errno(30);
    pub const EDOM: Errno = Errno(33);
    pub const ERANGE: Errno = Errno(34);
    pub const ENAMETOOLONG: Errno = Errno(36);
    pub const ENOSYS: Errno = Errno(38);
    pub const ENOTEMPTY: Errno = Errno(39);
    pub const EOVERFLOW: Errno = Errno(75);
    pub const EILSEQ: Errno = Errno(84);

    pub fn message(self) -> Cow<'static, str> {
        Cow::Borrowed(match self.0 {
            0 => "Success",
            1 => "Operation not permitted",
            2 => "No such file or directory",
            3 => "No such process",
            4 => "Interrupted system call",
            5 => "Input/output error",
            6 => "No such device or address",
            7 => "Argument list too long",
            8 => "Exec format error",
            9 => "Bad file descriptor",
            10 => "No child processes",
            11 => "Resource temporarily unavailable",
            12 => "Cannot allocate memory",
            13 => "Permission denied",
            14 => "Bad address",
            15 => "Block device required",
            16 => "Device or resource busy",
            17 => "File exists",
            18 => "Invalid cross-device link",
            19 => "No such device",
            20 => "Not a directory",
            21 => "Is a directory",
            22 => "Invalid argument",
            23 => "Too many open files in system",
            24 => "Too many open files",
            25 => "Inappropriate ioctl for device",
            26 => "Text file busy",
            27 => "File too large",
            28 => "No space left on device",
            29 => "Illegal seek",
            30 => "Read-only file system",
            31 => "Too many links",
            32 => "Broken pipe",
            33 => "Numerical argument out of domain",
            34 => "Numerical result out of range",
            35 => "Resource deadlock avoided",
            36 => "File name too long",
            37 => "No locks available",
            38 => "Function not implemented",
            39 => "Directory not empty",
            40 => "Too many levels of symbolic links",
            61 => "No data available",
            75 => "Value too large for defined data type",
            84 => "Invalid or incomplete multibyte or wide character",
            95 => "Operation not supported",
            110 => "Connection timed out",
            125 => "Operation canceled",
            unknown => return Cow::Owned(format!("Unknown error {unknown}")),
        })
    }
}

/// Goes by the kind of the error, because the host's numbers need not be Linux's.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Errno(match error.kind() {
            ErrorKind::NotFound => Errno::ENOENT,
            ErrorKind::PermissionDenied => Errno::EACCES,
            ErrorKind::AlreadyExists => Errno::EEXIST,
            ErrorKind::NotADirectory => Errno::ENOTDIR,
            ErrorKind::IsADirectory => Errno::EISDIR,
            ErrorKind::InvalidInput => Errno::EINVAL,
            ErrorKind::FileTooLarge => Errno::EFBIG,
            ErrorKind::StorageFull => Errno::ENOSPC,
            ErrorKind::NotSeekable => Errno::ESPIPE,
            ErrorKind::ReadOnlyFilesystem => Errno::EROFS,
            ErrorKind::InvalidFilename => Errno::ENAMETOOLONG,
            ErrorKind::DirectoryNotEmpty => Errno::ENOTEMPTY,
            _ => Errno::EIO,
        })
    }
}

impl Call<'_> {
    pub fn errno(&mut self) -> Checked<Errno> {
        Ok(Errno(self.get(LibraryObject::Errno, Type::I32)?.0 as i32))
    }

    #[cold]
    pub fn set_errno(&mut self, errno: Errno) -> Checked<()> {
        self.set(LibraryObject::Errno, Type::I32, Word::from_i64(errno.0.into()))
    }
}

fn errno_location(call: &mut Call) -> Outcome<Pointer> {
    Ok(call.library.object(LibraryObject::Errno, call.memory)?)
}

fn strerror(call: &mut Call, number: i32) -> Outcome<Pointer> {
    Ok(call.constant_string(Errno(number).message().as_bytes())?)
}

fn perror(call: &mut Call, prefix: Pointer) -> Outcome<()> {
    let message = call.errno()?.message();
    let prefix = if prefix.is_null() { &[] } else { call.memory.string(prefix)? };
    let colon: &[u8] = if prefix.is_empty() { b"" } else { b": " };
    let line = [prefix, colon, message.as_bytes(), b"\n"].concat();
    call.print(LibraryObject::Stderr, &line)
}
