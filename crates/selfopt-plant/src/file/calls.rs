//! The functions that the language has.

use super::entry::Entry;
use super::scope::{Indices, Scope};
use crate::PlantError;
use crate::expression::{Expression, Item};
use crate::graph::{Binary, Node, Spline, Unary};

/// Those that [`Unary::NAMED`] does not list, with what they take.
pub(super) const OTHERS: [(&str, &str); 6] = [
    ("min", "two or more arguments"),
    ("max", "two or more arguments"),
    ("sum", "a range and a term"),
    ("if", "a condition and two values, as in if(x > 0, a, b)"),
    ("lmtd", "two temperature differences"),
    ("interp", "a value and two lists, as in interp(T, [300, 350, 400], [1, 2, 5])"),
];

impl Scope {
    /// The user's function comes first, so that a function added to the language changes no file's meaning.
    pub fn call(
        &mut self,
        entry: &Entry<'_>,
        (name, at): (&str, usize),
        arguments: &[Expression],
        indices: &Indices,
    ) -> Result<Node, PlantError> {
        let lowered = |scope: &mut Self| -> Result<Vec<Node>, PlantError> {
            arguments.iter().map(|argument| scope.lower(entry, argument, indices)).collect()
        };
        if let Some(function) = self.functions.defined.get(name).cloned() {
            let values = lowered(self)?;
            return self.expand(entry, function, values);
        }
        let unary = Unary::NAMED.iter().find(|(known, _)| *known == name);
        match (name, unary, arguments) {
            (_, Some((_, operation)), [argument]) => {
                let argument = self.lower(entry, argument, indices)?;
                Ok(self.graph.unary(*operation, argument))
            }
            ("min" | "max", _, [_, _, ..]) => {
                let (values, operation) = (lowered(self)?, if name == "min" { Binary::Min } else { Binary::Max });
                Ok(values[1..].iter().fold(values[0], |a, b| self.graph.binary(operation, a, *b)))
            }
            ("lmtd", _, [_, _]) => lowered(self).map(|ends| self.graph.log_mean(ends[0], ends[1])),
            ("if", _, [condition, yes, no]) => self.choice(entry, [condition, yes, no], indices),
            ("interp", _, [value, x, y]) => self.lookup(entry, [value, x, y], indices),
            _ => Err(entry.error_within(
                at,
                &match (unary, OTHERS.iter().find(|(known, _)| *known == name)) {
                    (Some(_), _) => format!("{name} takes one argument; decimals take a point"),
                    (_, Some((_, takes))) => format!("{name} takes {takes}"),
                    _ => self.unknown_function(name),
                },
            )),
        }
    }

    /// Under a constant condition the other branch is never read, so it may name a stage that does not exist.
    fn choice(
        &mut self,
        entry: &Entry<'_>,
        [condition, yes, no]: [&Expression; 3],
        indices: &Indices,
    ) -> Result<Node, PlantError> {
        let waiting = self.wanted.len();
        let condition = self.lower(entry, condition, indices)?;
        if self.wanted.len() > waiting {
            // It may yet turn out to be constant.
            return Ok(condition);
        }
        if let Some(value) = self.graph.constant_value(condition) {
            return self.lower(entry, if value != 0.0 { yes } else { no }, indices);
        }
        let (yes, no) = (self.lower(entry, yes, indices)?, self.lower(entry, no, indices)?);
        let [yes, no] =
            [(true, yes), (false, no)].map(|(when, node)| self.graph.binary(Binary::When(when), condition, node));
        Ok(self.graph.binary(Binary::Add, yes, no))
    }

    fn lookup(
        &mut self,
        entry: &Entry<'_>,
        [value, x, y]: [&Expression; 3],
        indices: &Indices,
    ) -> Result<Node, PlantError> {
        let value = self.lower(entry, value, indices)?;
        let (mut x, mut y) = (self.list(entry, x, indices)?, self.list(entry, y, indices)?);
        if x.len() != y.len() || x.len() < 2 {
            let found = format!("found {} and {}", x.len(), y.len());
            return Err(entry.error(format!("interp takes two lists of the same length, at least 2; {found}")));
        }
        if x[0] > x[1] {
            x.reverse();
            y.reverse();
        }
        if let Some(pair) = x.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(entry.error(format!("the first list of interp must rise or fall throughout; see {}", pair[1])));
        }
        Ok(self.graph.lookup(Spline::new(x, y), value))
    }

    /// `[1, 2, 5]`, the name of a list of parameters, or a row `m[i]` of a matrix.
    fn list(&mut self, entry: &Entry<'_>, list: &Expression, indices: &Indices) -> Result<Vec<f64>, PlantError> {
        let values = match &list[..] {
            [Item::List(items)] => return items.iter().map(|item| self.constant_of(entry, item, indices)).collect(),
            [Item::Name { name, indices: own, .. }] => {
                let name = self.full_name(entry, name, own, indices)?;
                self.lists.get(&name).cloned()
            }
            _ => None,
        };
        let values =
            values.ok_or_else(|| entry.error("interp takes lists: [1, 2, 5], or a list under [parameters]"))?;
        self.spend(entry, values.len()).map(|()| values)
    }
}
