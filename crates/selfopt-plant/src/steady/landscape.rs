//! What the optimiser asks of a plant: steady states, and derivatives along them.

use crate::definition::Definition;
use crate::graph::Sweep;
use crate::numerics::{Inequality, Stuck, add_scaled, dot};

pub(crate) trait Landscape {
    fn plant(&self) -> &Definition;

    /// Hints for a later search nearby.
    fn coordinates(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Solves for the dependent variables of `point`.
    fn settle(&mut self, point: Vec<f64>) -> Option<Sample>;

    fn chart(&mut self, here: Sample) -> Result<Chart, Stuck>;

    /// The Hessian of the Lagrangian in the chart just made, given the limits' multipliers.
    fn hessian(&mut self, chart: &Chart, active: &[(usize, f64)]) -> Option<Vec<Vec<f64>>>;

    /// The steady state at `share` of `step` from the chart's point.
    fn moved(&mut self, chart: &Chart, step: &[f64], share: f64) -> Option<Sample> {
        let mut point = chart.here.point.clone();
        for (direction, length) in chart.directions.iter().zip(step) {
            add_scaled(&mut point, share * length, direction);
        }
        self.settle(point)
    }
}

/// A steady state.
#[derive(Clone)]
pub(crate) struct Sample {
    pub point: Vec<f64>,
    pub cost: f64,
    pub excesses: Vec<f64>,
}

/// First derivatives at a point, in coordinates whose unit is each free variable's own size.
pub(crate) struct Chart {
    pub directions: Vec<Vec<f64>>,
    pub here: Sample,
    pub gradient: Vec<f64>,
    /// The limits, each divided by its entry of `limit_scales`.
    pub limits: Vec<Inequality>,
    pub limit_scales: Vec<f64>,
    /// The changes in the cost and in each limit's excess that are too small to tell. Zero for equations.
    pub cost_noise: f64,
    pub limit_noise: Vec<f64>,
}

impl Sample {
    /// `None` if the cost or a limit is undefined.
    pub fn at(plant: &Definition, sweep: &mut Sweep<'_>, point: Vec<f64>) -> Option<Self> {
        sweep.evaluate(&point);
        let excesses: Vec<f64> = plant.limits.iter().map(|limit| sweep.value(limit.excess.node)).collect();
        let cost = sweep.value(plant.cost.node);
        (cost.is_finite() && excesses.iter().all(|value| value.is_finite())).then_some(Self { point, cost, excesses })
    }
}

impl Chart {
    /// `sweep` must be differentiated at `here`.
    pub fn new(
        plant: &Definition,
        sweep: &mut Sweep<'_>,
        directions: Vec<Vec<f64>>,
        here: Sample,
    ) -> Result<Self, Stuck> {
        let mut gradient = Vec::with_capacity(directions.len());
        let row = |&value: &f64| Inequality { slope: Vec::with_capacity(directions.len()), value };
        let mut limits: Vec<Inequality> = here.excesses.iter().map(row).collect();
        for direction in &directions {
            sweep.follow(direction);
            gradient.push(sweep.slope(plant.cost.node));
            limits
                .iter_mut()
                .zip(&plant.limits)
                .for_each(|(row, limit)| row.slope.push(sweep.slope(limit.excess.node)));
        }
        let mut limit_scales = Vec::with_capacity(limits.len());
        for (row, limit) in limits.iter_mut().zip(&plant.limits) {
            let scale = dot(&row.slope, &row.slope).sqrt().max(limit.magnitude(sweep)).max(f64::MIN_POSITIVE);
            row.slope.iter_mut().chain([&mut row.value]).for_each(|entry| *entry /= scale);
            limit_scales.push(scale);
        }
        if !gradient.iter().chain(limits.iter().flat_map(|row| &row.slope)).all(|entry| entry.is_finite()) {
            return Err(Stuck::NoProgress);
        }
        let limit_noise = vec![0.0; limits.len()];
        Ok(Self { directions, here, gradient, limits, limit_scales, cost_noise: 0.0, limit_noise })
    }

    /// Whether `sample`, which is here or close by, breaks a limit by more than rounding and noise.
    pub fn is_violated(&self, sample: &Sample) -> bool {
        let mut limits = sample.excesses.iter().zip(&self.limit_scales).zip(&self.limit_noise);
        limits.any(|((excess, scale), noise)| (excess - noise) / scale > 1e-10)
    }

    /// The change in the cost, with these penalties on the limits, that is too small to tell.
    pub fn noise(&self, penalties: &[f64]) -> f64 {
        self.cost_noise + dot(penalties, &self.limit_noise)
    }
}
