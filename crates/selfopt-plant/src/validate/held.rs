//! The steady state with the controlled variables at their setpoints.

use super::cascade::{Guard, guards};
use super::cases::Case;
use crate::definition::Definition;
use crate::graph::{Graph, Sweep};
use crate::linearize::Nominal;
use crate::numerics::{Equations, Newton, continuation, dot};
use crate::steady::{Row, System};
use crate::structure::Resolved;
use crate::{Cascade, Linearization, PlantError, Structure};

/// A plant under one structure.
pub(super) struct Held<'a> {
    pub nominal: &'a Nominal,
    pub structure: Resolved,
    pub guards: Vec<Guard>,
    pub cascades: Vec<Cascade>,
    graph: Graph,
    /// Each controlled variable less its nominal value.
    variables: Vec<Row>,
    /// By how much each limit may be passed through rounding.
    allowances: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct SteadyState {
    pub point: Vec<f64>,
    /// For each controlled variable, the guard that it has given way to.
    pub yielded: Vec<Option<usize>>,
}

impl<'a> Held<'a> {
    pub fn new(local: &'a Linearization, structure: &Structure, cascades: &[Cascade]) -> Result<Self, PlantError> {
        let (nominal, structure) = (&local.nominal, Resolved::new(local, structure)?);
        let (guards, cascades) = guards(nominal, &structure, cascades)?;
        let mut graph = nominal.plant.0.graph.clone();
        let variables = match structure.is_gradient() {
            true => (0..structure.h.nrows()).map(|j| Row::Gradient(j, None)).collect(),
            false => {
                let readings: Vec<_> = structure.readings.iter().map(|reading| reading.node).collect();
                structure.deviations(&mut graph, &readings).into_iter().map(Row::Node).collect()
            }
        };
        Ok(Self { nominal, structure, guards, cascades, graph, variables, allowances: nominal.allowances(1e-9) })
    }

    fn plant(&self) -> &'a Definition {
        &self.nominal.plant.0
    }

    /// The true values, less the nominal ones, at which the controlled variables read their setpoints.
    fn targets(&self, case: &Case) -> Vec<f64> {
        let misread = self.structure.h.dot(&ndarray::aview1(&case.errors));
        misread.iter().zip(&case.offsets).map(|(error, offset)| -error - offset).collect()
    }

    /// The loss by the local model: `z' Juu z / 2`, where `z` is how far the inputs are from their optimum.
    pub fn local_loss(&self, case: &Case) -> f64 {
        let moved: Vec<f64> =
            self.plant().disturbances.iter().zip(&case.disturbances).map(|(d, v)| v - d.nominal).collect();
        let missed = ndarray::Array1::from(self.targets(case)) - self.structure.drift.dot(&ndarray::aview1(&moved));
        let inputs = self.structure.inverse_gain.dot(&missed).to_vec();
        dot(&inputs, &self.nominal.juu.dot(&ndarray::aview1(&inputs)).to_vec()) / 2.0
    }

    pub fn is_broken(&self, limit: usize, sweep: &Sweep<'_>) -> bool {
        let excess = sweep.value(self.plant().limits[limit].excess.node);
        excess.is_nan() || excess > self.allowances[limit]
    }

    /// Follows the steady state from the nominal one, so that it stays on the same branch.
    pub fn solve(&self, case: &Case) -> Option<SteadyState> {
        let (plant, regulation) = (self.plant(), &self.nominal.regulation);
        let mut system = System::new(&self.graph, regulation.held.iter().copied());
        system.regulation = self.structure.is_gradient().then_some(regulation);
        self.variables.iter().for_each(|row| system.push(*row));
        let movable = regulation.typical.iter().map(|size| if *size > 0.0 { 1.0 } else { 0.0 }).collect();
        let mut newton = Newton::new(movable, regulation.typical.clone());
        newton.least_damping = 1.0;
        let targets = self.targets(case);
        let start = SteadyState { point: self.nominal.optimum.point.clone(), yielded: vec![None; targets.len()] };
        let solve = |known: &SteadyState, share: f64| {
            let mut state = known.clone();
            for (place, goal) in plant.disturbance_places().zip(&case.disturbances) {
                state.point[place] = goal + (1.0 - share) * (start.point[place] - goal);
            }
            let targets: Vec<f64> = targets.iter().map(|target| share * target).collect();
            for _ in 0..=2 * self.guards.len() {
                self.close_loops(&mut system, &state.yielded, &targets);
                newton.reuse = false;
                newton.solve(&mut system, &mut state.point).map_err(drop)?;
                if !self.switch(&mut system, &mut state, &targets) {
                    return Ok(state);
                }
            }
            Err(())
        };
        continuation(&start, solve).ok()
    }

    fn close_loops(&self, system: &mut System<'_>, yielded: &[Option<usize>], targets: &[f64]) {
        for (j, row) in (self.nominal.regulation.held.len()..system.count()).enumerate() {
            (system.rows[row], system.targets[row]) = match yielded[j] {
                Some(guard) => (Row::Node(self.plant().limits[self.guards[guard].limit].excess.node), 0.0),
                None => (self.variables[j], targets[j]),
            };
        }
    }

    /// Lets go of one limit or takes hold of one, if the steady state calls for it.
    fn switch(&self, system: &mut System<'_>, state: &mut SteadyState, targets: &[f64]) -> bool {
        if self.guards.is_empty() {
            return false;
        }
        self.close_loops(system, &vec![None; targets.len()], targets);
        let mut residuals = vec![0.0; system.count()];
        system.residuals(&state.point, &mut residuals);
        let above_setpoint = &residuals[self.nominal.regulation.held.len()..];
        for (k, guard) in self.guards.iter().enumerate() {
            let holding = state.yielded[guard.variable] == Some(k);
            if holding && above_setpoint[guard.variable] * guard.slope > self.allowances[guard.limit] {
                state.yielded[guard.variable] = None;
                return true;
            }
            // A variable that has given way to one limit can go further for another, but not back.
            let opposed =
                state.yielded[guard.variable].is_some_and(|other| self.guards[other].slope * guard.slope < 0.0);
            if !holding && !opposed && self.is_broken(guard.limit, &system.sweep) {
                state.yielded[guard.variable] = Some(k);
                return true;
            }
        }
        false
    }
}
