//! What each sensor reads: its whitened gain `Gy Juu^-1/2`, the disturbances' effect `F Wd`, and its error.

use std::sync::{Arc, OnceLock};

use ndarray::Array2;

use super::metric::{Metric, Metrics, Precision, Reader};
use crate::arithmetic::{Long, Matrix, Real, Tracked, Wide};
use crate::model::Candidates;
use crate::{ModelError, dense};

/// A row that cancels by more than this factor, and whose sensor is accurate enough to notice, is computed
/// once in the highest precision. Otherwise every subset that holds it would need that.
const MOST_CANCELLATION: f64 = 1e8;

/// Which rows a criterion needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Those behind both losses. Without `Juu` they give the right `H` but no loss.
    Loss,
    /// Those whose `tr(X)` is the squared sensitivity of the gradient.
    Gradient,
    /// Those of the minimum singular value rule: each sensor's whole span counts as its error.
    Msv,
}

/// The readings of some sensors, `gains x + effects d + shared s + errors e`, for unknown `x` and for `d`,
/// `s` and `e` of unit variance. Nothing in it comes from any other sensor.
#[derive(Debug, Clone)]
pub(crate) struct Readings<T> {
    pub gains: Matrix<T>,
    pub effects: Matrix<T>,
    pub shared: Matrix<T>,
    pub errors: Vec<f64>,
}

#[derive(Debug)]
pub(crate) struct Signals {
    pub model: Arc<Candidates>,
    pub kind: Kind,
    metrics: Metrics,
    /// Each sensor's gains and effects, computed with 32 digits and then rounded.
    rows: Vec<f64>,
    /// The masses of each sensor's gains and of its effects, if they cancelled beyond those digits.
    masses: Vec<[f64; 2]>,
    /// The gains and effects of such rows.
    refined: Vec<OnceLock<Vec<Tracked<Wide>>>>,
}

impl Signals {
    /// Also returns `F`.
    pub fn new(model: Arc<Candidates>, kind: Kind) -> Result<(Self, Array2<f64>), ModelError> {
        let ((ny, nu), nd) = (model.gy.dim(), model.wd.nrows());
        let metrics = Metrics::new(kind == Kind::Gradient);
        let (mut rows, mut masses) = (Vec::with_capacity(ny * (nu + nd)), Vec::with_capacity(ny));
        let (mut f, mut row) = (Array2::zeros((ny, nd)), Row::<Wide>::new(&model));
        for (sensor, mut sensitivity) in f.rows_mut().into_iter().enumerate() {
            row.compute(&model, Wide::metric(&metrics, &model), sensor, &mut Tracked::of);
            sensitivity.iter_mut().zip(&row.sensitivity).for_each(|(cell, exact)| *cell = exact.rounded());
            masses.push([&row.gains, &row.effects].map(|cells| {
                rows.extend(cells.iter().map(Tracked::rounded));
                let left = cells.iter().map(|cell| (cell.mass * f64::EPSILON, cell.size()));
                left.filter(|(mass, size)| mass > size).fold(0.0, |most: f64, (mass, _)| most.max(mass))
            }));
        }
        if rows.iter().all(|cell| cell.is_finite()) {
            return Ok((Self { model, kind, metrics, rows, masses, refined: vec![OnceLock::new(); ny] }, f));
        }
        Err(overflow())
    }

    pub fn nu(&self) -> usize {
        self.model.gy.ncols()
    }

    /// The number of effects in [`Self::readings`].
    pub fn nd(&self) -> usize {
        if self.kind == Kind::Msv { 0 } else { self.model.wd.nrows() }
    }

    pub fn metric<T: Precision>(&self) -> &Metric<T> {
        T::metric(&self.metrics, &self.model)
    }

    /// The sensor's gains, and the effects of all the disturbances.
    pub fn row(&self, sensor: usize) -> (&[f64], &[f64]) {
        let width = self.nu() + self.model.wd.nrows();
        self.rows[sensor * width..][..width].split_at(self.nu())
    }

    /// How far the sensor strays from its optimal value.
    pub fn span(&self, sensor: usize) -> f64 {
        self.row(sensor).1.iter().map(|effect| effect.abs()).sum::<f64>() + self.model.noise.sizes[sensor]
    }

    /// The most accurate readings that this precision allows.
    pub fn readings<T: Precision>(&self, subset: &[usize]) -> Readings<T> {
        let (gains, effects) = self.gains_and_effects(subset);
        self.with_errors(subset, gains, effects, &mut Tracked::of)
    }

    /// The readings with every step in this precision, so that their masses show what the input's rounding can do.
    pub fn plain_readings(&self, subset: &[usize]) -> Readings<f64> {
        let (gains, effects) = self.compute(self.metric(), subset, &mut Tracked::of);
        self.with_errors(subset, gains, effects, &mut Tracked::of)
    }

    /// The readings of the model whose numbers are what `read` makes of this one's.
    pub fn altered_readings<T: Real>(&self, subset: &[usize], read: Reader<'_, T>) -> (Readings<T>, Metric<T>) {
        let metric = Metric::new(&self.model, self.metrics.for_gradient, read);
        let (gains, effects) = self.compute(&metric, subset, read);
        (self.with_errors(subset, gains, effects, read), metric)
    }

