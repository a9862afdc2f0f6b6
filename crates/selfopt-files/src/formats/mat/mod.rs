//! MATLAB's level 5 format, which `save` writes with `-v6` and `-v7`. `hdf5` reads `-v7.3`.
//!
//! A file is a 128-byte header and a sequence of elements, each a type, a length and data. A
//! variable is an element of type [`MATRIX`] that holds further elements, and may be deflated.

mod elements;
mod hdf5;
mod read;
mod text;
mod write;

pub(crate) use self::hdf5::read as read_version_7_3;
pub(crate) use self::read::read;
pub(crate) use self::write::write;

const HEADER_LENGTH: usize = 128;

const OBJECT: &str = "found a MATLAB object, such as a string, a table or a system; expected plain arrays. \
                      Save names with cellstr, a table with table2array, and a system's gains with dcgain";

pub(crate) fn is_version_5(bytes: &[u8]) -> bool {
    matches!(bytes.get(HEADER_LENGTH - 4..HEADER_LENGTH), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// By the version field, since other programs than MATLAB write what they like in the text before it.
pub(crate) fn is_version_7_3(bytes: &[u8]) -> bool {
    matches!(bytes.get(HEADER_LENGTH - 4..HEADER_LENGTH), Some(b"\0\x02IM" | b"\x02\0MI"))
        || bytes.starts_with(b"MATLAB 7.3")
}

// Types of element.
const INT8: u32 = 1;
const UINT8: u32 = 2;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const UTF16: u32 = 17;
const UTF32: u32 = 18;

// Classes of array. Those from `DOUBLE_CLASS` to `UINT64_CLASS` are dense numbers.
const CELL_CLASS: u32 = 1;
const STRUCT_CLASS: u32 = 2;
const CHAR_CLASS: u32 = 4;
const SPARSE_CLASS: u32 = 5;
const DOUBLE_CLASS: u32 = 6;
const UINT64_CLASS: u32 = 15;
const OPAQUE_CLASS: u32 = 17;
