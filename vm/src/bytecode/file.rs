//! The `.tbc` file.
//!
//! | Bytes | Contents |
//! |---|---|
//! | 4 | `\x7FTBC` |
//! | 4 | the format version |
//! | 8 | the length of the body |
//! | 4 | the CRC-32 of the body |
//! | the rest | the body: a [`Program`] in the postcard encoding |
//!
//! Numbers in the header are little-endian. The encoding follows the order of fields and variants
//! in the types, so a test pins a version 1 file that uses every operation.

use super::{Program, VerifyError};

/// The version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: [u8; 4] = *b"\x7FTBC";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    #[error("this is not a Tercet bytecode file")]
    NotBytecode,
    #[error(
        "this file has format version {0}, but this release reads versions up to \
         {FORMAT_VERSION}: it needs a newer Tercet"
    )]
    Newer(u32),
    #[error("this file is truncated")]
    Truncated,
    #[error("this file was altered or damaged after it was built")]
    Altered,
    #[error(transparent)]
    Invalid(#[from] VerifyError),
}

impl Program {
    pub fn to_bytes(&self) -> Vec<u8> {
        let body = postcard::to_stdvec(self).expect("every list in a program knows its length");
        let length = (body.len() as u64).to_le_bytes();
        let checksum = crc32fast::hash(&body).to_le_bytes();
        [&MAGIC[..], &FORMAT_VERSION.to_le_bytes(), &length, &checksum, &body].concat()
    }

    /// Reads and verifies a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program, FileError> {
        let mut rest = bytes.strip_prefix(&MAGIC).ok_or(FileError::NotBytecode)?;
        match u32::from_le_bytes(take(&mut rest)?) {
            0 => return Err(FileError::Altered),
            1..=FORMAT_VERSION => {}
            newer => return Err(FileError::Newer(newer)),
        }
        let length = u64::from_le_bytes(take(&mut rest)?);
        let checksum = u32::from_le_bytes(take(&mut rest)?);
        if (rest.len() as u64) < length {
            return Err(FileError::Truncated);
        }
        if rest.len() as u64 != length || crc32fast::hash(rest) != checksum {
            return Err(FileError::Altered);
        }
        let program: Program = postcard::from_bytes(rest).map_err(|_| FileError::Altered)?;
        program.verify()?;
        Ok(program)
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N], FileError> {
    let (taken, rest) = bytes.split_first_chunk().ok_or(FileError::Truncated)?;
    *bytes = rest;
    Ok(*taken)
}
