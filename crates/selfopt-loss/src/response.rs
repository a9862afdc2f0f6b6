//! What any `H` does to the inputs: `Z = Juu^1/2 (H Gy)^-1 H Y`, from which every loss follows.

use ndarray::{Array2, ArrayView2, Axis, concatenate};

use crate::kernel::largest_eigenvalue;
use crate::{Model, Uncertainty, dense};

/// A sum below this share of its terms is rounding.
const ROUNDING: f64 = 1e-14;

/// Below this, in the design's units, `X` comes only from the finite weight that stands for a perfect sensor.
pub(crate) const VANISHED: f64 = 1e-100;

/// The move of the whitened inputs `Juu^1/2 u` away from their optimum, up to its sign.
pub(crate) struct Response {
    /// For one unit of error in each sensor: `Juu^1/2 (H Gy)^-1 H`, nu x n.
    pub to_errors: Array2<f64>,
    /// For one unit of each disturbance, nu x nd.
    pub to_disturbances: Array2<f64>,
    /// `Z`: for the scaled disturbances, then the sensors' independent errors, then any shared errors.
    pub scaled: Array2<f64>,
}

impl Response {
    /// `None` if `H Gy` is singular. Without `Juu`, only the rows' directions have a meaning.
    pub fn new(model: &Model, subset: &[usize], h: ArrayView2<'_, f64>) -> Option<Self> {
        let (design, noise) = (&model.design, &model.candidates().noise);
        let gain = Array2::from_shape_fn((subset.len(), model.nu()), |(row, input)| match design.weight(subset[row]) {
            0.0 => 0.0,
            weight => design.row(subset[row])[input] / weight,
        });
        // Scaling each row by its terms, not by their sum, lets a sum that cancels show as singular.
        let h = &h / h.abs().dot(&gain.abs()).map_axis(Axis(1), dense::length).insert_axis(Axis(1));
        if !h.iter().all(|cell| cell.is_finite()) {
            return None;
        }
        let svd = dense::svd(h.dot(&gain).view()).filter(|svd| svd.values.iter().all(|value| *value > ROUNDING))?;
        let to_errors = (svd.v / ndarray::aview1(&svd.values)).dot(&svd.u.t()).dot(&h) * design.unit().sqrt();

        let to_disturbances = product(&to_errors, &model.f().select(Axis(0), subset));
        let mut scaled = concatenate![
            Axis(1),
            to_disturbances.dot(&model.wd()),
            &to_errors * &noise.independent.select(Axis(0), subset),
            product(&to_errors, &noise.shared.select(Axis(0), subset))
        ];
        if scaled.pow2().sum() < VANISHED * design.unit() {
            scaled.fill(0.0);
        }
        scaled.iter().all(|cell| cell.is_finite()).then_some(Self { to_errors, to_disturbances, scaled })
    }

    /// `X = Z Z'`.
    pub fn spread(&self) -> Array2<f64> {
        self.scaled.dot(&self.scaled.t())
    }
}

/// The average and the worst-case loss that go with `X`, for `sources` disturbances and errors.
pub(crate) fn losses(spread: &Array2<f64>, sources: usize, uncertainty: Uncertainty) -> (f64, f64) {
    let average = spread.diag().sum() * uncertainty.average_factor(sources);
    if uncertainty == Uncertainty::Normal {
        return (average, f64::INFINITY);
    }
    let mut cells: Vec<f64> = spread.iter().copied().collect();
    (average, largest_eigenvalue(&mut cells, spread.nrows(), &mut Vec::new()) * uncertainty.worst_factor(sources))
}

/// `left right`, with what cancels down to rounding set to zero.
fn product(left: &Array2<f64>, right: &Array2<f64>) -> Array2<f64> {
    let mut product = left.dot(right);
    product.zip_mut_with(&left.abs().dot(&right.abs()), |sum, terms| {
        if sum.abs() < ROUNDING * terms {
            *sum = 0.0;
        }
    });
    product
}
