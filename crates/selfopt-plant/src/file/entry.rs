//! One key and value of the TOML document, which knows its line.

use std::ops::Range;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use crate::definition::Label;
use crate::expression::{self, Relation, SyntaxError};
use crate::{PlantError, wording};

/// The text, and where its lines start.
pub(super) struct Source<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, line_starts: std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect() }
    }

    fn line(&self, byte: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= byte)
    }

    pub fn parse(&self) -> Result<DeValue<'a>, PlantError> {
        DeTable::parse(self.text).map(|table| DeValue::Table(table.into_inner())).map_err(|error| {
            let line = self.line(error.span().map_or(0, |span| span.start));
            let shown = wording::quoted(self.text.lines().nth(line - 1).unwrap_or_default().trim());
            let hint = if error.message().contains("duplicate") {
                ""
            } else {
                "; equations, percentages and keys with brackets go in straight double quotes"
            };
            PlantError::at(line, format!("not valid TOML: {} in {shown}{hint}", error.message().trim()))
        })
    }
}

#[derive(Clone)]
pub(super) struct Entry<'a> {
    source: &'a Source<'a>,
    pub key: &'a str,
    /// The keys that lead here, with dots.
    path: String,
    pub line: usize,
    span: Range<usize>,
    pub value: &'a DeValue<'a>,
}

impl<'a> Entry<'a> {
    pub fn root(source: &'a Source<'a>, value: &'a DeValue<'a>) -> Self {
        Self { source, key: "", path: String::new(), line: 1, span: 0..0, value }
    }

    fn child(&self, key: &'a Spanned<DeString<'a>>, value: &'a Spanned<DeValue<'a>>) -> Self {
        let shown: String = key.get_ref().chars().take(60).flat_map(char::escape_debug).collect();
        Self {
            source: self.source,
            key: key.get_ref(),
            path: if self.path.is_empty() { shown } else { format!("{}.{shown}", self.path) },
            line: self.source.line(key.span().start),
            span: value.span(),
            value: value.get_ref(),
        }
    }

    /// An entry for errors about a text that stands elsewhere.
    pub fn standing_for(&self, path: String, line: usize) -> Self {
        Self { path, line, span: 0..0, ..self.clone() }
    }

    pub fn error(&self, problem: impl std::fmt::Display) -> PlantError {
        let separator = if self.path.is_empty() { "" } else { ": " };
        PlantError::at(self.line, format!("{}{separator}{problem}", self.path))
    }

    pub fn expected(&self, what: &str) -> PlantError {
        self.error(format!("expected {what}, found a TOML {}", self.value.type_str()))
    }

    /// An error at a byte of this entry's string, which may span lines.
    pub fn error_within(&self, at: usize, problem: &str) -> PlantError {
        let raw = self.source.text.get(self.span.clone()).unwrap_or_default();
        let mut line = self.line;
        if let Some(text) = self.value.as_str().filter(|_| !raw.is_empty()) {
            // White space is all that TOML drops from a string, so count what is left.
            let before = text.get(..at).unwrap_or_default().chars().filter(|c| !c.is_whitespace()).count();
            let mut marks = raw.char_indices().filter(|(_, c)| !c.is_whitespace() && !"\"'\\".contains(*c));
            line = self.source.line(self.span.start + marks.nth(before).map_or(raw.len().saturating_sub(1), |m| m.0));
        }
        PlantError::at(line, self.error(problem).message())
    }

    /// The entries of a table, in the file's order.
    pub fn entries(&self) -> Result<Vec<Self>, PlantError> {
        let table = self.value.as_table().ok_or_else(|| self.expected("a table"))?;
        Ok(table.iter().map(|(key, value)| self.child(key, value)).collect())
    }

