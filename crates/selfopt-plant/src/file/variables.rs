//! The sections that declare names: parameters, inputs, states, unknowns and disturbances.

use super::entry::Entry;
use super::measurements::Groups;
use super::scope::{Indices, Meaning, Member, Scope};
use crate::definition::{Disturbance, Magnitude, Variable};
use crate::{PlantError, wording};

/// The most inputs, states, unknowns and disturbances together. The Jacobian is stored whole.
pub(crate) const MAX_VARIABLES: usize = 3000;

/// The most inputs. The optimiser's work grows with their cube.
pub(crate) const MAX_INPUTS: usize = 100;

/// Values that replace those of parameters and nominal disturbances.
pub(super) struct Overrides<'a> {
    pub values: &'a [(&'a str, f64)],
    /// Every name that could have been given one.
    pub offered: Vec<String>,
}

impl Overrides<'_> {
    fn value(&mut self, name: &str, own: f64) -> f64 {
        self.offered.push(name.to_owned());
        self.values.iter().rev().find(|(given, _)| *given == name).map_or(own, |(_, value)| *value)
    }

    pub fn check(&self) -> Result<(), PlantError> {
        match self.values.iter().find(|(name, _)| !self.offered.iter().any(|known| known == name)) {
            Some((name, _)) => {
                let known = self.offered.iter().map(String::as_str);
                Err(PlantError::option("set", wording::unknown("parameter or disturbance", name, known)))
            }
            None => Ok(()),
        }
    }
}

pub(super) fn parameters(
    scope: &mut Scope,
    entries: &[Entry<'_>],
    overrides: &mut Overrides<'_>,
) -> Result<(), PlantError> {
    for entry in entries {
        for Member { name, indices } in scope.members(entry)? {
            let values: Vec<(String, Entry<'_>)> = match entry.items("a list") {
                Ok(_) if !indices.is_empty() => {
                    return Err(entry.error("a list needs a plain name: z = [...] gives z1, z2"));
                }
                Ok(items) => (1..).map(|i| format!("{name}{i}")).zip(items).collect(),
                Err(_) => vec![(name, entry.clone())],
            };
            for (name, value) in values {
                let value = overrides.value(&name, scope.constant(&value, &indices)?);
                let node = scope.graph.constant(value);
                scope.declare(&name, entry, Meaning::Known(node))?;
            }
        }
    }
    Ok(())
}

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

pub(super) fn input(scope: &mut Scope, entry: &Entry<'_>, member: &Member) -> Result<Variable, PlantError> {
    let [start, min, max] = entry.fields_or_first(["start", "min", "max"])?;
    let min = scope.optional(&min, &member.indices)?.unwrap_or(f64::NEG_INFINITY);
    let max = scope.optional(&max, &member.indices)?.unwrap_or(f64::INFINITY);
    if min >= max {
        return Err(entry.error(format!("min is {min} and max is {max}; expected min below max")));
    }
    let start = match scope.optional(&start, &member.indices)? {
        Some(start) if (min..=max).contains(&start) => start,
        Some(start) => return Err(entry.error(format!("start is {start}; expected a value within min and max"))),
        None if (max - min).is_finite() => min + (max - min) / 2.0,
        None => return Err(entry.error("expected start, a first guess, or both min and max")),
    };
    Ok(Variable { name: member.name.clone(), line: entry.line, start, min, max })
}

/// A state or an unknown, which has a first guess and no limits of its own.
pub(super) fn dependent(
    scope: &mut Scope,
    entry: &Entry<'_>,
    member: &Member,
    start: Option<Entry<'_>>,
) -> Result<Variable, PlantError> {
    let start = start.ok_or_else(|| entry.error("missing the key start, a first guess"))?;
    let start = scope.constant(&start, &member.indices)?;
    Ok(Variable { name: member.name.clone(), line: entry.line, start, min: f64::NEG_INFINITY, max: f64::INFINITY })
}

pub(super) fn disturbance(
    scope: &mut Scope,
    (entry, member): &(Entry<'_>, Member),
    overrides: &mut Overrides<'_>,
    groups: &mut Groups,
) -> Result<Disturbance, PlantError> {
    let [nominal, range, error, price, group] =
        entry.fields_or_first(["nominal", "range", "error", "price", "group"])?;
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
