//! Splits a loss among the disturbances and the sensors' errors.

use ndarray::{Array1, Array2, Axis, concatenate, s};

use super::corners;
use super::effects::Effects;
use crate::{Model, Selection, Uncertainty, dense};

/// One disturbance, or one measurement's error, as a cause of loss.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LossSource {
    /// The disturbance or the measurement.
    pub name: String,
    /// Its part of the average loss. Correlated sources split what they cause together in equal
    /// halves, so one that offsets another can have a negative part.
    pub average_loss: f64,
    /// That part as a fraction. All the shares sum to 1, or are 0 if nothing is lost.
    pub share: f64,
    /// Its value in the worst case, as a multiple of its own magnitude. For the box this is the worst
    /// corner if that was found; otherwise it is the worst point of the unit ball.
    pub worst_direction: f64,
    /// The length of the cost's gradient when this source alone is at its magnitude (Cao, 2005).
    pub gradient_sensitivity: f64,
}

pub(super) struct Sources {
    pub disturbances: Vec<LossSource>,
    pub errors: Vec<LossSource>,
    pub exact_worst_loss: Option<f64>,
}

impl Sources {
    pub fn new(model: &Model, selection: &Selection, effects: &Effects, uncertainty: Uncertainty) -> Self {
        let (indices, nd) = (&selection.indices, model.nd());
        let count = nd + indices.len();
        let Effects { per_unit, own: independent, shared, .. } = effects;
        // Takes rows over the columns of Z to rows over the disturbances and errors, in the plant's units.
        let in_plant_units = |rows: &Array2<f64>| {
            let errors = &rows.slice(s![.., nd..count]) * independent + rows.slice(s![.., count..]).dot(&shared.t());
            concatenate![Axis(1), rows.slice(s![.., ..nd]).dot(&model.wd().t()), errors]
        };
        let magnitudes =
            concatenate![Axis(0), model.wd().map_axis(Axis(1), dense::length), model.errors().select(Axis(0), indices)];
        let z = &effects.scaled * f64::from(selection.average_loss > 0.0);

        let parts = (in_plant_units(&z) * per_unit).sum_axis(Axis(0));
        let total = parts.sum();
        let corner = (uncertainty == Uncertainty::Box).then(|| worst_corner(&z, nd, independent, shared)).flatten();
        let exact_worst_loss = corner.as_ref().map(|signs| 0.5 * z.dot(signs).pow2().sum());
        let worst = corner.unwrap_or_else(|| worst_in_ball(&z));
        let worst = in_plant_units(&worst.insert_axis(Axis(0))).remove_axis(Axis(0));
        let mut worst = (worst / &magnitudes).mapv(|value| if value.is_finite() { value } else { 0.0 });
        // The opposite direction is as bad; choose the one whose largest entry is positive.
        worst *= worst.fold(0.0, |best: f64, &next| if next.abs() > best.abs() { next } else { best }).signum();
        let gradients = effects.to_gradient.dot(per_unit);

        let source = |(j, name): (usize, &String)| {
            let share = if total > 0.0 { parts[j] / total + 0.0 } else { 0.0 };
            LossSource {
                name: name.clone(),
                average_loss: share * selection.average_loss,
                share,
                worst_direction: worst[j] + 0.0,
                gradient_sensitivity: dense::length(gradients.column(j)) * magnitudes[j],
            }
        };
        let mut disturbances: Vec<_> =
            model.disturbances().iter().chain(&selection.measurements).enumerate().map(source).collect();
        Self { errors: disturbances.split_off(nd), disturbances, exact_worst_loss }
    }
}

/// Correlated errors have no corners of their own: the box would depend on the square root chosen for them.
fn worst_corner(z: &Array2<f64>, nd: usize, independent: &Array1<f64>, shared: &Array2<f64>) -> Option<Array1<f64>> {
    let count = nd + independent.len();
    let uncorrelated = shared.iter().all(|cell| *cell == 0.0);
    let signs = uncorrelated.then(|| corners::worst(z.slice(s![.., ..count]))).flatten()?;
    Some(concatenate![Axis(0), signs, Array1::zeros(shared.ncols())])
}

/// The leading right singular vector, or zeros if nothing is lost.
fn worst_in_ball(z: &Array2<f64>) -> Array1<f64> {
    match dense::svd(z.view()) {
        Some(svd) if svd.values[0] > 0.0 => svd.u.column(0).dot(z) / svd.values[0],
        _ => Array1::zeros(z.ncols()),
    }
}
