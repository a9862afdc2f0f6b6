//! Walks the tagged elements of a `.mat` file.

use super::{COMPRESSED, DOUBLE, INT8, INT32, OPAQUE_CLASS, UINT8, UINT32, UTF8, UTF16, UTF32};
use crate::error::{FileError, Result};
use crate::formats::arrays::NumberType;

pub(super) fn damaged(cause: &str) -> FileError {
    FileError::new(format!("the .mat file is damaged or cut short: {cause}"))
}

/// The elements that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

pub(super) struct Element<'a> {
    pub kind: u32,
    pub data: Elements<'a>,
}

/// What opens every array.
pub(super) struct Header {
    pub class: u32,
    pub complex: bool,
    pub logical: bool,
    pub dimensions: Vec<usize>,
    pub name: String,
}

impl<'a> Elements<'a> {
    /// The type and length in the next tag, and the tag's own length.
    pub fn tag(&self) -> Result<(u32, usize, usize)> {
        let mut words = NumberType::unsigned(4, self.big_endian).bits(self.bytes);
        match (words.next(), words.next()) {
            // Up to four bytes of data share the tag.
            (Some(first), _) if first >> 16 != 0 => Ok((first as u32 & 0xffff, (first >> 16) as usize, 4)),
            (Some(kind), Some(length)) => Ok((kind as u32, length as usize, 8)),
            _ => Err(damaged("it ends within a variable")),
        }
    }

    pub fn next(&mut self) -> Result<Element<'a>> {
        let (kind, length, start) = self.tag()?;
        let bytes = self.bytes[start..].get(..length).ok_or_else(|| damaged("it ends within a variable"))?;
        let end = if kind == COMPRESSED { start + length } else { (start + length).next_multiple_of(8) };
        self.bytes = self.bytes.get(end..).unwrap_or_default();
        Ok(Element { kind, data: Self { bytes, ..*self } })
    }

    pub fn header(&mut self) -> Result<Header> {
        let flags = self.next()?.counts()?.next().ok_or_else(|| damaged("an array has no class"))? as u32;
        let class = flags & 0xff;
        let dimensions = if class == OPAQUE_CLASS { Vec::new() } else { self.next()?.counts()?.take(64).collect() };
        let name = String::from_utf8_lossy(self.next()?.data.bytes).into_owned();
        Ok(Header { class, complex: flags & 0x800 != 0, logical: flags & 0x200 != 0, dimensions, name })
    }
}

impl<'a> Element<'a> {
    pub fn number_type(&self) -> Result<NumberType> {
        let (kind, size) = match self.kind {
            INT8 => (b'i', 1),
            UINT8 | UTF8 => (b'u', 1),
            3 => (b'i', 2),
            4 | UTF16 => (b'u', 2),
            INT32 => (b'i', 4),
            UINT32 | UTF32 => (b'u', 4),
            7 => (b'f', 4),
            DOUBLE => (b'f', 8),
            12 => (b'i', 8),
            13 => (b'u', 8),
            _ => return Err(damaged("numbers are of no known type")),
        };
        Ok(NumberType { kind, size, big_endian: self.data.big_endian })
    }

    /// The data as lengths or positions.
    pub fn counts(&self) -> Result<impl ExactSizeIterator<Item = usize> + use<'a>> {
        Ok(self.number_type()?.bits(self.data.bytes).map(|count| count as usize))
    }
}
