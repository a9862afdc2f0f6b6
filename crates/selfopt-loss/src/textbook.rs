//! The losses as the papers write them, on LAPACK, from the model as it was given. It shares no
//! factorisation with the kernel, and so checks it.

use ndarray::{Array2, Axis, concatenate, s};
use ndarray_linalg::{Eigh, Inverse, SVD, UPLO};

use crate::{Model, Uncertainty, Weight};

/// These formulas square the condition number, and are trusted only while rounding costs less than this.
const LARGEST_ERROR: f64 = 1e-8;

/// They also take cubic time.
const MOST_MEASUREMENTS: usize = 2000;

/// The average and the worst-case loss of the subset under its optimal `H`. `None` where the textbook
/// formulas cannot give eight digits: perfect sensors, tiny errors, a nearly singular subset.
pub fn textbook_losses(model: &Model, indices: &[usize], uncertainty: Uncertainty) -> Option<(f64, f64)> {
    if indices.len() < model.nu() || indices.len() > MOST_MEASUREMENTS {
        return None;
    }
    // Unit diagonals first, so that the model's units do not count as ill conditioning.
    let input_sizes = model.juu()?.diag().sqrt();
    let juu = &model.juu()? / &input_sizes / input_sizes.view().insert_axis(Axis(1));
    let gy = model.gy().select(Axis(0), indices) / &input_sizes;
    let mut f = model.f_of(indices);
    let data = model.data();
    let jud = data.gz.as_ref().zip(data.gzd.as_ref()).map(|(gz, gzd)| gz.t().dot(gzd)).or(data.jud.clone());
    if let (Some(gyd), Some(jud), 1..) = (&data.gyd, &jud, model.nd()) {
        let moves = gy.dot(&juu.inv().ok()?).dot(&(jud / &input_sizes.insert_axis(Axis(1))));
        for (row, &i) in indices.iter().enumerate().filter(|(_, i)| **i < gyd.nrows()) {
            f.row_mut(row).assign(&(&gyd.row(i) - &moves.row(row)));
        }
    }
    let y = concatenate![Axis(1), f.dot(&model.wd()), errors(model, indices)?];
    let sensor_sizes = y.pow2().sum_axis(Axis(1)).sqrt().insert_axis(Axis(1));
    let y = y / &sensor_sizes;
    let (whitening, y_condition) = inverse_root(y.dot(&y.t()))?;
    let (juu_inverse_root, juu_condition) = inverse_root(juu)?;
    let (_, values, _) = whitening.dot(&(gy / sensor_sizes)).dot(&juu_inverse_root).svd(false, false).ok()?;

    let spread = values.powi(-2);
    let (largest, condition) = (spread[model.nu() - 1], values[0] / values[model.nu() - 1]);
    let error = f64::EPSILON * (y_condition + juu_condition + (y_condition * juu_condition).sqrt() * condition);
    let sources = (indices.len() + model.nd()) as f64;
    (error < LARGEST_ERROR).then(|| match uncertainty {
        Uncertainty::Ball => (spread.sum() / (6.0 * sources), largest / 2.0),
        Uncertainty::Box => (spread.sum() / 6.0, largest * sources / 2.0),
        Uncertainty::Normal => (spread.sum() / 2.0, f64::INFINITY),
    })
}

/// The subset's rows of `Wn`, extended to measured disturbances.
fn errors(model: &Model, indices: &[usize]) -> Option<Array2<f64>> {
    let data = model.data();
    let (own, wn) = (model.ny() - data.measured_disturbances.len(), data.wn.as_ref()?);
    let n = indices.len();
    let mut errors = Array2::zeros((n, if matches!(wn, Weight::Full(_)) { n + own } else { n }));
    for (row, &i) in indices.iter().enumerate() {
        match wn {
            _ if i >= own => errors[[row, row]] = data.measured_disturbances[i - own].1,
            Weight::Scalar(error) => errors[[row, row]] = *error,
            Weight::Diagonal(diagonal) => errors[[row, row]] = diagonal[i],
            Weight::Full(full) => errors.slice_mut(s![row, n..]).assign(&full.row(i)),
        }
    }
    Some(errors)
}

/// The symmetric `matrix^-1/2`, and the matrix's condition number.
fn inverse_root(matrix: Array2<f64>) -> Option<(Array2<f64>, f64)> {
    if !matrix.iter().all(|cell| cell.is_finite()) {
        return None;
    }
    let (values, vectors) = matrix.eigh(UPLO::Lower).ok()?;
    (values[0] > 0.0).then(|| ((&vectors / &values.sqrt()).dot(&vectors.t()), values[values.len() - 1] / values[0]))
}
