//! From a path or from bytes to a model.

use std::path::Path;

use selfopt_loss::Model;

use crate::document::Document;
use crate::error::{FileError, Result};
use crate::{Format, LoadOptions, decode_text, formats, limits};

/// Reads a model from a file in any format.
pub fn load(path: impl AsRef<Path>) -> Result<Model, FileError> {
    load_with(path, &LoadOptions::default())
}

/// [`load`], with other spellings of the keys, a code page or a receiver of notes.
pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, FileError> {
    let path = path.as_ref();
    from_bytes(&limits::read_file(path)?, path, options)
}

/// Reads a model from the contents of a file. Errors cite `name`, and its extension, if it has one,
/// tells the text formats apart.
pub fn from_bytes(bytes: &[u8], name: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, FileError> {
    let name = name.as_ref();
    parse(bytes, name, options).and_then(|document| document.into_model(options)).map_err(|error| error.in_file(name))
}

fn parse(bytes: &[u8], name: &Path, options: &LoadOptions) -> Result<Document> {
    let text = decode_text(bytes, options)?;
    match Format::from_path(name) {
        _ if text.trim().is_empty() => Err(FileError::new("it is empty; expected a model")),
        Some(Format::Json) => formats::json::read(&text),
        _ if text.trim_start().starts_with('{') => formats::json::read(&text),
        _ => formats::toml::read(&text),
    }
}
