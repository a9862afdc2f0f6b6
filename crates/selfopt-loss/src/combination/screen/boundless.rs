//! A lower bound for the null-space method that a search can use on whole subtrees.

use std::sync::Arc;

use super::exact_rank::all_have_independent_columns;
use crate::kernel::Term;

/// Disturbances this many times as large make a sensor's last digits count. It is a power of two.
const BOUNDLESS: f64 = (1_u128 << 64) as f64;
/// They are worth that if they raise the loss of all the sensors together by this factor.
const CLOSER: f64 = 1.05;
/// Past these, the proof that every subset has full rank would take over a fifth of a second.
const MOST_SENSORS: usize = 500;
const MOST_SQUARES: f64 = 2e7;

impl Term {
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
