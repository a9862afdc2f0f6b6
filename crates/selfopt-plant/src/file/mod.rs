//! Reads a plant file. `docs/plants.md` describes the format.

mod constraints;
mod entry;
mod equations;
mod experiments;
mod loops;
mod measurements;
mod scope;
mod variables;

use self::constraints::Constraints;
use self::entry::{Entry, Source};
use self::measurements::Groups;
use self::scope::{Meaning, Scope};
use self::variables::{MAX_INPUTS, Overrides};
use crate::definition::{Definition, Labelled};
use crate::expression::Comparison;
use crate::{PlantError, PlantErrorKind, SimulateOptions, wording};

const FORMAT_VERSION: f64 = 1.0;
const MAX_BYTES: usize = 16 << 20;

const KEYS: [&str; 16] = [
    "format_version",
    "name",
    "cost",
    "free_inputs",
    "parameters",
    "inputs",
    "states",
    "unknowns",
    "disturbances",
    "prices",
    "equations",
    "constraints",
    "measurements",
    "loops",
    "scenarios",
    "simulation",
];

/// Whether `text` is a plant file rather than a model file, even if it has mistakes.
///
/// A plant has tables where a model has lists of names, and sections that no model has.
pub fn is_plant(text: &str) -> bool {
    const SECTIONS: [&str; 6] = ["inputs", "measurements", "states", "equations", "parameters", "unknowns"];
    let lines = || text.trim_start_matches('\u{feff}').lines().map(str::trim);
    let has_section = lines().any(|line| match line.strip_prefix('[') {
        Some(header) => {
            let name = header.split([']', '.']).next().unwrap_or_default().trim();
            SECTIONS.iter().any(|section| section.eq_ignore_ascii_case(name))
        }
        None => {
            line.strip_prefix("inputs").is_some_and(|rest| rest.trim_start_matches([' ', '=']).starts_with(['.', '{']))
        }
    });
    // A model in CSV has blocks with the same headings, but no keys.
    let is_key = |key: &str| !key.is_empty() && key.chars().all(|c| c.is_alphanumeric() || "_.-".contains(c));
    has_section && lines().any(|line| line.split_once('=').is_some_and(|(key, _)| is_key(key.trim_end())))
}

fn entries<'a>(section: &Option<Entry<'a>>) -> Result<Vec<Entry<'a>>, PlantError> {
    section.as_ref().map_or(Ok(Vec::new()), Entry::entries)
}

fn missing(what: &str) -> PlantError {
    PlantError::new(PlantErrorKind::File, format!("the plant has no {what}"))
}

pub(crate) fn read(text: &str, values: &[(&str, f64)]) -> Result<Definition, PlantError> {
    if text.len() > MAX_BYTES {
        let problem = format!("the plant file has {} bytes; expected at most {MAX_BYTES}", text.len());
        return Err(PlantError::new(PlantErrorKind::File, problem));
    }
    if let Some((name, value)) = values.iter().find(|(_, value)| !value.is_finite()) {
        return Err(PlantError::option(
            "set",
            format!("{} is {value}; expected a finite number", wording::quoted(name)),
        ));
    }
    // Text pasted from a web page or a word processor has spaces that TOML does not know.
    let text = text.trim_start_matches('\u{feff}').replace(['\u{a0}', '\u{202f}'], " ");
    let source = Source::new(&text);
    let document = source.parse()?;
    let root = Entry::root(&source, &document);
    let mut scope = Scope::default();
    // A newer file may have keys that this version does not know, so its version is the thing to report.
    if let Some(version) = root.entries()?.iter().find(|entry| entry.key == KEYS[0]) {
        let found = scope.constant(version, &Vec::new())?;
        if found != FORMAT_VERSION {
            return Err(version.error(format!("found {found}; this version of selfopt reads {FORMAT_VERSION}")));
        }
    }
    let [_, name, cost, free_inputs, parameters, sections @ .., loops, scenarios, simulation] = root.fields(KEYS)?;
    let cost = cost.ok_or_else(|| missing("cost; write cost = \"...\" at the top, above the first [section]"))?;

    let mut overrides = Overrides { values, offered: Vec::new() };
    variables::parameters(&mut scope, &entries(&parameters)?, &mut overrides)?;
    let mut plant = physics(&mut scope, sections, &cost, &mut overrides)?;
    overrides.check()?;

    plant.name = name.map(|name| name.text().map(str::to_owned)).transpose()?;
    plant.free_inputs = free_inputs.map(|entry| entry.names().map(|names| (names, entry.line))).transpose()?;
    plant.loops = loops::read(&mut scope, &entries(&loops)?, plant.inputs())?;
    for entry in entries(&scenarios)? {
        let scenario = experiments::scenario(&mut scope, &plant, &entry)?;
        plant.scenarios.push(scenario);
    }
    if let Some(section) = simulation {
        let (options, cost_period) = experiments::simulation(&mut scope, &plant, &section)?;
        (plant.simulation, plant.cost_period) = (options, cost_period.unwrap_or(1.0));
    }
    plant.graph = scope.graph;
    for (name, (_, meaning)) in scope.names {
        if let Meaning::Known(node) = meaning {
            plant.names.insert(name, node);
        }
    }
    Ok(plant)
}

