//! Reads a block as a matrix or a vector, with or without a title, a header and a column of names.

use ndarray::Array2;

use super::grid::Row;
use crate::document::{Key, Numbers};

/// Columns that explain their row, and are no part of the array.
const REMARK_HEADINGS: &[&str] = &["unit", "description", "comment", "note", "remark"];

pub(super) fn read(key: Key, rows: &[Row]) -> Result<Numbers, String> {
    let (header, body) = split_header(rows);
    let Some(left) = body.iter().map(|row| row.first().column).min() else {
        return Ok(Numbers::matrix(Array2::zeros((0, 0))));
    };
    let right = body.iter().chain(header).map(Row::last_column).max().unwrap_or(left);
    let texts = body.iter().filter(|row| row.get(left).is_some_and(|cell| !cell.is_number())).count();
    let corner_heads_names = header.is_some_and(|header| header.get(left).is_none_or(|cell| cell.heads_names()));
    let has_names = right > left && (corner_heads_names || 2 * texts > body.len());
    let is_text = |column: usize| !body.iter().any(|row| row.get(column).is_some_and(|cell| cell.is_number()));
    let headed_names = || Some(header?.cells.iter().find(|cell| cell.heads_names() && is_text(cell.column))?.column);
    let name_column = has_names.then_some(left).or_else(headed_names);

    // R leaves the corner out, so that its header starts a column early.
    let shift =
        usize::from(has_names && !corner_heads_names && header.is_some_and(|header| header.last_column() + 1 == right));
    let is_remark = |column: usize| {
        header.and_then(|header| header.get(column - shift)).is_some_and(|cell| cell.is_one_of(REMARK_HEADINGS))
            && is_text(column)
    };
    let columns = || (left..=right).filter(|&column| Some(column) != name_column && !is_remark(column));
    // Tried on one row first, so that a stray far cell is an error before it is a size.
    columns().try_for_each(|column| body[0].number_at(column).map(drop))?;
    let columns: Vec<usize> = columns().collect();

    let numbers = gather(body, &columns)?;
    let row_names = name_column
        .map(|column| body.iter().map(|row| row.name_at(column)).collect::<Result<Vec<_>, _>>())
        .transpose()?;
    let heading =
        |header: &Row| columns.iter().map(|column| header.name_at(column - shift)).collect::<Result<Vec<_>, _>>();
    let column_names = header.map(heading).transpose()?;
    let is_index =
        |names: &[String]| counts_from_zero(names) && header.is_some_and(|header| header.get(left).is_none());
    let is_own_key = |names: &[String]| header.is_none() && names.len() == 1 && Key::spelt(&names[0]) == Some(key);
    Ok(numbers
        .row_labels(row_names.filter(|names| !is_index(names) && !is_own_key(names)))
        .column_labels(column_names.filter(|names| !is_index(names))))
}

/// The numbers in these columns of every row.
pub(super) fn gather(rows: &[Row], columns: &[usize]) -> Result<Numbers, String> {
    let cells = rows.iter().flat_map(|row| columns.iter().map(|column| row.number_at(*column)));
    let values = Array2::from_shape_vec((rows.len(), columns.len()), cells.collect::<Result<_, _>>()?);
    Ok(Numbers::matrix(values.map_err(|error| error.to_string())?))
}

/// pandas numbers the rows and columns that have no names.
pub(super) fn counts_from_zero(names: &[String]) -> bool {
    names.iter().enumerate().all(|(i, name)| *name == i.to_string())
}

/// The header, if there is one, and the rows below it. Rows above are titles.
fn split_header(rows: &[Row]) -> (Option<&Row>, &[Row]) {
    let start = rows.iter().position(Row::has_numbers).unwrap_or(rows.len());
    let left = rows[start..].iter().map(|row| row.first().column).min().unwrap_or(0);
    let has_corner = |row: &Row| row.cells.len() > 1 && row.first().heads_names();
    let lacks_corner = |row: &Row| row.first().column > left;
    let above = &rows[..start];
    let header = above.iter().rposition(has_corner).or_else(|| above.iter().rposition(lacks_corner));
    // The names in a header may be numbers themselves.
    let numeric_header = || {
        let (first, below) = rows[start..].split_first().filter(|(_, below)| !below.is_empty())?;
        let written: Vec<String> = first.cells.iter().map(|cell| cell.written().into_owned()).collect();
        let named_rows = below.iter().all(|row| row.first().column == left)
            && (counts_from_zero(&written) || !below[0].first().is_number());
        (has_corner(first) || (lacks_corner(first) && named_rows)).then_some(start)
    };
    match header.or_else(numeric_header).or_else(|| above.iter().rposition(|row| row.cells.len() > 1)) {
        Some(i) => (Some(&rows[i]), &rows[i + 1..]),
        // With no number anywhere, the rows are names beside empty cells, or text in place of numbers.
        None if start == rows.len() => (None, rows),
        None => (None, &rows[start..]),
    }
}
