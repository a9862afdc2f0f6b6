//! A model's criterion as a term to minimise.

use std::sync::Arc;

use super::Model;
use crate::combination::screen::all_have_independent_columns;
use crate::kernel::signals::Kind;
use crate::kernel::{Measure, Term};
use crate::{Criterion, ModelError, Uncertainty};

/// Disturbances this many times as large make a sensor's last digits count. It is a power of two.
const BOUNDLESS: f64 = (1_u128 << 64) as f64;
/// They are worth that if they raise the loss of all the sensors together by this factor.
const CLOSER: f64 = 1.05;
/// Past these, the proof that every subset has full rank would take over a fifth of a second.
const MOST_SENSORS: usize = 500;
const MOST_SQUARES: f64 = 2e7;

impl Term {
    /// Fails if these two have no finite value for any model.
    pub fn check(criterion: Criterion, uncertainty: Uncertainty) -> Result<(), ModelError> {
        if (criterion, uncertainty) == (Criterion::Worst, Uncertainty::Normal) {
            let problem =
                "normal errors make every worst-case loss infinite; expected ball or box with the worst criterion";
            return Err(ModelError::new("uncertainty", problem));
        }
        Ok(())
    }

    /// Fails if the model or the uncertainty leaves the criterion without a finite value.
    pub fn new(model: &Model, criterion: Criterion, uncertainty: Uncertainty) -> Result<Self, ModelError> {
        if model.juu().is_none() {
            let problem = "comparing subsets needs the cost's Hessian (a given subset's optimal H does not)";
            return Err(ModelError::missing("Juu", problem));
        }
        Self::check(criterion, uncertainty)?;
        let (kind, measure) = match criterion {
            Criterion::Average => (Kind::Loss, Measure::Trace),
            Criterion::Worst => (Kind::Loss, Measure::LargestEigenvalue),
            Criterion::Msv => (Kind::Msv, Measure::LargestEigenvalue),
            Criterion::Gradient => (Kind::Gradient, Measure::Trace),
        };
        Ok(Self { information: model.information_of(kind)?, measure, criterion, uncertainty, nd: model.nd() })
    }

    /// A term that no subset of size `n` of `sensors` beats under the null-space method, if one is much closer than this.
    ///
    /// Where the columns of `[Gy Gyd]` are independent, that method cancels disturbances of any size. So it loses no less
    /// than the optimal `H` does under huge ones. Every subset has to be shown to be such.
    pub fn for_nullspace(&self, sensors: &[usize], n: usize) -> Option<Self> {
        let (information, model) = (&self.information, &self.information.signals.model);
        let width = model.gy.ncols() + model.gyd.ncols();
        let squares: f64 = (0..width).map(|i| sensors.len().saturating_sub(i) as f64 / (i + 1) as f64).product();
        if n < width || sensors.len() > MOST_SENSORS || squares > MOST_SQUARES {
            return None;
        }
        let boundless = information.with_disturbances_times(BOUNDLESS).ok()?;
        let is_closer = boundless.value(sensors, self.measure) > CLOSER * information.value(sensors, self.measure);
        (is_closer && all_have_independent_columns(model, sensors, n))
            .then(|| Self { information: Arc::new(boundless), ..self.clone() })
    }
}
