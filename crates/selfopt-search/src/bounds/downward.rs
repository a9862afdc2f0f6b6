//! The downward bound: no subset beats the included measurements with all the candidates.
//!
//! For the trace, dropping candidate `i` adds `score_i / (1 - leverage_i)`. For the largest
//! eigenvalue, a set is under the cutoff `U` exactly when `A - K K' / U` is positive definite, and
//! stays so without `i` exactly when `i`'s leverage in that matrix is below 1.

use selfopt_loss::kernel::Measure;

use super::{Finding, MARGIN, NEAR_TIE, Position, Scratch, Square, WORN_FRAME, WORN_TABLEAU};
use crate::algebra::{Recipe, Tableau, vectorised};

/// The rounding error of a leverage near 1.
const LEVERAGE_ROUNDING: f64 = 1e-13;

#[derive(Debug, Default)]
pub(crate) struct Downward {
    pub tableau: Tableau,
    /// The cutoff that the tableau's shift came from.
    cutoff: f64,
}

impl Downward {
    pub fn copy_from(&mut self, other: &Self) {
        self.tableau.copy_from(&other.tableau);
        self.cutoff = other.cutoff;
    }

    /// Drops candidates from the tableau. False if that alone prunes the node.
    pub fn exclude(&mut self, at: &Position<'_>, slots: &[usize], settled: f64) -> bool {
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

    fn slack(&self, at: &Position<'_>, settled: f64) -> f64 {
        at.cutoff * (1.0 + MARGIN) - settled - self.tableau.value()
    }

    /// Includes the candidates that the node cannot do without, and raises `bound`.
    pub fn sweep(&mut self, at: &Position<'_>, square: &Square, bound: &mut f64, scratch: &mut Scratch) -> Finding {
        let by_trace = at.problem.measure() == Measure::Trace;
        let value = square.settled() + self.tableau.value();
        let may_be_tie = value > at.cutoff * (1.0 - NEAR_TIE) && value <= at.cutoff * (1.0 + MARGIN);
        let outdated = if by_trace { may_be_tie && !self.tableau.is_fresh() } else { self.cutoff != at.cutoff };
        if !self.tableau.is_current()
            || outdated
            || (self.tableau.condition() > WORN_TABLEAU && !self.tableau.is_fresh())
        {
            return self.refresh(at, square, scratch);
        }
        let slack = self.slack(at, square.settled());
        if by_trace {
            *bound = bound.max(value * (1.0 - MARGIN));
            if slack < 0.0 {
                return Finding::Pruned;
            }
            if may_be_tie && at.frame_is_inherited() && self.tableau.condition() * at.frame.ridge > MARGIN {
                return Finding::NeedsFrame;
            }
        }
        let slots = at.candidates.len();
        vectorised!(at.problem.set, |v| {
            for (block, harm) in self.tableau.rows().blocks().zip(scratch.if_excluded.lines_for(slots)) {
                let leverage = v.load(&block[Tableau::LEVERAGE]) - LEVERAGE_ROUNDING;
                *harm = if by_trace {
                    let room = (v.splat(1.0) - leverage).max(v.splat(LEVERAGE_ROUNDING));
                    (v.load(&block[Tableau::SCORE]) / (room * slack)).line
                } else {
                    leverage.line
                };
            }
            scratch.if_excluded.list_fatal(slots, &mut scratch.verdicts.include);
        });
        scratch.verdicts.finding()
    }

    fn refresh(&mut self, at: &Position<'_>, square: &Square, scratch: &mut Scratch) -> Finding {
        self.cutoff = at.cutoff;
        let recipe = match at.problem.measure() {
            Measure::Trace => at.recipe(square),
            Measure::LargestEigenvalue => Recipe { shift: (1.0 - MARGIN) / at.cutoff, targets: 0, ..at.recipe(square) },
        };
        if !scratch.factoriser.factorise(at.problem.set, &recipe, |_| 1.0, &mut self.tableau) {
            // Without a shift the ridge keeps the matrix definite, so only a shift can prune here.
            return if recipe.shift > 0.0 { Finding::Pruned } else { Finding::NeedsFrame };
        }
        if self.tableau.condition() > WORN_FRAME && at.frame_is_inherited() {
            Finding::NeedsFrame
        } else {
            Finding::Decided
        }
    }
}
