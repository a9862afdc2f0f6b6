//! The steady state with the controlled variables at their setpoints.

use ndarray::Array2;

use super::cascade::{Guard, guards};
use super::cases::Case;
use crate::definition::Definition;
use crate::graph::{Graph, Node, Sweep};
use crate::linearize::Nominal;
use crate::numerics::inverse;
use crate::numerics::{Equations, Newton, continuation, dot};
use crate::steady::{Row, System};
use crate::structure::Resolved;
use crate::{Cascade, Linearization, PlantError, Structure};

/// A plant under one structure.
pub(super) struct Held<'a> {
    pub nominal: &'a Nominal,
    pub structure: Resolved,
    guards: Vec<Guard>,
    /// The plant's, with one more variable for each guard: how far the controlled variables have retreated for it.
    graph: Graph,
    /// Each controlled variable less its nominal value and those retreats.
    variables: Vec<Row>,
    /// The size of each limit's terms.
    sizes: Vec<f64>,
}

/// By this share of its size a limit may be passed through rounding.
const ROUNDING: f64 = 1e-9;

#[derive(Clone)]
pub(super) struct SteadyState {
    pub point: Vec<f64>,
    /// The guards that hold their limits.
    holding: Vec<usize>,
}

impl<'a> Held<'a> {
    pub fn new(local: &'a Linearization, structure: &Structure, cascades: &[Cascade]) -> Result<Self, PlantError> {
        let (nominal, structure) = (&local.nominal, Resolved::new(local, structure)?);
        let guards = guards(nominal, &structure, cascades)?;
        let mut graph = nominal.plant.0.graph.clone();
        let retreats: Vec<Node> = guards.iter().map(|_| graph.new_variable()).collect();
        let readings: Vec<Node> = structure.readings.iter().map(|reading| reading.node).collect();
        let deviations = structure.deviations(&mut graph, &readings);
        let variable = |(j, deviation): (usize, Node)| {
            let retreat = graph.linear(0.0, guards.iter().map(|guard| guard.retreat[j]).zip(retreats.iter().copied()));
            match structure.is_gradient() {
                true => Row::Gradient(j, Some(retreat)),
                false => Row::Node(graph.linear(0.0, [(1.0, deviation), (-1.0, retreat)])),
            }
        };
        let variables = deviations.into_iter().enumerate().map(variable).collect();
        Ok(Self { nominal, structure, guards, graph, variables, sizes: nominal.allowances(1.0) })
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
        excess.is_nan() || excess > ROUNDING * self.sizes[limit]
    }

    /// The limits at which a cascade holds the plant.
    pub fn held_at(&self, state: &SteadyState) -> Vec<String> {
        state.holding.iter().map(|k| self.plant().limits[self.guards[*k].limit].text.clone()).collect()
    }

    pub fn solve(&self, case: &Case) -> Option<SteadyState> {
        // An outer loop that cannot reach its setpoint at all drives the inner one to a limit.
        let saturated = || (0..self.guards.len()).find_map(|k| self.follow(case, Some(k)));
        let mut state = self.follow(case, None).or_else(saturated)?;
        state.point.truncate(self.plant().graph.width());
        Some(state)
    }

    /// Follows the steady state from the nominal one, so that it stays on the same branch. On the way,
    /// a `driven` guard takes the plant to its limit.
    fn follow(&self, case: &Case, driven: Option<usize>) -> Option<SteadyState> {
        let (plant, regulation) = (self.plant(), &self.nominal.regulation);
        let mut system = System::new(&self.graph, regulation.held.iter().copied());
        system.regulation = self.structure.is_gradient().then_some(regulation);
        self.variables.iter().for_each(|row| system.push(*row));
        let first_guard = system.count();
        (0..self.guards.len()).for_each(|k| system.push(self.guard_row(k, false)));
        let sizes = self.guards.iter().map(|guard| self.sizes[guard.limit]);
        let typical: Vec<f64> = regulation.typical.iter().copied().chain(sizes).collect();
        let mut newton = Newton::new(typical.iter().map(|size| f64::from(u8::from(*size > 0.0))).collect(), typical);
        newton.least_damping = 1.0;

        let mut start = SteadyState { point: self.nominal.optimum.point.clone(), holding: Vec::from_iter(driven) };
        start.point.resize(self.graph.width(), 0.0);
        let slack = driven.map(|k| {
            system.sweep.evaluate(&start.point);
            (first_guard + k, system.sweep.value(plant.limits[self.guards[k].limit].excess.node))
        });
        let targets = self.targets(case);
        let solve = |known: &SteadyState, share: f64| {
            let mut state = known.clone();
            for (place, goal) in plant.disturbance_places().zip(&case.disturbances) {
                state.point[place] = goal + (1.0 - share) * (start.point[place] - goal);
            }
            let own = system.targets[regulation.held.len()..].iter_mut();
            own.zip(&targets).for_each(|(target, goal)| *target = share * goal);
            slack.into_iter().for_each(|(row, slack)| system.targets[row] = (1.0 - share) * slack);
            for _ in 0..=2 * self.guards.len() {
                for (k, row) in system.rows[first_guard..].iter_mut().enumerate() {
                    *row = self.guard_row(k, state.holding.contains(&k));
                }
                newton.reuse = false;
                newton.solve(&mut system, &mut state.point).map_err(drop)?;
                if (driven.is_some() && share < 1.0) || !self.switch(&mut system.sweep, &mut state) {
                    return Ok(state);
                }
            }
            Err(())
        };
        continuation(&start, solve).ok()
    }

    /// Either the limit is met exactly, or nothing retreats for it.
    fn guard_row(&self, k: usize, holding: bool) -> Row {
        Row::Node(match holding {
            true => self.plant().limits[self.guards[k].limit].excess.node,
            false => self.graph.variable(self.plant().graph.width() + k),
        })
    }

    /// Lets go of one limit or takes hold of one, if the steady state calls for it.
    fn switch(&self, sweep: &mut Sweep<'_>, SteadyState { point, holding }: &mut SteadyState) -> bool {
        if self.guards.is_empty() {
            return false;
        }
        let retreats = &point[self.plant().graph.width()..];
        if let Some(at) = holding.iter().position(|k| retreats[*k] < -ROUNDING * self.sizes[self.guards[*k].limit]) {
            holding.remove(at);
            return true;
        }
        sweep.evaluate(point);
        let broken = |k: &usize| !holding.contains(k) && self.is_broken(self.guards[*k].limit, sweep);
        let taken = (0..self.guards.len()).filter(broken).find_map(|k| self.with_guard(holding, k));
        taken.map(|taken| *holding = taken).is_some()
    }

    /// The guards that hold once `new` does. It can replace one that retreats the same way, but none that opposes it.
    fn with_guard(&self, holding: &[usize], new: usize) -> Option<Vec<usize>> {
        let response = |a: usize, b: usize| self.guards[a].response_to(&self.guards[b]);
        let replaced = holding.iter().filter(|old| response(new, **old) < 0.0).map(Some);
        [None].into_iter().chain(replaced).find_map(|replaced| {
            let all: Vec<usize> = holding.iter().filter(|old| Some(*old) != replaced).chain([&new]).copied().collect();
            let responses = Array2::from_shape_fn((all.len(), all.len()), |(i, j)| response(all[i], all[j]));
            // The diagonal is -1, so that of the inverse says how nearly the retreats repeat each other.
            inverse(&responses).filter(|inverse| inverse.diag().iter().all(|entry| entry.abs() < 1e8)).map(|_| all)
        })
    }
}
