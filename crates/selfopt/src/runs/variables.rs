//! Which column of the table is which variable.

use std::collections::{BTreeMap, HashMap, HashSet};

use selfopt_files::{RunCell, RunTable};
use selfopt_fit::MAX_FACTORS;

use super::options::Magnitudes;
use super::{FitOptions, Magnitude, Runs, RunsError, status};
use crate::Error;

/// A column, under the name that the model gives it.
#[derive(Debug, Clone)]
pub(super) struct Variable {
    pub name: String,
    pub column: usize,
}

pub(super) struct Variables {
    /// The inputs, and then the disturbances.
    pub factors: Vec<Variable>,
    pub inputs: usize,
    /// The cost, and then the measurements.
    pub outputs: Vec<Variable>,
    pub statuses: Vec<usize>,
    /// By name, from the headings.
    pub units: Vec<(String, String)>,
    /// For each factor.
    pub at: Vec<Option<f64>>,
    pub wd: Vec<Magnitude>,
    pub wn: Vec<Magnitude>,
}

/// The column of each name in the options. Two spellings of one heading are thus the same variable.
struct Columns<'a>(HashMap<&'a str, usize>);

impl Variables {
    pub fn find(runs: &Runs, options: &FitOptions) -> Result<(RunTable, Self), Error> {
        let FitOptions { inputs, disturbances, cost, measurements, status, at, wd, wn, .. } = options;
        if inputs.is_empty() || inputs.len() + disturbances.len() > MAX_FACTORS {
            let expected = format!("expected at least one, and at most {MAX_FACTORS} together with the disturbances");
            return Err(RunsError::option("inputs", format!("found {}; {expected}", inputs.len())).into());
        }
        let sized = wd.named.iter().chain(&wn.named).map(|(name, _)| name).chain(at.iter().map(|(name, _)| name));
        let given = inputs.iter().chain(disturbances).chain([cost]).chain(measurements.iter().flatten()).chain(status);
        let mut names: Vec<&str> = given.chain(sized).map(String::as_str).collect();
        names.sort_unstable();
        names.dedup();
        let mut table = runs.table(&names)?;
        let columns = Columns(names.into_iter().zip(table.found.iter().copied()).collect());

        let roles =
            columns.variables("inputs, disturbances and cost", inputs.iter().chain(disturbances).chain([cost]))?;
        let (factors, cost) = roles.split_at(roles.len() - 1);
        let statuses = match status {
            Some(name) => vec![columns.0[&**name]],
            None => (0..table.columns.len())
                .filter(|j| !table.found.contains(j) && status::is_status(&table.columns[*j]))
                .collect(),
        };
        let named = wn.named.iter().map(|(name, _)| name);
        let mut candidates = match measurements {
            Some(names) => columns.variables("measurements", names)?,
            None => columns.variables("wn", named)?,
        };
        if measurements.is_none() && wn.others.is_some() {
            candidates.extend(other_outputs(&mut table, &statuses));
            candidates.sort_by_key(|variable| variable.column);
        }
        if candidates.is_empty() {
            let expected = "expected the errors of some outputs, such as p=0.5,q=2%, or one error for all of them";
            return Err(RunsError::option("wn", format!("there are no measurements; {expected}")).into());
        }
        let unit =
            |variable: &Variable| Some((variable.name.clone(), table.name_and_unit(variable.column)?.1.to_owned()));
        let units: BTreeMap<String, String> = factors
            .iter()
            .chain(&candidates)
            .filter_map(unit)
            .chain(unit(&cost[0]).map(|(_, unit)| ("cost".to_owned(), unit)))
            .collect();
        let variables = Self {
            units: units.into_iter().collect(),
            at: columns.values("at", at, factors, "input or disturbance")?,
            wd: columns.sizes("wd", wd, &factors[inputs.len()..], "disturbance")?,
            wn: columns.sizes("wn", wn, &candidates, "measurement")?,
            factors: factors.to_vec(),
            inputs: inputs.len(),
            outputs: [cost, &candidates].concat(),
            statuses,
        };
        Ok((table, variables))
    }
}

