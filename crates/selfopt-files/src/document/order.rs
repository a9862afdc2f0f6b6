//! The names along one dimension, and how a label is found among them.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::Key;
use crate::error::{listed, quoted};
use crate::words::without_unit;

/// The names along one dimension, and the key that gave them.
pub(super) struct Order {
    pub source: Key,
    pub names: Vec<String>,
    positions: HashMap<String, usize>,
    /// By [`loosely`] spelt name; `None` where that makes two names alike.
    loose: OnceCell<HashMap<String, Option<usize>>>,
}

impl Order {
    pub fn new(source: Key, names: Vec<String>) -> Self {
        let positions = names.iter().map(|name| canonical(name).into_owned()).zip(0..).collect();
        Self { source, names, positions, loose: OnceCell::new() }
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        let loose = || {
            let mut loose = HashMap::new();
            for (name, &i) in &self.positions {
                loose.entry(loosely(name)).and_modify(|twice| *twice = None).or_insert(Some(i));
            }
            loose
        };
        let name = canonical(name);
        let exact = self.positions.get(name.as_ref()).copied();
        exact.or_else(|| *self.loose.get_or_init(loose).get(&loosely(&name))?)
    }

    /// Our spelling of `name`, if only the encoding of its accents differs.
    pub fn respell(&self, name: &mut String) {
        self.positions.get(canonical(name).as_ref()).into_iter().for_each(|&i| name.clone_from(&self.names[i]));
    }

    pub fn holds_all(&self, labels: &[String]) -> bool {
        labels.iter().all(|label| self.position(label).is_some())
    }

    /// Where each of our names is among `labels`.
    pub fn find_in(&self, labels: &[String], side: &str, source: &str) -> Result<Vec<usize>, String> {
        let mut found = vec![None; self.names.len()];
        for (i, label) in labels.iter().enumerate() {
            let position = self.position(label).ok_or_else(|| {
                let known = listed(self.names.iter().map(String::as_str));
                format!("the {side} {} is not named in {source}; expected one of {known}", quoted(label))
            })?;
            if found[position].replace(i).is_some() {
                return Err(format!("duplicate name {}; expected each {side} once", quoted(label)));
            }
        }
        let missing =
            |name: &str| format!("there is no {side} {}; expected one, as it is named in {source}", quoted(name));
        found.into_iter().zip(&self.names).map(|(i, name)| i.ok_or_else(|| missing(name))).collect()
    }
}

/// An accent may be one character or two, depending on where it was typed.
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.trim().into() } else { name.trim().nfc().collect::<String>().into() }
}

/// A name without its letter case, or a unit in brackets after it.
pub(super) fn loosely(name: &str) -> String {
    without_unit(&canonical(name)).to_lowercase()
}
