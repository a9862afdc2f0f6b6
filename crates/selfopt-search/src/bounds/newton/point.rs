//! What the current weights give: `A(z)`, and its Schur complement `C` on the inputs.

use selfopt_loss::kernel::{Measure, largest_eigenvalue};

use crate::algebra::{Aligned, Dense, LANES, Panel, fill_columns, vectorised};
use crate::bounds::Subproblem;
use crate::bounds::weights::Weights;

#[derive(Debug, Default)]
pub(super) struct Point {
    /// The information of the prior and the included sensors.
    pub fixed: Dense,
    /// The candidates' rows side by side, for the sweeps.
    pub candidates: Panel,
    /// `P` takes a row `a` to what the disturbances leave of it, `v = P' a`; and its transpose.
    pub projector: Dense,
    pub projector_across: Dense,
    /// Twice the inverse of the disturbances' block of `A`.
    pub disturbance_inverse: Dense,
    /// `C`, and `C^-1 G`.
    pub information: Dense,
    pub information_inverse: Dense,
    pub pulls: Dense,
    /// `-A^-1`.
    pub swept: Dense,
    /// One over the measure of `X`, in the units of the scaled `G`. It is concave in the weights.
    pub merit: f64,
    gathered: Dense,
    cells: Vec<f64>,
    work: Vec<f64>,
}

impl Point {
    pub fn start(&mut self, at: &Subproblem<'_>, aligned: &Aligned) {
        self.fixed.copy_from(&aligned.prior);
        self.gathered.gather(&aligned.rows, at.included.iter().copied());
        self.fixed.add_product(at.problem.set, &self.gathered, &self.gathered);
        self.candidates.reshape(at.candidates.len(), at.frame.width);
        vectorised!(at.problem.set, |_v| {
            for (block, sensors) in self.candidates.blocks_mut().zip(at.candidates.chunks(LANES)) {
                fill_columns(block, sensors.len(), |lane| aligned.rows.padded_row(sensors[lane]));
            }
        });
    }

    /// Turns `swept` into minus the inverse of `A - t K K'`, with `t` a share of the merit.
    pub fn lean(&mut self, set: crate::InstructionSet, aligned: &Aligned, share: f64) {
        self.information.blend(1.0, -share * self.merit, &aligned.input_gram);
        if self.information.sweep_definite(set, 0..self.information.rows()) {
            self.information.blend(1.0, 1.0, &self.information_inverse);
            self.gathered.multiply(set, &self.information, &self.projector_across);
            self.swept.add_product(set, &self.projector_across, &self.gathered);
        }
    }

    /// False if rounding has left `A` indefinite.
    pub fn evaluate(&mut self, at: &Subproblem<'_>, aligned: &Aligned, weights: &Weights) -> bool {
        let (set, nu, width) = (at.problem.set, at.frame.nu, at.frame.width);
        let nd = width - nu;
        self.gathered.reset(0, width);
        for &slot in &weights.support {
            self.gathered.push_row(aligned.rows.padded_row(at.candidates[slot]), weights.get(slot).sqrt());
        }
        self.swept.copy_from(&self.fixed);
        self.swept.add_product(set, &self.gathered, &self.gathered);
        if !self.swept.sweep_definite(set, 0..nd) {
            return false;
        }
        self.disturbance_inverse.copy_block(&self.swept, [0, 0], [nd, nd], -2.0);
        self.information.copy_block(&self.swept, [nd, nd], [nu, nu], 1.0);
        self.projector.copy_block(&self.swept, [0, nd], [width, nu], -1.0);
        self.projector_across.copy_block(&self.swept, [nd, 0], [nu, width], -1.0);
        for i in 0..nu {
            self.projector.row_mut(nd + i).fill(0.0);
            self.projector_across.row_mut(i)[nd..].fill(0.0);
            (*self.projector.at(nd + i, i), *self.projector_across.at(i, nd + i)) = (1.0, 1.0);
        }
        if !self.swept.sweep_definite(set, nd..width) {
            return false;
        }
        self.information_inverse.copy_block(&self.swept, [nd, nd], [nu, nu], -1.0);
        self.pulls.multiply(set, &self.information_inverse, &aligned.inputs);
        self.merit = 1.0
            / match at.term.measure {
                Measure::Trace => self.pulls.inner(&aligned.inputs),
                Measure::LargestEigenvalue => {
                    self.gathered.multiply(set, &aligned.inputs, &self.pulls);
                    self.cells.clear();
                    (0..nu).for_each(|i| self.cells.extend_from_slice(self.gathered.row(i)));
                    largest_eigenvalue(&mut self.cells, nu, &mut self.work)
                }
            };
        self.merit.is_normal() && self.merit > 0.0
    }
}
