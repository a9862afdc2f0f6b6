//! Reads the values of a workbook's cells, as last calculated.

use std::io;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};

use crate::LoadOptions;
use crate::document::Document;
use crate::error::{FileError, Result, quoted};
use crate::formats::archive::{self, Archive};
use crate::limits::Allowance;
use crate::sheets::{self, Cell, Sheet};

pub(crate) fn read(mut archive: Archive<'_>, options: &LoadOptions) -> Result<Document> {
    if !archive::holds(&archive, |name| name.to_lowercase().ends_with("workbook.xml")) {
        return Err(FileError::new(
            "it is a zip archive of another kind; expected a workbook saved as .xlsx, or an .npz",
        ));
    }
    // The parser trusts the archive, so its sizes and checksums are tried first.
    let mut unpacked = Allowance::new();
    (0..archive.len()).try_for_each(|i| unpacked.take(archive::size(&mut archive, i)?, 1))?;
    (0..archive.len()).try_for_each(|i| archive::unpack(&mut archive, i, &mut io::sink()))?;

    let damaged = |error: XlsxError| FileError::new(format!("the workbook is damaged: {error}"));
    let mut workbook = Xlsx::new(archive.into_inner()).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (mut sheets, mut kept) = (Vec::new(), Allowance::new());
    for name in worksheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let mut sheet = Sheet::new(&name, Some(format!("sheet {}", quoted(&name))));
        let mut cells = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
            let cell = match &cell.value {
                DataRef::Empty if cell.formula.is_some() => {
                    Cell::text(column, "(a formula with no value: open and save the workbook)")
                }
                DataRef::Empty => continue,
                DataRef::Float(value) => Cell::number(column, *value),
                DataRef::Int(value) => Cell::number(column, *value as f64),
                DataRef::String(text) => Cell::text(column, text),
                DataRef::SharedString(text) => Cell::text(column, text),
                DataRef::Bool(value) => Cell::text(column, if *value { "TRUE" } else { "FALSE" }),
                DataRef::Error(error) => Cell::text(column, &error.to_string()),
                // Excel turns some typed numbers into dates, and their serial numbers mean nothing here.
                _ => Cell::text(column, "(a date or time)"),
            };
            sheet.push(row + 1, cell, &mut kept)?;
        }
        sheets.push(sheet);
    }
    sheets::read(sheets, false, options)
}
