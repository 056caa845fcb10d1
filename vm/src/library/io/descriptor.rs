//! File descriptors, and all buffering.
//!
//! Standard output has one buffer, whichever descriptor leads to it. It is emptied before the
//! program waits for input or writes to standard error, so a prompt shows and the streams keep
//! their order.

use std::io::{self, ErrorKind, SeekFrom};
use std::path::Path;

use super::status::Status;
use super::storage::{Content, Mode, Storage};
use crate::fault::Cause;
use crate::library::call::{Failure, Outcome};
use crate::library::errno::Errno;
use crate::library::{Access, Host, Stream};

const BUFFER_SIZE: usize = 16 << 10;
const MOST_DESCRIPTORS: usize = 1024;

#[derive(Clone)]
pub struct Descriptors {
    pub storage: Storage,
    table: Vec<Option<Descriptor>>,
    console: Console,
}

#[derive(Clone)]
struct Descriptor {
    device: Device,
    mode: Mode,
    buffering: Buffering,
    /// Bytes read ahead, of which the first `consumed` are used up.
    input: Vec<u8>,
    consumed: usize,
    /// Bytes on their way to a file.
    output: Vec<u8>,
}

#[derive(Clone)]
enum Device {
    StandardInput,
    Standard(Stream),
    /// `position` is where the file stands, whatever the buffers hold.
    File {
        content: Content,
        position: u64,
    },
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Buffering {
    #[default]
    Blocks,
    Lines,
    None,
}

#[derive(Clone, Default)]
struct Console {
    pending: Vec<u8>,
    /// Asked again after each flush of everything, as the next run may have another host.
    is_terminal: Option<bool>,
}

impl Default for Descriptors {
    fn default() -> Descriptors {
        let devices = [
            Device::StandardInput,
            Device::Standard(Stream::Output),
            Device::Standard(Stream::Error),
        ];
        let table = devices.map(|device| Some(Descriptor::standard(device))).into();
        Descriptors { storage: Storage::default(), table, console: Console::default() }
    }
}

impl Descriptors {
    pub fn open(&mut self, path: &Path, mode: Mode, access: Access) -> Outcome<i32> {
        let descriptor = match path.to_str() {
            Some("/dev/stdin") => Descriptor::standard(Device::StandardInput),
            Some("/dev/stdout") => Descriptor::standard(Device::Standard(Stream::Output)),
            Some("/dev/stderr") => Descriptor::standard(Device::Standard(Stream::Error)),
            _ => Descriptor::file(self.storage.open(path, mode, access)?, mode),
        };
        self.add(descriptor)
    }

    pub fn open_temporary(&mut self) -> Outcome<i32> {
        let mode = Mode { reads: true, writes: true, ..Mode::default() };
        self.add(Descriptor::file(Content::Temporary(Vec::new()), mode))
    }

    pub fn close(&mut self, number: i32, host: &mut dyn Host) -> Outcome<()> {
        let flushed = self.flush(number, host);
        let closed = self.table.get_mut(number as usize).and_then(Option::take);
        if let Some(Descriptor { device: Device::File { content, .. }, .. }) = closed {
            self.storage.close(content);
        }
        flushed
    }

    pub fn status(&mut self, number: i32, host: &dyn Host) -> Outcome<Status> {
        let is_terminal = self.is_terminal(number, host)?;
        match &find(&mut self.table, number)?.device {
            Device::File { content, .. } => self.storage.status_of(content),
            _ => Ok(Status::stream(is_terminal)),
        }
    }

    pub fn mode(&mut self, number: i32) -> Outcome<Mode> {
        Ok(find(&mut self.table, number)?.mode)
    }

    pub fn set_buffering(&mut self, number: i32, buffering: Buffering) -> Outcome<()> {
        find(&mut self.table, number).map(|descriptor| descriptor.buffering = buffering)
    }

    pub fn is_terminal(&mut self, number: i32, host: &dyn Host) -> Outcome<bool> {
        Ok(match find(&mut self.table, number)?.device {
            Device::StandardInput => host.input_is_terminal(),
            Device::Standard(_) => host.output_is_terminal(),
            Device::File { .. } => false,
        })
    }

