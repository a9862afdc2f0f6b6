//! The downward bound: no subset beats the included measurements with all the candidates.
//!
//! For the trace, dropping candidate `i` adds `score_i / (1 - leverage_i)`. For the largest
//! eigenvalue, a set is under the cutoff `U` exactly when `A - K K' / U` is positive definite, and
//! stays so without `i` exactly when `i`'s leverage in that matrix is below 1.
//!
//! At `n = nu` the [square bound](super::square) settles part of the trace, and this one bounds the rest.

use selfopt_loss::kernel::Measure;

use super::square::Square;
use super::{Bound, Context, Fixings, MARGIN, NEAR_TIE, Outcome, Subproblem, WORN_FRAME, WORN_TABLEAU, Workspace};
use crate::algebra::{Compaction, Recipe, Tableau, vectorised};
use crate::strategy::Upward;

/// The rounding error of a leverage near 1.
const LEVERAGE_ROUNDING: f64 = 1e-13;

#[derive(Debug, Default)]
pub(crate) struct Downward {
    tableau: Tableau,
    square: Square,
    /// The cutoff that the tableau's shift came from.
    cutoff: f64,
}

impl Bound for Downward {
    fn reset(&mut self) {
        self.tableau.invalidate();
        self.square.invalidate();
    }

    fn reframe(&mut self) {
        self.tableau.invalidate();
    }

    fn inherit(&mut self, parent: &mut Self, may_take: bool) {
        if may_take {
            *self = std::mem::take(parent);
        } else {
            self.tableau.copy_from(&parent.tableau);
            self.square.copy_from(&parent.square);
            self.cutoff = parent.cutoff;
        }
    }

    fn fix(&mut self, at: &Subproblem<'_>, fixings: &Fixings, space: &mut Workspace) -> bool {
        if self.tableau.is_current() {
            space.work +=
                (fixings.exclude.len().min(at.frame.width) * (at.candidates.len() + 8) * at.frame.width / 3) as u64;
        }
        if !self.exclude(at, &fixings.exclude, self.square.settled()) {
            return false;
        }
        for &slot in &fixings.include {
            if self.square.include(at.problem.set, slot, at.cutoff, space) {
                self.tableau.drop_target(at.problem.set, &space.reflector);
            }
        }
        true
    }

    fn compact(&mut self, compaction: &Compaction) {
        self.tableau.compact(compaction);
        self.square.compact(compaction);
    }

    #[inline]
    fn tighten(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome {
        if !context.strategy.downward {
            self.tableau.invalidate();
        }
        if context.strategy.upward == Upward::Square {
            if !self.square.is_started(at.cutoff) {
                self.square.start(at, context.space);
                self.tableau.invalidate();
            }
            match self.square.sweep(at, &self.tableau, context.bound, context.space) {
                Outcome::Open => {}
                outcome => return outcome,
            }
        }
        if context.strategy.downward { self.sweep(at, context.bound, context.space) } else { Outcome::Open }
    }
}

impl Downward {
    /// Drops candidates from the tableau. False if that alone prunes the node.
    fn exclude(&mut self, at: &Subproblem<'_>, slots: &[usize], settled: f64) -> bool {
        let survivors = at.candidates.len() - slots.len();
        if slots.len() > 2 + at.frame.width.min(survivors) * 2 / 3 {
            self.tableau.invalidate();
        }
        for &slot in slots {
            if !self.tableau.is_current() {
                break;
            }
            let room = 1.0 + LEVERAGE_ROUNDING - self.tableau.leverage(slot);
            let passes = match at.problem.measure() {
                Measure::Trace => self.tableau.score(slot) > room.max(LEVERAGE_ROUNDING) * self.slack(at, settled),
                Measure::LargestEigenvalue => room < 0.0,
            };
            if passes {
                return false;
            }
            self.tableau.reweight(at.problem.set, slot, -1.0);
        }
        true
    }

    fn slack(&self, at: &Subproblem<'_>, settled: f64) -> f64 {
        at.cutoff * (1.0 + MARGIN) - settled - self.tableau.value()
    }

    /// Includes the candidates that the node cannot do without, and raises `bound`.
    fn sweep(&mut self, at: &Subproblem<'_>, bound: &mut f64, space: &mut Workspace) -> Outcome {
        let by_trace = at.problem.measure() == Measure::Trace;
        let value = self.square.settled() + self.tableau.value();
        let may_be_tie = value > at.cutoff * (1.0 - NEAR_TIE) && value <= at.cutoff * (1.0 + MARGIN);
        let outdated = if by_trace { may_be_tie && !self.tableau.is_fresh() } else { self.cutoff != at.cutoff };
        if !self.tableau.is_current()
            || outdated
            || (self.tableau.condition() > WORN_TABLEAU && !self.tableau.is_fresh())
        {
            return self.refresh(at, space);
        }
        let slack = self.slack(at, self.square.settled());
        if by_trace {
            *bound = bound.max(value * (1.0 - MARGIN));
            if slack < 0.0 {
                return Outcome::Pruned;
            }
            if may_be_tie && at.frame_is_inherited() && self.tableau.condition() * at.frame.ridge > MARGIN {
                return Outcome::NeedsFrame;
            }
        }
        let slots = at.candidates.len();
        vectorised!(at.problem.set, |v| {
            for (block, branching_score) in self.tableau.rows().blocks().zip(space.if_excluded.lines_for(slots)) {
                let leverage = v.load(&block[Tableau::LEVERAGE]) - LEVERAGE_ROUNDING;
                *branching_score = if by_trace {
                    let room = (v.splat(1.0) - leverage).max(v.splat(LEVERAGE_ROUNDING));
                    (v.load(&block[Tableau::SCORE]) / (room * slack)).line
                } else {
                    leverage.line
                };
            }
            space.if_excluded.list_past_cutoff(slots, &mut space.fixings.include);
        });
        space.fixings.outcome()
    }

    fn refresh(&mut self, at: &Subproblem<'_>, space: &mut Workspace) -> Outcome {
        self.cutoff = at.cutoff;
        let recipe = match (at.problem.measure(), self.square.open_directions()) {
            (Measure::Trace, Some((basis, targets))) => {
                Recipe { basis: Some(basis), targets, keep_spread: true, ..at.recipe() }
            }
            (Measure::Trace, None) => at.recipe(),
            (Measure::LargestEigenvalue, _) => Recipe { shift: (1.0 - MARGIN) / at.cutoff, targets: 0, ..at.recipe() },
        };
        if !space.factoriser.factorise(at.problem.set, &recipe, |_| 1.0, &mut self.tableau) {
            // Without a shift the ridge keeps the matrix definite, so only a shift can prune here.
            return if recipe.shift > 0.0 {
                Outcome::Pruned
            } else if at.frame_is_inherited() {
                Outcome::NeedsFrame
            } else {
                Outcome::Open
            };
        }
        if self.tableau.condition() > WORN_FRAME && at.frame_is_inherited() {
            Outcome::NeedsFrame
        } else {
            Outcome::Fixed
        }
    }
}
