//! The optimal `H` as the least-squares estimate of the inputs, with its factors kept for reuse.

use ndarray::{Array1, Array2, ArrayView1};

use crate::kernel::{Design, StiffQr};

/// Everything here is in the design's units.
pub(crate) struct Estimator {
    qr: StiffQr,
    /// `X = root root'`.
    pub root: Array2<f64>,
    /// What each reading was multiplied by to make its row.
    pub weights: Array1<f64>,
}

impl Estimator {
    /// The estimator when every sensor has a further independent error of size `added_error`.
    pub fn new(design: &Design, subset: &[usize], added_error: f64) -> Option<Self> {
        let (nu, width) = (design.nu(), design.width());
        let mut qr = StiffQr::default();
        qr.start(width);
        let mut weights = Vec::with_capacity(subset.len());
        for &i in subset {
            let shrink = (added_error * design.weight(i)).hypot(1.0);
            qr.push(design.row(i).iter().map(|cell| cell / shrink));
            weights.push(design.weight(i) / shrink);
        }
        (nu..width).for_each(|j| qr.push(unit_vector(width, j)));
        if qr.factorise() < width {
            return None;
        }
        let mut root = vec![0.0; nu * width];
        for (input, row) in root.chunks_exact_mut(width).enumerate() {
            qr.solve_transposed(|j| f64::from(j == input), row);
        }
        Some(Self { qr, root: Array2::from_shape_vec((nu, width), root).ok()?, weights: weights.into() })
    }

    /// The coefficients on the weighted readings that go with a combination of the rows of `root`.
    pub fn coefficients(&self, root_row: ArrayView1<'_, f64>) -> Array1<f64> {
        self.qr.apply_q(&root_row.to_vec()).into_iter().take(self.weights.len()).collect()
    }

    /// The coefficients for each input, nu x n. Times `weights` they are `H`.
    pub fn all_coefficients(&self) -> Array2<f64> {
        let mut all = Array2::zeros((self.root.nrows(), self.weights.len()));
        for (mut row, root_row) in all.rows_mut().into_iter().zip(self.root.rows()) {
            row.assign(&self.coefficients(root_row));
        }
        all
    }

    /// Each sensor's leverage: 0 if the others make it redundant, 1 if nothing can replace it.
    pub fn leverages(&self) -> Array1<f64> {
        let mut leverages = Array1::zeros(self.weights.len());
        for column in Array2::eye(self.root.ncols()).rows() {
            leverages += &self.coefficients(column).pow2();
        }
        leverages
    }
}

pub(crate) fn unit_vector(length: usize, axis: usize) -> impl Iterator<Item = f64> {
    (0..length).map(move |i| f64::from(i == axis))
}

/// How far a sensor moves under typical inputs and disturbances; dividing by it removes its unit.
pub(crate) fn signal_size(design: &Design, i: usize) -> f64 {
    let weight = design.weight(i);
    if weight == 0.0 { 0.0 } else { crate::dense::length(design.row(i)) / weight }
}
