//! MATLAB's level 5 format, which `save` writes with `-v6` and `-v7`.
//!
//! A file is a 128-byte header and a sequence of elements, each a type, a length and data. A
//! variable is an element of type [`MATRIX`] that holds further elements, and may be deflated.

mod elements;
mod read;
mod write;

pub(crate) use self::read::{is_version_5, read};
pub(crate) use self::write::write;

const HEADER_LENGTH: usize = 128;

// Types of element.
const INT8: u32 = 1;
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
