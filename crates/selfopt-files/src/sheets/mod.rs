//! How a model lies on the sheets of a workbook or in CSV files.
//!
//! A sheet is cut into blocks. A block is the array of one key, or a table with a column for each
//! of several keys.

mod array;
mod blocks;
mod grid;
mod headings;
mod lists;
mod number;
pub(crate) mod page;
mod table;
pub(crate) mod template;

use self::blocks::Block;
pub(crate) use self::grid::{Cell, Sheet, column_letters};
pub(crate) use self::number::is_number;
use crate::LoadOptions;
use crate::document::{Document, Entry, Key, Kind, Origin, Value};
use crate::error::Result;

/// `semicolons` says that the sheets came from a file where commas are likely to be decimal.
pub(crate) fn read(mut sheets: Vec<Sheet>, semicolons: bool, options: &LoadOptions) -> Result<Document> {
    options.mapped_keys()?;
    number::settle_marks(&mut sheets, semicolons);
    let (mut entries, mut tables) = (Vec::new(), Vec::new());
    for block in sheets.into_iter().flat_map(|sheet| blocks::split(sheet, options)) {
        match block.key {
            _ if block.is_table => tables.push(block),
            Some(key) => entries.extend(value(key, &block).map(|value| block.entry(&block.name, value))),
            None => entries.push(block.entry(&block.name, Value::Unusable("it was not read".to_owned()))),
        }
    }
    // A table of sensors may head its columns with bare names, which only the other keys explain.
    tables.sort_by_cached_key(|table| headings::lists_measurements(table, options));
    let mut known = headings::Known::default();
    known.learn(&entries, options);
    for table in tables {
        let found: Vec<Entry> = table::read(&table, &known, options);
        known.learn(&found, options);
        entries.extend(found);
    }
    Ok(Document { entries, origin: Origin::Sheets })
}

/// `None` for an optional key that was left blank.
fn value(key: Key, block: &Block) -> Option<Value> {
    match key.kind() {
        Kind::Names(_) => lists::names(&block.rows),
        Kind::Groups => Some(lists::groups(&block.rows)),
        Kind::Vector(_) | Kind::NamedNumbers | Kind::Version if !block.has_numbers() => None,
        _ => Some(array::read(key, &block.rows).map_or_else(Value::Unusable, Value::from)),
    }
}
