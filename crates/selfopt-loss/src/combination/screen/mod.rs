//! Lower bounds on a rule's losses, in plain arithmetic.
//!
//! A search that ranks by a rule other than the optimal one meets very many subsets that its bounds let through, and
//! nearly all lose too much under the rule. These bounds show that at a fraction of the cost. Each allows for its own
//! rounding, and where that is large it is weak or absent. No listed value comes from here.

mod basis;
mod boundless;
mod exact_rank;
mod few_sensors;
mod gradient;
mod many_sensors;
mod plain;
mod sensors;
mod worst_case;

use super::Combination;
use crate::Model;
use crate::kernel::Measure;

/// The share that a bound gives up, for its last steps and for the tolerance of the rule's own `H`.
const MARGIN: f64 = 1e-7;

/// With more sensors or more unknowns than this, a bound costs about as much as the rule.
const LARGEST: usize = 64;

/// A number above `limit` that the measure of the subset's `X` under `combination` is certainly not below.
pub(crate) fn above(
    model: &Model,
    subset: &[usize],
    combination: Combination,
    measure: Measure,
    limit: f64,
) -> Option<f64> {
    let (n, unknowns) = (subset.len(), model.nu() + model.nd());
    if n <= model.nu() || n.max(unknowns) > LARGEST || limit.is_infinite() {
        return None;
    }
    let has_perfect_sensor = || subset.iter().any(|&sensor| model.candidates().noise.sizes[sensor] == 0.0);
    let least = match (combination, measure) {
        (Combination::Nullspace, _) if n < unknowns || (n == unknowns && has_perfect_sensor()) => {
            few_sensors::least(model, subset, measure, limit)
        }
        (Combination::Nullspace, _) => many_sensors::least(model, subset, measure, limit),
        (Combination::WorstCase, Measure::Trace) => worst_case::least(model, subset, limit),
        _ => None,
    };
    Some(least? * (1.0 - MARGIN)).filter(|least| least.is_finite() && *least > limit)
}
