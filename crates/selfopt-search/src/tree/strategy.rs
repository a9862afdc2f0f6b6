//! Which bounds a search, and each of its nodes, is worth.

use selfopt_loss::kernel::Measure;

use crate::{Method, Problem};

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
    /// Whether the relaxation, where it is used, gets the rank bound on top.
    pub rank: bool,
    /// Whether the last open place is settled by one exact sweep.
    pub last_choice: bool,
}

impl Strategy {
    /// The strategy of every node with two or more open places.
    pub fn for_search(problem: &Problem<'_>) -> Self {
        let (nu, width) = (problem.design().nu(), problem.design().width());
        let by_trace = problem.measure() == Measure::Trace;
        // The inertia needs a column for every included sensor, and says little when they are many.
        let upward = match problem.method {
            Method::Downward => Upward::None,
            _ if by_trace && problem.n == nu => Upward::Square,
            _ if problem.n > 3 * width + 8 => Upward::None,
            _ => Upward::Inertia,
        };
        let relaxation = problem.method == Method::Auto && relaxation_pays(problem);
        // For the trace, the relaxation finds nearly all that the downward bound would.
        let downward = problem.method != Method::Upward && !(relaxation && by_trace);
        let rank = relaxation && by_trace && rank_pays(problem);
        Self { upward, downward, relaxation, rank, last_choice: false }
    }

    /// With one place open, a single exact sweep replaces the other bounds.
    pub fn for_last_place(self, problem: &Problem<'_>) -> Self {
        let last_choice =
            problem.measure() == Measure::Trace && self.upward != Upward::Square && problem.method != Method::Downward;
        if last_choice || self.upward != Upward::None {
            Self { downward: false, relaxation: false, last_choice, ..self }
        } else {
            self
        }
    }
}

fn relaxation_pays(problem: &Problem<'_>) -> bool {
    let (nu, Some((choices, nd))) = (problem.design().nu(), choices_and_disturbances(problem)) else { return false };
    let spare = problem.n - nu;
    if spare == 0 || spare > 1 + nu / 2 || problem.measure() == Measure::Trace {
        return spare > 0;
    }
    // The upward bound needs about `(ny / n)^spare` times the nodes that it needs at `n = nu`, while the
    // relaxation tightens as the spare sensors cover the disturbances and the inputs. The weights are
    // a least-squares fit to the two methods' times on random plants with up to ten disturbances.
    let spare = spare as f64;
    spare * choices.ln() + 2.4 * (spare / nd).ln() + 7.2 * spare / nu as f64 > 5.5
}

/// The rank bound doubles the cost of a node. It saves more than that where the weights spread widely: with
/// many choices, and too few spare sensors to cover the disturbances.
fn rank_pays(problem: &Problem<'_>) -> bool {
    let spare = (problem.n - problem.design().nu()) as f64;
    choices_and_disturbances(problem).is_some_and(|(choices, nd)| nd * choices.ln() > 3.0 * spare)
}

/// The candidates for each open place, and `nd` within the range that the rules were fitted on.
fn choices_and_disturbances(problem: &Problem<'_>) -> Option<(f64, f64)> {
    let (design, root) = (problem.design(), problem.root()?);
    let choices = root.candidates.len() as f64 / (problem.n - root.included.len()) as f64;
    Some((choices, (design.width() - design.nu()).clamp(1, 10) as f64))
}
