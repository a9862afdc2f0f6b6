//! The sections that declare names: inputs, states, unknowns and disturbances.

use super::entry::Entry;
use super::measurements::Groups;
use super::parameters::Overrides;
use super::scope::{Indices, Meaning, Member, Scope};
use crate::definition::{Disturbance, Label, Magnitude, Variable};
use crate::{PlantError, wording};

/// The most inputs, states, unknowns and disturbances together. The Jacobian is stored whole.
pub(crate) const MAX_VARIABLES: usize = 3000;

/// The most inputs. The optimiser's work grows with their cube.
pub(crate) const MAX_INPUTS: usize = 100;

/// Gives each name of a section the next place in a point.
pub(super) fn declare<'a>(scope: &mut Scope, entries: &[Entry<'a>]) -> Result<Vec<(Entry<'a>, Member)>, PlantError> {
    let mut declared = Vec::new();
    for entry in entries {
        for member in scope.members(entry)? {
            if scope.graph.width() == MAX_VARIABLES {
                return Err(
                    entry.error(format!("expected at most {MAX_VARIABLES} inputs, states, unknowns and disturbances"))
                );
            }
            let node = scope.graph.new_variable();
            scope.declare(&member.name, entry, Meaning::Known(node))?;
            declared.push((entry.clone(), member));
        }
    }
    Ok(declared)
}

/// An input, a state or an unknown. A start outside the limits is moved inside, with a warning.
pub(super) fn variable(
    scope: &mut Scope,
    (entry, member): &(Entry<'_>, Member),
    ([start, min, max], label): ([Option<Entry<'_>>; 3], Label),
    warnings: &mut Vec<String>,
) -> Result<Variable, PlantError> {
    let min = scope.optional(&min, &member.indices)?.unwrap_or(f64::NEG_INFINITY);
    let max = scope.optional(&max, &member.indices)?.unwrap_or(f64::INFINITY);
    if min >= max {
        return Err(entry.error(format!("min is {min} and max is {max}; expected min below max")));
    }
    let start = match scope.optional(&start, &member.indices)? {
        Some(start) if (min..=max).contains(&start) => start,
        Some(start) => {
            // Not onto the limit, where a flow of zero often leaves the equations undefined.
            let limit = start.clamp(min, max);
            let room = (max - min).min(if limit == 0.0 { start.abs() } else { limit.abs() });
            let inside = limit + 0.05 * room.copysign(limit - start);
            let [start, moved] = [start, inside].map(wording::number);
            warnings.push(format!("{} starts at {moved}, since {start} is outside its limits", member.name));
            inside
        }
        None if (max - min).is_finite() => min + (max - min) / 2.0,
        None => return Err(entry.error("missing the key start, a first guess; or give both min and max")),
    };
    scope.label(&member.name, label);
    Ok(Variable { name: member.name.clone(), line: entry.line, start, min, max })
}

pub(super) fn disturbance(
    scope: &mut Scope,
    (entry, member): &(Entry<'_>, Member),
    overrides: &mut Overrides<'_>,
    groups: &mut Groups,
) -> Result<Disturbance, PlantError> {
    let ([nominal, range, error, price, group], label) =
        entry.labelled(["nominal", "range", "error", "price", "group"])?;
    scope.label(&member.name, label);
    let nominal = entry.required(nominal, "nominal", "its usual value")?;
    let range = entry.required(range, "range", "as in { nominal = 5, range = \"20%\" }")?;
    let nominal = overrides.value(&member.name, scope.constant(&nominal, &member.indices)?);
    let range = ends(scope, &range, &member.indices, nominal)?;
    let sensor = match (error, price.as_ref().or(group.as_ref())) {
        (Some(error), _) => Some(groups.sensor(scope, member, [Some(error), price, group])?),
        (None, Some(other)) => return Err(other.error("only a measured disturbance has this key; give it an error")),
        (None, None) => None,
    };
    Ok(Disturbance { name: member.name.clone(), nominal, range, sensor })
}

fn ends(scope: &mut Scope, range: &Entry<'_>, indices: &Indices, nominal: f64) -> Result<[f64; 2], PlantError> {
    let [low, high] = if range.value.is_array() {
        let [low, high] = range.pair("[lowest, highest]")?;
        [scope.constant(&low, indices)?, scope.constant(&high, indices)?]
    } else {
        match scope.magnitude(range, indices)? {
            Magnitude::Percent(_) if nominal == 0.0 => return Err(range.error("a percentage of 0 is 0; give a number")),
            size => [nominal - size.of(nominal), nominal + size.of(nominal)],
        }
    };
    if !(low..=high).contains(&nominal) || !(high - low).is_finite() {
        return Err(
            range.error(format!("found {low} to {high}; expected a range that holds the nominal value {nominal}"))
        );
    }
    Ok([low, high])
}
