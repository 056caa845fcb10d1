//! Where files are kept: on the disk, or in memory.
//!
//! In a rehearsal, a file that is opened for writing is first copied into memory, and from then on
//! its path leads to the copy.

use std::fs::{self, File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use hashbrown::HashMap;

use super::status::Status;
use crate::library::Access;
use crate::library::call::Outcome;
use crate::library::errno::Errno;

/// The greatest size of a file in memory.
const LARGEST_IN_MEMORY: u64 = 1 << 30;

#[derive(Clone, Default)]
pub struct Storage {
    copies: PrimaryMap<CopyId, Vec<u8>>,
    /// The paths that a rehearsal has changed. `None` is a file that was removed.
    changed: HashMap<PathBuf, Option<CopyId>>,
    /// By how many more bytes the files in memory may grow.
    pub room: u64,
}

#[derive(Clone)]
pub enum Content {
    /// Clones of a runtime share the file, so each use seeks first.
    Disk(Arc<File>, PathBuf),
    Copy(CopyId),
    /// From `tmpfile`.
    Temporary(Vec<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct CopyId(u32);
entity_impl!(CopyId);

#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub reads: bool,
    pub writes: bool,
    pub appends: bool,
    pub creates: bool,
    pub exclusive: bool,
    pub truncates: bool,
    /// For a file that is created, if not the usual ones.
    pub permissions: Option<u32>,
}

impl Storage {
    pub fn open(&mut self, path: &Path, mode: Mode, access: Access) -> Outcome<Content> {
        let only_reads = !mode.writes && !mode.creates && !self.changed.contains_key(&key(path));
        if access == Access::Full || only_reads {
            return Ok(Content::Disk(Arc::new(open_on_disk(path, mode)?), path.to_owned()));
        }
        let copy = match self.copy_of(path)? {
            Some(_) if mode.creates && mode.exclusive => return Err(Errno::EEXIST.into()),
            Some(copy) => copy,
            None if mode.creates && key(path).parent().is_some_and(Path::is_dir) => {
                self.add_copy(path, Vec::new())
            }
            None => return Err(Errno::ENOENT.into()),
        };
        if mode.truncates {
            let freed = std::mem::take(&mut self.copies[copy]).len();
            self.room = self.room.saturating_add(freed as u64);
        }
        Ok(Content::Copy(copy))
    }

    pub fn close(&mut self, content: Content) {
        if let Content::Temporary(bytes) = content {
            self.room = self.room.saturating_add(bytes.len() as u64);
        }
    }

    pub fn status(&self, path: &Path) -> Outcome<Status> {
        match self.changed.get(&key(path)) {
            Some(copy) => self.status_of(&Content::Copy(copy.ok_or(Errno::ENOENT)?)),
            None => Ok(Status::from(&fs::metadata(path)?)),
        }
    }

    pub fn status_of(&self, content: &Content) -> Outcome<Status> {
        Ok(match content {
            Content::Disk(file, _) => Status::from(&file.metadata()?),
            _ => Status::regular(self.length(content)?),
        })
    }

    pub fn remove(&mut self, path: &Path, access: Access) -> Outcome<()> {
        if access == Access::Full {
            return Ok(fs::remove_file(path)?);
        }
        self.copy_of(path)?.ok_or(Errno::ENOENT)?;
        self.changed.insert(key(path), None);
        Ok(())
    }

    pub fn rename(&mut self, from: &Path, to: &Path, access: Access) -> Outcome<()> {
        if access == Access::Full {
            return Ok(fs::rename(from, to)?);
        }
        let copy = self.copy_of(from)?.ok_or(Errno::ENOENT)?;
        self.changed.extend([(key(from), None), (key(to), Some(copy))]);
        Ok(())
    }

    /// Whether the file may be written. It is an error if there is none.
    pub fn is_writable(&self, path: &Path) -> Outcome<bool> {
        match self.changed.get(&key(path)) {
            Some(copy) => Ok(copy.map(|_| true).ok_or(Errno::ENOENT)?),
            None => Ok(!fs::metadata(path)?.permissions().readonly()),
        }
    }

    /// A file that cannot be read back, such as a pipe, starts afresh.
    pub fn move_to_memory(&mut self, content: &mut Content) {
        if let Content::Disk(_, path) = content {
            let copy = self.copy_of(path).ok().flatten();
            *content = copy.map_or(Content::Temporary(Vec::new()), Content::Copy);
        }
    }

    pub fn length(&self, content: &Content) -> Outcome<u64> {
        Ok(match content {
            Content::Disk(file, _) => file.metadata()?.len(),
            Content::Copy(copy) => self.copies[*copy].len() as u64,
            Content::Temporary(bytes) => bytes.len() as u64,
        })
    }

    pub fn read(&self, content: &Content, position: &mut u64, buffer: &mut [u8]) -> Outcome<usize> {
        let mut from =
            |bytes: &[u8]| bytes.get(*position as usize..).unwrap_or_default().read(buffer);
        let count = match content {
            Content::Copy(copy) => from(&self.copies[*copy]),
            Content::Temporary(bytes) => from(bytes),
            Content::Disk(file, _) => positioned(file, *position).read(buffer),
        }?;
        *position += count as u64;
        Ok(count)
    }

    pub fn write(
        &mut self,
        content: &mut Content,
        position: &mut u64,
        bytes: &[u8],
    ) -> Outcome<()> {
        match content {
            Content::Disk(file, _) => positioned(file, *position).write_all(bytes)?,
            Content::Copy(copy) => {
                overwrite(&mut self.copies[*copy], *position, bytes, &mut self.room)?
            }
            Content::Temporary(file) => overwrite(file, *position, bytes, &mut self.room)?,
        }
        *position += bytes.len() as u64;
        Ok(())
    }

    /// The copy of a file, made now if need be. `None` if there is no such file.
    fn copy_of(&mut self, path: &Path) -> Outcome<Option<CopyId>> {
        if let Some(&copy) = self.changed.get(&key(path)) {
            return Ok(copy);
        }
        let bytes = match fs::metadata(path) {
            Err(_) => return Ok(None),
            Ok(file) if file.is_dir() => return Err(Errno::EISDIR.into()),
            Ok(file) if file.len() > LARGEST_IN_MEMORY => return Err(Errno::EFBIG.into()),
            Ok(file) if file.is_file() => fs::read(path)?,
            Ok(_) => Vec::new(),
        };
        Ok(Some(self.add_copy(path, bytes)))
    }

    fn add_copy(&mut self, path: &Path, bytes: Vec<u8>) -> CopyId {
        let copy = self.copies.push(bytes);
        self.changed.insert(key(path), Some(copy));
        copy
    }
}

/// One spelling for `notes.txt` and `./notes.txt`.
fn key(path: &Path) -> PathBuf {
    std::path::absolute(path).unwrap_or_default()
}

fn open_on_disk(path: &Path, mode: Mode) -> std::io::Result<File> {
    let mut options = OpenOptions::new();
    options.read(mode.reads).write(mode.writes || mode.creates).truncate(mode.truncates);
    options.create(mode.creates).create_new(mode.creates && mode.exclusive);
    #[cfg(unix)]
    if let Some(permissions) = mode.permissions {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, permissions);
    }
    options.open(path)
}

fn positioned(mut file: &File, position: u64) -> &File {
    // A pipe or a terminal cannot seek, and has no need to.
    let _ = file.seek(SeekFrom::Start(position));
    file
}

fn overwrite(file: &mut Vec<u8>, position: u64, bytes: &[u8], room: &mut u64) -> Result<(), Errno> {
    let end = position.saturating_add(bytes.len() as u64);
    if end > LARGEST_IN_MEMORY {
        return Err(Errno::EFBIG);
    }
    *room = room.checked_sub(end.saturating_sub(file.len() as u64)).ok_or(Errno::ENOSPC)?;
    file.resize(file.len().max(end as usize), 0);
    file[position as usize..end as usize].copy_from_slice(bytes);
    Ok(())
}
