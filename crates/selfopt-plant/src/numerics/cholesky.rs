//! The Cholesky factor of a matrix with a row for each degree of freedom.

use super::dot;

pub(crate) struct Cholesky {
    /// Row `i` has `i + 1` entries.
    lower: Vec<Vec<f64>>,
}

impl Cholesky {
    /// Fails with the first row whose pivot is not above `least` times its diagonal entry, and that pivot.
    pub fn new(matrix: &[Vec<f64>], least: f64) -> Result<Self, (usize, f64)> {
        let mut factor = Self { lower: Vec::with_capacity(matrix.len()) };
        for (i, row) in matrix.iter().enumerate() {
            let mut solved = factor.forward(&row[..i]);
            let pivot = row[i] - dot(&solved, &solved);
            if pivot.is_nan() || pivot <= least * row[i].abs() {
                return Err((i, pivot));
            }
            solved.push(pivot.sqrt());
            factor.lower.push(solved);
        }
        Ok(factor)
    }

    /// `L^-1 vector`.
    pub fn forward(&self, vector: &[f64]) -> Vec<f64> {
        let mut solved = Vec::with_capacity(vector.len() + 1);
        for (i, row) in self.lower.iter().enumerate() {
            solved.push((vector[i] - dot(row, &solved)) / row[i]);
        }
        solved
    }

    /// `L^-T vector`.
    pub fn backward(&self, mut vector: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.lower.iter().enumerate().rev() {
            let solved = vector[i] / row[i];
            vector[i] = solved;
            super::add_scaled(&mut vector[..i], -solved, row);
        }
        vector
    }
}
