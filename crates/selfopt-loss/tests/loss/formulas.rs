//! The papers' formulas written out plainly, from the model as it was given.

use faer::linalg::solvers::DenseSolveCore;
use faer::{Mat, MatRef, Side};
use ndarray::{Array1, Array2, Axis, concatenate};
use selfopt_loss::Model;

use crate::plants::as_matrix;

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64, context: impl std::fmt::Debug) {
    let close = found == expected || (found / expected - 1.0).abs() <= relative;
    assert!(close, "found {found:e}, expected {expected:e}: {context:?}");
}

#[track_caller]
pub fn assert_same(found: &Array2<f64>, expected: &Array2<f64>, relative: f64) {
    assert_eq!(found.dim(), expected.dim());
    assert!((found - expected).abs().sum() <= relative * expected.abs().sum(), "found {found}\nexpected {expected}");
}

fn to_faer(matrix: &Array2<f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| matrix[[i, j]])
}

fn from_faer(matrix: MatRef<'_, f64>) -> Array2<f64> {
    Array2::from_shape_fn(matrix.shape(), |index| matrix[index])
}

pub fn inverse(matrix: &Array2<f64>) -> Array2<f64> {
    from_faer(to_faer(matrix).full_piv_lu().inverse().as_ref())
}

pub fn pseudoinverse(matrix: &Array2<f64>) -> Array2<f64> {
    let svd = to_faer(matrix).thin_svd().unwrap();
    let values: Array1<f64> = svd.S().column_vector().iter().copied().collect();
    let inverted = values.mapv(|value| if value > 1e-12 * values[0] { 1.0 / value } else { 0.0 });
    (from_faer(svd.V()) * inverted).dot(&from_faer(svd.U()).t())
}

/// Rising eigenvalues, and the eigenvectors in columns.
pub fn eigen(matrix: &Array2<f64>) -> (Array1<f64>, Array2<f64>) {
    let eigen = to_faer(matrix).self_adjoint_eigen(Side::Lower).unwrap();
    (eigen.S().column_vector().iter().copied().collect(), from_faer(eigen.U()))
}

pub fn largest_eigenvalue(matrix: &Array2<f64>) -> f64 {
    eigen(matrix).0[matrix.nrows() - 1]
}

/// One subset's rows of a model without measured disturbances.
pub struct Local {
    pub gy: Array2<f64>,
    pub gyd: Array2<f64>,
    pub juu: Array2<f64>,
    pub jud: Array2<f64>,
    pub f: Array2<f64>,
    /// The subset's rows of `Wn`, with all its columns.
    pub wn: Array2<f64>,
    pub y: Array2<f64>,
}

impl Local {
    pub fn new(model: &Model, subset: &[usize]) -> Self {
        let data = model.data();
        let [gy, gyd] = [&data.gy, &data.gyd].map(|gain| gain.as_ref().unwrap().select(Axis(0), subset));
        let [juu, jud] = [&data.juu, &data.jud].map(|hessian| hessian.clone().unwrap());
        let f = &gyd - gy.dot(&inverse(&juu)).dot(&jud);
        let wn = as_matrix(&data.wn, model.ny()).select(Axis(0), subset);
        let y = concatenate![Axis(1), f.dot(&as_matrix(&data.wd, model.nd())), wn];
        Self { gy, gyd, juu, jud, f, wn, y }
    }

    /// `Juu^1/2 (H Gy)^-1 H`.
    pub fn normalised(&self, h: &Array2<f64>) -> Array2<f64> {
        let root = from_faer(to_faer(&self.juu).llt(Side::Lower).unwrap().L()).reversed_axes();
        root.dot(&inverse(&h.dot(&self.gy))).dot(h)
    }

    pub fn z(&self, h: &Array2<f64>) -> Array2<f64> {
        self.normalised(h).dot(&self.y)
    }

    /// The average and the worst-case loss for the ball.
    pub fn losses(&self, h: &Array2<f64>) -> (f64, f64) {
        let z = self.z(h);
        let sources = (self.f.nrows() + self.f.ncols()) as f64;
        (z.pow2().sum() / (6.0 * sources), largest_eigenvalue(&z.dot(&z.t())) / 2.0)
    }

    pub fn optimal_h(&self) -> Array2<f64> {
        self.gy.t().dot(&inverse(&self.y.dot(&self.y.t())))
    }
}