    #[inline]
    pub fn write(&mut self, number: i32, bytes: &[u8], host: &mut dyn Host) -> Outcome<()> {
        let descriptor = find(&mut self.table, number)?;
        let (pending, by_lines) = match descriptor.device {
            Device::Standard(Stream::Output) => {
                let Console { pending, is_terminal } = &mut self.console;
                (pending, *is_terminal.get_or_insert_with(|| host.output_is_terminal()))
            }
            Device::Standard(Stream::Error) => {
                self.console.flush(host)?;
                return host.write(Stream::Error, bytes).map_err(host_failure);
            }
            Device::File { .. } if descriptor.mode.writes => {
                descriptor.forget_input();
                (&mut descriptor.output, false)
            }
            _ => return Err(Errno::EBADF.into()),
        };
        match bytes {
            // PERF: spares `putchar` a call of the host's `memcpy`.
            &[byte] => pending.push(byte),
            _ => pending.extend_from_slice(bytes),
        }
        let is_due = match descriptor.buffering {
            Buffering::None => true,
            Buffering::Blocks if !by_lines => false,
            _ => bytes.contains(&b'\n'),
        };
        if is_due || pending.len() >= BUFFER_SIZE { self.flush(number, host) } else { Ok(()) }
    }

    pub fn write_through(&mut self, number: i32, bytes: &[u8], host: &mut dyn Host) -> Outcome<()> {
        self.write(number, bytes, host)?;
        self.flush(number, host)
    }

    /// The bytes that come next: none at the end of the file.
    #[inline]
    pub fn available(&mut self, number: i32, host: &mut dyn Host) -> Outcome<&[u8]> {
        let descriptor = find(&mut self.table, number)?;
        if descriptor.consumed == descriptor.input.len() {
            if matches!(descriptor.device, Device::StandardInput) {
                self.console.flush(host).or_else(Failure::unless_errno)?;
            }
            descriptor.refill(&mut self.storage, host)?;
        }
        Ok(&descriptor.input[descriptor.consumed..])
    }

    #[inline]
    pub fn consume(&mut self, number: i32, count: usize) {
        if let Ok(descriptor) = find(&mut self.table, number) {
            descriptor.consumed += count;
        }
    }

    pub fn unread(&mut self, number: i32, byte: u8) -> Outcome<()> {
        let descriptor = find(&mut self.table, number)?;
        match descriptor.consumed.checked_sub(1) {
            Some(last) => (descriptor.input[last], descriptor.consumed) = (byte, last),
            None if descriptor.input.len() < 2 * BUFFER_SIZE => descriptor.input.insert(0, byte),
            None => return Err(Errno::ENOMEM.into()),
        }
        Ok(())
    }

    pub fn seek(&mut self, number: i32, target: SeekFrom) -> Outcome<u64> {
        let descriptor = find(&mut self.table, number)?;
        descriptor.flush(&mut self.storage)?;
        descriptor.forget_input();
        let Device::File { content, position } = &mut descriptor.device else {
            return Err(Errno::ESPIPE.into());
        };
        let moved = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.storage.length(content)?.checked_add_signed(offset),
        };
        *position = moved.filter(|&moved| i64::try_from(moved).is_ok()).ok_or(Errno::EINVAL)?;
        Ok(*position)
    }

    pub fn tell(&mut self, number: i32) -> Outcome<u64> {
        let descriptor = find(&mut self.table, number)?;
        descriptor.flush(&mut self.storage)?;
        match descriptor.device {
            Device::File { position, .. } => Ok(position.saturating_sub(descriptor.read_ahead())),
            _ => Err(Errno::ESPIPE.into()),
        }
    }

    pub fn flush(&mut self, number: i32, host: &mut dyn Host) -> Outcome<()> {
        let descriptor = find(&mut self.table, number)?;
        match descriptor.device {
            Device::File { .. } => descriptor.flush(&mut self.storage),
            _ => self.console.flush(host),
        }
    }

