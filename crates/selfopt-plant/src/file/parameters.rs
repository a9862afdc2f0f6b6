//! The `[parameters]` section: numbers, lists and matrices.

use super::entry::Entry;
use super::scope::{Indices, Meaning, Member, Scope, subscripted};
use crate::{PlantError, wording};

/// Values that replace those of parameters and nominal disturbances.
pub(super) struct Overrides<'a> {
    pub values: &'a [(&'a str, f64)],
    /// Every name that could have been given one.
    pub offered: Vec<String>,
}

impl Overrides<'_> {
    pub fn value(&mut self, name: &str, own: f64) -> f64 {
        self.offered.push(name.to_owned());
        self.values.iter().rev().find(|(given, _)| *given == name).map_or(own, |(_, value)| *value)
    }

    pub fn check(&self) -> Result<(), PlantError> {
        match self.values.iter().find(|(name, _)| !self.offered.iter().any(|known| known == name)) {
            Some((name, _)) => {
                let known = self.offered.iter().map(String::as_str);
                Err(PlantError::option("set", wording::unknown("parameter or disturbance", name, known)))
            }
            None => Ok(()),
        }
    }
}

pub(super) fn read(scope: &mut Scope, entries: &[Entry<'_>], overrides: &mut Overrides<'_>) -> Result<(), PlantError> {
    for entry in entries {
        let (value, _) = entry.described("value")?;
        for Member { name, indices } in scope.members(entry)? {
            let mut number = |scope: &mut Scope, name: &str, value: &Entry<'_>, indices: &Indices| {
                let value = overrides.value(name, scope.constant(value, indices)?);
                let node = scope.graph.constant(value);
                scope.declare(name, entry, Meaning::Known(node)).map(|()| value)
            };
            let Ok(items) = value.items("a list") else {
                number(scope, &name, &value, &indices)?;
                continue;
            };
            if !indices.is_empty() {
                return Err(entry.error("a list needs a plain name: z = [...] gives z1, z2"));
            }
            for (place, row) in rows(&value, items)? {
                let mut values = Vec::new();
                for (j, item) in (1..).zip(&row) {
                    values.push(number(scope, &subscripted(&name, &[&place[..], &[j]].concat()), item, &indices)?);
                }
                scope.lists.insert(subscripted(&name, &place), values);
            }
        }
    }
    Ok(())
}

/// The indices that lead to a list of numbers, and those numbers.
type Row<'a> = (Vec<usize>, Vec<Entry<'a>>);

/// A list is one row, and a matrix has several.
fn rows<'a>(whole: &Entry<'a>, items: Vec<Entry<'a>>) -> Result<Vec<Row<'a>>, PlantError> {
    if !items.first().is_some_and(|first| first.value.is_array()) {
        return Ok(vec![(Vec::new(), items)]);
    }
    let row = |(i, item): (usize, &Entry<'a>)| Ok((vec![i], item.items("a row in square brackets")?));
    let rows: Vec<Row<'a>> = (1..).zip(&items).map(row).collect::<Result<_, PlantError>>()?;
    match rows.iter().find(|(_, row)| row.len() != rows[0].1.len()) {
        Some((place, row)) => {
            let found = wording::count(row.len(), "number");
            Err(whole.error(format!("row {} has {found}; expected {}, as in row 1", place[0], rows[0].1.len())))
        }
        None => Ok(rows),
    }
}
