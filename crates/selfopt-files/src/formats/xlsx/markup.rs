//! What the workbook's parser does not tell: hidden rows and columns, and whether formulas were calculated.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::error::{FileError, Result};
use crate::formats::archive::{self, Archive};
use crate::sheets::Hidden;

#[derive(Default)]
pub(super) struct Markup {
    /// Whether the program that wrote the workbook left its formulas for Excel to calculate.
    pub is_uncalculated: bool,
    /// LibreOffice keeps the values that it finds in a workbook, and saves them as if it had calculated them.
    pub is_from_libreoffice: bool,
    /// By the name of the sheet.
    pub hidden: HashMap<String, Hidden>,
}

/// Unpacks every part, which also tries its size and checksum. The parser trusts both.
pub(super) fn read(archive: &mut Archive<'_>) -> Result<Markup> {
    let (mut markup, mut hidden) = (Markup::default(), HashMap::new());
    let (mut sheets, mut targets) = (Vec::new(), HashMap::new());
    for (i, path) in archive::names(archive).iter().map(|path| path.to_lowercase()).enumerate() {
        let mut bytes = Vec::new();
        archive::unpack(archive, i, &mut bytes)?;
        if path.ends_with("workbook.xml") {
            each_tag(&bytes, |name, tag| match name {
                "sheet" => sheets.extend(attribute(tag, "name").zip(attribute(tag, "id"))),
                "fileVersion" => {
                    markup.is_from_libreoffice = attribute(tag, "appName").is_some_and(|app| app == "Calc")
                }
                "calcPr" => {
                    let is_off = |name| attribute(tag, name).is_some() && !is_on(tag, name);
                    markup.is_uncalculated =
                        is_on(tag, "fullCalcOnLoad") || is_off("calcOnSave") || is_off("calcCompleted");
                }
                _ => {}
            })?;
        } else if path.ends_with("workbook.xml.rels") {
            each_tag(&bytes, |_, tag| targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target"))))?;
        } else if path.contains("worksheets/") && hides_something(&bytes) {
            hidden.insert(file_name(&path), hidden_lines(&bytes)?);
        }
    }
    let found = |(name, id): (String, String)| Some((name, hidden.remove(&file_name(targets.get(&id)?))?));
    markup.hidden = sheets.into_iter().filter_map(found).collect();
    Ok(markup)
}

fn file_name(path: &str) -> String {
    path.rsplit(['/', '\\']).next().unwrap_or(path).to_lowercase()
}

/// Spares most sheets a second parsing.
fn hides_something(xml: &[u8]) -> bool {
    let text = String::from_utf8_lossy(xml);
    text.match_indices("hidden=").any(|(i, word)| matches!(text.as_bytes().get(i + word.len() + 1), Some(b'1' | b't')))
}

fn hidden_lines(xml: &[u8]) -> Result<Hidden> {
    let (mut hidden, mut row) = (Hidden::default(), 0_usize);
    each_tag(xml, |name, tag| {
        let number = |name| attribute(tag, name)?.parse::<usize>().ok();
        if name == "row" {
            row = number("r").unwrap_or(row.saturating_add(1));
            hidden.rows.extend(is_on(tag, "hidden").then_some(row));
        } else if name == "col" && is_on(tag, "hidden") && hidden.columns.len() < 256 {
            hidden
                .columns
                .extend(number("min").zip(number("max")).map(|(min, max)| [min, max].map(|n| n.saturating_sub(1))));
        }
    })?;
    hidden.rows.sort_unstable();
    Ok(hidden)
}

fn each_tag(xml: &[u8], mut visit: impl FnMut(&str, &BytesStart<'_>)) -> Result<()> {
    let (mut reader, mut buffer) = (Reader::from_reader(xml), Vec::new());
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag) | Event::Empty(tag)) => visit(tag.local_name().as_ref(), &tag),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(error) => return Err(FileError::new(format!("the workbook is damaged: {error}"))),
        }
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let found = tag.attributes().map_while(Result::ok).find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(found.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
}

fn is_on(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}
