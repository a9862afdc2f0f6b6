//! What a validation found.

use crate::{Cascade, Structure};

/// One structure's losses on the nonlinear plant.
///
/// The statistics cover the feasible scenarios alone, and are NaN if there is none: read them with
/// [`Validation::infeasible`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Validation {
    /// What was held.
    pub structure: Structure,
    /// The limits that were protected.
    pub cascades: Vec<Cascade>,
    /// Every scenario, feasible or not.
    pub scenarios: Vec<Outcome>,
    /// The number of scenarios without a loss.
    pub infeasible: usize,
    /// The number of scenarios that a deadline or a cancellation cut. They are not in `scenarios`.
    pub skipped: usize,
    /// The mean loss.
    pub mean_loss: f64,
    /// The largest loss.
    pub max_loss: f64,
    /// The sample standard deviation of the loss; 0 for one scenario.
    pub std_loss: f64,
    /// The mean cost.
    pub mean_cost: f64,
    /// The mean loss that the local model predicts for the same scenarios.
    pub mean_local_loss: f64,
}

/// One scenario's steady state.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// `X1+`, `error:F3-`, `mc17`, or the name that you gave it.
    pub name: String,
    /// `cost` less `optimal_cost`; `None` if the scenario is infeasible.
    pub loss: Option<f64>,
    /// Why it is infeasible.
    pub problem: Option<String>,
    /// The loss that the local model predicts, knowing nothing of limits or cascades.
    pub local_loss: f64,
    /// The cost with the controlled variables held, even if that breaks a limit; `None` without a steady state.
    pub cost: Option<f64>,
    /// The least cost within the constraints; `None` if no optimum was found.
    pub optimal_cost: Option<f64>,
    /// The value of each disturbance, in the model's order.
    pub disturbances: Vec<f64>,
    /// The error of each of the structure's measurements.
    pub errors: Vec<f64>,
    /// The limits that are broken.
    pub violations: Vec<Violation>,
    /// The limits at which a cascade holds the plant.
    pub held_at: Vec<String>,
    /// The reduced gradient of the cost in the free inputs; empty without a steady state.
    pub gradient: Vec<f64>,
    /// The values of what `show` named; empty without a steady state.
    pub values: Vec<(String, f64)>,
}

/// A limit that is broken.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Violation {
    /// Such as `P2 >= 40`.
    pub constraint: String,
    /// The value of its left side.
    pub value: f64,
}

impl Outcome {
    /// Whether there is a steady state within the constraints, and an optimum to compare it with.
    pub fn feasible(&self) -> bool {
        self.loss.is_some()
    }
}

impl Validation {
    pub(super) fn new(structure: Structure, cascades: Vec<Cascade>, scenarios: Vec<Outcome>, skipped: usize) -> Self {
        let feasible = || scenarios.iter().filter(|outcome| outcome.feasible());
        let losses = || feasible().filter_map(|outcome| outcome.loss);
        let count = feasible().count() as f64;
        let mean_loss = losses().sum::<f64>() / count;
        let squares: f64 = losses().map(|loss| (loss - mean_loss).powi(2)).sum();
        Self {
            structure,
            cascades,
            infeasible: scenarios.len() - feasible().count(),
            skipped,
            mean_loss,
            max_loss: losses().fold(f64::NAN, f64::max),
            std_loss: if count == 0.0 { f64::NAN } else { (squares / (count - 1.0).max(1.0)).sqrt() + 0.0 },
            mean_cost: feasible().filter_map(|outcome| outcome.cost).sum::<f64>() / count,
            mean_local_loss: feasible().map(|outcome| outcome.local_loss).sum::<f64>() / count,
            scenarios,
        }
    }

    /// Orders structures from best to worst: fewer infeasible scenarios first, then less mean loss.
    pub fn compare(&self, other: &Self) -> std::cmp::Ordering {
        self.infeasible.cmp(&other.infeasible).then(self.mean_loss.total_cmp(&other.mean_loss))
    }
}
