//! One subset with its losses and its controlled variables.

use ndarray::{Array2, ArrayView2};

use crate::kernel::{Evaluator, Measure};
use crate::{Model, Uncertainty};

/// A subset of the measurements, and what holding `c = H y` constant on it costs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Selection {
    /// The measurements' names, in the model's order.
    pub measurements: Vec<String>,
    /// Their positions in the model, from 0.
    pub indices: Vec<usize>,
    /// The average loss; NaN if the model has no `Juu`.
    pub average_loss: f64,
    /// The worst-case loss: an upper bound for the box, infinite for normal errors, NaN without `Juu`.
    pub worst_loss: f64,
    /// The value of the criterion that ranked the subset; the average loss if nothing did.
    pub score: f64,
    /// The sensors' total price, if the model has prices.
    pub cost: Option<f64>,
    /// `H`, with a row for each input and a column for each measurement. Row `j` responds to input
    /// `j` alone and its largest coefficient is 1; with as many measurements as inputs it is the identity.
    pub h: Array2<f64>,
}

impl Selection {
    /// The subset under its optimal `H`, or `None` if it cannot control every input. `indices` must rise.
    #[doc(hidden)]
    pub fn optimal(model: &Model, indices: &[usize], uncertainty: Uncertainty) -> Option<Self> {
        let mut evaluator = Evaluator::new(&model.design);
        if !evaluator.factorise(indices) {
            return None;
        }
        let sources = indices.len() + model.nd();
        let unit = if model.juu().is_some() { model.design.unit() } else { f64::NAN };
        let average_loss = evaluator.measure(Measure::Trace) * (unit * uncertainty.average_factor(sources));
        let worst_loss = match uncertainty {
            Uncertainty::Normal => unit * f64::INFINITY,
            _ => evaluator.measure(Measure::LargestEigenvalue) * (unit * uncertainty.worst_factor(sources)),
        };
        let whitened = evaluator.combination(indices);
        let decoupled = match &model.candidates().juu_factor {
            Some(factor) => crate::dense::solve_rows_transposed(factor.view(), whitened.t()).reversed_axes(),
            None => whitened,
        };
        Some(Self {
            measurements: indices.iter().map(|&i| model.measurements()[i].clone()).collect(),
            indices: indices.to_vec(),
            average_loss,
            worst_loss,
            score: average_loss,
            cost: model.cost().map(|cost| indices.iter().map(|&i| cost[i]).sum()),
            h: readable(decoupled.view()),
        })
    }
}

/// Rescales an `H` whose `H Gy` is diagonal, which changes no loss.
pub(crate) fn readable(decoupled: ArrayView2<'_, f64>) -> Array2<f64> {
    if decoupled.is_square() {
        return Array2::eye(decoupled.nrows());
    }
    let mut h = decoupled.as_standard_layout().into_owned();
    for mut row in h.rows_mut() {
        let largest =
            row.iter().copied().fold(0.0, |best: f64, next| if next.abs() > best.abs() { next } else { best });
        // Adding zero turns -0 into 0.
        row.mapv_inplace(|cell| cell / largest + 0.0);
    }
    h
}
