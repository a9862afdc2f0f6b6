//! The names of a plant, and the turning of expressions into nodes.

use std::collections::HashMap;

use super::entry::Entry;
use crate::definition::Magnitude;
use crate::expression::{self, Declaration, Expression, IndexRange, Item, Relation};
use crate::graph::{Binary, Graph, Node};
use crate::{PlantError, wording};

/// The most numbers, names and operators in all equations, with families and sums written out.
pub(crate) const MAX_OPERATIONS: usize = 1_000_000;

/// The longest name, in characters.
const MAX_NAME: usize = 100;

#[derive(Debug, Clone, Copy)]
pub(super) enum Meaning {
    Known(Node),
    /// The explicit equation at this position, not yet turned into a node.
    Pending(usize),
}

/// The indices in force, innermost last.
pub(super) type Indices = Vec<(String, f64)>;

/// One of the names that an entry declares.
#[derive(Clone)]
pub(super) struct Member {
    pub name: String,
    pub indices: Indices,
}

#[derive(Default)]
pub(super) struct Scope {
    pub graph: Graph,
    /// Each name's line and meaning.
    pub names: HashMap<String, (usize, Meaning)>,
    /// The pending equations that expressions have asked for.
    pub wanted: Vec<usize>,
    pub spent: usize,
}

impl Scope {
    pub fn declare(&mut self, name: &str, entry: &Entry<'_>, meaning: Meaning) -> Result<(), PlantError> {
        match self.names.insert(name.to_owned(), (entry.line, meaning)) {
            Some((line, _)) => Err(entry.error(format!("{name} is already declared on line {line}"))),
            None => Ok(()),
        }
    }

    fn spend(&mut self, entry: &Entry<'_>, operations: usize) -> Result<(), PlantError> {
        self.spent = self.spent.saturating_add(operations);
        if self.spent > MAX_OPERATIONS {
            return Err(entry.error(format!("the plant is too large; expected at most {MAX_OPERATIONS} operations")));
        }
        Ok(())
    }

    /// What the key declares: `x`, `x[N]`, or the family `x[i = 1..N]`.
    pub fn members(&mut self, entry: &Entry<'_>) -> Result<Vec<Member>, PlantError> {
        let declared = expression::declaration(entry.key).map_err(|_| {
            entry.error("expected a name of letters, digits and _ that starts with no digit, or \"x[i = 1..N]\"")
        })?;
        self.members_of(entry, declared)
    }

    pub fn members_of(&mut self, entry: &Entry<'_>, declared: Declaration) -> Result<Vec<Member>, PlantError> {
        let (Declaration::One(stem, _) | Declaration::Family(stem, _)) = &declared;
        if stem.chars().count() > MAX_NAME {
            return Err(entry.error(format!("expected a name of at most {MAX_NAME} characters")));
        }
        Ok(match declared {
            Declaration::One(name, None) => vec![Member { name, indices: Vec::new() }],
            Declaration::One(stem, Some(index)) => {
                vec![Member { name: format!("{stem}{}", self.index(entry, &index, &Vec::new())?), indices: Vec::new() }]
            }
            Declaration::Family(stem, range) => (self.range(entry, &range, &Vec::new())?)
                .map(|i| Member { name: format!("{stem}{i}"), indices: vec![(range.index.clone(), i as f64)] })
                .collect(),
        })
    }

    fn range(
        &mut self,
        entry: &Entry<'_>,
        range: &IndexRange,
        indices: &Indices,
    ) -> Result<std::ops::RangeInclusive<usize>, PlantError> {
        if range.index.chars().count() > MAX_NAME || self.names.contains_key(&range.index) {
            return Err(
                entry.error(format!("the index {} needs a short name of its own", wording::quoted(&range.index)))
            );
        }
        let (first, last) = (self.index(entry, &range.first, indices)?, self.index(entry, &range.last, indices)?);
        self.spend(entry, (last + 1).saturating_sub(first))?;
        Ok(first..=last)
    }

    fn index(&mut self, entry: &Entry<'_>, expression: &Expression, indices: &Indices) -> Result<usize, PlantError> {
        match self.constant_of(entry, expression, indices)? {
            index if index.fract() == 0.0 && (0.0..=1e9).contains(&index) => Ok(index as usize),
            index => {
                Err(entry.error(format!("an index is {}; expected a whole number from 0", wording::number(index))))
            }
        }
    }

    fn constant_of(
        &mut self,
        entry: &Entry<'_>,
        expression: &Expression,
        indices: &Indices,
    ) -> Result<f64, PlantError> {
        let size = self.graph.size();
        let node = self.lower(entry, expression, indices)?;
        let value = self.graph.constant_value(node);
        self.graph.truncate(size);
        value.ok_or_else(|| entry.error("expected a constant: numbers and parameters only"))
    }

    /// A number, or an expression of parameters.
    pub fn constant(&mut self, entry: &Entry<'_>, indices: &Indices) -> Result<f64, PlantError> {
        self.constant_of(entry, plain(entry, &entry.relation()?)?, indices)
    }

