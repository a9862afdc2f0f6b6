//! TOML, written with comments for the person who will edit it.

use selfopt_loss::Model;
use serde::de::DeserializeSeed;

use super::tree::{Tree, row, short_part, string, syntax_error};
use crate::document::{Dimension, Document, Key, Kind};
use crate::error::{FileError, Result, printable};
use crate::limits::Allowance;
use crate::parts::{Part, parts};
use crate::text::exact;

pub(crate) fn read(text: &str) -> Result<Document> {
    let located = |error: toml::de::Error| match error.span() {
        Some(span) => syntax_error(text, span.start, error.message()),
        None => FileError::new(error.message()),
    };
    let parser = toml::de::Deserializer::parse(text).map_err(located)?;
    Tree::new(&mut Allowance::new()).deserialize(parser).map_err(located)?.into_document()
}

pub(crate) fn write(model: &Model) -> String {
    let mut lines = Vec::new();
    for (key, part) in parts(model) {
        let name = key.name();
        if !matches!(key.kind(), Kind::Version | Kind::Names(_)) {
            lines.push(format!("\n# {}.", key.meaning()));
        }
        match part {
            Part::Matrix(matrix) if matrix.nrows() > 0 => {
                let names = row_names(model, key);
                let remark =
                    |i: usize| names.get(i).map_or_else(String::new, |name| format!("  # {}", printable(name)));
                lines.push(format!("{name} = ["));
                lines.extend(
                    matrix.rows().into_iter().enumerate().map(|(i, values)| format!("  {},{}", row(values), remark(i))),
                );
                lines.push("]".to_owned());
            }
            Part::Groups(groups) => {
                lines.push(format!("[{name}]"));
                lines.extend(groups.iter().map(|(name, members)| pair(name, &short_part(Part::Names(members), ""))));
            }
            Part::NamedNumbers(pairs) => {
                lines.push(format!("[{name}]"));
                lines.extend(pairs.iter().map(|(name, value)| pair(name, &exact(*value))));
            }
            short => lines.push(pair(name, &short_part(short, ""))),
        }
    }
    lines.join("\n") + "\n"
}

fn row_names(model: &Model, key: Key) -> &[String] {
    let names = match key.kind() {
        Kind::Matrix(Dimension::Measurement, _) => &model.data().measurements,
        Kind::Matrix(Dimension::Input, _) => &model.data().inputs,
        _ => &None,
    };
    names.as_deref().unwrap_or_default()
}

fn pair(key: &str, value: &str) -> String {
    let bare = key.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-');
    format!("{} = {value}", if bare { key.to_owned() } else { string(key) })
}

/// Whether the first line that is neither a comment nor a heading assigns to a key.
pub(crate) fn is_toml(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with(['#', '[']));
    lines.next().and_then(|line| line.split_once('=')).is_some_and(|(key, _)| key != "sep" && !key.contains([',', ';']))
}
