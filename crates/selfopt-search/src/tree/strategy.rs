//! Which bounds a node is worth.

use selfopt_loss::kernel::Measure;

use crate::{Method, Problem, tune};

/// The upward bound that a search uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Upward {
    None,
    Inertia,
    Square,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Strategy {
    pub upward: Upward,
    pub downward: bool,
    pub relaxation: bool,
    /// Whether the last open place is settled by one exact sweep.
    pub last_choice: bool,
}

impl Strategy {
    pub fn for_node(problem: &Problem<'_>, places: usize, candidates: usize) -> Self {
        let (nu, width) = (problem.design().nu(), problem.design().width());
        let by_trace = problem.measure() == Measure::Trace;
        // The inertia needs a column for every included sensor, and says little when they are many.
        let upward = match problem.method {
            Method::Downward => Upward::None,
            _ if by_trace && problem.n == nu => Upward::Square,
            _ if problem.n > 3 * width + 8 => Upward::None,
            Method::Auto if by_trace && tune(20, 1.0) == 0.0 => Upward::None,
            _ => Upward::Inertia,
        };
        let last_choice = places == 1 && by_trace && problem.n > nu && problem.method != Method::Downward;
        let exact = last_choice || (places == 1 && upward != Upward::None);
        let relaxation = problem.method == Method::Auto
            && !exact
            && candidates as f64 >= tune(21, 0.0) * places as f64
            && places as f64 >= tune(23, 0.0);
        let downward = problem.method != Method::Upward && !exact && !(relaxation && tune(22, 0.0) == 0.0);
        Self { upward, downward, relaxation, last_choice }
    }
}
