//! No job writes over what it reads.

use std::fs;
use std::path::Path;

use super::JobError;

/// The files of a folder that its model may be read from.
const TABLES: [&str; 3] = ["csv", "tsv", "txt"];

/// Refuses, before any work is done, an `output` that would replace `source` or a table in that folder.
///
/// `noun` is what the user knows the source as, such as "model".
pub fn check_output(source: &Path, output: &Path, noun: &str) -> Result<(), JobError> {
    let (Ok(source), Ok(target)) = (source.canonicalize(), output.canonicalize()) else { return Ok(()) };
    let is_table =
        |path: &Path| path.extension().is_some_and(|kind| TABLES.iter().any(|t| kind.eq_ignore_ascii_case(t)));
    let mut tables = fs::read_dir(&source).into_iter().flatten().flatten().map(|entry| entry.path());
    // Reading a terminal and writing to it replaces nothing.
    let problem = if source == target && (source.is_file() || source.is_dir()) {
        format!("it is the {noun} itself")
    } else if tables.any(|path| is_table(&path) && path.canonicalize().is_ok_and(|path| path == target)) {
        format!("it is part of the {noun} itself")
    } else {
        return Ok(());
    };
    Err(JobError::Usage(format!("{}: {problem}; expected another file to write", output.display())))
}
