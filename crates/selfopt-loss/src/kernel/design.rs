//! The information form: one row `a_i` for each candidate, such that
//! `X(S) = K' (diag(0, I) + sum of a_i a_i' over S)^-1 K`, with `K = [I; 0]`.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::StiffQr;
use crate::model::Candidates;
use crate::{ModelError, dense};

/// The length given to the row of a sensor without error. Its square times any rounding error
/// still dwarfs every real row, so [`StiffQr`] treats the row as an exact constraint.
pub const PERFECT_WEIGHT: f64 = 1e75;

/// The rows of a model, free of its units.
#[derive(Debug, Clone)]
pub struct Design {
    nu: usize,
    width: usize,
    rows: Vec<f64>,
    /// What each sensor's reading was multiplied by to make its row.
    weights: Vec<f64>,
    /// `Gy` with balanced columns and unit rows, to decide rank on data that no solve has rounded.
    directions: Vec<f64>,
    /// `X` in the model's units is this times the `X` of the rows.
    unit: f64,
}

impl Design {
    /// The rows behind both losses. Without `Juu` they give the right `H` but no loss.
    pub(crate) fn for_loss(model: &Candidates) -> Result<Self, ModelError> {
        Self::with_disturbances(model, whitened_gain(model))
    }

    /// The rows whose `tr(X)` is the squared sensitivity of the gradient.
    pub(crate) fn for_gradient(model: &Candidates, juu_factor: ArrayView2<'_, f64>) -> Result<Self, ModelError> {
        Self::with_disturbances(model, dense::solve_rows_transposed(juu_factor, whitened_gain(model).view()))
    }

    /// The rows of the minimum singular value rule: each sensor's whole span counts as its error.
    pub(crate) fn for_msv(model: &Candidates, errors: Array1<f64>) -> Result<Self, ModelError> {
        let spans = model.f.dot(&model.wd).mapv(f64::abs).sum_axis(Axis(1)) + errors;
        Self::new(model, whitened_gain(model), Array2::zeros((spans.len(), 0)), &spans)
    }

    fn with_disturbances(model: &Candidates, gain: Array2<f64>) -> Result<Self, ModelError> {
        let effects = ndarray::concatenate![Axis(1), model.f.dot(&model.wd), model.noise.shared];
        Self::new(model, gain, effects, &model.noise.independent)
    }

    fn new(
        model: &Candidates,
        gain: Array2<f64>,
        effects: Array2<f64>,
        errors: &Array1<f64>,
    ) -> Result<Self, ModelError> {
        let (nu, width) = (gain.ncols(), gain.ncols() + effects.ncols());
        let ratios = (gain.rows().into_iter().zip(effects.rows()).zip(errors))
            .map(|((gain, effects), error)| dense::length(effects).hypot(*error) / dense::length(gain));
        let scale = typical_power_of_two(ratios);
        let mut design = Self {
            nu,
            width,
            rows: Vec::with_capacity(errors.len() * width),
            weights: Vec::with_capacity(errors.len()),
            directions: unit_rows(balanced_gain(model)),
            unit: scale * scale,
        };
        for ((gain, effects), error) in gain.rows().into_iter().zip(effects.rows()).zip(errors) {
            let length = (scale * dense::length(gain)).hypot(dense::length(effects));
            let weight = if length == 0.0 { 0.0 } else { (1.0 / error.abs()).min(PERFECT_WEIGHT / length) };
            design.rows.extend(gain.iter().map(|g| g * scale).chain(effects.iter().copied()).map(|cell| cell * weight));
            design.weights.push(weight);
        }
        if design.unit.is_normal() && design.rows.iter().chain(&design.directions).all(|cell| cell.is_finite()) {
            return Ok(design);
        }
        Err(ModelError::new(
            "Gy",
            "the model's numbers overflow when combined; expected units that keep them within about 1e-100 to 1e100",
        ))
    }

    /// The number of candidates.
    pub fn ny(&self) -> usize {
        self.weights.len()
    }

    /// The number of inputs: the columns that `K` picks.
    pub fn nu(&self) -> usize {
        self.nu
    }

    /// The length of a row: the inputs, the disturbances and any shared sources of error.
    pub fn width(&self) -> usize {
        self.width
    }

    /// `a_i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.rows[i * self.width..][..self.width]
    }

    /// Factorises the subset's rows above those of the prior. False if the subset is singular.
    pub fn factorise(&self, subset: &[usize], qr: &mut StiffQr) -> bool {
        if self.rank_of(subset.iter().copied(), qr) < self.nu {
            return false;
        }
        qr.start(self.width);
        subset.iter().for_each(|&i| qr.push(self.row(i).iter().copied()));
        (self.nu..self.width).for_each(|j| qr.push((0..self.width).map(|column| f64::from(column == j))));
        qr.factorise() == self.width
    }

    /// The rank of the whole of `Gy`.
    pub(crate) fn gain_rank(&self) -> usize {
        self.rank_of(0..self.ny(), &mut StiffQr::default())
    }

    /// The rank of some rows of `Gy`.
    pub fn rank_of(&self, subset: impl IntoIterator<Item = usize>, qr: &mut StiffQr) -> usize {
        qr.start(self.nu);
        subset.into_iter().for_each(|i| qr.push(self.directions[i * self.nu..][..self.nu].iter().copied()));
        qr.factorise()
    }

    pub(crate) fn weight(&self, i: usize) -> f64 {
        self.weights[i]
    }

    pub(crate) fn unit(&self) -> f64 {
        self.unit
    }
}

/// `Gy Juu^-1/2`.
fn whitened_gain(model: &Candidates) -> Array2<f64> {
    match &model.juu_factor {
        Some(factor) => dense::solve_rows(factor.view(), model.gy.view()),
        None => balanced_gain(model),
    }
}

/// `Gy` with the inputs' units taken out.
fn balanced_gain(model: &Candidates) -> Array2<f64> {
    if let Some(juu) = &model.juu {
        return &model.gy / juu.diag().mapv(f64::sqrt);
    }
    let spans = model.f.dot(&model.wd).map_axis(Axis(1), dense::length) + &model.noise.independent;
    let scale_of = |column: ndarray::ArrayView1<'_, f64>| {
        typical_power_of_two(spans.iter().zip(column).map(|(span, g)| span / g.abs()))
    };
    &model.gy * model.gy.map_axis(Axis(0), scale_of)
}

fn unit_rows(mut matrix: Array2<f64>) -> Vec<f64> {
    for mut row in matrix.rows_mut() {
        let length = dense::length(&row);
        if length > 0.0 {
            row /= length;
        }
    }
    matrix.iter().copied().collect()
}

/// A power of two near the median, so that scaling by it is exact.
fn typical_power_of_two(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_normal()).collect();
    if values.is_empty() {
        return 1.0;
    }
    let middle = (values.len() - 1) / 2;
    values.select_nth_unstable_by(middle, f64::total_cmp).1.log2().round().exp2()
}
