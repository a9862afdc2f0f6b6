//! The cascade of Cao (2005) at steady state.
//!
//! An outer loop holds a controlled variable by moving the setpoint of an inner loop, and that setpoint
//! saturates at a limit. So either the variable is at its setpoint and the limit is met, or the limit
//! is held and the variable is off its setpoint on the side that pushes against the limit.
//!
//! With several controlled variables, what gives way matters. If the excess over the limit rises along
//! `a` in the free inputs, the local loss is least when those move along `Juu^-1 a`, whatever the rows of `H`.

use ndarray::Array1;

use crate::definition::controlled_variable;
use crate::graph::Sweep;
use crate::linearize::Nominal;
use crate::numerics::inverse;
use crate::structure::Resolved;
use crate::{Cascade, PlantError, wording};

/// One side of a protected constraint.
#[derive(Debug, Clone)]
pub(super) struct Guard {
    pub limit: usize,
    /// How the limit's excess rises with each controlled variable.
    slopes: Array1<f64>,
    /// How the controlled variables leave their setpoints, for each unit that this lowers the excess.
    pub retreat: Array1<f64>,
}

impl Guard {
    /// How this guard's excess rises with one unit of the other's retreat.
    pub fn response_to(&self, other: &Self) -> f64 {
        self.slopes.dot(&other.retreat)
    }
}

pub(super) fn guards(nominal: &Nominal, structure: &Resolved, cascades: &[Cascade]) -> Result<Vec<Guard>, PlantError> {
    let plant = &*nominal.plant.0;
    let refuse = |problem: String| PlantError::option("cascade", problem);
    let mut sweep = Sweep::new(&plant.graph);
    sweep.differentiate(&nominal.optimum.point);
    let mut guards = Vec::new();
    for cascade in cascades {
        let name = &cascade.constraint;
        for limit in inactive_sides(nominal, name).map_err(refuse)? {
            let by_input = nominal.directions.iter().map(|direction| {
                sweep.follow(direction);
                sweep.slope(plant.limits[limit].excess.node)
            });
            guards.push(guard(nominal, structure, cascade, limit, by_input.collect()).map_err(refuse)?);
        }
    }
    Ok(guards)
}

fn inactive_sides(nominal: &Nominal, name: &str) -> Result<Vec<usize>, String> {
    let limits = &nominal.plant.0.limits;
    let named = |i: &usize| limits[*i].excess.label == name || limits[*i].quantity_text == name;
    let mut sides: Vec<usize> = (0..limits.len()).filter(named).collect();
    if sides.is_empty() {
        let mut known: Vec<&str> = limits.iter().flat_map(|l| [&*l.excess.label, &*l.quantity_text]).collect();
        known.sort_unstable();
        known.dedup();
        return Err(wording::unknown("limit", name, known));
    }
    sides.retain(|side| nominal.optimum.active.iter().all(|(active, _)| active != side));
    if sides.is_empty() { Err(format!("{name} is active at the optimum, so it is held already")) } else { Ok(sides) }
}

fn guard(
    nominal: &Nominal,
    structure: &Resolved,
    Cascade { constraint, gives_way }: &Cascade,
    limit: usize,
    by_input: Array1<f64>,
) -> Result<Guard, String> {
    let cheapest = inverse(&nominal.juu).map(|compliance| compliance.dot(&by_input));
    let cheapest = cheapest.filter(|inputs| inputs.dot(&by_input) > 0.0);
    let cheapest = cheapest.ok_or_else(|| format!("no free input moves {constraint}, so nothing can protect it"))?;
    let (slopes, count) = (by_input.dot(&structure.inverse_gain), by_input.len());
    let direction = match gives_way {
        None => structure.gain.dot(&cheapest),
        Some(given) => {
            let j = controlled_variable(given).filter(|j| *j < count).ok_or_else(|| {
                format!("found {}; expected a controlled variable, c1 to c{count}", wording::quoted(given))
            })?;
            // The square of the limit's move for one unit of loss, against the most that any direction gives.
            let inputs = structure.inverse_gain.column(j);
            if slopes[j].powi(2) / inputs.dot(&nominal.juu.dot(&inputs)) <= 1e-20 * cheapest.dot(&by_input) {
                return Err(format!("c{} does not move {constraint}, so giving way cannot protect it", j + 1));
            }
            Array1::from_shape_fn(count, |i| f64::from(u8::from(i == j)))
        }
    };
    Ok(Guard { limit, retreat: &direction / -slopes.dot(&direction), slopes })
}
