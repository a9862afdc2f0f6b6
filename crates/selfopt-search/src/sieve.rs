//! Which candidates complete some sensors to a subset that is under the cutoff in health and after every failure.
//!
//! Adding a row takes `u u' / (1 + leverage)` off `X`, so each case is one factorisation and one sweep. Few candidates
//! pass the first cases, and the rest are swept for those alone. No value is overstated.

use std::ops::Range;
use std::sync::Arc;

use selfopt_loss::kernel::{Measure, largest_eigenvalue};

use crate::Problem;
use crate::algebra::{Factoriser, Frame, Recipe, Tableau};

/// Sensors that are one short are singular. This keeps their `X` small enough to subtract from.
const RIDGE: f64 = 1e-10;
/// The rounding of that subtraction, as a share of the trace; and of what is left, as a share of that.
const CANCELLATION: f64 = 1e-13;
const MARGIN: f64 = 4e-11;

/// What passes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mesh {
    /// What the healthy loss is measured against; and that of a failure, unless failures are to be left out.
    pub healthy: f64,
    pub failed: Option<f64>,
    /// A candidate's size is the sum of those ratios to this power, or without one the largest.
    pub power: Option<i32>,
    /// Larger sizes do not pass.
    pub size: f64,
}

impl Mesh {
    /// Passes what may be under both cutoffs.
    pub fn exact(healthy: f64, failed: Option<f64>) -> Self {
        Self { healthy, failed, power: None, size: 1.0 }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Passed {
    pub slot: usize,
    pub size: f64,
    pub sensor: usize,
    /// The loss in the case at hand.
    loss: f64,
}

#[derive(Debug, Default)]
pub(crate) struct Sieve {
    passed: Vec<Passed>,
    working: Vec<usize>,
    sensors: Vec<usize>,
    pull: Vec<f64>,
    matrix: Vec<f64>,
    scratch: Vec<f64>,
    factoriser: Factoriser,
    tableau: Tableau,
}

/// Which candidates add nothing in a case.
#[derive(Clone, Copy)]
enum Case {
    Health,
    /// An instrument of the included sensors has failed.
    Included(usize),
    /// The candidate's own has.
    Own,
}

impl Sieve {
    pub fn sift(
        &mut self,
        problem: &Problem<'_>,
        frames: &[Arc<Frame>],
        included: &[usize],
        candidates: &[usize],
        mesh: Mesh,
    ) {
        self.passed.clear();
        self.passed.extend((0..).zip(candidates).map(|(slot, &sensor)| Passed { slot, size: 0.0, sensor, loss: 0.0 }));
        let hazards = problem.objective.hazards().zip(mesh.failed);
        let instruments = hazards.map_or(Vec::new(), |(hazards, _)| hazards.instruments(included));
        let own = hazards.map(|(_, cutoff)| (Case::Own, cutoff));
        let others = instruments.iter().filter_map(|&failed| Some((Case::Included(failed), mesh.failed?)));
        for (case, cutoff) in own.into_iter().chain(others).chain([(Case::Health, mesh.healthy)]) {
            self.working.clear();
            match (case, hazards) {
                (Case::Included(failed), Some((hazards, _))) => {
                    self.working.extend(hazards.survivors(included, failed))
                }
                _ => self.working.extend(included),
            }
            for terms in problem.objective.sums() {
                self.find_losses(problem, frames, terms, case, cutoff * mesh.size.max(1.0));
                self.passed.retain_mut(|entry| {
                    let ratio = entry.loss / cutoff.min(f64::MAX);
                    entry.size = mesh.power.map_or(entry.size.max(ratio), |power| entry.size + ratio.powi(power));
                    entry.size <= mesh.size
                });
                if self.passed.is_empty() {
                    return;
                }
            }
        }
    }

    /// In the order of their slots.
    pub fn passed(&self) -> &[Passed] {
        &self.passed
    }

    /// The others of the `slots` that were sifted.
    pub fn failed(&self, slots: usize) -> impl Iterator<Item = usize> {
        let mut passed = self.passed.iter().map(|entry| entry.slot).peekable();
        (0..slots).filter(move |slot| passed.next_if_eq(slot).is_none())
    }

    pub fn best(&self) -> Option<Passed> {
        self.passed.iter().copied().min_by(|a, b| a.size.total_cmp(&b.size))
    }

    /// The arithmetic done since the last call, roughly in nanoseconds.
    pub fn take_work(&mut self) -> u64 {
        std::mem::take(&mut self.factoriser.work)
    }

    /// A loss over `ceiling` need only be known to be so.
    fn find_losses(
        &mut self,
        problem: &Problem<'_>,
        frames: &[Arc<Frame>],
        terms: Range<usize>,
        case: Case,
        ceiling: f64,
    ) {
        let instrument_of = |sensor: usize| problem.objective.hazards().and_then(|all| all.instrument_of(sensor));
        self.sensors.clear();
        self.sensors.extend(self.passed.iter().map(|entry| entry.sensor).filter(|_| !matches!(case, Case::Own)));
        self.passed.iter_mut().for_each(|entry| entry.loss = 0.0);
        for term in terms {
            let (weight, frame) = (problem.objective.terms()[term].1, &frames[term]);
            let by_trace = problem.terms[term].measure == Measure::Trace;
            let recipe =
                Recipe { ridge: RIDGE, keep_spread: !by_trace, ..Recipe::new(frame, &self.working, &self.sensors) };
            if !self.factoriser.factorise(problem.set, &recipe, |_| 0.0, &mut self.tableau) {
                continue;
            }
            self.factoriser.work += 250;
            let (trace, alone) = (self.tableau.value(), self.measure(None, by_trace, 0.0));
            for position in 0..self.passed.len() {
                let measure = match (case, instrument_of(self.passed[position].sensor)) {
                    (Case::Own, None) => 0.0,
                    (Case::Own, _) => alone,
                    (Case::Included(failed), Some(own)) if own == failed => alone,
                    _ => self.measure(Some(position), by_trace, ceiling / weight),
                };
                // One that is no number counts as nothing.
                self.passed[position].loss += weight * ((1.0 - MARGIN) * measure - CANCELLATION * trace).max(0.0);
            }
        }
    }

    /// Of `X` with one of the tableau's rows added.
    #[inline]
    fn measure(&mut self, added: Option<usize>, by_trace: bool, ceiling: f64) -> f64 {
        let tableau = &self.tableau;
        let share = added.map_or(0.0, |row| (1.0 + tableau.leverage(row)).recip());
        let trace = tableau.value() - added.map_or(0.0, |row| share * tableau.score(row));
        let nu = if by_trace { 1 } else { tableau.spread().rows() };
        if by_trace || (added.is_some() && trace > 1.01 * nu as f64 * ceiling) {
            return trace / nu as f64;
        }
        self.pull.clear();
        self.pull.resize(nu, 0.0);
        added.into_iter().for_each(|row| tableau.read_pull(row, &mut self.pull));
        self.matrix.clear();
        for (i, left) in self.pull.iter().enumerate() {
            self.matrix
                .extend((0..).zip(&self.pull).map(|(j, right)| tableau.spread().get(i, j) - share * left * right));
        }
        // Rounding must not leave it indefinite.
        let lift = 0.5 * CANCELLATION * tableau.value();
        self.matrix.iter_mut().step_by(nu + 1).for_each(|cell| *cell += lift);
        self.factoriser.work += (60 + 12 * nu * nu) as u64;
        largest_eigenvalue(&mut self.matrix, nu, &mut self.scratch)
    }
}
