//! Input and output, in three layers.
//!
//! A `FILE` (this file) adds the end and error indicators to a descriptor. A descriptor adds
//! buffers to a device. A device is one of the host's standard streams, or a file in `storage`.

pub mod control;
mod descriptor;
pub mod posix;
mod status;
mod storage;
pub mod transfer;

use tercet_ir::tac::Type;

use super::call::{Call, Failure, Outcome, misuse};
use super::errno::Errno;
use super::{Host, LibraryObject, objects};
use crate::fault::{Checked, Verb};
use crate::memory::{Label, LabelId, Memory, Pointer};
use descriptor::Descriptors;
pub use descriptor::host_failure;
use storage::Mode;

/// The size of glibc's `FILE`. Ours holds nothing: only its address matters.
const FILE_SIZE: u32 = 216;
const FILE_PHRASE: &str = "a `FILE`";

#[derive(Clone, Default)]
pub struct Files {
    pub descriptors: Descriptors,
    open: Vec<File>,
    label: Option<LabelId>,
}

#[derive(Clone)]
struct File {
    handle: Pointer,
    descriptor: i32,
    at_end: bool,
    failed: bool,
}

/// A `FILE`, with all that it takes to use it.
pub struct OpenFile<'a> {
    file: &'a mut File,
    descriptors: &'a mut Descriptors,
    host: &'a mut dyn Host,
}

impl Files {
    /// The files that are kept in memory may take `capacity` bytes in all.
    pub fn new(capacity: u64) -> Files {
        let mut files = Files::default();
        files.descriptors.storage.room = capacity;
        files
    }

    pub fn discard_standard_input(&mut self) {
        self.descriptors.discard_standard_input();
        for file in self.open.iter_mut().filter(|file| file.descriptor == 0) {
            (file.at_end, file.failed) = (false, false);
        }
    }

    /// Makes the `FILE` for a descriptor.
    pub fn adopt(&mut self, descriptor: i32, memory: &mut Memory) -> Checked<Pointer> {
        let label =
            *self.label.get_or_insert_with(|| memory.new_label(Label::library(FILE_PHRASE)));
        let handle = objects::create(memory, label, FILE_SIZE)?;
        self.open.push(File { handle, descriptor, at_end: false, failed: false });
        Ok(handle)
    }
}

impl Call<'_> {
    /// The open file that `handle` points to. Memory comes along, to be used at the same time.
    #[inline]
    pub fn file(&mut self, handle: Pointer) -> Outcome<(OpenFile<'_>, &mut Memory)> {
        let Files { descriptors, open, .. } = &mut self.library.files;
        match open.iter_mut().find(|file| file.handle == handle) {
            Some(file) => Ok((OpenFile { file, descriptors, host: self.host }, self.memory)),
            None => Err(not_a_file(self.memory, self.name, handle)),
        }
    }

    /// The present value of `stdin`, `stdout` or `stderr`, which a program may assign to.
    #[inline]
    pub fn standard_file(&mut self, variable: LibraryObject) -> Checked<Pointer> {
        Ok(self.get(variable, Type::Ptr)?.into())
    }

    #[inline]
    pub fn print(&mut self, variable: LibraryObject, text: &[u8]) -> Outcome<()> {
        let handle = self.standard_file(variable)?;
        self.file(handle)?.0.write(text)
    }
}

impl OpenFile<'_> {
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Outcome<()> {
        let written = self.descriptors.write(self.file.descriptor, bytes, self.host);
        written.inspect_err(|_| self.file.failed = true)
    }

    /// The bytes that come next, without reading them: none at the end of the file.
    #[inline]
    pub fn available(&mut self) -> Outcome<&[u8]> {
        if self.file.at_end {
            return Ok(&[]);
        }
        let bytes = self.descriptors.available(self.file.descriptor, self.host);
        let bytes = bytes.inspect_err(|_| self.file.failed = true)?;
        self.file.at_end = bytes.is_empty();
        Ok(bytes)
    }

    /// Steps over bytes that [`OpenFile::available`] has shown.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.descriptors.consume(self.file.descriptor, count);
    }

    #[inline]
    pub fn read_byte(&mut self) -> Outcome<Option<u8>> {
        Ok(self.available()?.first().copied().inspect(|_| self.consume(1)))
    }

    /// Adds up to `most` bytes to `text`, while they pass the test.
    #[inline]
    pub fn read_while(
        &mut self,
        mut most: usize,
        passes: impl Fn(u8) -> bool,
        text: &mut Vec<u8>,
    ) -> Outcome<()> {
        while most > 0 {
            let bytes = self.available()?;
            let count = bytes.iter().take(most).take_while(|&&byte| passes(byte)).count();
            text.try_reserve(count).or(Err(Errno::ENOMEM))?;
            text.extend_from_slice(&bytes[..count]);
            most = if count == 0 || count < bytes.len() { 0 } else { most - count };
            self.consume(count);
        }
        Ok(())
    }

    /// Adds up to `most` bytes to `text`, the last of which may be `delimiter`.
    pub fn read_line(&mut self, most: usize, delimiter: u8, text: &mut Vec<u8>) -> Outcome<()> {
        self.read_while(most, |byte| byte != delimiter, text)?;
        if text.len() < most {
            text.extend(self.read_byte()?);
        }
        Ok(())
    }
}

#[cold]
fn not_a_file(memory: &Memory, function: &str, handle: Pointer) -> Failure {
    let given = match memory.describe(handle) {
        _ if handle.is_null() => {
            "a null pointer for its `FILE`, as from a failed `fopen`".to_owned()
        }
        Some((object, _)) if !object.is_live && object.name.as_deref() == Some(FILE_PHRASE) => {
            "a `FILE` that has been closed".to_owned()
        }
        Some((object, _)) if object.is_live => {
            format!("a pointer into {object}, not an open `FILE`")
        }
        _ => return memory.explain(Verb::Read, handle, 1).into(),
    };
    misuse(format!("`{function}` is given {given}"))
}

/// Reads the mode of `fopen`.
fn parse_mode(text: &[u8]) -> Result<Mode, Errno> {
    let (updates, exclusive) = (text.contains(&b'+'), text.contains(&b'x'));
    let creating =
        Mode { reads: updates, writes: true, creates: true, exclusive, ..Mode::default() };
    match text.first() {
        Some(b'r') => Ok(Mode { reads: true, writes: updates, ..Mode::default() }),
        Some(b'w') => Ok(Mode { truncates: true, ..creating }),
        Some(b'a') => Ok(Mode { appends: true, ..creating }),
        _ => Err(Errno::EINVAL),
    }
}