    /// The entries of a table that may have only the given keys.
    pub fn fields<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N], PlantError> {
        self.fields_but(keys, &[])
    }

    fn fields_but<const N: usize>(&self, keys: [&str; N], others: &[&str]) -> Result<[Option<Self>; N], PlantError> {
        let mut fields = [const { None }; N];
        for entry in self.entries()?.into_iter().filter(|entry| !others.contains(&entry.key)) {
            let known = keys.iter().chain(others).copied();
            let place = keys.iter().position(|key| *key == entry.key);
            let place = place.ok_or_else(|| entry.error(wording::unknown("key", entry.key, known)))?;
            fields[place] = Some(entry);
        }
        Ok(fields)
    }

    /// As [`Entry::fields`], but a bare value stands for the first key.
    pub fn fields_or_first<const N: usize>(&self, keys: [&str; N]) -> Result<[Option<Self>; N], PlantError> {
        if self.value.is_table() {
            return self.fields(keys);
        }
        Ok(std::array::from_fn(|place| (place == 0).then(|| self.clone())))
    }

    /// As [`Entry::fields_or_first`], for something that may also have a unit and a description.
    pub fn labelled<const N: usize>(&self, keys: [&str; N]) -> Result<([Option<Self>; N], Label), PlantError> {
        const LABELS: [&str; 2] = ["unit", "description"];
        if !self.value.is_table() {
            return Ok((self.fields_or_first(keys)?, Label::default()));
        }
        let entries = self.entries()?;
        let text = |key: &str| entries.iter().find(|entry| entry.key == key).map(Self::remark).transpose();
        Ok((self.fields_but(keys, &LABELS)?, Label { unit: text(LABELS[0])?, description: text(LABELS[1])? }))
    }

    /// The value itself, or that of `key` in a table that adds a unit or a description.
    pub fn described(&self, key: &str) -> Result<(Self, Label), PlantError> {
        let ([value], label) = self.labelled([key])?;
        Ok((self.required(value, key, "which a unit or a description belongs to")?, label))
    }

    /// A unit or a description. Every member of a family has a copy, so it has a limit.
    pub fn remark(&self) -> Result<String, PlantError> {
        let (text, most) = (self.text()?.trim(), if self.key == "unit" { 40 } else { 500 });
        if text.chars().count() > most {
            return Err(self.error(format!("expected at most {most} characters")));
        }
        Ok(text.to_owned())
    }

    pub fn required(&self, field: Option<Self>, key: &str, meaning: &str) -> Result<Self, PlantError> {
        field.ok_or_else(|| self.error(format!("missing the key {key}, {meaning}")))
    }

    pub fn items(&self, what: &str) -> Result<Vec<Self>, PlantError> {
        let item = |value: &'a Spanned<DeValue<'a>>| Self {
            line: self.source.line(value.span().start),
            span: value.span(),
            value: value.get_ref(),
            ..self.clone()
        };
        Ok(self.value.as_array().ok_or_else(|| self.expected(what))?.iter().map(item).collect())
    }

    pub fn pair(&self, what: &str) -> Result<[Self; 2], PlantError> {
        self.items(what)?.try_into().map_err(|_| self.error(format!("expected {what}")))
    }

    pub fn text(&self) -> Result<&'a str, PlantError> {
        self.value.as_str().ok_or_else(|| self.expected("text in quotes"))
    }

    /// One name, or a list of them.
    pub fn names(&self) -> Result<Vec<String>, PlantError> {
        let items = if self.value.is_str() { vec![self.clone()] } else { self.items("a list of names")? };
        items.iter().map(|item| Ok(item.text()?.trim().to_owned())).collect()
    }

    /// The value as an equation's text; a TOML number is one too.
    pub fn relation(&self) -> Result<Relation, PlantError> {
        let number = match self.value {
            DeValue::String(text) => return self.parse(text),
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix()).ok().map(|n| n as f64),
            _ => return Err(self.expected("a number, or an expression in quotes")),
        };
        let number = number.filter(|n: &f64| n.is_finite()).ok_or_else(|| self.error("expected a finite number"))?;
        self.parse(&format!("{number:?}"))
    }

    pub fn parse(&self, text: &str) -> Result<Relation, PlantError> {
        expression::relation(text).map_err(|SyntaxError { at, problem }| {
            let place = match text[at..].lines().next() {
                Some(rest) => wording::quoted(rest.trim_end()),
                None => "the end".to_owned(),
            };
            self.error_within(at, &format!("at {place}: {problem}"))
        })
    }
}
