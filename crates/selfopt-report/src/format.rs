//! The forms that a result can be printed in.

use serde_json::Value;

/// How a result is printed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Format {
    /// Text for people. Its wording and layout may change between releases.
    #[default]
    Table,
    /// JSON with every digit. An infinite or unknown number is `null`.
    Json,
    /// CSV with every digit.
    Csv,
}

selfopt_loss::named_choices!(Format, "format", Table => "table", Json => "json", Csv => "csv");

/// The `format_version` of JSON output. Fields may be added without raising it.
pub const JSON_VERSION: u32 = 1;

/// Indented JSON in which a list of numbers or names stays on one line.
pub fn json_text(value: &Value) -> String {
    let mut text = String::new();
    write_json(value, "\n", &mut text);
    text + "\n"
}

fn write_json(value: &Value, margin: &str, text: &mut String) {
    let (brackets, entries): (_, Vec<(Option<&String>, &Value)>) = match value {
        Value::Array(items) => (['[', ']'], items.iter().map(|item| (None, item)).collect()),
        Value::Object(fields) => (['{', '}'], fields.iter().map(|(key, item)| (Some(key), item)).collect()),
        Value::String(name) => return write_string(name, text),
        _ => return text.push_str(&value.to_string()),
    };
    let flat = entries.iter().all(|(key, item)| key.is_none() && !item.is_array() && !item.is_object());
    let inner = format!("{margin}  ");
    text.push(brackets[0]);
    for (position, (key, item)) in entries.into_iter().enumerate() {
        text.push_str(if position == 0 {
            ""
        } else if flat {
            ", "
        } else {
            ","
        });
        text.push_str(if flat { "" } else { &inner });
        if let Some(key) = key {
            write_string(key, text);
            text.push_str(": ");
        }
        write_json(item, &inner, text);
    }
    text.push_str(if flat { "" } else { margin });
    text.push(brackets[1]);
}

/// JSON itself lets some characters through that a terminal would act on.
fn write_string(name: &str, text: &mut String) {
    for c in Value::from(name).to_string().chars() {
        if crate::text::is_active(c) { text.push_str(&format!("\\u{:04x}", c as u32)) } else { text.push(c) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_reads_back_and_keeps_rows_on_one_line() {
        let value = serde_json::json!({"H": [[0.1, -2e-9], []], "a\u{9b}": ["\"\n\u{202e}"], "none": {}, "x": null});
        let text = json_text(&value);
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), value);
        assert!(text.contains("\n    [0.1, -2e-9],\n") && text.is_ascii(), "{text}");
    }
}
