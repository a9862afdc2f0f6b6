//! What MATLAB, Octave and NumPy arrays share: number types, shapes and sparse storage.

use ndarray::{Array2, ShapeBuilder};
use selfopt_loss::{MAX_INPUTS_AND_DISTURBANCES, MAX_MEASUREMENTS};

use crate::document::{Layout, Numbers, Value};
use crate::error::Result;
use crate::limits::Allowance;

/// How one number is stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct NumberType {
    /// NumPy's letter: `f`, `i` or `u`.
    pub kind: u8,
    /// 1, 2, 4 or 8 bytes; a float has at least 2.
    pub size: usize,
    pub big_endian: bool,
}

impl NumberType {
    pub fn unsigned(size: usize, big_endian: bool) -> Self {
        Self { kind: b'u', size, big_endian }
    }

    pub fn bits(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = u64> {
        let shift_in = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        bytes.chunks_exact(self.size).map(move |word| match self.big_endian {
            true => word.iter().fold(0, shift_in),
            false => word.iter().rev().fold(0, shift_in),
        })
    }

    pub fn values(self, bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> {
        let unused = 64 - 8 * self.size;
        self.bits(bytes).map(move |bits| match (self.kind, self.size) {
            (b'f', 8) => f64::from_bits(bits),
            (b'f', 4) => f32::from_bits(bits as u32).into(),
            (b'f', _) => half_precision(bits),
            (b'i', _) => ((bits << unused) as i64 >> unused) as f64,
            _ => bits as f64,
        })
    }
}

fn half_precision(bits: u64) -> f64 {
    let (exponent, fraction) = ((bits >> 10 & 31) as i32, (bits & 1023) as f64);
    let magnitude = match exponent {
        0 => fraction * 2f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

pub(super) fn complex() -> Value {
    Value::Unusable("found complex numbers; expected real ones".to_owned())
}

/// The rows and columns of an array, or what to hold in its place if it cannot be part of a model.
pub(super) fn plane(dimensions: &[usize]) -> Result<[usize; 2], Value> {
    let side = |i: usize| dimensions.get(i).copied().unwrap_or(1);
    let expected = if dimensions.iter().skip(2).any(|length| *length != 1) {
        "at most two dimensions".to_owned()
    } else if side(0).max(side(1)) > MAX_MEASUREMENTS + MAX_INPUTS_AND_DISTURBANCES {
        format!("at most {MAX_MEASUREMENTS} measurements")
    } else {
        return Ok([side(0), side(1)]);
    };
    let found = dimensions.iter().take(8).map(usize::to_string).collect::<Vec<_>>().join(" x ");
    Err(Value::Unusable(format!("found an array of {found}; expected {expected}")))
}

/// A matrix, or a number if it is 1 x 1. `None` if the count of values does not fit.
pub(super) fn dense([rows, columns]: [usize; 2], values: Vec<f64>, by_column: bool) -> Option<Value> {
    let values = Array2::from_shape_vec((rows, columns).set_f(by_column), values).ok()?;
    let layout = if values.len() == 1 { Layout::Scalar } else { Layout::Matrix };
    Some(Numbers { layout, ..Numbers::matrix(values) }.into())
}

/// A matrix from its non-zero entries. A diagonal one, such as a large `Wn`, is never filled out.
/// `None` if an entry lies outside it.
pub(super) fn sparse(
    [rows, columns]: [usize; 2],
    entries: &[(usize, usize, f64)],
    allowance: &mut Allowance,
) -> Result<Option<Value>> {
    let diagonal = rows == columns && rows > 1 && entries.iter().all(|entry| entry.0 == entry.1);
    let (layout, width) = if diagonal { (Layout::Diagonal, 1) } else { (Layout::Matrix, columns) };
    allowance.take(rows, width * size_of::<f64>())?;
    let mut values = Array2::zeros((rows, width));
    for &(row, column, value) in entries {
        let Some(entry) = values.get_mut((row, if diagonal { 0 } else { column })) else { return Ok(None) };
        *entry += value;
    }
    Ok(Some(Numbers { layout, ..Numbers::matrix(values) }.into()))
}

/// A matrix in compressed columns: where each column `starts` among the entries, and their `rows` and `values`.
/// `None` if those do not fit together.
pub(super) fn by_columns(
    shape: [usize; 2],
    starts: &[usize],
    mut rows: impl ExactSizeIterator<Item = usize>,
    values: &[f64],
    allowance: &mut Allowance,
) -> Result<Option<Value>> {
    let is_whole = starts.len() == shape[1] + 1 && starts[0] == 0 && starts.is_sorted();
    if !is_whole || starts[shape[1]] > values.len().min(rows.len()) {
        return Ok(None);
    }
    let mut entries = Vec::new();
    for (column, range) in starts.windows(2).enumerate() {
        entries.extend(values[range[0]..range[1]].iter().zip(&mut rows).map(|(value, row)| (row, column, *value)));
    }
    sparse(shape, &entries, allowance)
}

/// The rows of a cell array or an array of text. `items` must hold `rows * columns` values.
pub(super) fn rows_of([rows, columns]: [usize; 2], items: Vec<Value>, by_column: bool) -> Value {
    let mut table = vec![Vec::new(); if items.is_empty() { 0 } else { rows }];
    for (i, item) in items.into_iter().enumerate() {
        table[if by_column { i % rows } else { i / columns }].push(item);
    }
    Value::List(table.into_iter().map(Value::List).collect())
}

/// The rows of a char matrix.
pub(super) fn text_rows(mut rows: Vec<String>) -> Value {
    if rows.len() > 1 { Value::names(rows) } else { Value::Text(rows.pop().unwrap_or_default()) }
}

/// What stands in for a variable whose name is not a key, so that messages can still list it.
pub(super) fn unread() -> Value {
    Value::Unusable("it was not read".to_owned())
}
