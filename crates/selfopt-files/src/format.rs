//! The formats that a model can be written in.

use std::path::{self, Path};

/// A format that a model can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TOML, for reading and editing.
    Toml,
    /// JSON.
    Json,
    /// A MATLAB file, as `save -v7` writes it.
    Mat,
    /// A NumPy archive, as `numpy.savez_compressed` writes it.
    Npz,
    /// An Excel workbook with a sheet for each key.
    Xlsx,
    /// One CSV file with a block for each key, or a folder with a file for each.
    Csv,
}

selfopt_loss::named_choices!(
    Format, "format", Toml => "toml", Json => "json", Mat => "mat", Npz => "npz", Xlsx => "xlsx", Csv => "csv",
);

impl Format {
    /// The format that the extension of `path` names, in any letter case. A folder, or a path that
    /// ends in a slash, is [`Format::Csv`].
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        let path = path.as_ref();
        if names_folder(path) { Some(Self::Csv) } else { Self::from_extension(path) }
    }

    pub(crate) fn from_extension(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.to_lowercase().parse().ok()
    }
}

pub(crate) fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(path::is_separator) || path.is_dir()
}
