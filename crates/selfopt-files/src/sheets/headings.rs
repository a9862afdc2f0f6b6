//! Which key each column of a table belongs to.

use std::collections::HashMap;

use super::blocks::Block;
use super::grid::{Cell, Row};
use crate::LoadOptions;
use crate::document::{Dimension, Entry, Key, Kind, Value, canonical};

/// What a column's heading says: `Gy:u1`, `Gy u1`, `Gy_u1`, `Gy(u1)`, `Gy1` or just `Wn`.
#[derive(Debug, Clone)]
pub(super) struct Heading {
    pub key: Key,
    /// The key as written.
    pub name: String,
    pub label: Option<String>,
}

impl Heading {
    pub fn parse(cell: &Cell, options: &LoadOptions) -> Option<Self> {
        let text = cell.written();
        let holds_numbers = |key: &Key| matches!(key.kind(), Kind::Matrix(..) | Kind::Vector(_) | Kind::Weight(_));
        let heading = |name: &str, label: &str| {
            let key = options.key_for(name).filter(holds_numbers)?;
            // What follows the name of a vector is a unit, and a number only counts the columns.
            let is_label = matches!(key.kind(), Kind::Matrix(..)) && !label.bytes().all(|byte| byte.is_ascii_digit());
            Some(Self { key, name: name.trim().to_owned(), label: is_label.then(|| label.to_owned()) })
        };
        let separated = |(i, separator): (usize, &str)| {
            let label = text[i + 1..].trim_start_matches([':', ' ']);
            let bracketed = if "([".contains(separator) {
                label.strip_suffix([')', ']'])
            } else {
                label.strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']']))
            };
            heading(&text[..i], bracketed.unwrap_or(label).trim())
        };
        let numbered = || {
            heading(text.trim_end_matches(|c: char| c.is_ascii_digit()), "").filter(|heading| heading.name.len() > 1)
        };
        let mut separators = text.match_indices([':', ' ', '_', '.', '(', '[']).take(4);
        (!cell.is_number()).then(|| heading(&text, "").or_else(|| separators.find_map(separated)).or_else(numbered))?
    }

    /// Whether no input or disturbance would be named like this.
    fn is_unmistakable(&self) -> bool {
        let is_mapped = Key::spelt(&self.name) != Some(self.key);
        is_mapped || ["gy", "gyd", "wn", "wny", "wd", "juu", "jud"].contains(&self.name.to_lowercase().as_str())
    }

    fn rows(&self) -> Option<Dimension> {
        match self.key.kind() {
            Kind::Matrix(rows, _) | Kind::Vector(rows) | Kind::Weight(rows) => Some(rows),
            _ => None,
        }
    }
}

/// The names of the inputs and the disturbances, as far as other keys have given them.
#[derive(Default)]
pub(super) struct Known {
    dimensions: HashMap<String, Vec<Dimension>>,
    has_jud: bool,
}

impl Known {
    pub fn learn(&mut self, entries: &[Entry], options: &LoadOptions) {
        for entry in entries {
            let key = options.key_for(&entry.name);
            self.has_jud |= key == Some(Key::Jud);
            match (key.map(Key::kind), &entry.value) {
                (Some(Kind::Names(dimension)), names) => self.add(dimension, &names.clone().into_names().ok()),
                (Some(Kind::Matrix(rows, columns)), Value::Numbers(numbers)) => {
                    self.add(rows, &numbers.labels[0]);
                    self.add(columns, &numbers.labels[1]);
                }
                (Some(Kind::Weight(dimension)), Value::Numbers(numbers)) => {
                    self.add(dimension, &numbers.labels[usize::from(numbers.values.ncols() > 1)]);
                }
                _ => {}
            }
        }
    }

    fn add(&mut self, dimension: Dimension, names: &Option<Vec<String>>) {
        for name in names.iter().flatten().filter(|_| matches!(dimension, Dimension::Input | Dimension::Disturbance)) {
            let dimensions = self.dimensions.entry(canonical(name).into_owned()).or_default();
            if !dimensions.contains(&dimension) {
                dimensions.push(dimension);
            }
        }
    }

    /// A column under an input's bare name is its gain, and likewise for a disturbance.
    pub fn heading(&self, cell: &Cell) -> Option<Heading> {
        let key = match self.dimensions.get(canonical(&cell.written()).as_ref())?[..] {
            [Dimension::Input] => Key::Gy,
            [Dimension::Disturbance] if self.has_jud => Key::Gyd,
            _ => return None,
        };
        Some(Heading { key, name: key.name().to_owned(), label: Some(cell.written().into_owned()) })
    }
}

pub(super) fn is_header(row: &Row, options: &LoadOptions) -> bool {
    let mut headings = row.cells[1..].iter().filter_map(|cell| Heading::parse(cell, options));
    !row.has_numbers() && headings.any(|heading| heading.is_unmistakable())
}

pub(super) fn lists_measurements(table: &Block, options: &LoadOptions) -> bool {
    let headings = table.rows[0].cells.iter().filter_map(|cell| Heading::parse(cell, options));
    headings.filter(Heading::is_unmistakable).any(|heading| heading.rows() == Some(Dimension::Measurement))
}
