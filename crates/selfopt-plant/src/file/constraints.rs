//! The `[constraints]` section, the inputs' limits, and the levels that have to be held.

use super::entry::Entry;
use super::scope::Scope;
use crate::definition::{Labelled, Limit, Specification, Variable};
use crate::expression::Comparison;
use crate::graph::{Binary, Graph, Node};
use crate::{PlantError, wording};

/// The most constraints, counting each side of a range.
pub(crate) const MAX_CONSTRAINTS: usize = 10_000;

#[derive(Default)]
pub(super) struct Constraints {
    pub equalities: Vec<Labelled>,
    pub specifications: Vec<Specification>,
    pub limits: Vec<Limit>,
}

/// One side of a comparison, with its text.
type Side = (Node, String);

impl Constraints {
    fn add(&mut self, graph: &mut Graph, (name, line): (&str, usize), left: Side, comparison: Comparison, right: Side) {
        let flipped = graph.constant_value(left.0).is_some();
        let ((quantity, quantity_text), (bound, bound_text)) = if flipped { (right, left) } else { (left, right) };
        if comparison == Comparison::Equal {
            let node = graph.binary(Binary::Subtract, quantity, bound);
            self.equalities.push(Labelled { label: format!("the constraint {name}"), line, node });
            self.specifications.push(Specification {
                name: name.to_owned(),
                quantity,
                text: format!("{quantity_text} = {bound_text}"),
            });
            return;
        }
        let upper = (comparison == Comparison::AtMost) != flipped;
        let (larger, smaller, sign) = if upper { (quantity, bound, "<=") } else { (bound, quantity, ">=") };
        let excess = Labelled { label: name.to_owned(), line, node: graph.binary(Binary::Subtract, larger, smaller) };
        let text = format!("{quantity_text} {sign} {bound_text}");
        self.limits.push(Limit { excess, quantity, quantity_text, bound, upper, is_stop: false, text });
    }

    /// Compares the variable at `place` with a number.
    pub fn bound(&mut self, graph: &mut Graph, place: usize, variable: &Variable, comparison: Comparison, value: f64) {
        if value.is_finite() {
            let (left, right) =
                ((graph.variable(place), variable.name.clone()), (graph.constant(value), wording::number(value)));
            self.add(graph, (&variable.name, variable.line), left, comparison, right);
        }
    }

    pub fn read(&mut self, scope: &mut Scope, entry: &Entry<'_>) -> Result<(), PlantError> {
        let (value, _) = entry.described("value")?;
        let relation = value.relation()?;
        match relation.comparisons[..] {
            [_] => {}
            [first, second] if first == second && first != Comparison::Equal => {}
            _ => return Err(entry.error("expected a comparison such as \"x >= 1\", \"0 <= x <= 1\" or \"x + y = 1\"")),
        }
        for member in scope.members(entry)? {
            if self.limits.len() + self.equalities.len() >= MAX_CONSTRAINTS {
                return Err(entry.error(format!("expected at most {MAX_CONSTRAINTS} constraints")));
            }
            let mut sides = Vec::new();
            for (expression, text) in &relation.sides {
                let text = member.spell(&text.chars().take(200).collect::<String>());
                sides.push((scope.lower(&value, expression, &member.indices)?, text));
            }
            for (pair, comparison) in sides.windows(2).zip(&relation.comparisons) {
                if pair.iter().all(|(node, _)| scope.graph.constant_value(*node).is_some()) {
                    return Err(entry.error("it compares two constants; expected a variable on one side"));
                }
                self.add(&mut scope.graph, (&member.name, entry.line), pair[0].clone(), *comparison, pair[1].clone());
            }
        }
        Ok(())
    }
}
