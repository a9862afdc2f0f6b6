//! Reads a table with a row for each sensor (or input, or disturbance) and columns from several keys.

use std::collections::BTreeMap;

use super::array::{counts_from_zero, gather};
use super::blocks::Block;
use super::grid::{Cell, Row};
use super::headings::{Heading, Known, lists_measurements};
use crate::LoadOptions;
use crate::document::{Entry, Key, Kind, Value};

pub(super) fn read(table: &Block, known: &Known, options: &LoadOptions) -> Vec<Entry> {
    let (header, mut body) = (&table.rows[0], &table.rows[1..]);
    let of_sensors = lists_measurements(table, options);
    let heading = |cell: &Cell| known.heading(cell).filter(|_| of_sensors).or_else(|| Heading::parse(cell, options));
    let mut headings: BTreeMap<usize, Heading> =
        header.cells.iter().filter_map(|cell| Some((cell.column, heading(cell)?))).collect();
    let mut name_heading = header.cells.iter().find(|cell| cell.heads_names() && !headings.contains_key(&cell.column));
    if let Some(labels) = body.first().filter(|row| !row.has_numbers() && spread(header, row, &mut headings)) {
        name_heading = name_heading
            .or(labels.cells.iter().find(|cell| cell.heads_names() && !headings.contains_key(&cell.column)));
        body = &body[1..];
    }
    // A row of units, or the name of the index as pandas writes it, may stand under the header.
    let left = body.iter().map(|row| row.first().column).min().unwrap_or(0);
    let is_extra = |row: &&Row| !row.has_numbers() && (row.first().column > left || row.first().heads_names());
    body = &body[body.iter().take_while(is_extra).count()..];

    let name_column = name_heading.map(|cell| cell.column).or((!headings.contains_key(&left)).then_some(left));
    let names =
        name_column.map(|column| body.iter().map(|row| row.name_at(column)).collect::<Result<Vec<_>, _>>()).transpose();
    let names = names.map(|names| names.filter(|names| name_heading.is_some() || !counts_from_zero(names)));

    let mut by_key: BTreeMap<Key, Vec<(usize, &Heading)>> = BTreeMap::new();
    headings.iter().for_each(|(column, heading)| by_key.entry(heading.key).or_default().push((*column, heading)));
    let mut entries = Vec::new();
    for (key, members) in by_key {
        let columns: Vec<usize> = members.iter().map(|member| member.0).collect();
        let is_blank = || body.iter().all(|row| row.get(columns[0]).is_none());
        if !(matches!(key.kind(), Kind::Vector(_)) && is_blank()) {
            let labels = members.iter().map(|member| member.1.label.clone()).collect::<Option<Vec<_>>>();
            let numbers =
                gather(body, &columns).and_then(|numbers| Ok(numbers.row_labels(names.clone()?).column_labels(labels)));
            entries.push(table.entry(&members[0].1.name, numbers.map_or_else(Value::Unusable, Value::from)));
        }
    }
    for cell in
        header.cells.iter().filter(|cell| !headings.contains_key(&cell.column) && Some(cell.column) != name_column)
    {
        entries.extend(match name_column {
            Some(name_column) if cell.is_one_of(&["group"]) => {
                groups(body, name_column, cell.column).map(|groups| table.entry("groups", groups))
            }
            _ if options.key_for(&cell.written()).is_some() => None,
            _ => Some(table.entry(&cell.written(), Value::Unusable("it was not read".to_owned()))),
        });
    }
    entries
}

/// Takes the labels from a second header row, where each key stands once above all its columns.
/// Returns whether `labels` is such a row.
fn spread(header: &Row, labels: &Row, headings: &mut BTreeMap<usize, Heading>) -> bool {
    let mut labelled = Vec::new();
    for cell in &labels.cells {
        let above = header.cells[..header.cells.partition_point(|above| above.column <= cell.column)].last();
        let heading = above.and_then(|above| headings.get(&above.column));
        if let Some(heading) =
            heading.filter(|heading| heading.label.is_none() && matches!(heading.key.kind(), Kind::Matrix(..)))
        {
            labelled.push((cell.column, Heading { label: Some(cell.written().into_owned()), ..heading.clone() }));
        }
    }
    let is_labels = !labelled.is_empty();
    headings.extend(labelled);
    is_labels
}

/// A sensor's cell names its groups, with semicolons or commas between them.
fn groups(body: &[Row], name_column: usize, column: usize) -> Option<Value> {
    let mut lines = Vec::new();
    for (name, groups) in
        body.iter().filter_map(|row| Some((row.get(name_column)?.written(), row.get(column)?.written())))
    {
        let groups = groups.split([';', ',', '|']).map(str::trim).filter(|group| !group.is_empty());
        lines.extend(groups.map(|group| Value::names([group, &name])));
    }
    (!lines.is_empty()).then_some(Value::List(lines))
}
