//! How much a file may hold. Each check comes before the memory is taken.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{FileError, Result};

/// The most that a model file may hold after unpacking, with each number counted as eight bytes.
pub const MAX_UNPACKED_BYTES: usize = 256 << 20;

/// How deeply lists, cells and structs may nest.
pub(crate) const MAX_DEPTH: usize = 16;

pub(crate) fn too_large() -> FileError {
    FileError::new(format!(
        "too large; expected at most {} MB after unpacking, at eight bytes a number (a diagonal Wn can be a vector)",
        MAX_UNPACKED_BYTES >> 20
    ))
}

/// What is left of [`MAX_UNPACKED_BYTES`].
#[derive(Debug)]
pub(crate) struct Allowance(usize);

impl Allowance {
    pub fn new() -> Self {
        Self(MAX_UNPACKED_BYTES)
    }

    /// Sets aside room for `count` items of `size` bytes.
    pub fn take(&mut self, count: usize, size: usize) -> Result<()> {
        self.0 = count.checked_mul(size).and_then(|bytes| self.0.checked_sub(bytes)).ok_or_else(too_large)?;
        Ok(())
    }
}

/// A whole file, pipe or device, up to the limit.
pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| FileError::io("read it", path, &error);
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    if size > MAX_UNPACKED_BYTES as u64 {
        return Err(too_large().in_file(path));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(MAX_UNPACKED_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() > MAX_UNPACKED_BYTES { Err(too_large().in_file(path)) } else { Ok(bytes) }
}
