//! The forms that a result can be printed in.

pub use crate::json::{Json, json_text};

/// How a result is printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Format {
    /// Text for people. Its wording and layout may change between releases.
    #[default]
    Table,
    /// JSON with every digit. An infinite or unknown number is `null`.
    Json,
    /// CSV with every digit.
    Csv,
}

selfopt_loss::named_choices!(Format, "format", Table => "table", Json => "json", Csv => "csv");

/// The `format_version` of JSON output. Fields may be added without raising it.
pub const JSON_VERSION: u32 = 1;
