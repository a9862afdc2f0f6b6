//! The zip container of `.npz` and `.xlsx` files.

use std::fmt::Display;
use std::io::{self, Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::arrays::NumberType;
use crate::error::{FileError, Result};
use crate::limits::Allowance;

pub(crate) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub(super) fn damaged(cause: impl Display) -> FileError {
    FileError::new(format!("the archive is damaged or cut short: {cause}"))
}

pub(crate) fn open(bytes: &[u8]) -> Result<Archive<'_>> {
    const NAME_OFFSET: usize = 30;
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    // No checksum covers the directory, and a fault there could hide an optional key. So each name
    // is held against the copy before its member, and the stated count against the entries that are there.
    for i in 0..archive.len() {
        let member = archive.by_index_raw(i).map_err(damaged)?;
        let copy = bytes.get((member.header_start() as usize).saturating_add(NAME_OFFSET)..);
        if !copy.is_some_and(|copy| copy.starts_with(member.name_raw())) {
            return Err(damaged("a part's name has changed"));
        }
    }
    let directory = bytes.get(archive.central_directory_start() as usize..).unwrap_or_default();
    if count_entries(directory) != archive.len() {
        return Err(damaged("a part is missing from its directory, or is there twice"));
    }
    Ok(archive)
}

fn count_entries(directory: &[u8]) -> usize {
    const FIXED_LENGTH: usize = 46;
    let is_entry = |rest: &&[u8]| rest.len() >= FIXED_LENGTH && rest.starts_with(b"PK\x01\x02");
    let next = |entry: &&[u8]| {
        // The lengths of the name, the extra fields and the comment.
        let lengths = NumberType::unsigned(2, false).bits(&entry[28..34]).sum::<u64>() as usize;
        directory.get(directory.len() - entry.len() + FIXED_LENGTH + lengths..).filter(is_entry)
    };
    std::iter::successors(Some(directory).filter(is_entry), next).count()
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
