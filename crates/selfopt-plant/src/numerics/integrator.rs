//! Stiff differential and algebraic equations of index one, by Hairer and Wanner's SDIRK4.
//!
//! The method is L-stable and stiffly accurate, so algebraic equations hold at the end of each step.
//! It keeps no history and has no explicit stage, so a jump in a signal between steps costs nothing.

use super::relaxation::ImplicitStep;
use super::{Equations, Newton, largest};

const DIAGONAL: f64 = 0.25;
const TIMES: [f64; 5] = [0.25, 0.75, 0.55, 0.5, 1.0];
const BELOW_DIAGONAL: [&[f64]; 5] = [
    &[],
    &[0.5],
    &[17.0 / 50.0, -1.0 / 25.0],
    &[371.0 / 1360.0, -137.0 / 2720.0, 15.0 / 544.0],
    &[25.0 / 24.0, -49.0 / 48.0, 125.0 / 16.0, -85.0 / 12.0],
];
/// The weights of order four less those of order three.
const ERROR_WEIGHTS: [f64; 5] = [-3.0 / 16.0, -27.0 / 32.0, 25.0 / 32.0, 0.0, 0.25];

/// The error allowed in one step, relative to each state's size.
const TOLERANCE: f64 = 1e-7;

/// Equations in which time acts through given entries of the point.
pub(crate) trait Dynamics: Equations {
    fn set_time(&self, time: f64, point: &mut [f64]);
}

pub(crate) struct Integrator {
    newton: Newton,
    /// Each derivative's row, and the place of its state.
    states: Vec<(usize, usize)>,
    /// The step length to try next.
    length: f64,
    /// The length that the factors in `newton` are for.
    factorised_for: f64,
}

impl Integrator {
    pub fn new(mut newton: Newton, states: Vec<(usize, usize)>) -> Self {
        // A controller of high gain leaves its limit in a very narrow band.
        (newton.least_damping, newton.tolerance) = (1e-7, 1e-11);
        Self { newton, states, length: f64::INFINITY, factorised_for: 0.0 }
    }

    /// Takes one step from `time` towards `end`, and returns the time reached, if any step succeeds.
    pub fn advance(&mut self, system: &mut impl Dynamics, point: &mut Vec<f64>, time: f64, end: f64) -> Option<f64> {
        let least = 4.0 * f64::EPSILON * end;
        loop {
            let steps = ((end - time) / self.length).ceil().max(1.0);
            let length = (end - time) / steps;
            let attempt = self.attempt(system, point, time, length);
            let growth = attempt.as_ref().map_or(0.25, |(_, error)| (0.9 * error.powf(-0.25)).clamp(0.2, 5.0));
            match attempt {
                Some((reached, error)) if error <= 1.0 => {
                    // A step cut short by `end` says little about the next one.
                    self.length = if growth < 1.0 { length * growth } else { self.length.max(length * growth) };
                    *point = reached;
                    return Some(if steps == 1.0 { end } else { time + length });
                }
                _ if length <= least => return None,
                _ => self.length = length * growth,
            }
        }
    }

    /// The point after one step, and its error as a share of the tolerance.
    fn attempt(
        &mut self,
        system: &mut impl Dynamics,
        start: &[f64],
        time: f64,
        length: f64,
    ) -> Option<(Vec<f64>, f64)> {
        if (length / self.factorised_for - 1.0).abs() > 0.02 {
            (self.newton.reuse, self.factorised_for) = (false, length);
        }
        let (mut point, mut base) = (start.to_vec(), start.to_vec());
        // For each stage, the step length times each state's derivative.
        let mut changes: Vec<Vec<f64>> = Vec::with_capacity(TIMES.len());
        let combined = |weights: &[f64], changes: &[Vec<f64>], state: usize| -> f64 {
            weights.iter().zip(changes).map(|(weight, change)| weight * change[state]).sum()
        };
        for (share, weights) in TIMES.into_iter().zip(BELOW_DIAGONAL) {
            for (state, &(_, place)) in self.states.iter().enumerate() {
                base[place] = start[place] + combined(weights, &changes, state);
            }
            system.set_time(time + share * length, &mut point);
            let mut step =
                ImplicitStep { equations: system, states: &self.states, base: &base, length: DIAGONAL * length };
            self.newton.solve(&mut step, &mut point).ok()?;
            changes.push(self.states.iter().map(|&(_, place)| (point[place] - base[place]) / DIAGONAL).collect());
        }
        // The estimate of order three is not L-stable, so it passes through one more implicit step (Shampine's filter).
        let (mut residuals, mut errors) = (vec![0.0; system.count()], base);
        for (state, &(row, _)) in self.states.iter().enumerate() {
            residuals[row] = combined(&ERROR_WEIGHTS, &changes, state) / (DIAGONAL * length);
        }
        self.newton.factors.correction(&mut residuals, &mut errors);
        let allowed = |place: usize| TOLERANCE * point[place].abs().max(self.newton.typical[place]);
        let error = largest(self.states.iter().map(|&(_, place)| errors[place] / allowed(place)));
        Some((point, error))
    }
}
