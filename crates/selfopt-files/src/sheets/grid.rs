//! The cells of a sheet. Empty cells and rows are left out, so a stray far cell costs nothing.

use std::borrow::Cow;

use selfopt_loss::MAX_MEASUREMENTS;

use super::number::{self, Reading};
use crate::document::same_spelling;
use crate::error::{FileError, Result, quoted};
use crate::limits::Allowance;
use crate::text::exact;

/// Room for one file with every key in it, one below the other.
const MAX_ROWS: usize = 12 * MAX_MEASUREMENTS;

/// What people write above a column of names.
const NAME_HEADINGS: &[&str] = &[
    "measurement",
    "sensor",
    "candidate",
    "output",
    "input",
    "disturbance",
    "point",
    "name",
    "tag",
    "label",
    "variable",
    "row",
    "id",
];

pub(crate) struct Sheet {
    pub(super) name: String,
    /// How a message refers to it, unless it is the whole file.
    pub(super) place: Option<String>,
    pub(super) rows: Vec<Row>,
}

/// A row with at least one cell, in the order of their columns.
#[derive(Debug)]
pub(super) struct Row {
    /// From 1.
    pub number: usize,
    pub cells: Vec<Cell>,
}

#[derive(Debug)]
pub(crate) struct Cell {
    /// From 0.
    pub(super) column: usize,
    /// Empty for a number that the file did not hold as text.
    text: Box<str>,
    pub(super) reading: Reading,
}

impl Sheet {
    pub fn new(name: &str, place: Option<String>) -> Self {
        Self { name: name.to_owned(), place, rows: Vec::new() }
    }

    /// Cells must come row by row, from left to right.
    pub fn push(&mut self, row: usize, cell: Cell, allowance: &mut Allowance) -> Result<()> {
        if cell.text.is_empty() && !cell.is_number() {
            return Ok(());
        }
        allowance.take(1, cell.text.len().max(size_of::<f64>()))?;
        let full = self.rows.len() == MAX_ROWS;
        let problem = match self.rows.last_mut() {
            Some(last) if (row, cell.column) <= (last.number, last.last_column()) => {
                "its cells are out of order".to_owned()
            }
            Some(last) if last.number == row => {
                last.cells.push(cell);
                return Ok(());
            }
            _ if full => format!("it has too many rows; expected at most {MAX_MEASUREMENTS} measurements"),
            last => {
                last.into_iter().for_each(|last| last.cells.shrink_to_fit());
                self.rows.push(Row { number: row, cells: vec![cell] });
                return Ok(());
            }
        };
        Err(FileError::new(self.place.iter().chain([&problem]).cloned().collect::<Vec<_>>().join(": ")))
    }
}

impl Row {
    pub fn first(&self) -> &Cell {
        &self.cells[0]
    }

    pub fn last_column(&self) -> usize {
        self.cells.last().map_or(0, |cell| cell.column)
    }

    pub fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|i| &self.cells[i])
    }

    pub fn has_numbers(&self) -> bool {
        self.cells.iter().any(Cell::is_number)
    }

    pub fn is_remark(&self) -> bool {
        self.first().text.starts_with("# ") && !self.has_numbers()
    }

    pub fn place(&self, column: usize) -> String {
        format!("row {}, column {}", self.number, column_letters(column))
    }

    pub fn number_at(&self, column: usize) -> Result<f64, String> {
        let problem = match self.get(column).map(|cell| (cell.reading, &cell.text)) {
            Some((Reading::Number(value, _), _)) => return Ok(value),
            Some((Reading::Unsure(..), text)) => {
                let text = quoted(text);
                format!(
                    "{text} may have a decimal mark or a thousands separator; expected one decimal mark throughout, and no separators"
                )
            }
            Some((Reading::Text, text)) => format!("found {}; expected a number", quoted(text)),
            None => "the cell is empty; expected a number (write 0 for zero)".to_owned(),
        };
        Err(format!("{}: {problem}", self.place(column)))
    }

    pub fn name_at(&self, column: usize) -> Result<String, String> {
        let empty = || format!("{}: the cell is empty; expected a name", self.place(column));
        self.get(column).map(|cell| cell.written().into_owned()).ok_or_else(empty)
    }
}

impl Cell {
    pub fn number(column: usize, value: f64) -> Self {
        Self { column, text: "".into(), reading: Reading::Number(value, None) }
    }

    /// Text that may be a number.
    pub fn text(column: usize, text: &str) -> Self {
        let cell = Self::name(column, text);
        Self { reading: number::read(&cell.text), ..cell }
    }

    /// Text that is never a number.
    pub fn name(column: usize, text: &str) -> Self {
        let invisible = |c: char| c.is_whitespace() || c == '\u{feff}' || c == '\u{200b}';
        Self { column, text: text.trim_matches(invisible).into(), reading: Reading::Text }
    }

    pub(super) fn is_number(&self) -> bool {
        !matches!(self.reading, Reading::Text)
    }

    pub(super) fn written(&self) -> Cow<'_, str> {
        match self.reading {
            Reading::Number(value, _) if self.text.is_empty() => exact(value).into(),
            _ => (*self.text).into(),
        }
    }

    /// Whether the cell is one of `words`, or its plural.
    pub(super) fn is_one_of(&self, words: &[&str]) -> bool {
        let singular = self.text.strip_suffix(['s', 'S']).unwrap_or(&self.text);
        words.iter().any(|word| same_spelling(word, singular))
    }

    pub(super) fn heads_names(&self) -> bool {
        self.is_one_of(NAME_HEADINGS)
    }
}

/// `A` for 0, `AA` for 26.
pub(crate) fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", column_letters(column / 26 - 1)) }
}
