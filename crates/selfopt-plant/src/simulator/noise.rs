//! How far a simulator's outputs stray from a smooth curve, through rounding or an unfinished iteration.
//!
//! After Moré and Wild: along a short line a cubic holds all of an output's true change, so what it leaves is noise.

use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::Ask;
use super::runs::Runs;
use crate::numerics::largest;

/// Uneven, since even steps can round alike.
const PLACES: [f64; 8] = [0.11, 0.26, 0.37, 0.53, 0.62, 0.77, 0.91, 1.0];
const TERMS: usize = 4;

/// The line's length, as a share of each argument's scale. It grows while an output's digits hardly change.
const LENGTHS: [f64; 3] = [1e-3, 1e-2, 1e-1];

/// That of six digits. An output near zero may have more, through noise that does not grow with it.
const MOST_SHARE: f64 = 3e-6;

#[derive(Clone)]
pub(super) struct Noise {
    /// Each output's standard deviation.
    pub deviations: Array1<f64>,
    /// The same as a share of its value, for where that is larger: rounding grows with it.
    shares: Array1<f64>,
    /// The shortest line's direction, with each argument moving by about its scale, and each output's slope along it.
    pub direction: Array1<f64>,
    pub slopes: Array1<f64>,
}

impl Noise {
    /// `None` if too many runs fail. Only the outputs that `matter` make the line grow.
    pub fn measure(runs: Runs<'_>, centre: &[f64], matter: &[bool]) -> Option<Self> {
        let values = runs.one(Ask::Outputs, centre)?;
        let inwards = |(i, scale): (usize, &f64)| {
            let [low, high] = runs.room(i);
            scale * (0.75 + 0.25 * (i as f64 + 1.0).sin()) * if high - centre[i] < centre[i] - low { -1.0 } else { 1.0 }
        };
        let direction: Array1<f64> = runs.scales(centre).iter().enumerate().map(inwards).collect();
        let (mut noise, mut open) = (None::<Self>, vec![true; values.len()]);
        for length in LENGTHS {
            let along = |place: f64| (&direction * (place * length) + ArrayView1::from(centre)).to_vec();
            let answers = runs.all(Ask::Outputs, PLACES.map(along).into());
            let done = PLACES.into_iter().zip(answers).filter_map(|(place, answer)| Some((place, answer? - &values)));
            let (places, changes): (Vec<f64>, Vec<_>) = done.chain([(0.0, &values * 0.0)]).unzip();
            if places.len() < TERMS + 2 {
                continue;
            }
            let changes = Array2::from_shape_fn((places.len(), values.len()), |(i, k)| changes[i][k]);
            let (slopes, deviations) = fit(&places.into(), changes.clone());
            let slopes = (slopes / length).mapv(or_zero);
            let (zeros, direction) = (Array1::zeros(values.len()), direction.clone());
            let noise = noise.get_or_insert(Self { deviations: zeros.clone(), shares: zeros, direction, slopes });
            for (k, column) in changes.columns().into_iter().enumerate() {
                if open[k] {
                    noise.deviations[k] = or_zero(deviations[k].max(f64::EPSILON * values[k].abs()));
                    let size = values[k].abs() + largest(column.iter().copied());
                    noise.shares[k] = or_zero(noise.deviations[k] / size).min(MOST_SHARE);
                    open[k] = matter[k] && is_stuck(column);
                }
            }
            if !open.contains(&true) {
                break;
            }
        }
        noise
    }

    /// The standard deviation of a sum of the outputs, where they have these values.
    pub fn of(&self, weights: &[f64], values: &[f64]) -> f64 {
        let deviation = |k: usize| self.deviations[k].max(self.shares[k] * values[k].abs());
        weights.iter().enumerate().fold(0.0, |sum, (k, weight)| sum.hypot(weight * deviation(k)))
    }
}

/// An output that nothing uses may be undefined.
pub(super) fn or_zero(value: f64) -> f64 {
    if value.is_finite() { value } else { 0.0 }
}

fn is_stuck(values: ArrayView1<'_, f64>) -> bool {
    let repeats = (1..values.len()).filter(|i| values.iter().take(*i).any(|earlier| *earlier == values[*i]));
    2 * repeats.count() >= values.len()
}

/// Each column's slope at the middle, and its standard deviation about its cubic.
fn fit(places: &Array1<f64>, mut values: Array2<f64>) -> (Array1<f64>, Array1<f64>) {
    let (mut basis, mut slopes) = (Vec::<Array1<f64>>::new(), Array1::zeros(values.ncols()));
    for power in 0..TERMS {
        let mut term = places.mapv(|place| (place - 0.5).powi(power as i32));
        for earlier in &basis {
            let overlap = term.dot(earlier) / earlier.dot(earlier);
            term.scaled_add(-overlap, earlier);
        }
        let weights = term.dot(&values) / term.dot(&term);
        values.rows_mut().into_iter().zip(&term).for_each(|(mut row, size)| row.scaled_add(-size, &weights));
        if power == 1 {
            slopes = weights;
        }
        basis.push(term);
    }
    (slopes, values.map_axis(Axis(0), |left| (left.dot(&left) / (places.len() - TERMS) as f64).sqrt()))
}
