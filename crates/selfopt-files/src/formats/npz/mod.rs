//! NumPy's `.npz`: a zip archive with an `.npy` member for each array.
//!
//! A member is a magic string, a version, a Python dictionary that gives the type, order and
//! shape, and then the raw values.

mod read;
mod write;

pub(crate) use self::read::read;
pub(crate) use self::write::write;

const MAGIC: &[u8] = b"\x93NUMPY";
