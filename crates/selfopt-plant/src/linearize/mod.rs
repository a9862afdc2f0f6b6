//! The nominal optimum, and the local model around it.

mod curvature;
mod freedom;
mod model;
mod range;
mod result;

use ndarray::Array2;

pub(crate) use self::result::Nominal;
pub use self::result::{ActiveConstraint, Linearization, LinearizeOptions};
use crate::definition::{Definition, Limit};
use crate::graph::Sweep;
use crate::numerics::{Newton, add_scaled, relative_size, scales};
use crate::steady::{self, Failure, Optimum, Reduction, Regulation, Row, System};
use crate::{Plant, PlantError, PlantErrorKind, wording};

pub(crate) fn linearize(shared: &Plant, options: &LinearizeOptions) -> Result<Linearization, PlantError> {
    let plant = &*shared.0;
    let start = steady::first_steady_state(plant)?;
    let mut optimum = steady::first_optimum(plant, start).map_err(|failure| explain(plant, &failure))?;
    let regulation = freedom::regulation(plant, &optimum, options.free_inputs.as_deref())?;
    polish(plant, &regulation, &mut optimum);

    let mut sweep = Sweep::new(&plant.graph);
    let reduction = (regulation.reduce(&mut sweep, &optimum.point))
        .map_err(|_| explain(plant, &Failure::NoConvergence(optimum.point.clone())))?;
    optimum.cost = sweep.value(plant.cost.node);
    let directions: Vec<Vec<f64>> = regulation.free.iter().map(|place| reduction.direction(*place)).collect();
    let disturbed: Vec<Vec<f64>> = plant.disturbance_places().map(|place| reduction.direction(place)).collect();
    let [juu, jud] = [&directions, &disturbed]
        .map(|along| curvature::second_derivatives(&regulation, &reduction, &mut sweep, along));
    let factor = curvature::check_minimum(plant, &regulation, &optimum.point, &directions, &juu)?;

    let mut sensitivities = disturbed.clone();
    for (k, sensitivity) in sensitivities.iter_mut().enumerate() {
        let moves = factor.backward(factor.forward(&jud.iter().map(|row| row[k]).collect::<Vec<_>>()));
        moves.iter().zip(&directions).for_each(|(length, direction)| add_scaled(sensitivity, -length, direction));
    }
    let jud = Array2::from_shape_fn((jud.len(), disturbed.len()), |(i, k)| jud[i][k] + 0.0);
    let juu = Array2::from_shape_fn((juu.len(), juu.len()), |(i, j)| (juu[i][j] + juu[j][i]) / 2.0);
    let nominal = Nominal { plant: shared.clone(), optimum, regulation, directions, sensitivities, juu };

    let mut warnings = plant.warnings.clone();
    let model = model::assemble(&nominal, &mut sweep, &disturbed, jud, &mut warnings)?;
    if options.check_range {
        warnings.extend(range::warnings(&nominal));
    }
    let mut values = plant.variables.iter().zip(&nominal.optimum.point).map(|(v, value)| (v.name.clone(), *value));
    let inputs = values.by_ref().take(plant.input_count).collect();
    Ok(Linearization {
        model,
        cost: nominal.optimum.cost,
        inputs,
        variables: values.chain(plant.defined.iter().map(|d| (d.label.clone(), sweep.value(d.node)))).collect(),
        active_constraints: active_constraints(plant, &nominal.optimum, &reduction),
        warnings,
        nominal,
    })
}

impl Nominal {
    pub fn reoptimize(&self, disturbances: &[f64]) -> Result<Optimum, Failure> {
        steady::reoptimize(&self.plant.0, &self.optimum, &self.sensitivities, disturbances)
    }

    /// For each limit, `share` of the size of its terms: how far it may be passed through numerical error.
    pub fn allowances(&self, share: f64) -> Vec<f64> {
        let (plant, point) = (&*self.plant.0, &self.optimum.point);
        let (mut sweep, mut gradient) = (Sweep::new(&plant.graph), vec![0.0; point.len()]);
        sweep.differentiate(point);
        let scales = scales(point, &self.regulation.typical);
        let allowance = |limit: &Limit| {
            sweep.gradient(&[(1.0, limit.excess.node)], &mut gradient);
            let terms = gradient.iter().zip(&scales).map(|(slope, scale)| (slope * scale).abs());
            share * terms.filter(|term| term.is_finite()).fold(limit.magnitude(&sweep), f64::max)
        };
        plant.limits.iter().map(allowance).collect()
    }
}

/// Takes the last digits by Newton's method on the optimality conditions, and puts inputs exactly on their limits.
fn polish(plant: &Definition, regulation: &Regulation, optimum: &mut Optimum) {
    let mut system = System::new(&plant.graph, regulation.held.iter().copied());
    system.regulation = Some(regulation);
    (0..regulation.free.len()).for_each(|j| system.push(Row::Gradient(j, None)));
    let mut point = optimum.point.clone();
    if Newton::new(steady::states_first(plant), plant.typical_sizes()).solve(&mut system, &mut point).is_ok() {
        let change: Vec<f64> = point.iter().zip(&optimum.point).map(|(new, old)| new - old).collect();
        if relative_size(&change, &scales(&point, &regulation.typical)) < 1e-5 {
            optimum.point = point;
        }
    }
    for limit in optimum.active.iter().map(|(i, _)| &plant.limits[*i]) {
        let place = (0..plant.variables.len()).find(|place| plant.graph.variable(*place) == limit.quantity);
        if let Some((place, bound)) = place.zip(plant.graph.constant_value(limit.bound)) {
            optimum.point[place] = bound;
        }
    }
}

fn active_constraints(plant: &Definition, optimum: &Optimum, reduction: &Reduction) -> Vec<ActiveConstraint> {
    let limits = optimum.active.iter().map(|(i, _)| &plant.limits[*i].excess.label);
    let names = plant.specifications.iter().map(|held| &held.name).chain(limits);
    let rows = plant.equalities.len() - plant.specifications.len()..;
    (names.zip(freedom::held_texts(plant, optimum)).zip(rows))
        .map(|((name, text), row)| ActiveConstraint {
            name: name.clone(),
            constraint: text.clone(),
            multiplier: reduction.multiplier(row) + 0.0,
        })
        .collect()
}

pub(crate) fn explain(plant: &Definition, failure: &Failure) -> PlantError {
    match failure {
        Failure::Infeasible(limits) => {
            let limits = limits.iter().map(|i| &plant.limits[*i]);
            let limits = wording::list(limits.map(|limit| format!("{} (line {})", limit.text, limit.excess.line)));
            PlantError::new(
                PlantErrorKind::Infeasible,
                format!("infeasible: no steady state was found that meets {limits}"),
            )
        }
        Failure::Unbounded(place) => {
            let name = &plant.variables[*place].name;
            PlantError::new(
                PlantErrorKind::Unbounded,
                format!("no optimum: the cost keeps falling as {name} runs away; add a limit"),
            )
        }
        Failure::NoConvergence(point) => {
            let advice =
                "start nearer the optimum, add limits, or smooth any abs, min or max that has its corner there";
            let problem =
                format!("no convergence: the search for the optimum stopped at {}; {advice}", plant.inputs_at(point));
            PlantError::new(PlantErrorKind::NoConvergence, problem)
        }
    }
}