/// Everything but control and experiments. The graph and the names stay in `scope`.
fn physics(
    scope: &mut Scope,
    [inputs, states, unknowns, disturbances, prices, equations, limits, sensors]: [Option<Entry<'_>>; 8],
    cost: &Entry<'_>,
    overrides: &mut Overrides<'_>,
) -> Result<Definition, PlantError> {
    let inputs = variables::declare(scope, &entries(&inputs)?)?;
    if inputs.is_empty() {
        return Err(missing("inputs; list what can be manipulated under [inputs]"));
    }
    if let Some((entry, _)) = inputs.get(MAX_INPUTS) {
        return Err(entry.error(format!("expected at most {MAX_INPUTS} inputs")));
    }
    let states = variables::declare(scope, &entries(&states)?)?;
    let unknowns = variables::declare(scope, &entries(&unknowns)?)?;
    let disturbances = variables::declare(scope, &[entries(&disturbances)?, entries(&prices)?].concat())?;
    let [defined, implicit] = equations::read(scope, &entries(&equations)?)?;

    let (mut variables, mut equalities) = (Vec::new(), Vec::new());
    for (entry, member) in &inputs {
        variables.push(variables::input(scope, entry, member)?);
    }
    for (entry, member) in &states {
        let [start, derivative] = entry.fields_or_first(["start", "derivative"])?;
        let derivative = entry.required(derivative, "derivative", "as in { start = 1, derivative = \"u - x\" }")?;
        let node = scope.expression(&derivative, &member.indices)?;
        equalities.push(Labelled { label: format!("the derivative of {}", member.name), line: derivative.line, node });
        variables.push(variables::dependent(scope, entry, member, start)?);
    }
    for (entry, member) in &unknowns {
        let [start] = entry.fields_or_first(["start"])?;
        variables.push(variables::dependent(scope, entry, member, start)?);
    }
    let first_unknown = inputs.len() + states.len();
    let appears = scope.graph.reaches(implicit.iter().map(|equation| equation.node));
    equations::check_count(&variables[first_unknown..], &implicit, &appears[first_unknown..])?;
    equalities.extend(implicit);

    let cost = Labelled { label: "the cost".to_owned(), line: cost.line, node: scope.expression(cost, &Vec::new())? };
    let mut constraints = Constraints::default();
    entries(&limits)?.iter().try_for_each(|entry| constraints.read(scope, entry))?;
    let matters = scope.graph.reaches(equalities.iter().chain(&constraints.equalities).chain([&cost]).map(|e| e.node));
    for (place, variable) in variables.iter().enumerate() {
        constraints.bound(&mut scope.graph, place, variable, Comparison::AtLeast, variable.min);
        constraints.bound(&mut scope.graph, place, variable, Comparison::AtMost, variable.max);
        // A level has no steady-state effect, but holding it still takes a degree of freedom.
        if place >= inputs.len() && !matters[place] {
            constraints.bound(&mut scope.graph, place, variable, Comparison::Equal, variable.start);
        }
    }
    equalities.extend(constraints.equalities);
    if let Some(extra) = equalities.get(variables.len()) {
        let held = wording::count(constraints.specifications.len(), "equality constraint");
        let problem =
            format!("too many equations: {held}, levels included, for {}", wording::count(inputs.len(), "input"));
        return Err(PlantError::at(extra.line, problem));
    }

    let mut groups = Groups::default();
    let disturbances = (disturbances.iter())
        .map(|declared| variables::disturbance(scope, declared, overrides, &mut groups))
        .collect::<Result<Vec<_>, _>>()?;
    let measured: Vec<&str> = disturbances.iter().filter(|d| d.sensor.is_some()).map(|d| &*d.name).collect();
    let measurements = measurements::read(scope, &entries(&sensors)?, &mut groups, &measured)?;
    if measurements.is_empty() {
        return Err(missing("measurements; list the candidates and their errors under [measurements]"));
    }
    Ok(Definition {
        name: None,
        path: None,
        graph: Default::default(),
        variables,
        input_count: inputs.len(),
        state_count: states.len(),
        disturbances,
        defined,
        equalities,
        specifications: constraints.specifications,
        limits: constraints.limits,
        cost,
        measurements,
        groups: groups.members,
        free_inputs: None,
        loops: Vec::new(),
        scenarios: Vec::new(),
        simulation: SimulateOptions::default(),
        cost_period: 1.0,
        names: Default::default(),
    })
}
