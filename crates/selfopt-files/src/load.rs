//! From a path or from bytes to a model.

use std::path::Path;

use selfopt_loss::Model;

use crate::document::{Document, Origin, Value};
use crate::error::{FileError, Result};
use crate::formats::{archive, csv, json, mat, npz, octave, toml, xlsx};
use crate::{Format, LoadOptions, MAX_UNPACKED_BYTES, decode_text, limits, sheets};

/// Reads a model from a file in any format, or from a folder of CSV files.
pub fn load(path: impl AsRef<Path>) -> Result<Model, FileError> {
    load_with(path, &LoadOptions::default())
}

/// [`load`], with other spellings of the keys, a code page or a receiver of notes.
pub fn load_with(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, FileError> {
    let path = path.as_ref();
    if !path.is_dir() {
        return from_bytes(&limits::read_file(path)?, path, options);
    }
    let document = csv::read_folder(path, options);
    document.and_then(|document| document.into_model(options)).map_err(|error| error.in_file(path))
}

/// Reads a model from the contents of a file. Errors cite `name`, and its extension, if it has one,
/// tells the text formats apart.
pub fn from_bytes(bytes: &[u8], name: impl AsRef<Path>, options: &LoadOptions) -> Result<Model, FileError> {
    let name = name.as_ref();
    parse(bytes, name, options).and_then(|document| document.into_model(options)).map_err(|error| error.in_file(name))
}

/// Builds a model from Python's arrays and frames under the keys of a model file, matching their labels by name.
pub fn model_from_values(values: Vec<(String, Value)>, options: &LoadOptions) -> Result<Model, FileError> {
    let mut document = Document { is_from_python: true, ..Document::new(values, Origin::Written) };
    for entry in &mut document.entries {
        if let Value::Cells(rows) = &entry.value {
            *entry = sheets::read_frame(&entry.name, rows, options)?;
        }
    }
    document.into_model(options)
}

/// Formats that users are likely to try, by their first bytes, each with the way to one that we read.
const FOREIGN: &[(&[u8], &str)] = &[
    (b"\x89HDF", "it is an HDF5 file. Save it again from MATLAB or Octave with save -v7, or with numpy.savez"),
    (b"Octave-1-", "it is in Octave's binary format. In Octave, run: load old.mat; save -v7 new.mat"),
    (b"\x1f\x8b", "it is compressed with gzip. Unpack it, or in Octave save it with -v7 in place of -z"),
    (b"\x93NUMPY", "it holds a single array. Save them all, by name: numpy.savez('model.npz', Gy=Gy, Gyd=Gyd, ...)"),
    (b"\xd0\xcf\x11\xe0", "it is an old .xls workbook, or has a password. Save it as .xlsx, without a password"),
];

pub(crate) fn refuse_foreign(bytes: &[u8]) -> Result<()> {
    FOREIGN
        .iter()
        .find(|(magic, _)| bytes.starts_with(magic))
        .map_or(Ok(()), |(_, advice)| Err(FileError::new(*advice)))
}

fn parse(bytes: &[u8], name: &Path, options: &LoadOptions) -> Result<Document> {
    let named = Format::from_extension(name);
    if bytes.len() > MAX_UNPACKED_BYTES {
        return Err(limits::too_large());
    }
    refuse_foreign(bytes)?;
    if mat::is_version_5(bytes) {
        return mat::read(bytes, options);
    }
    if mat::is_version_7_3(bytes) {
        return mat::read_version_7_3(bytes, options);
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        let archive = archive::open(bytes)?;
        return match named {
            _ if archive::holds(&archive, |name| name.ends_with(".npy")) => npz::read(archive, options),
            Some(Format::Npz) => Err(FileError::new("it holds no NumPy arrays; expected a file from numpy.savez")),
            _ => xlsx::read(archive, options),
        };
    }
    let text = decode_text(bytes, options);
    match (named, text) {
        (_, Ok(text)) if text.trim().is_empty() => Err(FileError::new("it is empty; expected a model")),
        (Some(Format::Json), Ok(text)) => json::read(&text),
        (Some(Format::Toml), Ok(text)) if !json::is_json(&text) => toml::read(&text),
        (_, Ok(text)) if octave::is_octave(&text) => octave::read(&text, options),
        (Some(Format::Mat), _) => Err(FileError::new(
            "it is damaged, or was saved with -v4 or -ascii; expected a file from MATLAB's or Octave's save -v7",
        )),
        (Some(format @ (Format::Npz | Format::Xlsx)), _) => {
            Err(FileError::new(format!("it is damaged, or is not an .{format} file; expected a zip archive")))
        }
        (_, Err(error)) => Err(error),
        (Some(Format::Csv), Ok(text)) => csv::read(&text, name, options),
        (_, Ok(text)) if json::is_json(&text) => json::read(&text),
        (_, Ok(text)) if toml::is_toml(&text) => toml::read(&text),
        (_, Ok(text)) => csv::read(&text, name, options),
    }
}