/// The columns that no option names, and that hold numbers which vary.
fn other_outputs(table: &mut RunTable, statuses: &[usize]) -> Vec<Variable> {
    let is_free = |j: &usize| !table.found.contains(j) && !statuses.contains(j) && !table.counts_runs(*j);
    let filled = |j: usize| table.columns[j].1.iter().filter(|cell| matches!(cell, RunCell::Number(_)));
    let most = (0..table.columns.len()).filter(is_free).map(|j| filled(j).count()).max().unwrap_or(0);
    let is_output = |j: &usize| {
        let first = filled(*j).next();
        2 * filled(*j).count() > most && filled(*j).any(|cell| Some(cell) != first)
    };
    let (outputs, others): (Vec<usize>, Vec<usize>) = (0..table.columns.len()).filter(is_free).partition(is_output);
    let name = |j: usize| table.columns[j].0.clone();
    let short = |j: usize| table.name_and_unit(j).map_or(&*table.columns[j].0, |(name, _)| name);
    let mut counts = HashMap::<&str, usize>::new();
    (0..table.columns.len()).for_each(|j| *counts.entry(short(j)).or_default() += 1);
    let variable = |column| Variable {
        name: if counts[short(column)] == 1 { short(column).to_owned() } else { name(column) },
        column,
    };
    let variables = outputs.into_iter().map(variable).collect();
    if !others.is_empty() {
        let names = super::advice::few(others.into_iter().map(name));
        table.notes.push(format!("not taken as measurements, for being constant or mostly without numbers: {names}"));
    }
    variables
}

impl Columns<'_> {
    fn variables<'n>(
        &self,
        key: &str,
        names: impl IntoIterator<Item = &'n String>,
    ) -> Result<Vec<Variable>, RunsError> {
        let mut seen = HashSet::new();
        let variable = |name: &String| match self.0[&**name] {
            column if seen.insert(column) => Ok(Variable { name: name.trim().to_owned(), column }),
            _ => Err(RunsError::option(key, format!("{name:?} is named twice; expected each column once"))),
        };
        names.into_iter().map(variable).collect()
    }

    /// The value that is given for each of `variables`, if one is.
    fn values<T: Copy>(
        &self,
        key: &str,
        given: &[(String, T)],
        variables: &[Variable],
        noun: &str,
    ) -> Result<Vec<Option<T>>, RunsError> {
        let positions: HashMap<usize, usize> = variables.iter().map(|variable| variable.column).zip(0..).collect();
        let mut values = vec![None; variables.len()];
        for (named, (_, value)) in self.variables(key, given.iter().map(|(name, _)| name))?.iter().zip(given) {
            match positions.get(&named.column) {
                Some(&i) => values[i] = Some(*value),
                // One list of errors may serve several choices of measurements.
                None if key == "wn" => {}
                None => return Err(RunsError::option(key, format!("{:?} is no {noun}", named.name))),
            }
        }
        Ok(values)
    }

    fn sizes(
        &self,
        key: &str,
        sizes: &Magnitudes,
        variables: &[Variable],
        noun: &str,
    ) -> Result<Vec<Magnitude>, RunsError> {
        let size = |(own, Variable { name, .. }): (Option<Magnitude>, &Variable)| match own.or(sizes.others) {
            Some(size) if (0.0..f64::INFINITY).contains(&size.of(1.0)) => Ok(size),
            Some(_) => Err(RunsError::option(key, format!("{name} is negative or not finite; expected zero or more"))),
            None => {
                let expected = format!("expected one such as {name}=0.5 or {name}=2%, or one value for all");
                Err(RunsError::option(key, format!("the {noun} {name} has no size; {expected}")))
            }
        };
        self.values(key, &sizes.named, variables, noun)?.into_iter().zip(variables).map(size).collect()
    }
}
