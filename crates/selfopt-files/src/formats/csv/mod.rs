//! CSV files, alone or in a folder. What their rows mean is the business of [`crate::sheets`].

mod delimiter;
mod read;
mod write;

use std::path::{Path, PathBuf};
use std::{fs, io};

pub(crate) use self::read::{read, read_folder, sheet};
pub(crate) use self::write::{write, write_folder, write_table};

/// A spreadsheet takes a field that starts with one of these for a formula. Behind an apostrophe it is text.
const GUARDED: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

/// The tables in a folder, without hidden files and the lock files of spreadsheets.
fn tables_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        let is_table = [".csv", ".tsv", ".txt"].iter().any(|extension| name.ends_with(extension));
        if is_table && !name.starts_with(['.', '~']) && entry.path().is_file() {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
