//! The loss when one sensor is lost and the optimal `H` is recomputed.
//!
//! Dropping a row with coefficients `z` and leverage `l` adds `z z' / (1 - l)` to `X`, so one
//! factorisation serves every sensor. The leverages sum to at most the design's width, so few are
//! close enough to 1 to need an evaluation of their own.

use ndarray::Axis;

use crate::estimator::Estimator;
use crate::response::{VANISHED, losses};
use crate::{Model, Selection, Uncertainty};

const MOST_LEVERAGE: f64 = 0.9999;

/// The losses of a subset without one of its measurements. They are infinite if the rest cannot
/// control every input.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SensorFailure {
    /// The measurement that is lost.
    pub name: String,
    /// The average loss of the rest.
    pub average_loss: f64,
    /// The worst-case loss of the rest; for the box, its upper bound.
    pub worst_loss: f64,
}

pub(super) fn each(
    model: &Model,
    indices: &[usize],
    estimator: &Estimator,
    uncertainty: Uncertainty,
) -> Vec<SensorFailure> {
    let spread = estimator.root.dot(&estimator.root.t());
    let (coefficients, leverages) = (estimator.all_coefficients(), estimator.leverages());
    let without = |position: usize| {
        if indices.len() == model.nu() {
            return None;
        }
        if leverages[position] > MOST_LEVERAGE {
            let rest = [&indices[..position], &indices[position + 1..]].concat();
            return Selection::optimal(model, &rest, uncertainty).map(|rest| (rest.average_loss, rest.worst_loss));
        }
        let column = coefficients.column(position).insert_axis(Axis(1));
        let mut wider = &column * &column.t() / (1.0 - leverages[position]) + &spread;
        let unit = if wider.diag().sum() < VANISHED { 0.0 } else { model.design.unit() };
        wider *= unit;
        Some(losses(&wider, indices.len() - 1 + model.nd(), uncertainty))
    };
    let failure = |(position, &i): (usize, &usize)| {
        let (average_loss, worst_loss) = without(position).unwrap_or((f64::INFINITY, f64::INFINITY));
        SensorFailure { name: model.measurements()[i].clone(), average_loss, worst_loss }
    };
    indices.iter().enumerate().map(failure).collect()
}
