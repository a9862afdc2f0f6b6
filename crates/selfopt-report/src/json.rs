//! Indented JSON in which a list of numbers or names stays on one line. It is written as it is made.

use std::io::{self, Write};

use serde_json::Value;

use crate::text::is_active;

/// A value, or an object that ends in a list whose items are made one at a time.
pub struct Json<'a> {
    /// The value, or the fields before the list.
    pub head: Value,
    /// The list, under its key.
    pub tail: Option<(&'static str, Box<dyn Iterator<Item = Json<'a>> + 'a>)>,
}

impl From<Value> for Json<'_> {
    fn from(head: Value) -> Self {
        Self { head, tail: None }
    }
}

impl<'a> Json<'a> {
    /// The fields of the object `head`, and then `items` under `key`.
    pub fn ending_in(head: Value, key: &'static str, items: impl Iterator<Item = Self> + 'a) -> Self {
        Self { head, tail: Some((key, Box::new(items))) }
    }

    /// All of it at once.
    pub fn into_value(mut self) -> Value {
        if let Some((key, items)) = self.tail {
            self.head[key] = items.map(Self::into_value).collect();
        }
        self.head
    }

    /// Ends in a newline.
    pub fn write(self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = Writer { out, depth: 0 };
        writer.json(self)?;
        writer.new_line()
    }
}

struct Writer<'a> {
    out: &'a mut dyn Write,
    depth: usize,
}

impl Writer<'_> {
    fn json(&mut self, Json { head, tail }: Json<'_>) -> io::Result<()> {
        let Some((list_key, items)) = tail else { return self.value(&head) };
        let fields = head.as_object().into_iter().flatten().map(|(key, field)| (key.as_str(), Ok(field)));
        self.lines(*b"{}", fields.chain([(list_key, Err(items))]), |writer, (key, field)| {
            writer.key(key)?;
            match field {
                Ok(field) => writer.value(field),
                Err(items) => writer.lines(*b"[]", items, Self::json),
            }
        })
    }

    fn value(&mut self, value: &Value) -> io::Result<()> {
        match value {
            Value::Object(fields) => {
                self.lines(*b"{}", fields, |writer, (key, field)| writer.key(key).and_then(|()| writer.value(field)))
            }
            Value::Array(items) if items.iter().any(|item| item.is_array() || item.is_object()) => {
                self.lines(*b"[]", items, Self::value)
            }
            Value::Array(items) => {
                self.out.write_all(b"[")?;
                for (position, item) in items.iter().enumerate() {
                    self.out.write_all(if position == 0 { b"" } else { b", " })?;
                    self.value(item)?;
                }
                self.out.write_all(b"]")
            }
            Value::String(text) => self.string(text),
            _ => Ok(serde_json::to_writer(&mut self.out, value)?),
        }
    }

    /// Each entry on a line of its own.
    fn lines<T>(
        &mut self,
        [open, close]: [u8; 2],
        entries: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T) -> io::Result<()>,
    ) -> io::Result<()> {
        self.out.write_all(&[open])?;
        self.depth += 1;
        let mut is_empty = true;
        for entry in entries {
            self.out.write_all(if is_empty { b"" } else { b"," })?;
            self.new_line()?;
            write(self, entry)?;
            is_empty = false;
        }
        self.depth -= 1;
        if !is_empty {
            self.new_line()?;
        }
        self.out.write_all(&[close])
    }

    fn new_line(&mut self) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        (0..self.depth).try_for_each(|_| self.out.write_all(b"  "))
    }

    fn key(&mut self, key: &str) -> io::Result<()> {
        self.string(key)?;
        self.out.write_all(b": ")
    }

    /// JSON itself lets some characters through that a terminal would act on.
    fn string(&mut self, text: &str) -> io::Result<()> {
        if !text.contains(is_active) {
            return Ok(serde_json::to_writer(&mut self.out, text)?);
        }
        Value::from(text).to_string().chars().try_for_each(|c| match is_active(c) {
            true => write!(self.out, "\\u{:04x}", c as u32),
            false => write!(self.out, "{c}"),
        })
    }
}

/// A whole value as text.
pub fn json_text(value: &Value) -> String {
    let mut text = Vec::new();
    Writer { out: &mut text, depth: 0 }.value(value).expect("a vector takes any bytes");
    String::from_utf8(text).expect("JSON is text") + "\n"
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn json_reads_back_and_keeps_rows_on_one_line() {
        let value = json!({"H": [[0.1, -2e-9], []], "a\u{9b}": ["\"\n\u{202e}"], "none": {}, "x": null});
        let text = json_text(&value);
        assert_eq!(serde_json::from_str::<Value>(&text).unwrap(), value);
        assert!(text.contains("\n    [0.1, -2e-9],\n") && text.is_ascii(), "{text}");
    }

    #[test]
    fn a_list_is_written_as_it_is_made_and_reads_the_same() {
        let inner = |n| Json::ending_in(json!({"n": n}), "results", (0..n).map(|i| json!({"i": [i]}).into()));
        let nested = |count| Json::ending_in(json!({}), "sizes", (0..count).map(inner));
        let mut text = Vec::new();
        nested(3).write(&mut text).unwrap();
        assert_eq!(String::from_utf8(text).unwrap(), json_text(&nested(3).into_value()));
        // An endless list fills its reader, where one that was gathered first would fill the memory.
        assert_eq!(nested(u64::MAX).write(&mut &mut [0; 999][..]).unwrap_err().kind(), io::ErrorKind::WriteZero);
    }
}
