//! The extended null-space method: `H = [Juu Jud] pinv(Wn^-1 [Gy Gyd]) Wn^-1` on the subset's rows.
//!
//! With `V` an orthonormal basis of the row space of `B = [Gy Gyd]`, `pinv(Wn^-1 B) = V pinv(Wn^-1 B V)`.
//! The first factor does not depend on the errors, and the second is a least-squares problem of full
//! rank, which [`StiffQr`] solves for errors of any size, zero included.

use ndarray::{Array1, Array2, Axis, concatenate, s};

use crate::estimator::{signal_size, unit_vector};
use crate::kernel::{PERFECT_WEIGHT, StiffQr};
use crate::{Model, dense};

pub(crate) fn combination(model: &Model, subset: &[usize]) -> Option<Array2<f64>> {
    let noise = &model.candidates().noise;
    let (gain, gradient) = gain_and_gradient(model, subset);
    let size_of = |(&i, row)| {
        [signal_size(&model.design, i), dense::length(row)].into_iter().find(|size| *size > 0.0).unwrap_or(1.0)
    };
    let sizes: Array1<f64> = subset.iter().zip(gain.rows()).map(size_of).collect();
    let gain = gain / sizes.view().insert_axis(Axis(1));
    let shared = noise.shared.select(Axis(0), subset) / sizes.view().insert_axis(Axis(1));

    let mut basis = Some(row_space(&gain)).filter(|basis| basis.ncols() >= model.nu())?;
    basis /= &gain.dot(&basis).map_axis(Axis(0), dense::length);
    let (rows, targets) = (concatenate![Axis(1), gain.dot(&basis), shared], gradient.dot(&basis));
    let (rank, width) = (basis.ncols(), rows.ncols());

    // Shared errors are further unknowns of unit variance, which makes this generalised least squares.
    let weights: Array1<f64> =
        subset.iter().zip(&sizes).map(|(&i, size)| (size / noise.independent[i]).abs().min(PERFECT_WEIGHT)).collect();
    let mut qr = StiffQr::default();
    qr.start(width);
    rows.rows().into_iter().zip(&weights).for_each(|(row, weight)| qr.push(row.iter().map(|cell| cell * weight)));
    (rank..width).for_each(|j| qr.push(unit_vector(width, j)));
    if qr.factorise() < width {
        return None;
    }
    let mut h = Array2::zeros((model.nu(), subset.len()));
    let mut solved = vec![0.0; width];
    for (mut row, target) in h.rows_mut().into_iter().zip(targets.rows()) {
        qr.solve_transposed(|j| target.get(j).copied().unwrap_or(0.0), &mut solved);
        row.iter_mut().zip(qr.apply_q(&solved)).for_each(|(cell, coefficient)| *cell = coefficient);
    }
    Some(h * (weights / sizes))
}

/// `[Gy Gyd]` on the subset, and `[Juu Jud]` with its rows whitened. A model that gives `F` is read as
/// `Gyd = F` and `Jud = 0`: the same plant, with its inputs counted from their optimum.
fn gain_and_gradient(model: &Model, subset: &[usize]) -> (Array2<f64>, Array2<f64>) {
    let (nu, data) = (model.nu(), model.data());
    let mut gain = concatenate![Axis(1), model.gy().select(Axis(0), subset), model.f().select(Axis(0), subset)];
    let mut gradient = Array2::zeros((nu, gain.ncols()));
    let Some(factor) = &model.candidates().juu_factor else {
        gradient.diag_mut().fill(1.0);
        return (gain, gradient);
    };
    gradient.slice_mut(s![.., ..nu]).assign(&factor.t());
    if let (Some(gyd), Some(jud), 1..) = (&data.gyd, &data.jud, model.nd()) {
        gradient.slice_mut(s![.., nu..]).assign(&dense::solve_rows(factor.view(), jud.t()).t());
        for (row, &i) in subset.iter().enumerate().filter(|(_, i)| **i < gyd.nrows()) {
            gain.slice_mut(s![row, nu..]).assign(&gyd.row(i));
        }
    }
    (gain, gradient)
}

/// An orthonormal basis, in columns.
fn row_space(matrix: &Array2<f64>) -> Array2<f64> {
    let mut qr = StiffQr::default();
    qr.start(matrix.nrows());
    matrix.columns().into_iter().for_each(|column| qr.push(column.iter().copied()));
    let (rank, width) = (qr.factorise(), matrix.ncols());
    if rank == width {
        return Array2::eye(width);
    }
    let mut basis = Array2::zeros((width, rank));
    for (k, mut column) in basis.columns_mut().into_iter().enumerate() {
        column.assign(&Array1::from(qr.apply_q(&unit_vector(rank, k).collect::<Vec<_>>())));
    }
    basis
}
