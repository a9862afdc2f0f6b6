//! Cuts a sheet into the blocks that each hold one key or one table.

use super::grid::{Row, Sheet};
use super::{headings, lists};
use crate::LoadOptions;
use crate::document::{Entry, Key, Kind, Value};

/// Keys that no sensor would be named, so they open a block even with more cells in their row.
const UNMISTAKABLE: [&str; 7] = ["Gy", "Gyd", "Juu", "Jud", "Wd", "Wn", "format_version"];

pub(super) struct Block {
    pub name: String,
    pub key: Option<Key>,
    /// Whether the first row is the header of a table.
    pub is_table: bool,
    pub rows: Vec<Row>,
    place: Option<String>,
}

impl Block {
    pub fn has_numbers(&self) -> bool {
        self.rows.iter().any(Row::has_numbers)
    }

    pub fn entry(&self, name: &str, value: Value) -> Entry {
        Entry { name: name.to_owned(), place: self.place.clone(), value }
    }

    /// Rows above the header are titles.
    fn detect_table(&mut self, options: &LoadOptions) {
        if self.key.is_none_or(|key| matches!(key.kind(), Kind::Names(_)))
            && let Some(header) = self.rows.iter().position(|row| headings::is_header(row, options))
        {
            self.rows.drain(..header);
            self.is_table = true;
        }
    }
}

pub(super) fn split(sheet: Sheet, options: &LoadOptions) -> Vec<Block> {
    let Sheet { name, place, mut rows } = sheet;
    let block = |name: &str| Block {
        name: name.to_owned(),
        key: options.key_for(name),
        is_table: false,
        rows: Vec::new(),
        place: place.clone(),
    };
    let bracketed = |row: &Row| {
        let text = row.first().written();
        let name = text.strip_prefix('[')?.strip_suffix(']').filter(|_| row.cells.len() == 1)?;
        Some(block(name))
    };
    let mut blocks = vec![block(&name)];
    // Under the header of the groups, a row that starts like a remark names a group.
    let (mut key, mut among_groups) = (blocks[0].key, false);
    rows.retain(|row| {
        if let Some(opened) = bracketed(row) {
            (key, among_groups) = (opened.key, false);
        }
        among_groups |= key == Some(Key::Groups) && lists::heads_groups(row);
        among_groups || !row.is_remark()
    });
    let has_brackets = rows.iter().filter_map(bracketed).any(|block| block.key.is_some());
    let is_one_key = match blocks[0].key.map(Key::kind) {
        None => false,
        Some(Kind::Names(_)) => !rows.iter().any(|row| {
            headings::is_header(row, options)
                || (row.has_numbers() && marker(row, options).is_some())
                || UNMISTAKABLE.contains(&&*row.first().written())
        }),
        Some(_) => true,
    };
    if is_one_key && !has_brackets {
        blocks[0].rows = rows;
        return blocks;
    }
    blocks[0].key = None;
    for mut row in rows {
        if has_brackets {
            if let Some(opened) = bracketed(&row) {
                blocks.push(opened);
                continue;
            }
        } else if headings::is_header(&row, options) {
            blocks.push(Block { key: None, ..block(&name) });
        } else if marker(&row, options).is_some() {
            let opened = block(row.cells.remove(0).written().trim_end_matches([':', '=', ' ']));
            if blocks.last().is_some_and(|last| last.key != opened.key) {
                blocks.push(opened);
            }
        }
        if let (Some(last), false) = (blocks.last_mut(), row.cells.is_empty()) {
            last.rows.push(row);
        }
    }
    blocks.iter_mut().for_each(|block| block.detect_table(options));
    if !has_brackets {
        // Prose may mention the keys too, so a bare key counts only with something under it.
        let has_numbers = blocks.iter().any(|block| block.key.is_some() && block.has_numbers());
        blocks.retain(|block| match block.key.map(Key::kind) {
            Some(Kind::Names(_) | Kind::Groups) => block.is_table || has_numbers,
            Some(_) => block.has_numbers(),
            None => true,
        });
    }
    if blocks.len() > 1 {
        blocks.retain(|block| block.is_table || block.key.is_some() || block.name != name);
    }
    blocks
}

/// The key that opens a block in this row.
fn marker(row: &Row, options: &LoadOptions) -> Option<Key> {
    let text = row.first().written();
    let name = text.trim_end_matches([':', '=', ' ']);
    let key = if row.first().is_number() { None } else { options.key_for(name) }?;
    let is_mapped = Key::spelt(name) != Some(key);
    let is_long = key.name().len() > 4 && name.eq_ignore_ascii_case(key.name());
    let is_clear = is_mapped || is_long || UNMISTAKABLE.iter().any(|clear| clear.eq_ignore_ascii_case(name));
    (is_clear || row.cells.len() == 1).then_some(key)
}
