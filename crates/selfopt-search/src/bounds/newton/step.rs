//! One Newton step on the working set, as a quadratic program.
//!
//! With `v = P' a`, the slope of a weight is `v' Y v`, and the curvature between two is
//! `(v_i' Y v_j) (2 c_ij + v_i' W v_j)`, where `c_ij` is their coupling through the disturbances. For the
//! trace `Y = C^-1 G G' C^-1`, scaled, and `W = 2 C^-1`; for the worst case `W = S^-1`.

use bytemuck::cast_slice;

use super::Solver;
use crate::algebra::{Aligned, Dense, Line, Variable, vectorised};
use crate::bounds::Subproblem;
use crate::bounds::weights::Weights;

#[derive(Debug, Default)]
pub(super) struct Products {
    /// The working set's rows; the same as columns; and those columns times `P'`, `Y P'` and `W P'`.
    rows: Dense,
    columns: Dense,
    projected: Dense,
    priced: Dense,
    weighed: Dense,
    first: Dense,
    second: Dense,
    /// Rows of one number for each of the working set.
    numbers: Dense,
}

impl Solver {
    /// Leaves the step in `program`, and moves the prices and the worst case's dual. Returns the share of it to take.
    pub(super) fn find_step(
        &mut self,
        at: &Subproblem<'_>,
        aligned: &Aligned,
        weights: &Weights,
        dual: &mut Dense,
    ) -> f64 {
        let (set, by_trace, count) = (at.problem.set, at.by_trace(), self.working.slots.len());
        self.multiply(at, aligned, dual);
        let Products { projected, priced, weighed, first, second, numbers, .. } = &mut self.products;
        let groups = self.working.slots.chunk_by(|&a, &b| at.cells.of(a) == at.cells.of(b));
        let (variables, tableau) = (&mut self.program.variables, &mut self.program.tableau);
        let size = count + usize::from(!by_trace) + at.problem.limits.len();
        tableau.reset(size, size);
        numbers.reset(2, count);
        vectorised!(set, |v| {
            projected.add_diagonal(v, 1.0, if by_trace { priced } else { weighed }, numbers.padded_row_mut(0));
            // One over the trace is closer to a quadratic than the trace is, and its curvature is less by a rank-one term.
            let flattening = if by_trace { 1.999 / self.point.merit } else { 0.0 };
            for i in 0..count {
                let along = v.splat(-flattening * numbers.get(0, i));
                let factors = first.padded_row(i).iter().zip(second.padded_row(i)).zip(numbers.padded_row(0));
                for (line, ((a, b), slope)) in tableau.padded_row_mut(i).iter_mut().zip(factors) {
                    *line = v.load(a).mul_add(v.load(b), along * v.load(slope)).line;
                }
            }
        });
        let scale = if by_trace { 1.0 } else { self.cone.target };
        variables.clear();
        for (group, slots) in groups.enumerate() {
            for &slot in slots {
                let slope = scale * numbers.get(0, variables.len());
                variables.push(Variable::new(-weights.get(slot), 1.0 - weights.get(slot), slope, Some(group)));
            }
        }
        if !by_trace {
            // The row of `t`: `-v' Y G G' S^-1 v`, and `tr(Y G G' S^-1 G G')`.
            first.multiply(set, &aligned.input_gram, priced);
            vectorised!(set, |v| weighed.add_diagonal(v, 1.0, first, numbers.padded_row_mut(1)));
            (0..count).for_each(|i| {
                (*tableau.at(i, count), *tableau.at(count, i)) = (-numbers.get(1, i), -numbers.get(1, i))
            });
            first.multiply(set, &aligned.input_gram, dual);
            second.multiply(set, &self.cone.slack_inverse, &aligned.input_gram);
            *tableau.at(count, count) = first.inner(second);
            let slope = 1.0 - self.cone.target * self.cone.slack_inverse.inner(&aligned.input_gram);
            variables.push(Variable::new(f64::NEG_INFINITY, f64::INFINITY, slope, None));
        }
        self.add_penalties(at, weights);
        self.sweeps += self.program.solve(set);
        self.update_prices(at);
        if by_trace {
            return 1.0;
        }
        let Products { rows, projected, second, .. } = &mut self.products;
        rows.transpose_from(projected);
        second.reset(0, at.frame.nu);
        (0..count).for_each(|i| second.push_row(rows.padded_row(i), self.program.variables[i].step));
        self.cone.slack_change.multiply(set, second, rows);
        self.cone.step(at, aligned, self.program.variables[count].step, dual)
    }

