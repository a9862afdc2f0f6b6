//! Cells to lay out, and their CSV text or workbook, made without the crate's own writers.

use crate::support::zip;

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    Number(f64),
    /// So many percent: in a workbook, a hundredth of it with a percent format.
    Percent(f64),
    Text(String),
}

pub fn text(text: impl ToString) -> Cell {
    let text = text.to_string();
    if text.is_empty() { Cell::Empty } else { Cell::Text(text) }
}

#[derive(Debug, Clone, Default)]
pub struct Grid(pub Vec<Vec<Cell>>);

impl Grid {
    pub fn height(&self) -> usize {
        self.0.len()
    }

    pub fn width(&self) -> usize {
        self.0.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn set(&mut self, row: usize, column: usize, cell: Cell) {
        self.0.resize(self.height().max(row + 1), Vec::new());
        let row = &mut self.0[row];
        row.resize(row.len().max(column + 1), Cell::Empty);
        row[column] = cell;
    }

    fn cells(&self) -> impl Iterator<Item = (usize, usize, &Cell)> {
        let all =
            self.0.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, cell)| (i, j, cell)));
        all.filter(|(_, _, cell)| **cell != Cell::Empty)
    }

    pub fn paste(&mut self, top: usize, left: usize, other: &Self) {
        other.cells().for_each(|(i, j, cell)| self.set(top + i, left + j, cell.clone()));
    }

    pub fn shifted(&self, down: usize, right: usize) -> Self {
        let mut shifted = Self::default();
        shifted.paste(down, right, self);
        shifted
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::default();
        self.cells().for_each(|(i, j, cell)| transposed.set(j, i, cell.clone()));
        transposed
    }

    pub fn csv(&self) -> String {
        let field = |cell: &Cell| match cell {
            Cell::Empty => String::new(),
            Cell::Number(value) => value.to_string(),
            Cell::Percent(value) => format!("{value}%"),
            Cell::Text(text) if text.contains(',') => format!("\"{text}\""),
            Cell::Text(text) => text.clone(),
        };
        self.0.iter().map(|row| row.iter().map(field).collect::<Vec<_>>().join(",") + "\n").collect()
    }

    fn xml(&self) -> String {
        let cell = |i: usize, (j, cell): (usize, &Cell)| {
            let letters = [j / 26, j % 26 + 1].into_iter().filter(|n| *n > 0).map(|n| char::from(b'@' + n as u8));
            let at = format!("{}{}", letters.collect::<String>(), i + 1);
            match cell {
                Cell::Empty => String::new(),
                Cell::Number(value) => format!(r#"<c r="{at}"><v>{value}</v></c>"#),
                Cell::Percent(value) => format!(r#"<c r="{at}" s="1"><v>{}</v></c>"#, value / 100.0),
                Cell::Text(text) => format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#),
            }
        };
        let row = |(i, row): (usize, &Vec<Cell>)| {
            format!(r#"<row r="{}">{}</row>"#, i + 1, row.iter().enumerate().map(|at| cell(i, at)).collect::<String>())
        };
        format!(
            "<worksheet><sheetData>{}</sheetData></worksheet>",
            self.0.iter().enumerate().map(row).collect::<String>()
        )
    }
}

/// A sheet named `old` is hidden.
pub fn workbook(sheets: &[(String, Grid)]) -> Vec<u8> {
    const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (i, (name, grid)) in (1..).zip(sheets) {
        let state = if name == "old" { "hidden" } else { "visible" };
        listed += &format!(r#"<sheet name="{name}" sheetId="{i}" state="{state}" r:id="r{i}"/>"#);
        links += &format!(r#"<Relationship Id="r{i}" Type="{RELATIONS}/worksheet" Target="worksheets/s{i}.xml"/>"#);
        parts.push((format!("xl/worksheets/s{i}.xml"), grid.xml()));
    }
    let root = format!(r#"<Relationship Id="r" Type="{RELATIONS}/officeDocument" Target="xl/workbook.xml"/>"#);
    let styles = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="10"/></cellXfs></styleSheet>"#;
    parts.extend([
        ("_rels/.rels".to_owned(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".to_owned(),
            format!(r#"<workbook xmlns:r="{RELATIONS}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{links}</Relationships>")),
        ("xl/styles.xml".to_owned(), styles.to_owned()),
    ]);
    zip(&parts.into_iter().map(|(name, xml)| (name, xml.into_bytes())).collect())
}
