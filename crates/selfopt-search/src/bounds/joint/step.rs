//! One step of sequential quadratic programming on the working set.
//!
//! A case's merit is its allowance over its loss, which is concave in the weights. The step raises the least merit `t`.
//! Each watched case and each side constraint is a row `r = t + slack - merit`, with a multiplier and a stiff penalty.

use super::cases::{Case, Cases};
use super::part::{Base, Change, Part};
use crate::algebra::{Dense, Program, Variable, vectorised};
use crate::bounds::Subproblem;
use crate::bounds::weights::Weights;

/// The curvature of one over a loss is less than the loss's by a rank-one term. This much of that is taken off.
const FLATTENING: f64 = 1.9998;

/// The weights of a cell that fails whole have none of their own.
const LEAST_CURVATURE: f64 = 1e-8;

/// A watched case or a side constraint.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    /// None for a constraint.
    pub case: Option<usize>,
    /// The merit, or the room that is left.
    pub value: f64,
    pub multiplier: f64,
    /// What the step adds to the value, by its slopes.
    pub promised: f64,
}

#[derive(Debug, Default)]
pub(super) struct Step {
    pub rows: Vec<Row>,
    pub program: Program,
    /// For each row, its slope in each weight of the working set; and the coefficients of `r` in every variable.
    slopes: Dense,
    coefficients: Dense,
    curvature: Dense,
    /// For each term: the working set's rows as columns, `L' a` and `-a' A^-1 a`.
    images: Vec<[Dense; 3]>,
    products: Products,
}

#[derive(Debug, Default)]
struct Products {
    /// Rows of one number for each of the working set: what the failure keeps of it, and two more.
    numbers: Dense,
    /// `u = L' a`; and `u` and `Y u`, times what is kept.
    pulled: Dense,
    kept: Dense,
    priced: Dense,
    first: Dense,
    second: Dense,
}

const KEPT: usize = 0;
const COUPLING: usize = 1;
const LEVEL: usize = 2;

impl Step {
    /// Leaves the step in `program`, and the new multipliers in `rows`. A loss of `level` has merit 1. Returns the work.
    pub fn find(
        &mut self,
        at: &Subproblem<'_>,
        cases: &Cases,
        level: f64,
        working: &[usize],
        weights: &Weights,
        prices: &[f64],
    ) -> usize {
        self.choose_rows(at, cases, level);
        self.slopes.reset(self.rows.len() + prices.len(), working.len());
        self.curvature.reset(working.len(), working.len());
        self.prepare_images(at, cases, working);
        let mut lines = 0;
        for row in 0..self.rows.len() {
            let case = &cases.cases[self.rows[row].case.unwrap_or(0)];
            self.add_case(at, cases, case, row, working);
            lines += working.len().pow(2) * case.terms.len() * if case.share > 0.0 { at.frame.nu + 8 } else { 2 } / 8;
        }
        for (limit, &multiplier) in at.problem.limits.iter().zip(prices) {
            let coefficient = |slot: usize| limit.coefficients[at.candidates[slot]];
            let load: f64 = weights.support.iter().map(|&slot| weights.get(slot) * coefficient(slot)).sum();
            let slopes = self.slopes.row_mut(self.rows.len());
            slopes.iter_mut().zip(working).for_each(|(slope, &slot)| *slope = -coefficient(slot));
            self.rows.push(Row { case: None, value: limit.room(at.included) - load, multiplier, promised: 0.0 });
        }
        lines + self.solve(at, working, weights)
    }