    pub fn optional(&mut self, entry: &Option<Entry<'_>>, indices: &Indices) -> Result<Option<f64>, PlantError> {
        entry.as_ref().map(|entry| self.constant(entry, indices)).transpose()
    }

    pub fn positive(&mut self, entry: &Option<Entry<'_>>, indices: &Indices) -> Result<Option<f64>, PlantError> {
        match (entry, self.optional(entry, indices)?) {
            (Some(entry), Some(value)) if value <= 0.0 => {
                Err(entry.error(format!("found {value}; expected more than 0")))
            }
            (_, value) => Ok(value),
        }
    }

    /// A size: `0.5`, or `"2%"` of the nominal value.
    pub fn magnitude(&mut self, entry: &Entry<'_>, indices: &Indices) -> Result<Magnitude, PlantError> {
        let (size, kind): (f64, fn(f64) -> Magnitude) =
            match entry.value.as_str().and_then(|t| t.trim_end().strip_suffix('%')) {
                Some(text) => {
                    (self.constant_of(entry, plain(entry, &entry.parse(text)?)?, indices)?, Magnitude::Percent)
                }
                None => (self.constant(entry, indices)?, Magnitude::Absolute),
            };
        if size < 0.0 { Err(entry.error(format!("found {size}; expected zero or more"))) } else { Ok(kind(size)) }
    }

    /// The entry's value, which must be an expression.
    pub fn expression(&mut self, entry: &Entry<'_>, indices: &Indices) -> Result<Node, PlantError> {
        self.lower(entry, plain(entry, &entry.relation()?)?, indices)
    }

    pub fn lower(&mut self, entry: &Entry<'_>, expression: &Expression, indices: &Indices) -> Result<Node, PlantError> {
        self.spend(entry, expression.len())?;
        let mut stack = Vec::new();
        let pop = |stack: &mut Vec<Node>| stack.pop().expect("the parser writes operands before their operation");
        for item in expression {
            let node = match item {
                Item::Number(value) => self.graph.constant(*value),
                Item::Name { name, index: None, at } => self.resolve(entry, name, *at, indices)?,
                Item::Name { name, index: Some(index), at } => {
                    let name = format!("{name}{}", self.index(entry, index, indices)?);
                    self.resolve(entry, &name, *at, indices)?
                }
                Item::Unary(operation) => self.graph.unary(*operation, pop(&mut stack)),
                Item::Binary(operation) => {
                    let (b, a) = (pop(&mut stack), pop(&mut stack));
                    self.graph.binary(*operation, a, b)
                }
                Item::Sum(range, term) => self.sum(entry, range, term, indices)?,
            };
            if self.graph.constant_value(node).is_some_and(|value| !value.is_finite()) {
                return Err(entry.error("a constant part has no finite value, as after a division by zero"));
            }
            stack.push(node);
        }
        Ok(pop(&mut stack))
    }

    fn sum(
        &mut self,
        entry: &Entry<'_>,
        range: &IndexRange,
        term: &Expression,
        outer: &Indices,
    ) -> Result<Node, PlantError> {
        let (mut indices, mut sum) = (outer.clone(), self.graph.constant(0.0));
        indices.push((range.index.clone(), 0.0));
        for i in self.range(entry, range, outer)? {
            indices[outer.len()].1 = i as f64;
            let term = self.lower(entry, term, &indices)?;
            sum = self.graph.binary(Binary::Add, sum, term);
        }
        Ok(sum)
    }

    fn resolve(&mut self, entry: &Entry<'_>, name: &str, at: usize, indices: &Indices) -> Result<Node, PlantError> {
        if let Some((_, value)) = indices.iter().rev().find(|(index, _)| index == name) {
            return Ok(self.graph.constant(*value));
        }
        match self.names.get(name) {
            Some((_, Meaning::Known(node))) => Ok(*node),
            Some((_, Meaning::Pending(position))) => {
                self.wanted.push(*position);
                // A stand-in that is no constant. The caller starts again once the equation is known.
                Ok(self.graph.variable(0))
            }
            None if name == "pi" => Ok(self.graph.constant(std::f64::consts::PI)),
            None => {
                let within: String = indices.iter().map(|(index, value)| format!(" at {index} = {value}")).collect();
                let hint = match wording::nearest(name, self.names.keys().map(String::as_str)) {
                    _ if self.graph.width() == 0 => "; only parameters above this line can be used here".to_owned(),
                    Some(near) if indices.is_empty() => format!("; did you mean {near:?}?"),
                    _ => String::new(),
                };
                Err(entry.error_within(at, &format!("unknown name {}{within}{hint}", wording::quoted(name))))
            }
        }
    }
}

/// The relation's one side.
pub(super) fn plain<'a>(entry: &Entry<'_>, relation: &'a Relation) -> Result<&'a Expression, PlantError> {
    match relation.sides.as_slice() {
        [(expression, _)] => Ok(expression),
        _ => Err(entry.error("expected an expression, without =, <= or >=")),
    }
}
