//! The zip container of `.npz` and `.xlsx` files.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::error::{FileError, Result};
use crate::limits::Allowance;

pub(crate) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn damaged(cause: impl Display) -> FileError {
    FileError::new(format!("the archive is damaged or cut short: {cause}"))
}

pub(crate) fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    ZipArchive::new(Cursor::new(bytes)).map_err(damaged)
}

pub(super) fn names(archive: &Archive<'_>) -> Vec<String> {
    archive.file_names().map(|name| name.map(String::from).unwrap_or_default()).collect()
}

pub(crate) fn holds(archive: &Archive<'_>, wanted: impl Fn(&str) -> bool) -> bool {
    names(archive).iter().any(|name| wanted(name))
}

/// The size that a member claims to have.
pub(super) fn size(archive: &mut Archive<'_>, index: usize) -> Result<usize> {
    Ok(usize::try_from(archive.by_index_raw(index).map_err(damaged)?.size()).unwrap_or(usize::MAX))
}

/// Unpacks a member, checking its checksum and that it is no larger than it claims.
pub(super) fn unpack(archive: &mut Archive<'_>, index: usize, into: &mut impl Write) -> Result<()> {
    let member = archive.by_index(index).map_err(damaged)?;
    let claimed = member.size();
    let found = io::copy(&mut member.take(claimed.saturating_add(1)), into).map_err(damaged)?;
    if found == claimed { Ok(()) } else { Err(damaged("a part does not have its stated size")) }
}

/// The same members always give the same bytes.
pub(super) fn pack(members: impl IntoIterator<Item = (String, Vec<u8>)>) -> Result<Vec<u8>> {
    let failed = |cause: &dyn Display| FileError::new(format!("cannot pack it: {cause}"));
    let (mut writer, mut allowance) = (ZipWriter::new(Cursor::new(Vec::new())), Allowance::new());
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    for (name, contents) in members {
        allowance.take(contents.len(), 1)?;
        writer.start_file(name, options).map_err(|error| failed(&error))?;
        writer.write_all(&contents).map_err(|error| failed(&error))?;
    }
    Ok(writer.finish().map_err(|error| failed(&error))?.into_inner())
}
