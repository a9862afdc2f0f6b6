//! A named value, and where the file holds it.

use super::Value;
use crate::error::quoted;

/// How strong an entry's claim to its key is. It loses to any rival of an earlier standing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Plain,
    /// Its title only mentions the key, like a sheet named `Gy (2)`.
    Mentioned,
    Hidden,
}

/// A named value.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub name: String,
    /// Where it is, such as `sheet "gains"`, if the name does not say.
    pub place: Option<String>,
    /// Its cells, such as `B2:C6`.
    pub range: Option<String>,
    pub value: Value,
    pub standing: Standing,
    pub is_mapped: bool,
    /// Whether it had to be looked for, so that the user is told where it was found.
    pub was_sought: bool,
    /// What was assumed in reading it.
    pub remarks: Vec<String>,
    /// Rows that were taken for headings: each one's text, and the error if it names a row after all.
    pub blank_rows: Vec<(String, String)>,
    /// Other arrays under the same title.
    pub neighbours: Vec<Entry>,
}

impl Entry {
    pub fn new(name: &str, value: Value) -> Self {
        Self {
            name: name.to_owned(),
            place: None,
            range: None,
            value,
            standing: Standing::Plain,
            is_mapped: false,
            was_sought: false,
            remarks: Vec::new(),
            blank_rows: Vec::new(),
            neighbours: Vec::new(),
        }
    }

    /// The variable, or the sheet and its cells.
    pub fn title(&self) -> String {
        match (&self.place, &self.range) {
            (Some(place), Some(range)) => format!("{place} {range}"),
            (Some(only), None) | (None, Some(only)) => only.clone(),
            (None, None) => quoted(&self.name),
        }
    }

    /// Takes the value out, and leaves what describes it.
    pub(super) fn take_value(&mut self) -> Value {
        std::mem::replace(&mut self.value, Value::List(Vec::new()))
    }
}