    /// Flushes every one, even after one has failed.
    pub fn flush_all(&mut self, host: &mut dyn Host) -> Outcome<()> {
        self.console.is_terminal = None;
        let mut outcome = self.console.flush(host);
        for descriptor in self.table.iter_mut().flatten() {
            outcome = outcome.and(descriptor.flush(&mut self.storage));
        }
        outcome
    }

    pub fn discard_standard_input(&mut self) {
        for descriptor in self.table.iter_mut().flatten() {
            if matches!(descriptor.device, Device::StandardInput) {
                descriptor.consumed = descriptor.input.len();
            }
        }
    }

    pub fn keep_writes_in_memory(&mut self) {
        for descriptor in self.table.iter_mut().flatten().filter(|open| open.mode.writes) {
            if let Device::File { content, .. } = &mut descriptor.device {
                self.storage.move_to_memory(content);
            }
        }
    }

    fn add(&mut self, mut descriptor: Descriptor) -> Outcome<i32> {
        let number = self.table.iter().position(Option::is_none).unwrap_or(self.table.len());
        if number == MOST_DESCRIPTORS {
            return Err(Errno::EMFILE.into());
        }
        if let Device::File { content, position } = &mut descriptor.device
            && descriptor.mode.appends
            && !descriptor.mode.reads
        {
            *position = self.storage.length(content)?;
        }
        self.table.resize(self.table.len().max(number + 1), None);
        self.table[number] = Some(descriptor);
        Ok(number as i32)
    }
}

impl Descriptor {
    fn standard(device: Device) -> Descriptor {
        let reads = matches!(device, Device::StandardInput);
        Descriptor::new(device, Mode { reads, writes: !reads, ..Mode::default() })
    }

    fn file(content: Content, mode: Mode) -> Descriptor {
        Descriptor::new(Device::File { content, position: 0 }, mode)
    }

    fn new(device: Device, mode: Mode) -> Descriptor {
        let (input, output) = Default::default();
        Descriptor { device, mode, buffering: Buffering::Blocks, input, consumed: 0, output }
    }

    fn read_ahead(&self) -> u64 {
        (self.input.len() - self.consumed) as u64
    }

    /// Moves a file back to the first byte that the program has not read.
    fn forget_input(&mut self) {
        let read_ahead = self.read_ahead();
        if let Device::File { position, .. } = &mut self.device {
            *position = position.saturating_sub(read_ahead);
            self.input.clear();
            self.consumed = 0;
        }
    }

    fn refill(&mut self, storage: &mut Storage, host: &mut dyn Host) -> Outcome<()> {
        self.flush(storage)?;
        self.input.resize(BUFFER_SIZE, 0);
        let count = match &mut self.device {
            Device::StandardInput => host.read(&mut self.input).map_err(host_failure),
            Device::File { content, position } if self.mode.reads => {
                storage.read(content, position, &mut self.input)
            }
            _ => Err(Errno::EBADF.into()),
        };
        self.input.truncate(*count.as_ref().unwrap_or(&0));
        self.consumed = 0;
        count.map(drop)
    }

    fn flush(&mut self, storage: &mut Storage) -> Outcome<()> {
        let Device::File { content, position } = &mut self.device else { return Ok(()) };
        if self.output.is_empty() {
            return Ok(());
        }
        if self.mode.appends {
            *position = storage.length(content)?;
        }
        let written = storage.write(content, position, &self.output);
        self.output.clear();
        written
    }
}

impl Console {
    fn flush(&mut self, host: &mut dyn Host) -> Outcome<()> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let written = host.write(Stream::Output, &self.pending);
        self.pending.clear();
        written.map_err(host_failure)
    }
}

#[inline]
fn find(table: &mut [Option<Descriptor>], number: i32) -> Outcome<&mut Descriptor> {
    Ok(table.get_mut(number as usize).and_then(Option::as_mut).ok_or(Errno::EBADF)?)
}

pub fn host_failure(error: io::Error) -> Failure {
    match error.kind() {
        ErrorKind::BrokenPipe => Box::new(Cause::OutputClosed).into(),
        ErrorKind::Interrupted => Box::new(Cause::Interrupted).into(),
        _ => error.into(),
    }
}
