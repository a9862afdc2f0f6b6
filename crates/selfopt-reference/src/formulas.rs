//! The formulas. With `Y = [F Wd, Wn]`, the inputs miss their optimum with covariance
//! `P = (Gy' (Y Y')^-1 Gy)^-1` under the optimal `H`, and `M Y Y' M'` under any, with `M = (H Gy)^-1 H`.

use ndarray::ArrayView2;
use selfopt_loss::{Combination, Criterion, Model, Uncertainty, Weight};

use crate::grid::{Grid, Number, number};
use crate::rank::independent_rows;

const BITS: usize = 640;
/// A sensor that may be perfect is given this power of two of its reading as variance. What that adds to
/// a loss underflows in double precision.
const PERFECT_VARIANCE: isize = -1500;
const BITS_BESIDE_PERFECT_SENSORS: usize = 3584;

/// What is reported of a subset. A singular subset's are all infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The average loss.
    pub average_loss: f64,
    /// The worst-case loss.
    pub worst_loss: f64,
    /// The value of the criterion.
    pub score: f64,
}

/// Recomputes the answers to one question.
#[derive(Debug, Clone, Copy)]
pub struct Reference<'a> {
    model: &'a Model,
    criterion: Criterion,
    uncertainty: Uncertainty,
}

impl<'a> Reference<'a> {
    /// The model must have `Juu`, or every figure is infinite.
    pub fn new(model: &'a Model, criterion: Criterion, uncertainty: Uncertainty) -> Self {
        Self { model, criterion, uncertainty }
    }

    /// Under the `H` of `combination`. Theorem 2's has no closed form and counts as the optimal one, whose
    /// worst case it shares.
    pub fn figures(&self, subset: &[usize], combination: Combination) -> Figures {
        self.measure(subset, |rows| match combination {
            Combination::Nullspace if subset.len() > self.model.nu() => rows.under(&rows.nullspace()?),
            _ => best_estimate(&rows.gy, &rows.variances, &rows.sources()).map(|estimate| estimate.0),
        })
    }

    /// Under `h` exactly as it stands.
    pub fn figures_under(&self, subset: &[usize], h: ArrayView2<'_, f64>) -> Figures {
        self.measure(subset, |rows| rows.under(&Grid::of(h.nrows(), h.ncols(), rows.bits, |i, j| h[[i, j]])))
    }

    fn measure(&self, subset: &[usize], covariance: impl Fn(&Rows) -> Option<Grid>) -> Figures {
        let finite = || {
            let rows = Rows::new(self.model, subset)?;
            let (covariance, lower) = (covariance(&rows)?, rows.juu.cholesky()?);
            let weighed = |weight: &Grid, covariance: &Grid| {
                weight.transposed().times(covariance).times(weight).trace_and_largest()
            };
            let ((trace, largest), sources) = (weighed(&lower, &covariance), (subset.len() + self.model.nd()) as f64);
            let (average_loss, worst_loss) = match self.uncertainty {
                Uncertainty::Ball => (trace / (6.0 * sources), largest / 2.0),
                Uncertainty::Box => (trace / 6.0, largest * sources / 2.0),
                _ => (trace / 2.0, f64::INFINITY),
            };
            let score = match self.criterion {
                Criterion::Worst => worst_loss,
                Criterion::Gradient => weighed(&rows.juu, &covariance).0,
                Criterion::Msv => weighed(&lower, &rows.covariance_of_spans()?).1 / 2.0,
                _ => average_loss,
            };
            Some(Figures { average_loss, worst_loss, score })
        };
        finite().unwrap_or(Figures { average_loss: f64::INFINITY, worst_loss: f64::INFINITY, score: f64::INFINITY })
    }
}

/// One subset's rows of the model.
struct Rows {
    bits: usize,
    /// `[Gy Gyd]` as given. A model that gives `F` has `Gyd = F` and `Jud = 0`.
    given: Vec<Vec<f64>>,
    gy: Grid,
    juu: Grid,
    jud: Grid,
    /// `F Wd`.
    effects: Grid,
    /// The errors' covariance is `diag(variances) + wn wn'`.
    variances: Vec<Number>,
    wn: Grid,
}

