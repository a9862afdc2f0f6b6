//! What a search found.

use selfopt_loss::{Combination, Criterion, Selection, Uncertainty};

use crate::SearchState;

/// How a search ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The results are proved best, to within the gap asked for.
    Optimal,
    /// Time ran out; the results are the best so far.
    TimeLimit,
    /// The search was asked to stop; the results are the best so far.
    Interrupted,
    /// No subset meets the constraints and controls every input.
    Infeasible,
}

selfopt_loss::named_choices!(
    Status, "status",
    Optimal => "optimal", TimeLimit => "time_limit", Interrupted => "interrupted", Infeasible => "infeasible",
);

impl Status {
    /// Whether the search stopped before it had a proof.
    pub fn stopped_early(self) -> bool {
        matches!(self, Self::TimeLimit | Self::Interrupted)
    }
}

/// The best subsets of one size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SearchResult {
    /// What was minimised.
    pub criterion: Criterion,
    /// How disturbances and errors were distributed.
    pub uncertainty: Uncertainty,
    /// How each subset's `H` was chosen.
    pub combination: Combination,
    /// The subset size.
    pub n: usize,
    /// How the search ended.
    pub status: Status,
    /// No subset scores less than this, in the criterion's units. Infinite if there is no subset.
    pub lower_bound: f64,
    /// `(best - lower_bound) / best`; 1 if the search stopped before finding a subset.
    pub gap: f64,
    /// The nodes visited, or for enumeration the subsets.
    pub nodes: u64,
    /// The time that the search took.
    pub seconds: f64,
    /// The best subsets, best first. Singular subsets are never listed.
    pub results: Vec<Selection>,
    /// When infeasible, a sentence that names the constraints in conflict.
    pub conflict: Option<String>,
    /// Where to go on from.
    #[doc(hidden)]
    pub state: SearchState,
}

impl SearchResult {
    /// The best subset, if any was found.
    pub fn best(&self) -> Option<&Selection> {
        self.results.first()
    }
}

pub(crate) fn relative_gap(best: f64, lower_bound: f64) -> f64 {
    if lower_bound >= best { 0.0 } else { 1.0 - lower_bound / best }
}
