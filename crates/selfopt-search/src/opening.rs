//! The plan that `auto` opens with. It only has to suit a short search: in a longer one, samples decide.

use selfopt_loss::kernel::Measure;

use crate::{Incumbents, Plan, Problem, count_subsets};

/// The look-alikes of this many sensors are sought.
const MOST_PROBED: usize = 8;

/// The plan for the first node.
pub(crate) fn first_plan(problem: &Problem<'_>, incumbents: &Incumbents) -> Plan {
    let by_trace = problem.lead().measure == Measure::Trace;
    let is_short =
        |share: f64| !by_trace && monotone_wait(problem, incumbents.cutoff()) < share * problem.tuning.short_search;
    match problem.plans() {
        [only] => *only,
        _ if problem.n == problem.lead().information.nu() => Plan::Monotone,
        _ if problem.objective.is_joint() => Plan::Cells,
        _ if is_short(0.25) => Plan::Monotone,
        _ if has_look_alikes(problem, incumbents, problem.tuning.alike) => Plan::Cells,
        _ if is_short(1.0) => Plan::Monotone,
        // Single sensors of a part that is not the worst make no difference to a relaxation, and all its branches tie.
        _ if !by_trace && problem.parts().is_some() => Plan::Monotone,
        _ => Plan::Exchange,
    }
}

/// The plan to go on with, when `first` has given the first node `bound`.
pub(crate) fn second_plan(
    problem: &Problem<'_>,
    incumbents: &Incumbents,
    (first, bound): (Plan, f64),
    cutoff: f64,
) -> Plan {
    let tuning = &problem.tuning;
    let (share, by_trace) = (bound / cutoff, problem.lead().measure == Measure::Trace);
    let is_near_square = problem.spare() <= tuning.near_square;
    // A relaxation's tree grows about as fast as its gap.
    let monotone_is_sooner = || {
        monotone_wait(problem, cutoff)
            < tuning.short_search * 2.0 * (1.0 - share) / share.max(tuning.idle_on_fields).powi(2)
    };
    // Neighbours weaken the exchanges, and leave the inertia few candidates that differ.
    let is_smooth = || first == Plan::Cells || has_look_alikes(problem, incumbents, tuning.akin);
    match first {
        _ if problem.plans().len() == 1 || !cutoff.is_finite() || problem.objective.is_joint() => first,
        _ if share < tuning.idle_bound || first == Plan::Monotone => Plan::Monotone,
        _ if share < tuning.idle_on_fields && is_near_square && is_smooth() => Plan::Monotone,
        _ if !by_trace && monotone_is_sooner() => Plan::Monotone,
        // The rank bound wins back part of a wide gap.
        _ if by_trace && share < tuning.wide_gap => Plan::Rank,
        // Cells include no sensor until late, which the upward bounds need.
        Plan::Cells if share < tuning.gap_for_cells && is_near_square && problem.parts().is_none() => {
            if by_trace {
                Plan::Rank
            } else {
                Plan::Exchange
            }
        }
        _ => first,
    }
}

/// The plan that the first node points to under a later cutoff, or a trial's level.
pub fn favourite_plan(problem: &Problem<'_>, incumbents: &Incumbents, cutoff: f64) -> Option<Plan> {
    problem.first_node.get().map(|&first_node| second_plan(problem, incumbents, first_node, cutoff))
}

/// The upward bound says nothing until the spare places are filled. This is the work of filling them in every way.
fn monotone_wait(problem: &Problem<'_>, cutoff: f64) -> f64 {
    let (Some(root), information) = (problem.root(), problem.lead().information) else { return 0.0 };
    let candidates = root.candidates.len();
    let spare = problem.n.saturating_sub(information.nu() + root.included.len()).min(candidates);
    // The downward bound lets only so many be left out, but it is weak when many are to be chosen.
    let choices = (candidates as f64 * (1.0 - (problem.floor() / cutoff).powi(2))) as usize;
    count_subsets(choices.max(2 * spare).min(candidates), spare).0 * (200 + candidates * information.width() / 6) as f64
}

/// Whether many of the best subset have a candidate that could stand in for them.
fn has_look_alikes(problem: &Problem<'_>, incumbents: &Incumbents, alike: f64) -> bool {
    let Some((_, subset)) = incumbents.best() else { return false };
    let (Some((frame, _)), Some(root)) = (problem.whole(problem.lead()), problem.root()) else { return false };
    let lengths = Vec::from_iter(root.candidates.iter().map(|&candidate| frame.product(candidate, candidate)));
    let has_look_alike = |sensor: &&usize| {
        let own = frame.product(**sensor, **sensor);
        let mut similar =
            root.candidates.iter().zip(&lengths).filter(|(_, length)| (0.4 * own..2.0 * own).contains(length));
        similar.any(|(&other, length)| {
            // Exact twins are branched on together under every plan.
            let is_other = other != **sensor && !problem.twins.are_twins(**sensor, other);
            own + length - 2.0 * frame.product(**sensor, other).abs() < alike * own && is_other
        })
    };
    let probed = subset.iter().step_by(subset.len().div_ceil(MOST_PROBED));
    3 * probed.clone().filter(has_look_alike).count() > probed.count()
}
