//! The cascade of Cao (2005) at steady state.
//!
//! An outer loop holds a controlled variable by moving the setpoint of an inner loop, and that setpoint
//! saturates at a limit. So either the variable is at its setpoint and the limit is met, or the limit
//! is held and the variable is off its setpoint on the side that pushes against the limit.

use crate::definition::controlled_variable;
use crate::graph::Sweep;
use crate::linearize::Nominal;
use crate::structure::Resolved;
use crate::{Cascade, PlantError, wording};

/// One side of a protected constraint.
#[derive(Debug, Clone, Copy)]
pub(super) struct Guard {
    pub limit: usize,
    /// The controlled variable that gives way.
    pub variable: usize,
    /// How the limit's excess rises with that variable while the others are held.
    pub slope: f64,
}

/// The guards, and the cascades with their controlled variables named.
pub(super) fn guards(
    nominal: &Nominal,
    structure: &Resolved,
    cascades: &[Cascade],
) -> Result<(Vec<Guard>, Vec<Cascade>), PlantError> {
    let plant = &*nominal.plant.0;
    let refuse = |problem: String| PlantError::option("cascade", problem);
    let mut sweep = Sweep::new(&plant.graph);
    sweep.differentiate(&nominal.optimum.point);
    let (mut guards, mut named) = (Vec::new(), Vec::new());
    for cascade in cascades {
        let name = &cascade.constraint;
        let matching = |i: &usize| plant.limits[*i].excess.label == *name || plant.limits[*i].quantity_text == *name;
        if !(0..plant.limits.len()).any(|i| matching(&i)) {
            let mut known: Vec<&str> =
                plant.limits.iter().flat_map(|l| [&*l.excess.label, &*l.quantity_text]).collect();
            known.sort_unstable();
            known.dedup();
            return Err(refuse(wording::unknown("limit", name, known)));
        }
        let inactive = |i: &usize| nominal.optimum.active.iter().all(|(active, _)| active != i);
        let limits: Vec<usize> = (0..plant.limits.len()).filter(matching).filter(inactive).collect();
        let mut slopes = Vec::new();
        for limit in &limits {
            let by_input = nominal.directions.iter().map(|direction| {
                sweep.follow(direction);
                sweep.slope(plant.limits[*limit].excess.node)
            });
            slopes.push(by_input.collect::<ndarray::Array1<f64>>().dot(&structure.inverse_gain));
        }
        let Some(first) = slopes.first() else {
            return Err(refuse(format!("{name} is active at the optimum, so it is held already")));
        };
        // The limit's move for one unit of the square root of the loss.
        let leverage = |j: &usize| {
            let inputs = structure.inverse_gain.column(*j);
            first[*j].abs() / inputs.dot(&nominal.juu.dot(&inputs)).sqrt()
        };
        let best = (0..first.len()).max_by(|a, b| leverage(a).total_cmp(&leverage(b))).unwrap_or(0);
        let variable = match &cascade.gives_way {
            Some(given) => controlled_variable(given).filter(|j| *j < first.len()).ok_or_else(|| {
                refuse(format!(
                    "found {}; expected a controlled variable, c1 to c{}",
                    wording::quoted(given),
                    first.len()
                ))
            })?,
            None => best,
        };
        if leverage(&variable) <= 1e-10 * leverage(&best) {
            return Err(refuse(format!("c{} does not move {name}, so giving way cannot protect it", variable + 1)));
        }
        guards.extend(limits.iter().zip(&slopes).map(|(&limit, slopes)| Guard {
            limit,
            variable,
            slope: slopes[variable],
        }));
        named.push(Cascade::new(name).gives_way(format!("c{}", variable + 1)));
    }
    Ok((guards, named))
}
