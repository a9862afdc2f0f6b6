//! The true loss of a control structure: its steady state's cost against the constrained re-optimum.

mod cascade;
mod cases;
mod held;
mod options;
mod result;

use self::cases::Case;
pub(crate) use self::cases::Change;
use self::held::{Held, SteadyState};
pub use self::options::{Cascade, MAX_SCENARIOS, Scenario, ValidateOptions};
pub use self::result::{Outcome, Validation, Violation};
use crate::cutoff::{Cutoff, on_threads};
use crate::graph::{Node, Sweep};
use crate::steady::{self, Failure};
use crate::{Linearization, PlantError, Structure, wording};

impl Linearization {
    /// Holds the structure's variables at their setpoints in each scenario, and finds what that loses.
    pub fn validate(&self, structure: &Structure, options: &ValidateOptions) -> Result<Validation, PlantError> {
        Ok(self.validate_all(std::slice::from_ref(structure), options)?.remove(0))
    }

    /// Validates each structure on the same scenarios. [`Validation::compare`] ranks the results.
    pub fn validate_all(
        &self,
        structures: &[Structure],
        options: &ValidateOptions,
    ) -> Result<Vec<Validation>, PlantError> {
        let most = MAX_SCENARIOS / structures.len().max(1);
        if let Some(draws) = options.monte_carlo.filter(|draws| !(1..=most).contains(draws)) {
            return Err(PlantError::option("monte_carlo", format!("found {draws}; expected 1 to {most}")));
        }
        let shown = self.shown(&options.show)?;
        let plant = &*self.nominal.plant.0;
        let prepare = |structure: &Structure| {
            let held = Held::new(self, structure, &options.cascades)?;
            let listed = match (&options.scenarios[..], options.monte_carlo) {
                ([], None) => Case::extremes(plant, &held.structure, options.errors),
                (given, _) => given.iter().map(|s| Case::given(plant, &held.structure, s)).collect::<Result<_, _>>()?,
            };
            Ok((held, listed))
        };
        let trials: Vec<(Held<'_>, Vec<Case>)> = structures.iter().map(prepare).collect::<Result<_, PlantError>>()?;
        let counts: Vec<usize> =
            trials.iter().map(|(_, listed)| listed.len() + options.monte_carlo.unwrap_or(0)).collect();
        let cutoff = Cutoff { deadline: options.deadline, cancel: options.cancel.clone() };
        // Scenario by scenario, so that each is optimised once, and a cut leaves every structure the same ones.
        let scenario = |k: usize| {
            let (mut outcomes, mut known) = (Vec::new(), None);
            for ((held, listed), _) in trials.iter().zip(&counts).filter(|(_, count)| k < **count) {
                if cutoff.is_reached() || PlantError::check_stop(&options.stop).is_err() {
                    return None;
                }
                let case = listed.get(k).cloned();
                let case = case.unwrap_or_else(|| Case::drawn(plant, &held.structure, options, k - listed.len()));
                known.take_if(|(disturbances, _)| *disturbances != case.disturbances);
                let (_, optimum) = known.get_or_insert_with(|| {
                    (case.disturbances.clone(), self.nominal.reoptimize(&case.disturbances).map(|optimum| optimum.cost))
                });
                outcomes.push(outcome(held, case, optimum.clone(), &shown));
            }
            Some(outcomes.into_iter())
        };
        let longest = counts.iter().copied().max().unwrap_or(0);
        let mut done = on_threads(options.threads, || cutoff.in_order(longest, scenario))?;
        PlantError::check_stop(&options.stop)?;
        let validation = |(structure, count): (&Structure, usize)| {
            let outcomes: Vec<Outcome> = done.iter_mut().take(count).filter_map(Iterator::next).collect();
            let skipped = count - outcomes.len();
            Validation::new(structure.clone(), options.cascades.clone(), outcomes, skipped)
        };
        Ok(structures.iter().zip(counts).map(validation).collect())
    }

    pub(crate) fn shown(&self, names: &[String]) -> Result<Vec<(String, Node)>, PlantError> {
        let find = |name: &String| Ok((name.clone(), self.nominal.plant.0.quantity(name)?));
        names.iter().map(find).collect::<Result<_, String>>().map_err(|problem| PlantError::option("show", problem))
    }
}

fn outcome(held: &Held<'_>, case: Case, mut optimum: Result<f64, Failure>, shown: &[(String, Node)]) -> Outcome {
    let (nominal, plant) = (held.nominal, &*held.nominal.plant.0);
    let state = held.solve(&case);
    let mut outcome = Outcome {
        local_loss: held.local_loss(&case),
        name: case.name,
        disturbances: case.disturbances,
        errors: case.errors,
        loss: None,
        problem: None,
        cost: None,
        optimal_cost: None,
        violations: Vec::new(),
        held_at: Vec::new(),
        gradient: Vec::new(),
        values: Vec::new(),
    };
    if let Some(state) = &state {
        describe(held, state, shown, &mut outcome);
    }
    let allowed_cost = outcome.cost.filter(|_| outcome.violations.is_empty());
    if let Some((cost, state)) = allowed_cost.zip(state) {
        // A steady state that beats the optimum shows that to be only local.
        if optimum.as_ref().map_or(true, |optimum| cost < optimum - 1e-9 * cost.abs()) {
            optimum = steady::optimize(plant, state.point, &nominal.optimum).map(|optimum| optimum.cost);
        }
    }
    outcome.optimal_cost = optimum.as_ref().ok().copied();
    let broken = |v: &Violation| format!("{} ({})", v.constraint, wording::number(v.value));
    match (allowed_cost, &optimum) {
        (Some(cost), Ok(optimum)) => outcome.loss = Some((cost - optimum).max(0.0)),
        (Some(_), Err(_)) => outcome.problem = Some("no optimum was found to compare with".to_owned()),
        (None, _) => {
            let mut problem = match outcome.cost {
                Some(_) => format!("breaks {}", wording::list(outcome.violations.iter().map(broken))),
                None => "no steady state was found at the setpoints".to_owned(),
            };
            if matches!(optimum, Err(Failure::Infeasible(_))) {
                problem.push_str("; no operating point meets the constraints");
            }
            outcome.problem = Some(problem);
        }
    }
    outcome
}

fn describe(held: &Held<'_>, state: &SteadyState, shown: &[(String, Node)], outcome: &mut Outcome) {
    let plant = &*held.nominal.plant.0;
    let mut sweep = Sweep::new(&plant.graph);
    let reduction = held.nominal.regulation.reduce(&mut sweep, &state.point);
    outcome.gradient = reduction.map(|reduction| reduction.gradient).unwrap_or_default();
    outcome.cost = Some(sweep.value(plant.cost.node)).filter(|cost| cost.is_finite());
    outcome.values = shown.iter().map(|(name, node)| (name.clone(), sweep.value(*node))).collect();
    outcome.held_at = held.held_at(state);
    outcome.violations = (plant.limits.iter().enumerate())
        .filter(|(i, _)| held.is_broken(*i, &sweep))
        .map(|(_, limit)| Violation { constraint: limit.text.clone(), value: sweep.value(limit.quantity) })
        .collect();
}
