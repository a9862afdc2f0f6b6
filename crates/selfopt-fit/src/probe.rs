//! The derivatives of surfaces at one point, and their standard errors.
//!
//! Each is a weighted sum of the runs' values. The weights depend on the runs alone, so they are
//! found once for all outputs and all resamples.

use ndarray::{Array1, Array2, ArrayView1, s};

use crate::surface::{Surface, Surfaces};
use crate::terms::{self, Term};

impl Surfaces {
    /// Prepares to take derivatives at a point.
    pub fn probe(&self, at: &[f64]) -> Probe {
        let factors = at.len();
        let at = ((&ArrayView1::from(at) - &self.centre) / &self.reach).to_vec();
        let second = (0..self.inputs).flat_map(|i| (0..factors).map(move |j| vec![i.min(j), i.max(j)]));
        let wanted: Vec<Term> = (0..2).flat_map(|degree| terms::of_degree(factors, degree)).chain(second).collect();
        let shape = (wanted.len(), self.basis.vectors[0].len());
        let mut weights = vec![Array2::zeros(shape); self.degrees.len()];
        for (row, by) in wanted.iter().enumerate() {
            let unit: f64 = by.iter().map(|&i| self.reach[i]).product();
            let mut sum = Array1::zeros(shape.1);
            for (j, (derivative, vector)) in self.basis.derivatives(by, &at).iter().zip(&self.basis.vectors).enumerate()
            {
                sum.scaled_add(derivative / unit, vector);
                let ending = self.degrees.iter().zip(&mut weights).filter(|(degree, _)| degree.terms == j + 1);
                ending.for_each(|(_, weights)| weights.row_mut(row).assign(&sum));
            }
        }
        Probe { inputs: self.inputs, factors, at, weights }
    }
}

/// Takes the derivatives of surfaces at one point.
pub struct Probe {
    inputs: usize,
    factors: usize,
    /// The point, scaled like the runs.
    pub(crate) at: Vec<f64>,
    /// By degree: a row for the value, each first derivative, and each second derivative that involves an input.
    weights: Vec<Array2<f64>>,
}

/// A surface at the point.
#[derive(Debug, Clone)]
pub struct Derivatives {
    /// Its height.
    pub value: f64,
    /// By each factor.
    pub gradient: Array1<f64>,
}

impl Probe {
    /// The value and the gradient. With `signs`, those of the resample in which each run's scatter is added
    /// with its sign.
    pub fn derivatives(&self, surface: &Surface, signs: Option<&Array1<f64>>) -> Derivatives {
        let found = self.weights[surface.degree - 1].slice(s![..=self.factors, ..]).dot(&surface.resampled(signs));
        Derivatives { value: surface.mean + found[0], gradient: found.slice(s![1..]).to_owned() }
    }

    /// The second derivatives, with a row for each input and a column for each factor.
    pub fn hessian(&self, surface: &Surface, signs: Option<&Array1<f64>>) -> Array2<f64> {
        self.hessian_of(&surface.resampled(signs), surface.degree)
    }

    pub(crate) fn hessian_of(&self, values: &Array1<f64>, degree: usize) -> Array2<f64> {
        let found = self.weights[degree - 1].slice(s![self.factors + 1.., ..]).dot(values);
        Array2::from_shape_fn((self.inputs, self.factors), |(i, j)| found[i * self.factors + j])
    }

    /// The standard error of the derivative by one factor.
    pub fn slope_error(&self, surface: &Surface, factor: usize) -> f64 {
        surface.standard_error(self.weights[surface.degree - 1].row(1 + factor))
    }

    /// The standard error of `first' Juu second`, for two directions of the inputs.
    pub fn curvature_error(&self, surface: &Surface, first: &[f64], second: &[f64]) -> f64 {
        let weights = &self.weights[surface.degree - 1];
        let mut sum = Array1::zeros(weights.ncols());
        for (i, j) in
            ndarray::indices((self.inputs, self.inputs)).into_iter().filter(|(i, j)| first[*i] * second[*j] != 0.0)
        {
            sum.scaled_add(first[i] * second[j], &weights.row(1 + (i + 1) * self.factors + j));
        }
        surface.standard_error(sum.view())
    }
}

impl Surface {
    fn resampled(&self, signs: Option<&Array1<f64>>) -> Array1<f64> {
        signs.map_or_else(|| self.deviations.clone(), |signs| &self.deviations + signs * &self.scatter)
    }

    fn standard_error(&self, weights: ArrayView1<'_, f64>) -> f64 {
        weights.iter().zip(&self.scatter).fold(0.0, |length, (weight, scatter)| f64::hypot(length, weight * scatter))
    }
}
