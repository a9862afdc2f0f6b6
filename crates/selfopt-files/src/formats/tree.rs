//! What TOML and JSON share: reading a tree of values, and writing lists.

use std::fmt;

use selfopt_loss::MAX_MEASUREMENTS;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::document::{Document, Numbers, Origin, Value};
use crate::error::{FileError, Result, quoted};
use crate::limits::{Allowance, MAX_DEPTH};
use crate::parts::Part;
use crate::text::exact;

/// Room for the measurements, and the prices of the measured disturbances after them.
const MAX_LIST: usize = MAX_MEASUREMENTS + selfopt_loss::MAX_INPUTS_AND_DISTURBANCES;

/// Checks the limits for a value that lies `depth` lists deep, after `siblings` others.
pub(super) fn check_place(depth: usize, siblings: usize) -> Result<(), String> {
    if depth >= MAX_DEPTH {
        return Err("lists are nested too deeply; expected a list of rows at most".to_owned());
    }
    if siblings > MAX_LIST {
        return Err(format!("a list is too long; expected at most {MAX_MEASUREMENTS} measurements"));
    }
    Ok(())
}

/// Reads one value, packing lists of numbers as it goes.
pub(super) struct Tree<'a> {
    allowance: &'a mut Allowance,
    depth: usize,
}

/// A bare number, which is not worth an allocation, or any other value.
pub(super) enum Node {
    Number(f64),
    Other(Value),
}

impl Node {
    fn into_value(self) -> Value {
        match self {
            Self::Number(number) => Numbers::scalar(number).into(),
            Self::Other(value) => value,
        }
    }

    pub fn into_document(self) -> Result<Document> {
        match self.into_value() {
            Value::Map(pairs) => Ok(Document::new(pairs, Origin::Written)),
            other => Err(FileError::new(other.mismatch("an object with the keys Gy, Gyd, Juu, Jud, Wd and Wn"))),
        }
    }
}

impl<'a> Tree<'a> {
    pub fn new(allowance: &'a mut Allowance) -> Self {
        Self { allowance, depth: 0 }
    }

    fn child<E: de::Error>(&mut self, siblings: usize) -> Result<Tree<'_>, E> {
        check_place(self.depth, siblings).map_err(E::custom)?;
        Ok(Tree { allowance: self.allowance, depth: self.depth + 1 })
    }

    fn keep<E: de::Error>(&mut self, node: Node) -> Result<Value, E> {
        let value = node.into_value();
        let boxed = if matches!(value, Value::Numbers(_)) { size_of::<Numbers>() } else { 0 };
        self.allowance.take(1, size_of::<Value>() + boxed).map_err(E::custom)?;
        Ok(value)
    }
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Node;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Node, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = Node;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, a name, a list or a table")
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Node, E> {
        self.allowance.take(1, size_of::<f64>()).map_err(E::custom)?;
        Ok(Node::Number(value))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_i128<E: de::Error>(self, value: i128) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_u128<E: de::Error>(self, value: u128) -> Result<Node, E> {
        self.visit_f64(value as f64)
    }

    fn visit_str<E>(self, text: &str) -> Result<Node, E> {
        Ok(Node::Other(Value::Text(text.to_owned())))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Node, E> {
        Ok(Node::Other(Value::Unusable(format!("found {value}; expected a number or a name"))))
    }

    fn visit_unit<E>(self) -> Result<Node, E> {
        Ok(Node::Other(Value::Unusable(
            "found null, which is how NaN and Inf are written; expected a value".to_owned(),
        )))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Node, A::Error> {
        let (mut numbers, mut items) = (Vec::new(), Vec::new());
        while let Some(node) = list.next_element_seed(self.child(numbers.len() + items.len())?)? {
            match node {
                Node::Number(number) if items.is_empty() => numbers.push(number),
                other => {
                    for node in numbers.drain(..).map(Node::Number).chain([other]) {
                        items.push(self.keep(node)?);
                    }
                }
            }
        }
        numbers.shrink_to_fit();
        Ok(Node::Other(if items.is_empty() { Numbers::vector(numbers).into() } else { Value::List(items) }))
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut table: A) -> Result<Node, A::Error> {
        let mut pairs = Vec::new();
        while let Some(key) = table.next_key::<String>()? {
            let node = table.next_value_seed(self.child(pairs.len())?)?;
            pairs.push((key, self.keep(node)?));
        }
        Ok(Node::Other(Value::Map(pairs)))
    }
}

/// A parser's complaint about the text at `offset`, with the line and what stands there.
pub(super) fn syntax_error(text: &str, offset: usize, problem: &str) -> FileError {
    let offset = (0..=offset.min(text.len())).rfind(|&i| text.is_char_boundary(i)).unwrap_or(0);
    let start = text[..offset].rfind('\n').map_or(0, |i| i + 1);
    let (line, column) = (text[..start].matches('\n').count() + 1, text[start..offset].chars().count() + 1);
    let near: String =
        text[start..].chars().take_while(|c| *c != '\n').skip(column.saturating_sub(30)).take(56).collect();
    let near = if near.trim().is_empty() { String::new() } else { format!(", near {}", quoted(near.trim())) };
    FileError::new(format!("line {line}, column {column}{near}: {problem}"))
}

/// A string in quotes, in the escapes that both formats have.
pub(super) fn string(text: &str) -> String {
    let mut written = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => written.extend(['\\', character]),
            _ if character.is_control() => written.push_str(&format!("\\u{:04x}", character as u32)),
            _ => written.push(character),
        }
    }
    written + "\""
}

pub(super) fn row<'a>(values: impl IntoIterator<Item = &'a f64>) -> String {
    format!("[{}]", values.into_iter().map(|value| exact(*value)).collect::<Vec<_>>().join(", "))
}

/// A number, a vector, a list of names or an empty matrix, wrapped to lines that an editor shows whole.
pub(super) fn short_part(part: Part<'_>, indent: &str) -> String {
    const WIDTH: usize = 100;
    let items: Vec<String> = match part {
        Part::Number(value) => return exact(value),
        Part::Vector(values) => values.iter().map(|value| exact(*value)).collect(),
        Part::Names(names) => names.iter().map(|name| string(name)).collect(),
        _ => Vec::new(),
    };
    let mut lines: Vec<String> = Vec::new();
    for item in items {
        match lines.last_mut() {
            Some(line) if line.len() + item.len() < WIDTH => line.extend([", ", &item]),
            _ => lines.push(item),
        }
    }
    match lines.len() {
        0 | 1 => format!("[{}]", lines.concat()),
        _ => format!("[\n{indent}  {}\n{indent}]", lines.join(&format!(",\n{indent}  "))),
    }
}
