//! With one place open, the trace of every subset under the node is one sweep away:
//! `tr(X(included)) - score_i / (1 + leverage_i)`.

use selfopt_loss::kernel::Measure;

use super::{Finding, MARGIN, Position, Scratch};
use crate::algebra::{Recipe, Tableau, vectorised};

/// Excludes the candidates whose subset is not under the cutoff.
pub(crate) fn sweep_last_choice(at: &Position<'_>, scratch: &mut Scratch) -> Finding {
    let (set, slots) = (at.problem.set, at.candidates.len());
    let recipe = Recipe::new(at.frame, at.included, at.candidates);
    let harms = scratch.if_included.lines_for(slots);
    if !scratch.factoriser.factorise(set, &recipe, |_| 0.0, &mut scratch.tableau) {
        harms.fill(Default::default());
        return Finding::Open;
    }
    let value = scratch.tableau.value() * (1.0 - MARGIN);
    vectorised!(set, |v| {
        for (block, harm) in scratch.tableau.rows().blocks().zip(harms) {
            let gain = v.load(&block[Tableau::SCORE]) / (v.load(&block[Tableau::LEVERAGE]) + 1.0);
            *harm = ((v.splat(value) - gain) / at.cutoff).line;
        }
    });
    scratch.if_included.list_fatal(slots, &mut scratch.verdicts.exclude);
    scratch.verdicts.finding()
}

/// With no place open: whether the included sensors may be under the cutoff. This costs a tenth of
/// their exact evaluation.
pub(crate) fn leaf_may_pass(at: &Position<'_>, scratch: &mut Scratch) -> bool {
    let recipe = Recipe::new(at.frame, at.included, &[]);
    let recipe = match at.problem.measure() {
        Measure::Trace => recipe,
        Measure::LargestEigenvalue => Recipe { shift: (1.0 - MARGIN) / at.cutoff, targets: 0, ..recipe },
    };
    if scratch.factoriser.factorise(at.problem.set, &recipe, |_| 0.0, &mut scratch.tableau) {
        scratch.tableau.value() <= at.cutoff * (1.0 + MARGIN)
    } else {
        recipe.shift == 0.0
    }
}