impl Rows {
    /// `None` if the subset is singular.
    fn new(model: &Model, subset: &[usize]) -> Option<Self> {
        let (data, n, nu, nd) = (model.data(), subset.len(), model.nu(), model.nd());
        let own = model.ny() - data.measured_disturbances.len();
        let gyd = |i: usize, j: usize| match (model.measured_disturbance(i), &data.gyd) {
            (Some(disturbance), _) => f64::from(j == disturbance),
            (None, Some(gyd)) => gyd[[i, j]],
            (None, None) => model.f()[[i, j]],
        };
        let given: Vec<Vec<f64>> = subset
            .iter()
            .map(|&i| model.gy().row(i).iter().copied().chain((0..nd).map(|j| gyd(i, j))).collect())
            .collect();
        if independent_rows(&Vec::from_iter(given.iter().map(|row| row[..nu].to_vec()))).len() < nu {
            return None;
        }
        let error = |i: usize| match (i.checked_sub(own), &data.wn) {
            (Some(measured), _) => data.measured_disturbances[measured].1,
            (_, Some(Weight::Scalar(error))) => *error,
            (_, Some(Weight::Diagonal(errors))) => errors[i],
            _ => 0.0,
        };
        let bits = if subset.iter().all(|&i| error(i) > 0.0) { BITS } else { BITS_BESIDE_PERFECT_SENSORS };
        let wn = match &data.wn {
            Some(Weight::Full(full)) => {
                let cell = |i: usize, j: usize| full.get([subset[i], j]).copied().unwrap_or(0.0);
                let used = Vec::from_iter((0..own).filter(|&j| (0..n).any(|i| cell(i, j) != 0.0)));
                Grid::of(n, used.len(), bits, |i, j| cell(i, used[j]))
            }
            _ => Grid::of(n, 0, bits, |_, _| 0.0),
        };
        let (gy, hessian) = (Grid::of(n, nu, bits, |i, j| given[i][j]), model.juu()?);
        let mut juu = Grid::of(nu, nu, bits, |i, j| hessian[[i, j]]);
        let mut jud = Grid::of(nu, nd, bits, |i, j| data.jud.as_ref().map_or(0.0, |jud| jud[[i, j]]));
        if let Some(gz) = &data.gz {
            let gzd = Grid::of(gz.nrows(), nd, bits, |i, j| data.gzd.as_ref().map_or(0.0, |gzd| gzd[[i, j]]));
            let gz = Grid::of(gz.nrows(), nu, bits, |i, j| gz[[i, j]]);
            (juu, jud) = (gz.transposed().times(&gz), gz.transposed().times(&gzd));
        }
        let f = Grid::of(n, nd, bits, |i, j| given[i][nu + j]).minus(&gy.times(&juu.solve(&jud)?));
        let effects = f.times(&Grid::of(nd, nd, bits, |i, j| model.wd()[[i, j]]));
        let variance = |(&i, row): (&usize, &Vec<f64>)| match error(i) {
            0.0 => number(row.iter().map(|cell| cell.abs()).fold(1e-100, f64::max), bits).sqr() << PERFECT_VARIANCE,
            error => number(error, bits).sqr(),
        };
        Some(Self {
            variances: subset.iter().zip(&given).map(variance).collect(),
            bits,
            given,
            gy,
            juu,
            jud,
            effects,
            wn,
        })
    }

    fn sources(&self) -> Grid {
        self.effects.beside(&self.wn)
    }

    fn under(&self, h: &Grid) -> Option<Grid> {
        let response = h.times(&self.gy).solve(h)?;
        let to_sources = response.times(&self.sources());
        let to_errors =
            Grid::new(response.width, response.rows.len(), |i, j| &response.rows[j][i] * &self.variances[i]);
        Some(to_sources.times(&to_sources.transposed()).plus(&response.times(&to_errors)))
    }

    /// `[Juu Jud] pinv(Wn^-1 B) Wn^-1` for `B = [Gy Gyd]`, through a basis of the rows of `B`.
    fn nullspace(&self) -> Option<Grid> {
        let (width, pivots) = (self.given[0].len(), independent_rows(&self.given));
        let basis = Grid::of(width, pivots.len(), self.bits, |j, k| self.given[pivots[k]][j]);
        let gains = Grid::of(self.given.len(), width, self.bits, |i, j| self.given[i][j]).times(&basis);
        let (covariance, weighted) = best_estimate(&gains, &self.variances, &self.wn)?;
        Some(self.juu.beside(&self.jud).times(&basis).times(&covariance).times(&weighted.transposed()))
    }

    /// For the minimum singular value rule, where each sensor's whole span counts as its error.
    fn covariance_of_spans(&self) -> Option<Grid> {
        let squared_span = |i: usize| {
            let error = self.wn.rows[i].iter().fold(self.variances[i].clone(), |sum, cell| sum + cell.sqr()).sqrt();
            self.effects.rows[i].iter().fold(error, |sum, cell| sum + cell.clone() * cell.sign()).sqr()
        };
        let spans = Vec::from_iter((0..self.given.len()).map(squared_span));
        Some(best_estimate(&self.gy, &spans, &Grid::of(spans.len(), 0, self.bits, |_, _| 0.0))?.0)
    }
}

/// `(G' C^-1 G)^-1` and `C^-1 G`, for `C = diag(variances) + sources sources'`.
fn best_estimate(gains: &Grid, variances: &[Number], sources: &Grid) -> Option<(Grid, Grid)> {
    let (n, bits) = (variances.len(), variances[0].precision());
    let weighted = if n <= sources.width {
        let own = Grid::new(n, n, |i, j| if i == j { variances[i].clone() } else { Number::ZERO });
        sources.times(&sources.transposed()).plus(&own).solve(gains)?
    } else {
        // Woodbury's identity, since there may be thousands of sensors.
        let weights = Vec::from_iter(variances.iter().map(|variance| Number::ONE / variance));
        let weighed = |grid: &Grid| Grid::new(n, grid.width, |i, j| &grid.rows[i][j] * &weights[i]);
        let (gains, across) = (weighed(gains), sources.transposed());
        let core = across.times(&weighed(sources)).plus(&Grid::identity(sources.width, bits));
        gains.minus(&weighed(&sources.times(&core.solve(&across.times(&gains))?)))
    };
    Some((gains.transposed().times(&weighted).solve(&Grid::identity(gains.width, bits))?, weighted))
}
