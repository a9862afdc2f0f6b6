//! From a model to a file.

use std::path::Path;

use selfopt_loss::Model;

use crate::error::{FileError, Result};
use crate::{Format, formats, write_atomically};

/// Writes a model in the format that the extension of `path` names. A failure leaves the old file whole.
pub fn save(model: &Model, path: impl AsRef<Path>) -> Result<(), FileError> {
    let path = path.as_ref();
    let format = Format::from_path(path)
        .ok_or_else(|| FileError::new("unknown format; expected a name that ends in .toml or .json").in_file(path))?;
    save_as(model, path, format)
}

/// [`save`], in the given format whatever the extension.
pub fn save_as(model: &Model, path: impl AsRef<Path>, format: Format) -> Result<(), FileError> {
    let path = path.as_ref();
    write_atomically(path, to_bytes(model, format).map_err(|error| error.in_file(path))?)
}

/// The contents of a model file. Fails only if the format has no room for the model.
pub fn to_bytes(model: &Model, format: Format) -> Result<Vec<u8>, FileError> {
    Ok(match format {
        Format::Toml => to_toml(model).into_bytes(),
        Format::Json => to_json(model).into_bytes(),
    })
}

/// The text of a TOML model file.
pub fn to_toml(model: &Model) -> String {
    formats::toml::write(model)
}

/// The text of a JSON model file.
pub fn to_json(model: &Model) -> String {
    formats::json::write(model)
}