    pub fn gains_and_effects<T: Precision>(&self, subset: &[usize]) -> (Matrix<T>, Matrix<T>) {
        if T::ROUNDING < f64::EPSILON {
            let (mut gains, mut effects) = self.compute(self.metric(), subset, &mut Tracked::of);
            for (i, &sensor) in subset.iter().enumerate().filter(|_| !T::IS_FINAL) {
                let error = self.model.noise.sizes[sensor];
                let has_cancelled = |part: &Matrix<T>| {
                    let is_frail = |cell: &Tracked<T>| cell.mass > MOST_CANCELLATION * cell.size().max(error);
                    (0..part.columns).any(|j| is_frail(&part[(i, j)]))
                };
                if has_cancelled(&gains) || has_cancelled(&effects) {
                    let (own_gains, own_effects) = self.refined(sensor).split_at(self.nu());
                    own_gains.iter().enumerate().for_each(|(j, cell)| gains[(i, j)] = cell.convert());
                    own_effects.iter().enumerate().for_each(|(j, cell)| effects[(i, j)] = cell.convert());
                }
            }
            return (gains, effects);
        }
        let stored = |part: usize, columns: usize| {
            Matrix::from_fn(subset.len(), columns, |i, j| {
                let (gains, effects) = self.row(subset[i]);
                let value = [gains, effects][part][j];
                Tracked { value: T::of(value), mass: value.abs().max(self.masses[subset[i]][part]) }
            })
        };
        (stored(0, self.nu()), stored(1, self.model.wd.nrows()))
    }

    fn refined(&self, sensor: usize) -> &[Tracked<Wide>] {
        self.refined[sensor].get_or_init(|| {
            let (gains, effects) = self.compute::<Long>(self.metric(), &[sensor], &mut Tracked::of);
            gains.cells.iter().chain(&effects.cells).map(Tracked::convert).collect()
        })
    }

    fn compute<T: Real>(&self, metric: &Metric<T>, subset: &[usize], read: Reader<'_, T>) -> (Matrix<T>, Matrix<T>) {
        let mut row = Row::new(&self.model);
        let (mut gains, mut effects) =
            (Matrix::zeros(subset.len(), row.gains.len()), Matrix::zeros(subset.len(), row.effects.len()));
        for (i, &sensor) in subset.iter().enumerate() {
            row.compute(&self.model, metric, sensor, read);
            row.gains.iter().enumerate().for_each(|(j, cell)| gains[(i, j)] = cell.clone());
            row.effects.iter().enumerate().for_each(|(j, cell)| effects[(i, j)] = cell.clone());
        }
        (gains, effects)
    }

    fn with_errors<T: Real>(
        &self,
        subset: &[usize],
        gains: Matrix<T>,
        effects: Matrix<T>,
        read: Reader<'_, T>,
    ) -> Readings<T> {
        if self.kind != Kind::Msv {
            let (errors, shared) = self.model.noise.of(subset, read);
            return Readings { gains, effects, shared, errors };
        }
        let span = |(i, &sensor): (usize, &usize)| {
            (0..effects.columns).map(|j| effects[(i, j)].size()).sum::<f64>() + self.model.noise.sizes[sensor]
        };
        let (none, errors) = (Matrix::zeros(subset.len(), 0), subset.iter().enumerate().map(span).collect());
        Readings { gains, effects: none.clone(), shared: none, errors }
    }

    /// A power of two near the least error that any one sensor leaves in the input that is hardest to see.
    /// It only keeps the search's numbers in range; no loss depends on it.
    pub fn typical_scale(&self) -> f64 {
        let mut least = vec![f64::INFINITY; self.nu()];
        for sensor in 0..self.masses.len() {
            let (gains, effects) = self.row(sensor);
            let span = dense::length(effects).hypot(self.model.noise.sizes[sensor]);
            for (least, gain) in least.iter_mut().zip(gains).filter(|_| span > 0.0) {
                *least = least.min(span / gain.abs());
            }
        }
        least.into_iter().filter(|least| least.is_normal()).reduce(f64::max).map_or(1.0, dense::power_of_two)
    }
}

pub(crate) fn overflow() -> ModelError {
    let problem =
        "the model's numbers overflow when combined; expected units that keep them within about 1e-100 to 1e100";
    ModelError::new("Gy", problem)
}

/// One sensor's numbers, in buffers that are reused.
pub(crate) struct Row<T> {
    given: Vec<Tracked<T>>,
    /// Its row of `F`.
    pub sensitivity: Vec<Tracked<T>>,
    gains: Vec<Tracked<T>>,
    effects: Vec<Tracked<T>>,
}

impl<T: Real> Row<T> {
    pub fn new(model: &Candidates) -> Self {
        let [gains, effects] = [model.gy.ncols(), model.wd.nrows()].map(|count| vec![Tracked::of(0.0); count]);
        Self { given: gains.clone(), sensitivity: effects.clone(), gains, effects }
    }

    pub fn compute(&mut self, model: &Candidates, metric: &Metric<T>, sensor: usize, read: Reader<'_, T>) {
        self.given.iter_mut().zip(model.gy.row(sensor)).for_each(|(cell, gain)| *cell = read(*gain));
        self.sensitivity.iter_mut().zip(model.gyd.row(sensor)).for_each(|(cell, gain)| *cell = read(*gain));
        metric.moves.add_row_times(&self.given, &mut self.sensitivity);
        self.gains.fill(Tracked::of(0.0));
        metric.whitening.add_row_times(&self.given, &mut self.gains);
        self.effects.fill(Tracked::of(0.0));
        metric.wd.add_row_times(&self.sensitivity, &mut self.effects);
    }
}
