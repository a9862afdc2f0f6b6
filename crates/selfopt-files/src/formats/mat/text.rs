//! The rows of a char matrix.

use crate::document::Value;
use crate::formats::arrays;

/// `units` are stored by columns, `size` bytes each. `None` if their count does not fit.
pub(super) fn rows([rows, columns]: [usize; 2], units: &[u32], size: usize) -> Option<Value> {
    let row = |row: usize| decode(units.iter().skip(row).step_by(rows).copied(), size);
    (rows == 1 || units.len() == rows * columns).then(|| arrays::text_rows((0..rows).map(row).collect()))
}

fn decode(units: impl Iterator<Item = u32> + Clone, size: usize) -> String {
    let unicode = match size {
        1 => String::from_utf8(units.clone().map(|unit| unit as u8).collect()).ok(),
        2 => String::from_utf16(&units.clone().map(|unit| unit as u16).collect::<Vec<_>>()).ok(),
        _ => None,
    };
    let text = unicode.unwrap_or_else(|| units.map(|unit| char::from_u32(unit).unwrap_or('\u{fffd}')).collect());
    text.trim_end_matches('\0').to_owned()
}