    /// The cases that have a share, and those of the least merits.
    fn choose_rows(&mut self, at: &Subproblem<'_>, cases: &Cases, level: f64) {
        let row = |(number, case): (usize, &Case)| Row {
            case: Some(number),
            value: level * case.allowance / case.loss,
            multiplier: case.share,
            promised: 0.0,
        };
        self.rows.clear();
        self.rows.extend(cases.cases.iter().enumerate().map(row));
        let key = |row: &Row| if row.multiplier > 0.0 { 0.0 } else { row.value };
        self.rows.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));
        let shared = self.rows.partition_point(|row| row.multiplier > 0.0);
        let near = self.rows.partition_point(|row| key(row) < at.tuning().watched_ratio);
        self.rows.truncate(near.min(shared + at.tuning().most_watched));
    }

    fn prepare_images(&mut self, at: &Subproblem<'_>, cases: &Cases, working: &[usize]) {
        let (set, scratch) = (at.problem.set, &mut self.products.first);
        self.images.resize_with(cases.bases.len(), Default::default);
        for (([columns, pulled, couplings], base), frame) in self.images.iter_mut().zip(&cases.bases).zip(at.frames) {
            scratch.gather(&frame.aligned(set).rows, working.iter().map(|&slot| at.candidates[slot]));
            columns.transpose_from(scratch);
            pulled.multiply(set, &base.pulls, columns);
            scratch.multiply(set, &base.swept, columns);
            couplings.multiply(set, columns, scratch);
        }
    }

    fn add_case(&mut self, at: &Subproblem<'_>, cases: &Cases, case: &Case, row: usize, working: &[usize]) {
        let (set, merit, products) = (at.problem.set, self.rows[row].value, &mut self.products);
        products.numbers.reset(3, working.len());
        for (kept, &slot) in products.numbers.row_mut(KEPT).iter_mut().zip(working) {
            *kept = 1.0 - case.failure.loses(at, at.candidates[slot], Some(at.cells.of(slot)));
        }
        let scale = merit / case.loss;
        for (term, part) in case.terms.clone().zip(&cases.parts[case.first_part..]) {
            products.pull(at, &cases.bases[term], part, &self.images[term]);
            vectorised!(set, |v| products.pulled.add_diagonal(
                v,
                scale,
                &products.priced,
                self.slopes.padded_row_mut(row)
            ));
            if case.share > 0.0 {
                products.curve(at, part, &self.images[term], case.share * scale, &mut self.curvature);
            }
        }
        if case.share > 0.0 {
            // The smoothed loss may be under the one that the slopes are those of.
            let sharp: f64 = cases.parts[case.first_part..][..case.terms.len()].iter().map(|part| part.measure).sum();
            let multiple = -FLATTENING * case.share / merit * (case.loss / sharp).min(1.0);
            self.curvature.add_outer(set, multiple, self.slopes.row(row), self.slopes.padded_row(row));
        }
    }

    /// A case that is nearly singular has huge slopes, whose squares would swamp all else.
    fn steepest(&self) -> f64 {
        (0..self.slopes.rows()).flat_map(|row| self.slopes.row(row)).fold(0.0, |most, slope| slope.abs().max(most))
    }

    /// The variables are the weights, `t`, and a slack for each row.
    fn solve(&mut self, at: &Subproblem<'_>, working: &[usize], weights: &Weights) -> usize {
        let (count, stiffness) = (working.len(), at.tuning().joint_stiffness / self.steepest().max(1.0).powi(2));
        let groups = working.chunk_by(|&a, &b| at.cells.of(a) == at.cells.of(b));
        let size = count + 1 + self.rows.len();
        let (variables, tableau) = (&mut self.program.variables, &mut self.program.tableau);
        variables.clear();
        for (group, slots) in groups.enumerate() {
            let variable = |&slot: &usize| Variable::new(-weights.get(slot), 1.0 - weights.get(slot), 0.0, Some(group));
            variables.extend(slots.iter().map(variable));
        }
        variables.push(Variable::new(f64::NEG_INFINITY, f64::INFINITY, 1.0, None));
        self.coefficients.reset(self.rows.len(), size);
        for (number, row) in self.rows.iter_mut().enumerate() {
            let (level, coefficients) = (f64::from(row.case.is_some()), self.coefficients.row_mut(number));
            // A row that has a multiplier is likely to go on binding.
            let slack = if row.multiplier > 0.0 { 0.0 } else { (row.value - level).max(0.0) };
            row.multiplier += stiffness * (level + slack - row.value);
            variables.push(Variable::new(-slack, f64::INFINITY, 0.0, None));
            coefficients.iter_mut().zip(self.slopes.row(number)).for_each(|(cell, slope)| *cell = -slope);
            (coefficients[count], coefficients[count + 1 + number]) = (level, 1.0);
            variables
                .iter_mut()
                .zip(coefficients)
                .for_each(|(variable, cell)| variable.slope -= row.multiplier * *cell);
        }
        tableau.multiply(at.problem.set, &self.coefficients, &self.coefficients);
        tableau.scale(stiffness);
        for i in 0..count {
            tableau.row_mut(i).iter_mut().zip(self.curvature.row(i)).for_each(|(cell, own)| *cell += own);
            *tableau.at(i, i) += LEAST_CURVATURE;
        }
        let lines = self.program.solve(at.problem.set);
        for (number, row) in self.rows.iter_mut().enumerate() {
            let along = |cells: &[f64]| cells.iter().zip(&self.program.variables).map(|(a, b)| a * b.step).sum::<f64>();
            let is_slack = self.program.variables[count + 1 + number].is_free();
            let multiplier = row.multiplier + stiffness * along(self.coefficients.row(number));
            row.multiplier = if is_slack { 0.0 } else { multiplier.max(0.0) };
            row.promised = along(self.slopes.row(number));
        }
        lines + self.rows.len() * size * size / 8
    }
}