    fn multiply(&mut self, at: &Subproblem<'_>, aligned: &Aligned, dual: &Dense) {
        let (set, point) = (at.problem.set, &self.point);
        let Products { rows, columns, projected, priced, weighed, first, second, .. } = &mut self.products;
        rows.gather(&aligned.rows, self.working.slots.iter().map(|&slot| at.candidates[slot]));
        columns.transpose_from(rows);
        projected.multiply(set, &point.projector, columns);
        priced.multiply(set, dual, projected);
        if at.by_trace() {
            weighed.multiply(set, &point.information_inverse, projected);
            weighed.scale(2.0);
        } else {
            weighed.multiply(set, &self.cone.slack_inverse, projected);
        }
        second.multiply(set, projected, weighed);
        first.multiply(set, &point.disturbance_inverse, columns);
        second.add_product(set, columns, first);
        first.multiply(set, projected, priced);
    }

    /// Each side constraint `c . z <= b` gets a slack `s >= 0`, and the augmented Lagrangian of `c . z + s = b`.
    fn add_penalties(&mut self, at: &Subproblem<'_>, weights: &Weights) {
        let (variables, tableau) = (&mut self.program.variables, &mut self.program.tableau);
        self.stiffness = at.tuning().stiffness * self.point.merit.max(1e-3);
        for (limit, price) in at.problem.limits.iter().zip(&mut self.multipliers.prices) {
            let coefficient = |slot: usize| limit.coefficients[at.candidates[slot]];
            let load = weights.support.iter().map(|&slot| weights.get(slot) * coefficient(slot)).sum::<f64>()
                - limit.room(at.included);
            let slack = (-load - *price / self.stiffness).max(0.0);
            *price = (*price + self.stiffness * load).max(0.0);
            let own = variables.len();
            variables.push(Variable::new(-slack, f64::INFINITY, 0.0, None));
            let entries = || {
                self.working
                    .slots
                    .iter()
                    .map(|&slot| coefficient(slot))
                    .enumerate()
                    .chain([(own, 1.0)])
                    .filter(|entry| entry.1 != 0.0)
            };
            for (i, first) in entries() {
                variables[i].slope -= *price * first;
                entries().for_each(|(j, second)| *tableau.at(i, j) += self.stiffness * first * second);
            }
        }
    }

    fn update_prices(&mut self, at: &Subproblem<'_>) {
        let (variables, limits) = (&self.program.variables, &at.problem.limits);
        let slacks = &variables[variables.len() - limits.len()..];
        for ((limit, price), slack) in limits.iter().zip(&mut self.multipliers.prices).zip(slacks) {
            let moved = self
                .working
                .slots
                .iter()
                .zip(variables)
                .map(|(&slot, x)| x.step * limit.coefficients[at.candidates[slot]]);
            *price = (*price + self.stiffness * (moved.sum::<f64>() + slack.step)).max(0.0);
        }
    }

    /// What the merit gains along the trace's step by its slopes alone, and with the penalties.
    pub(super) fn promised_gains(&self) -> (f64, f64) {
        let (variables, slopes) =
            (&self.program.variables, cast_slice::<Line, f64>(self.products.numbers.padded_row(0)));
        let plain = variables[..self.working.slots.len()]
            .iter()
            .zip(slopes)
            .map(|(variable, slope)| variable.step * slope)
            .sum();
        (plain, variables.iter().map(|variable| variable.step * variable.slope).sum())
    }
}
