//! The formats that a model can be written in.

use std::path::Path;

/// A format that a model can be written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// TOML, for reading and editing.
    Toml,
    /// JSON.
    Json,
}

selfopt_loss::named_choices!(Format, "format", Toml => "toml", Json => "json");

impl Format {
    /// The format that the extension of `path` names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.to_lowercase().parse().ok()
    }
}
