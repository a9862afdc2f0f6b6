//! A fresh, stable evaluation of one subset. Every reported loss comes from here.

use ndarray::Array2;

use super::{Design, Measure, StiffQr, largest_eigenvalue};

/// Below this, `X` comes only from the finite weight that stands for a perfect sensor.
const VANISHED: f64 = 1e-100;

/// Evaluates subsets of one design, reusing its buffers.
#[derive(Debug, Clone)]
pub struct Evaluator<'a> {
    design: &'a Design,
    qr: StiffQr,
    /// `R^-T K`, a column after another, so that `X` is its Gram matrix.
    root: Vec<f64>,
    spread: Vec<f64>,
    work: Vec<f64>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator for `design`.
    pub fn new(design: &'a Design) -> Self {
        let root = vec![0.0; design.nu() * design.width()];
        Self { design, qr: StiffQr::default(), root, spread: Vec::new(), work: Vec::new() }
    }

    /// The measure of `X(subset)` in the design's units; infinite if the subset is singular.
    pub fn value(&mut self, subset: &[usize], measure: Measure) -> f64 {
        if self.factorise(subset) { self.measure(measure) } else { f64::INFINITY }
    }

    /// Prepares the methods below. False if the subset is singular.
    pub fn factorise(&mut self, subset: &[usize]) -> bool {
        if !self.design.factorise(subset, &mut self.qr) {
            return false;
        }
        for (input, column) in self.root.chunks_exact_mut(self.design.width()).enumerate() {
            self.qr.solve_transposed(|j| f64::from(j == input), column);
        }
        true
    }

    /// The factors of the subset last factorised.
    pub fn factors(&self) -> &StiffQr {
        &self.qr
    }

    /// The measure of the subset last factorised.
    pub fn measure(&mut self, measure: Measure) -> f64 {
        let value = match measure {
            Measure::Trace => self.root.iter().map(|cell| cell * cell).sum(),
            Measure::LargestEigenvalue => {
                let columns = || self.root.chunks_exact(self.design.width());
                self.spread.clear();
                for left in columns() {
                    self.spread.extend(columns().map(|right| left.iter().zip(right).map(|(a, b)| a * b).sum::<f64>()));
                }
                largest_eigenvalue(&mut self.spread, self.design.nu(), &mut self.work)
            }
        };
        match value {
            _ if value.is_nan() => f64::INFINITY,
            _ if value < VANISHED => 0.0,
            _ => value,
        }
    }

    /// An optimal `H` for the subset last factorised: the best estimator of the whitened inputs.
    pub(crate) fn combination(&self, subset: &[usize]) -> Array2<f64> {
        let mut h = Array2::zeros((self.design.nu(), subset.len()));
        for (mut row, column) in h.rows_mut().into_iter().zip(self.root.chunks_exact(self.design.width())) {
            for ((cell, coefficient), &i) in row.iter_mut().zip(self.qr.apply_q(column)).zip(subset) {
                *cell = coefficient * self.design.weight(i);
            }
        }
        h
    }
}
