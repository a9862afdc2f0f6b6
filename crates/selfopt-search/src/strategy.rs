//! Which bounds a node is given.

use selfopt_loss::kernel::Measure;

use crate::problem::TermRows;
use crate::{Method, Plan, Problem};

/// The upward bound that a search uses.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum Upward {
    #[default]
    None,
    Inertia,
    Square,
}

/// By default none.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Strategy {
    pub upward: Upward,
    /// Whether the inertia bound may follow candidates down to their subsets.
    pub look_ahead: bool,
    /// Whether the monotone bounds settle one part of the plant after another.
    pub by_parts: bool,
    pub downward: bool,
    pub exchange: bool,
    /// Whether the relaxation by exchanges gets the rank bound on top.
    pub rank: bool,
    pub newton: bool,
    /// Whether the last open place is settled by one exact sweep.
    pub last_choice: bool,
    /// Whether a few open places may be settled by enumeration.
    pub last_places: bool,
    /// Whether a relaxation that can have cells does the branching, so that it keeps its weights and needs no scores.
    pub on_cells: bool,
    /// Whether the whole objective is relaxed at once.
    pub joint: bool,
    /// Whether the last places are screened by the whole objective.
    pub completions: bool,
}

impl Strategy {
    /// For one term, at every node with two or more open places.
    pub fn new(problem: &Problem<'_>, term: &TermRows<'_>, plan: Plan) -> Self {
        let by_trace = term.measure == Measure::Trace;
        // The inertia needs a column for every included sensor, and says little when they are many.
        let upward = match problem.method {
            Method::Downward => Upward::None,
            _ if by_trace && problem.n == term.information.nu() => Upward::Square,
            _ if problem.n > 3 * term.information.width() + 8 => Upward::None,
            _ => Upward::Inertia,
        };
        let on_cells = plan == Plan::Cells || (plan != Plan::Monotone && problem.objective.is_joint());
        let exchange = !on_cells && plan != Plan::Monotone;
        // A relaxation that converges finds nearly all that the downward bound would.
        let is_relaxed = on_cells || (exchange && by_trace);
        Self {
            upward,
            // Each term would keep a matrix of all its candidates.
            look_ahead: problem.method == Method::Auto && problem.terms.len() == 1,
            by_parts: plan == Plan::Monotone
                && problem.method == Method::Auto
                && !problem.objective.is_joint()
                && by_trace
                && problem.parts().is_some(),
            downward: problem.method != Method::Upward && (upward == Upward::Square || !is_relaxed),
            exchange,
            last_places: by_trace && problem.method == Method::Auto && !problem.objective.is_joint(),
            rank: exchange && plan == Plan::Rank && by_trace,
            newton: on_cells && !problem.objective.is_joint(),
            on_cells,
            ..Self::default()
        }
    }

    /// For a joint objective as a whole. Its relaxation always has cells: branching on single sensors never beat them.
    pub fn joint(plan: Plan) -> Self {
        let joint = plan != Plan::Monotone;
        Self { joint, on_cells: joint, completions: true, ..Self::default() }
    }

    /// With one place open, a single exact sweep replaces the other bounds.
    pub fn for_last_place(self, problem: &Problem<'_>) -> Self {
        if problem.objective.is_joint() {
            return Self { completions: self.completions, ..Self::default() };
        }
        let last_choice = problem.lead().measure == Measure::Trace
            && self.upward != Upward::Square
            && problem.method != Method::Downward;
        if last_choice || self.upward != Upward::None {
            Self { upward: self.upward, last_choice, ..Self::default() }
        } else {
            self
        }
    }
}
