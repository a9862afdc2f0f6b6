//! One subset with its losses and its controlled variables.

use ndarray::{Array1, Array2, Axis, s};

use crate::combination::{nullspace, worst_case};
use crate::estimator::signal_size;
use crate::kernel::{Evaluator, Measure, StiffQr};
use crate::response::{Response, losses};
use crate::{Combination, Model, Uncertainty};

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
    /// Measured disturbances, which come last, count for neither rule. An `H` that the user gave is not rescaled.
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
        let h = readable(model, indices, evaluator.combination(indices));
        Some(Self::new(model, indices, (average_loss, worst_loss), h))
    }

    /// The subset under the `H` of `combination`, whose losses are never below those of [`Self::optimal`].
    /// `None` if that `H` cannot control every input. `indices` must rise.
    #[doc(hidden)]
    pub fn with_combination(
        model: &Model,
        indices: &[usize],
        uncertainty: Uncertainty,
        combination: Combination,
    ) -> Option<Self> {
        let h = match combination {
            // With no measurement to spare, every H holds the same things constant.
            _ if indices.len() <= model.nu() => return Self::optimal(model, indices, uncertainty),
            Combination::Optimal => return Self::optimal(model, indices, uncertainty),
            Combination::WorstCase => match Self::optimal(model, indices, uncertainty)? {
                lossless if lossless.average_loss == 0.0 => return Some(lossless),
                _ => worst_case::combination(&model.design, indices)?,
            },
            Combination::Nullspace => {
                if model.design.rank_of(indices.iter().copied(), &mut StiffQr::default()) < model.nu() {
                    return None;
                }
                nullspace::combination(model, indices)?
            }
        };
        let response = Response::new(model, indices, h.view())?;
        let h = readable(model, indices, response.to_errors.clone());
        Some(Self::with_response(model, indices, uncertainty, &response, h))
    }

    pub(crate) fn with_response(
        model: &Model,
        indices: &[usize],
        uncertainty: Uncertainty,
        response: &Response,
        h: Array2<f64>,
    ) -> Self {
        let losses = match model.juu() {
            Some(_) => losses(&response.spread(), indices.len() + model.nd(), uncertainty),
            None => (f64::NAN, f64::NAN),
        };
        Self::new(model, indices, losses, h)
    }

    fn new(model: &Model, indices: &[usize], (average_loss, worst_loss): (f64, f64), h: Array2<f64>) -> Self {
        Self {
            measurements: indices.iter().map(|&i| model.measurements()[i].clone()).collect(),
            indices: indices.to_vec(),
            average_loss,
            worst_loss,
            score: average_loss,
            cost: model.cost().map(|cost| indices.iter().map(|&i| cost[i]).sum()),
            h,
        }
    }
}

/// Turns an estimator of the whitened inputs into the form of [`Selection::h`], which changes no loss.
fn readable(model: &Model, indices: &[usize], whitened: Array2<f64>) -> Array2<f64> {
    let decoupled = match &model.candidates().juu_factor {
        Some(factor) => crate::dense::solve_rows_transposed(factor.view(), whitened.t()).reversed_axes(),
        None => whitened,
    };
    let mut h = decoupled.as_standard_layout().into_owned();
    let own = indices.partition_point(|&i| model.measured_disturbance(i).is_none());
    if own == model.nu() {
        let gain = model.gy().select(Axis(0), &indices[..own]);
        let responses = h.slice(s![.., ..own]).dot(&gain).into_diag();
        h = (gain / responses).dot(&h);
        h.slice_mut(s![.., ..own]).assign(&Array2::eye(own));
        return h;
    }
    let errors = &model.candidates().noise.independent;
    let spans: Array1<f64> = indices.iter().map(|&i| signal_size(&model.design, i).hypot(errors[i])).collect();
    for mut row in h.rows_mut() {
        let rounding = f64::EPSILON * (&row * &spans).fold(0.0, |most: f64, term| most.max(term.abs()));
        row.zip_mut_with(&spans, |cell, span| *cell *= f64::from((*cell * span).abs() > rounding));
        let largest =
            row.iter().take(own).fold(0.0, |best: f64, &next| if next.abs() > best.abs() { next } else { best });
        // Adding zero turns -0 into 0.
        row.mapv_inplace(|cell| cell / largest + 0.0);
    }
    h
}
