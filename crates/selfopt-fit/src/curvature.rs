//! A fitted `Juu`, by the directions in which the cost curves least and most.

use faer::{Mat, Side};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

/// The eigenvalues and eigenvectors of `Juu`, with each input measured in its reach so that units do not matter.
#[derive(Debug, Clone)]
pub struct Curvature {
    /// In rising order.
    pub values: Array1<f64>,
    /// A column for each value, in the inputs' own units.
    pub directions: Array2<f64>,
}

impl Curvature {
    /// `None` if `juu` holds a number that is not finite.
    pub fn of(juu: ArrayView2<'_, f64>, reach: ArrayView1<'_, f64>) -> Option<Self> {
        let size = juu.nrows();
        let scaled = Mat::from_fn(size, size, |i, j| juu[[i, j]] * reach[i] * reach[j]);
        let eigen = scaled.is_all_finite().then(|| scaled.self_adjoint_eigen(Side::Lower).ok())??;
        Some(Self {
            values: eigen.S().column_vector().iter().copied().collect(),
            directions: Array2::from_shape_fn((size, size), |(i, j)| eigen.U()[(i, j)] * reach[i]),
        })
    }

    /// The step to the least cost from a point with this gradient, and what it saves.
    pub fn newton_step(&self, gradient: ArrayView1<'_, f64>) -> (Array1<f64>, f64) {
        let step = -self.directions.dot(&(gradient.dot(&self.directions) / &self.values));
        let saving = 0.5 * step.dot(&gradient).abs();
        (step, saving)
    }

    /// The largest share by which `other` changes the curvature in any direction.
    pub fn distance(&self, other: ArrayView2<'_, f64>) -> f64 {
        let whitening = &self.directions / &self.values.mapv(f64::sqrt).insert_axis(Axis(0));
        let ratios = Self::of(whitening.t().dot(&other).dot(&whitening).view(), Array1::ones(other.nrows()).view());
        ratios.map_or(f64::INFINITY, |ratios| ratios.values.fold(0.0, |most, ratio| (ratio - 1.0).abs().max(most)))
    }
}
