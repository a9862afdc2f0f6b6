//! The steady states as a surface, with local coordinates on it.
//!
//! The optimiser never leaves the surface: it moves the free variables and solves for the rest.

use super::{Chart, Effort, Landscape, Sample, System, states_first};
use crate::definition::Definition;
use crate::graph::Node;
use crate::numerics::{Newton, Stuck, dot, scales};

/// A dependent variable that moves this many times faster than a free one makes the better coordinate.
/// In a distillation column that swaps the flows, in which it is very nonlinear, for compositions.
const SWAP_RATIO: f64 = 20.0;

pub(super) struct Surface<'a> {
    plant: &'a Definition,
    system: System<'a>,
    newton: Newton,
}

impl<'a> Surface<'a> {
    /// `coordinates` are pivot weights that an earlier search ended with.
    pub fn new(plant: &'a Definition, coordinates: Option<&[f64]>, effort: &'a Effort) -> Self {
        let preference = coordinates.map_or_else(|| states_first(plant), <[f64]>::to_vec);
        let mut system = System::new(&plant.graph, plant.equalities.iter().map(|equation| equation.node));
        system.effort = Some(effort);
        Self { plant, system, newton: Newton::new(preference, plant.typical_sizes()) }
    }

    /// Chooses the free variables, and leaves the sweep differentiated at `point`.
    fn directions(&mut self, point: &[f64]) -> Result<Vec<Vec<f64>>, Stuck> {
        let (scales, count) = (scales(point, &self.newton.typical), self.plant.variables.len());
        let mut swaps = 0;
        loop {
            if self.newton.factorise(&mut self.system, point).is_err() {
                (self.newton.preference, swaps) = (states_first(self.plant), swaps + 1);
                self.newton.factorise(&mut self.system, point)?;
            }
            self.newton.preference.fill(0.0);
            self.newton.factors.dependent().for_each(|place| self.newton.preference[place] = 1.0);
            let (mut directions, mut fastest) = (Vec::new(), (SWAP_RATIO, None));
            for free in (0..count).filter(|place| self.newton.preference[*place] == 0.0) {
                let mut direction = self.newton.factors.direction(free);
                direction.iter_mut().for_each(|entry| *entry *= scales[free]);
                for (place, speed) in (0..count).map(|place| (place, direction[place].abs() / scales[place])) {
                    fastest = if speed > fastest.0 { (speed, Some((free, place))) } else { fastest };
                }
                directions.push(direction);
            }
            match fastest.1 {
                Some((free, dependent)) if swaps <= 2 * directions.len() => {
                    self.newton.preference.swap(free, dependent)
                }
                _ => return Ok(directions),
            }
            swaps += 1;
        }
    }
}

impl Landscape for Surface<'_> {
    fn plant(&self) -> &Definition {
        self.plant
    }

    fn coordinates(&self) -> Vec<f64> {
        self.newton.preference.clone()
    }

    fn settle(&mut self, mut point: Vec<f64>) -> Option<Sample> {
        if self.newton.solve(&mut self.system, &mut point).is_err() {
            self.newton.reuse = false;
            return None;
        }
        Sample::at(self.plant, &mut self.system.sweep, point)
    }

    fn chart(&mut self, here: Sample) -> Result<Chart, Stuck> {
        let directions = self.directions(&here.point)?;
        Chart::new(self.plant, &mut self.system.sweep, directions, here)
    }

    fn hessian(&mut self, chart: &Chart, active: &[(usize, f64)]) -> Option<Vec<Vec<f64>>> {
        let (plant, sweep) = (self.plant, &mut self.system.sweep);
        let mut lagrangian: Vec<(f64, Node)> =
            active.iter().map(|&(i, multiplier)| (multiplier, plant.limits[i].excess.node)).collect();
        lagrangian.push((1.0, plant.cost.node));
        let mut row = vec![0.0; sweep.width()];
        sweep.gradient(&lagrangian, &mut row);
        let multipliers = self.newton.factors.multipliers(&mut row);
        lagrangian.extend(multipliers.into_iter().zip(plant.equalities.iter().map(|equation| equation.node)));
        let projected = |direction: &Vec<f64>| {
            sweep.follow(direction);
            sweep.curvature(&lagrangian, &mut row);
            // A power such as u^1.5 has no second derivative at zero, where its first is still of use.
            chart.directions.iter().map(|other| dot(other, &row)).map(|h| if h.is_finite() { h } else { 0.0 }).collect()
        };
        Some(chart.directions.iter().map(projected).collect())
    }
}
