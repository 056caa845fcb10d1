//! Where `#include` gets its files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::include::MAX_INCLUDED_BYTES;

/// The files that a program may include, beside the embedded headers.
pub trait Files {
    /// The bytes of a file. After [`io::ErrorKind::NotFound`] the search goes on.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// One name for all the paths that lead to this file, for `#pragma once`.
    fn identity(&self, path: &Path) -> PathBuf {
        path.components().collect()
    }
}

/// The host's file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct DiskFiles;

/// No files at all: only the embedded headers can be included.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFiles;

impl Files for DiskFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(io::ErrorKind::NotFound.into());
        }
        // A device or a pipe might never end.
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(MAX_INCLUDED_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
    }
}

impl Files for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}
