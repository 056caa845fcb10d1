//! What `stat` tells of a file, and how `struct stat` is laid out.

use std::fs::Metadata;

use tercet_ir::tac::{Type, Word};

use crate::fault::Checked;
use crate::memory::{Memory, Pointer};

const STRUCT_SIZE: u64 = 144;
const BLOCK_SIZE: u64 = 4096;
/// The unit of `st_blocks`.
const SECTOR_SIZE: u64 = 512;

const S_IFIFO: u32 = 0o010000;
const S_IFCHR: u32 = 0o020000;
const S_IFREG: u32 = 0o100000;

#[derive(Default)]
pub struct Status {
    device: u64,
    inode: u64,
    links: u64,
    mode: u32,
    user: u32,
    group: u32,
    size: u64,
    /// Of the last access, modification and change: seconds, and nanoseconds.
    times: [[i64; 2]; 3],
}

impl Status {
    /// A file that is in memory.
    pub fn regular(size: u64) -> Status {
        Status { mode: S_IFREG | 0o644, links: 1, size, ..Status::default() }
    }

    /// A standard stream.
    pub fn stream(is_terminal: bool) -> Status {
        let kind = if is_terminal { S_IFCHR } else { S_IFIFO };
        Status { mode: kind | 0o600, ..Status::regular(0) }
    }

    pub fn store(&self, memory: &mut Memory, place: Pointer) -> Checked<()> {
        memory.write(place, STRUCT_SIZE)?.fill(0);
        let members = [
            (0, Type::U64, self.device),
            (8, Type::U64, self.inode),
            (16, Type::U64, self.links),
            (24, Type::U32, self.mode.into()),
            (28, Type::U32, self.user.into()),
            (32, Type::U32, self.group.into()),
            (48, Type::I64, self.size),
            (56, Type::I64, BLOCK_SIZE),
            (64, Type::I64, self.size.div_ceil(BLOCK_SIZE) * (BLOCK_SIZE / SECTOR_SIZE)),
        ];
        let times = (72..).step_by(8).zip(self.times.as_flattened());
        let times = times.map(|(offset, &time)| (offset, Type::I64, time as u64));
        let mut members = members.into_iter().chain(times);
        members
            .try_for_each(|(offset, ty, value)| memory.store(ty, place.offset(offset), Word(value)))
    }
}

impl From<&Metadata> for Status {
    #[cfg(unix)]
    fn from(file: &Metadata) -> Status {
        use std::os::unix::fs::MetadataExt;
        Status {
            device: file.dev(),
            inode: file.ino(),
            links: file.nlink(),
            mode: file.mode(),
            user: file.uid(),
            group: file.gid(),
            size: file.len(),
            times: [
                [file.atime(), file.atime_nsec()],
                [file.mtime(), file.mtime_nsec()],
                [file.ctime(), file.ctime_nsec()],
            ],
        }
    }

    #[cfg(not(unix))]
    fn from(file: &Metadata) -> Status {
        const S_IFDIR: u32 = 0o040000;
        let regular = Status::regular(file.len());
        if file.is_dir() { Status { mode: S_IFDIR | 0o755, ..regular } } else { regular }
    }
}
