//! Coordinates in which a set of sensors carries unit information.
//!
//! In a frame, `A(sensors) = I`, so every matrix that the search forms below it lies between 0 and
//! `I`, and every rounding error is smaller than a fixed ridge. Adding that ridge overstates the
//! information by more than rounding can understate it. Bounds computed in a frame therefore hold
//! however ill-conditioned the subset is; they only weaken, and a new frame restores them.

use std::sync::OnceLock;

use selfopt_loss::kernel::{Basis, Information};

use super::simd::inner;
use super::{Aligned, Dense, InstructionSet, LANES, Line, Panel};

/// A candidate that alone carries all but this much of some direction is as good as a constraint.
const STIFF: f64 = 1e-7;
/// The share of `X` that is given up to cover the rounding of the frame itself.
const ERROR_SHARE: f64 = 5e-11;
/// As a share of all that moves the sensor.
const LEAST_SOFTENED_ERROR: f64 = 1e-4;

#[derive(Debug)]
pub(crate) struct Frame {
    /// `nu + nd`.
    pub width: usize,
    pub nu: usize,
    /// How many sensors the frame was made for.
    pub sensors: usize,
    pub ridge: f64,
    /// Sensors whose leverage is all but 1.
    pub stiff: Vec<usize>,
    /// The information with no sensors, and `K K'`: square matrices, a padded row after another.
    pub prior: Vec<Line>,
    pub input_gram: Vec<Line>,
    /// `K'`, a row for each input.
    pub inputs: Panel,
    /// A padded row for each sensor of the model; zero for those outside the frame.
    rows: Vec<Line>,
    aligned: OnceLock<Aligned>,
}

impl Frame {
    /// `None` if even all of `sensors` together cannot control every input.
    pub fn new(information: &Information, sensors: &[usize]) -> Option<Self> {
        information.basis(sensors).map(|basis| Self::from_basis(information, sensors, &basis))
    }

    /// Of the same sensors with an error that is small, but at least something. No bound may use it.
    pub fn softened(information: &Information, sensors: &[usize], set: InstructionSet) -> Option<Self> {
        let (nu, width) = (information.nu(), information.width());
        let [mut rows, mut factor] = [(); 2].map(|()| Dense::default());
        // The sensors, the prior and `K'`.
        rows.reset(sensors.len() + width, width);
        for (i, &sensor) in sensors.iter().enumerate() {
            let error = information.unit_row(sensor, rows.row_mut(i)).max(LEAST_SOFTENED_ERROR);
            rows.row_mut(i).iter_mut().for_each(|cell| *cell /= error);
        }
        (nu..width).for_each(|j| *rows.at(sensors.len() + j - nu, j) = 1.0);
        factor.multiply(set, &rows, &rows);
        (0..nu).for_each(|j| *rows.at(sensors.len() + width - nu + j, j) = 1.0);
        factor.factorise(set).then_some(())?;
        for i in 0..rows.rows() {
            let row = rows.row_mut(i);
            for j in 0..width {
                row[j] = (row[j] - (0..j).map(|k| row[k] * factor.get(k, j)).sum::<f64>()) / factor.get(j, j);
            }
        }
        let first_input = rows.rows() - nu;
        let part = |part: usize| (0..first_input).map(|i| rows.padded_row(i)[part].0).collect();
        let parts = (0..width.div_ceil(LANES)).map(part).collect();
        let inputs = (first_input..rows.rows()).flat_map(|i| rows.row(i)).copied().collect();
        Some(Self::from_basis(
            information,
            sensors,
            &Basis { parts, inputs, error: 0.0, trace: 0.0, largest_eigenvalue: 0.0 },
        ))
    }

    /// `basis` is what [`Information::basis`] made of `sensors`.
    pub fn from_basis(information: &Information, sensors: &[usize], basis: &Basis) -> Self {
        let (nu, width) = (information.nu(), information.width());
        let stride = width.div_ceil(LANES);
        let mut rows = vec![Line::default(); information.ny() * stride];
        let mut prior_rows = vec![0.0; (width - nu) * width];
        for (part, q) in basis.parts.iter().enumerate() {
            sensors.iter().zip(q).for_each(|(&sensor, &cells)| rows[sensor * stride + part] = Line(cells));
            for (row, cells) in prior_rows.chunks_exact_mut(width).zip(&q[sensors.len()..]) {
                row[part * LANES..].iter_mut().zip(cells).for_each(|(target, cell)| *target = *cell);
            }
        }
        // Rows that are off by `e` understate the information by no more than `share A + e^2 / share`.
        let error_ridge = basis.error * basis.error / ERROR_SHARE;
        let input_rows: Vec<f64> = basis.inputs.iter().map(|cell| cell * (1.0 - 0.5 * ERROR_SHARE)).collect();
        let mut inputs = Panel::default();
        inputs.reset(nu, width);
        input_rows.chunks_exact(width).enumerate().for_each(|(input, row)| inputs.write_row(input, row));
        let mut frame = Self {
            width,
            nu,
            sensors: sensors.len(),
            // Covers forming the matrix from its rows, factorising it, and `Tableau`'s limit of updates.
            ridge: f64::EPSILON * (256 + 16 * width + sensors.len()) as f64 + error_ridge,
            stiff: Vec::new(),
            prior: gram(&prior_rows, width),
            input_gram: gram(&input_rows, width),
            inputs,
            rows,
            aligned: OnceLock::new(),
        };
        frame.stiff = sensors
            .iter()
            .copied()
            .filter(|&i| frame.row(i).iter().map(|x| x * x).sum::<f64>() > 1.0 - STIFF)
            .collect();
        frame
    }

    #[inline]
    pub fn aligned(&self, set: InstructionSet) -> &Aligned {
        self.aligned.get_or_init(|| Aligned::new(set, &self.inputs, [&self.prior, &self.rows], self.ridge))
    }

    /// The lines in one padded row.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.width.div_ceil(LANES)
    }

    #[inline(always)]
    pub fn padded_row(&self, sensor: usize) -> &[Line] {
        &self.rows[sensor * self.stride()..][..self.stride()]
    }

    /// Of two sensors' rows.
    #[inline]
    pub fn product(&self, one: usize, other: usize) -> f64 {
        inner(self.padded_row(one), self.padded_row(other))
    }

    #[inline(always)]
    pub fn row(&self, sensor: usize) -> &[f64] {
        &bytemuck::cast_slice(self.padded_row(sensor))[..self.width]
    }
}

fn gram(rows: &[f64], width: usize) -> Vec<Line> {
    let stride = width.div_ceil(LANES);
    let mut gram = vec![Line::default(); width * stride];
    for row in rows.chunks_exact(width) {
        for (target, factor) in gram.chunks_exact_mut(stride).zip(row) {
            bytemuck::cast_slice_mut::<Line, f64>(target).iter_mut().zip(row).for_each(|(cell, x)| *cell += factor * x);
        }
    }
    gram
}