impl Products {
    fn pull(&mut self, at: &Subproblem<'_>, base: &Base, part: &Part, [columns, pulled, _]: &[Dense; 3]) {
        let set = at.problem.set;
        match part.change {
            Change::None => self.pulled.copy_from(pulled),
            Change::RankOne(row, multiple) => {
                vectorised!(set, |v| columns.combine(v, base.solved.row(row), self.numbers.padded_row_mut(COUPLING)));
                self.pulled.copy_from(pulled);
                self.pulled.add_outer(set, -multiple, base.pulled.row(row), self.numbers.padded_row(COUPLING));
            }
            Change::Whole => self.pulled.multiply(set, &part.pulls, columns),
        }
        self.kept.copy_from(&self.pulled);
        self.kept.scale_columns(self.numbers.padded_row(KEPT));
        if at.by_trace() {
            self.priced.copy_from(&self.kept);
        } else {
            self.priced.multiply(set, &part.smoothed.dual, &self.kept);
        }
    }

    /// Adds `factor` times the loss's curvature: `(u_i' Y u_j) (2 a_i' A^-1 a_j + u_i' S^-1 u_j)`, less what `t` takes up.
    fn curve(
        &mut self,
        at: &Subproblem<'_>,
        part: &Part,
        [columns, _, couplings]: &[Dense; 3],
        factor: f64,
        sum: &mut Dense,
    ) {
        let set = at.problem.set;
        if let Change::Whole = part.change {
            self.first.multiply(set, &part.swept, columns);
            self.second.multiply(set, columns, &self.first);
        } else {
            self.second.copy_from(couplings);
        }
        if let Change::RankOne(_, multiple) = part.change {
            self.second.add_outer(set, -multiple, self.numbers.row(COUPLING), self.numbers.padded_row(COUPLING));
        }
        if !at.by_trace() {
            let (dual, width) = (&part.smoothed.dual, part.smoothed.width);
            self.first.multiply(set, dual, &self.pulled);
            self.numbers.padded_row_mut(LEVEL).fill(Default::default());
            vectorised!(set, |v| self.first.add_diagonal(v, 1.0, &self.priced, self.numbers.padded_row_mut(LEVEL)));
            sum.add_outer(
                set,
                -factor / (width * dual.inner(dual)),
                self.numbers.row(LEVEL),
                self.numbers.padded_row(LEVEL),
            );
            self.first.scale(-0.5 / width);
            self.second.add_product(set, &self.pulled, &self.first);
        }
        self.first.multiply(set, &self.kept, &self.priced);
        sum.add_entrywise(set, -2.0 * factor, &self.first, &self.second);
    }
}
