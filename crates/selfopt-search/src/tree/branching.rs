//! Which candidate to branch on.

use selfopt_loss::kernel::Measure;

use super::node::Node;
use super::strategy::{Strategy, Upward};
use crate::Problem;
use crate::algebra::{Largest, vectorised};
use crate::bounds::{Position, Scratch, Verdicts};

/// The slot whose two branches promise to raise the bounds most.
pub(super) fn choose(node: &Node, at: &Position<'_>, strategy: Strategy, scratch: &Scratch) -> usize {
    let slots = at.candidates.len();
    // Next to a sensor that is all but exact, the other bounds cannot see what a subset costs.
    if let Some(slot) = at.frame.stiff.iter().find_map(|stiff| at.candidates.iter().position(|sensor| sensor == stiff))
    {
        return slot;
    }
    if strategy.relaxation && node.relaxation.tableau.is_current() {
        return node.relaxation.branching_slot(at);
    }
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
                for (if_in, if_out) in scratch.if_included.lines.iter().zip(&scratch.if_excluded.lines) {
                    best.push(v.load(if_in) * (v.load(if_out) + floor));
                }
            }
            (false, true) => {
                for if_out in &scratch.if_excluded.lines {
                    best.push(v.load(if_out));
                }
            }
            // The best last choice goes first, to lower the cutoff; elsewhere the worst, to prune soonest.
            (true, false) => {
                for if_in in &scratch.if_included.lines {
                    best.push(v.load(if_in) * if at.open_places() == 1 { -1.0 } else { 1.0 });
                }
            }
            (false, false) => {}
        }
        best.finish().0
    })
}

/// Gives each class of twins its weight in whole units first, so that at most one is fractional.
pub(super) fn gather_twin_weights(node: &mut Node, problem: &Problem<'_>, members: &mut Vec<(usize, usize)>) {
    members.clear();
    members.extend(
        node.candidates.iter().zip(0..).filter_map(|(&sensor, slot)| Some((problem.twins.class_of(sensor)?, slot))),
    );
    members.sort_unstable();
    for class in members.chunk_by(|a, b| a.0 == b.0) {
        let mut left: f64 = class.iter().map(|&(_, slot)| node.relaxation.weight(slot)).sum();
        for &(_, slot) in class {
            node.relaxation.set_twin_weight(slot, left.min(1.0));
            left = (left - 1.0).max(0.0);
        }
    }
}

/// Splits on `slot`: either it is in, or it is out. Among twins only the number taken matters, so
/// either more are in than the relaxation takes whole, or no more than that remain.
pub(super) fn split(node: &mut Node, problem: &Problem<'_>, slot: usize, child: &mut Verdicts) {
    child.clear();
    child.include.push(slot);
    node.pending.exclude.push(slot);
    let Some(class) = problem.twins.class_of(node.candidates[slot]) else { return };
    for (twin, &sensor) in node.candidates.iter().enumerate() {
        if twin != slot && problem.twins.class_of(sensor) == Some(class) {
            let whole = node.relaxation.is_started() && node.relaxation.weight(twin) == 1.0;
            (if whole { &mut child.include } else { &mut node.pending.exclude }).push(twin);
        }
    }
}
