//! What to branch on: one candidate, or how many come from a set of look-alikes.

use selfopt_loss::kernel::Measure;

use super::node::{Node, subproblem};
use crate::Problem;
use crate::algebra::{Largest, vectorised};
use crate::bounds::{Subproblem, Workspace};
use crate::strategy::{Strategy, Upward};

/// Some but not all of one cell, and how many of them the relaxation takes.
enum Choice {
    LookAlikes(f64),
    /// One candidate with its twins, the heaviest first. Their count says which of them to take.
    Equals(f64),
}

/// Makes `child` the more promising side of `node`, and leaves `node` the other.
pub(super) fn branch(
    node: &mut Node,
    child: &mut Node,
    problem: &Problem<'_>,
    cutoff: f64,
    strategy: Strategy,
    space: &mut Workspace,
) {
    if strategy.relaxation && !problem.twins.is_empty() {
        node.bounds.relaxation.gather_twins(&subproblem!(node, problem, cutoff));
    }
    let mut members = std::mem::take(&mut space.indices);
    match choose(node, &subproblem!(node, problem, cutoff), strategy, space, &mut members) {
        Choice::Equals(weight) => {
            child.inherit(node);
            let below = ((weight - 1e-9) as usize).min(members.len() - 1);
            let (more, fewer) =
                if strategy.cells && weight - (below as f64) < 0.5 { (node, child) } else { (child, node) };
            more.pending.include.extend_from_slice(&members[..=below]);
            fewer.pending.exclude.extend_from_slice(&members[below..]);
        }
        Choice::LookAlikes(weight) => {
            node.cells.split(&members);
            child.inherit(node);
            let (least, most) = node.cells.shift.map_or((0, 1), |shift| (node.cells.cells[shift.to].count, shift.most));
            let below = (weight as usize).saturating_sub(least).min(most - 1);
            let (more, fewer) = if weight - (least + below) as f64 >= 0.5 { (child, node) } else { (node, child) };
            more.cells.narrow(below + 1, most);
            fewer.cells.narrow(below, 0);
        }
    }
    space.indices = members;
}

fn choose(
    node: &Node,
    at: &Subproblem<'_>,
    strategy: Strategy,
    space: &mut Workspace,
    members: &mut Vec<usize>,
) -> Choice {
    let (newton, relaxation) = (&node.bounds.newton, &node.bounds.relaxation);
    // Next to a sensor that is all but exact, the other bounds cannot see what a subset costs.
    let stiff = at.frame.stiff.iter().find_map(|stiff| at.candidates.iter().position(|sensor| sensor == stiff));
    let by_cells = strategy.cells && space.solver.is_solved && stiff.is_none();
    if let Some(weight) = by_cells.then(|| newton.choose_cluster(at, &mut space.solver, members)).flatten() {
        return if members.len() == 1 { Choice::Equals(weight) } else { Choice::LookAlikes(weight) };
    }
    let slot = match stiff {
        Some(slot) => slot,
        None if strategy.cells => newton.heaviest_slot(),
        None if strategy.relaxation && relaxation.is_current() => relaxation.branching_slot(at),
        None => by_scores(at, strategy, space),
    };
    members.clear();
    members.push(slot);
    let twins = &at.problem.twins;
    if twins.class_of(at.candidates[slot]).is_none() {
        return Choice::Equals(1.0);
    }
    let is_twin = |other: usize| {
        twins.are_twins(at.candidates[slot], at.candidates[other]) && at.cells.of(other) == at.cells.of(slot)
    };
    members.extend((0..at.candidates.len()).filter(|&other| other != slot && is_twin(other)));
    let weight = |slot: usize| node.weight(slot).unwrap_or(0.0);
    members.sort_by(|&a, &b| weight(b).total_cmp(&weight(a)));
    Choice::Equals(members.iter().map(|&twin| weight(twin)).sum())
}

/// The slot whose two branches promise to raise the monotone bounds most.
fn by_scores(at: &Subproblem<'_>, strategy: Strategy, space: &Workspace) -> usize {
    let slots = at.candidates.len();
    let upward = strategy.last_choice || (strategy.upward != Upward::None && !strategy.relaxation);
    // The more candidates there are for each place, the less it matters what dropping one costs.
    let floor = match at.problem.measure() {
        Measure::Trace => 0.01,
        Measure::LargestEigenvalue => (0.3 * (slots as f64 / at.open_places() as f64).powi(2) - 1.0).max(0.1),
    };
    vectorised!(at.problem.set, |v| {
        let mut best = Largest::new(v, slots);
        match (upward, strategy.downward) {
            (true, true) => {
                for (if_in, if_out) in space.if_included.lines.iter().zip(&space.if_excluded.lines) {
                    best.push(v.load(if_in) * (v.load(if_out) + floor));
                }
            }
            (false, true) => {
                for if_out in &space.if_excluded.lines {
                    best.push(v.load(if_out));
                }
            }
            // The best last choice goes first, to lower the cutoff; elsewhere the worst, to prune soonest.
            (true, false) => {
                for if_in in &space.if_included.lines {
                    best.push(v.load(if_in) * if at.open_places() == 1 { -1.0 } else { 1.0 });
                }
            }
            (false, false) => {}
        }
        best.finish().0
    })
}
