//! Small dense matrices, on faer.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use ndarray::Array2;

use super::largest;

/// A pivot this far below the largest entry is rounding error.
const NEGLIGIBLE: f64 = 1e-13;

/// The inverse of a square matrix, unless it is singular whatever the units of its rows and columns.
pub(crate) fn inverse(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    let size = matrix.nrows();
    let columns: Vec<f64> = matrix.columns().into_iter().map(|column| largest(column.iter().copied())).collect();
    let rows: Vec<f64> = (0..size).map(|i| largest((0..size).map(|j| matrix[[i, j]] / columns[j]))).collect();
    if !rows.iter().chain(&columns).all(|scale| scale.is_normal()) {
        return None;
    }
    let factors = Mat::from_fn(size, size, |i, j| matrix[[i, j]] / columns[j] / rows[i]).full_piv_lu();
    (0..size).all(|i| factors.U()[(i, i)].abs() > NEGLIGIBLE).then(|| {
        let scaled = factors.inverse();
        Array2::from_shape_fn((size, size), |(i, j)| scaled[(i, j)] / columns[i] / rows[j])
    })
}

/// At most `most` columns `C` with `C C'` as near as can be to `matrix matrix'`, leaving out those shorter than
/// `least`. There is always one.
pub(crate) fn principal_columns(matrix: &Array2<f64>, least: f64, most: usize) -> Option<Array2<f64>> {
    let svd = Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]]).thin_svd().ok()?;
    let lengths = svd.S().column_vector();
    let kept = lengths.iter().filter(|length| **length >= least).count().clamp(1, most);
    Some(Array2::from_shape_fn((matrix.nrows(), kept), |(i, j)| svd.U()[(i, j)] * lengths[j]))
}
