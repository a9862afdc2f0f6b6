//! Deciding candidates from the scores, and choosing one to branch on.

use selfopt_loss::kernel::Measure;

use super::{PENALTY, Relaxation, Standing, WEIGHT};
use crate::algebra::{Largest, Tableau, vectorised};
use crate::bounds::{MARGIN, NEAR_TIE, Outcome, Subproblem, Workspace};

/// Where the scores, net of penalties, part into the `k` best and the rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cut {
    /// `value + gap`, with the exact `k` best.
    pub denominator: f64,
    pub last_in: f64,
    pub first_out: f64,
}

impl Relaxation {
    /// Prunes the node, or decides what candidates it can, with the weights as they are.
    pub(super) fn conclude(&mut self, at: &Subproblem<'_>, bound: &mut f64, space: &mut Workspace) -> Outcome {
        self.disturbed = false;
        let standing = self.standing(at);
        let Some(cut) = self.cut(at, standing, space) else { return Outcome::Open };
        let proved = standing.numerator / (cut.denominator + standing.shifted) * (1.0 - 2.0 * MARGIN);
        if proved.is_finite() {
            *bound = bound.max(proved);
        }
        if self.weigh(at, standing, cut, space) == Outcome::Pruned
            || (self.keeps_spread && self.sweep_rank(at, cut, bound, space) == Outcome::Pruned)
        {
            return Outcome::Pruned;
        }
        vectorised!(at.problem.set, |_v| {
            space.if_included.list_past_cutoff(at.candidates.len(), &mut space.fixings.exclude);
            space.if_excluded.list_past_cutoff(at.candidates.len(), &mut space.fixings.include);
        });
        let outcome = space.fixings.outcome();
        let may_be_tie = proved > at.cutoff * (1.0 - NEAR_TIE.min(10.0 * self.tableau.condition() * at.frame.ridge));
        if outcome == Outcome::Open && may_be_tie && at.frame_is_inherited() { Outcome::NeedsFrame } else { outcome }
    }

    fn sweep_rank(&mut self, at: &Subproblem<'_>, cut: Cut, bound: &mut f64, space: &mut Workspace) -> Outcome {
        let mut rank = std::mem::take(&mut self.rank);
        let outcome = rank.sweep(at, self, cut, bound, space);
        self.rank = rank;
        outcome
    }

    /// `None` if the scores are not numbers.
    fn cut(&mut self, at: &Subproblem<'_>, standing: Standing, space: &mut Workspace) -> Option<Cut> {
        let promised = self.penalties.price(at.problem.set, &mut self.weights, standing.value);
        let (slots, places) = (at.candidates.len(), at.open_places());
        let scores = space.if_included.lines_for(slots);
        let mut held = 0.0;
        for ((line, block), weights) in scores.iter_mut().zip(self.tableau.rows().blocks()).zip(self.weights.blocks()) {
            line.0 = std::array::from_fn(|lane| block[Tableau::SCORE].0[lane] - weights[PENALTY].0[lane]);
        }
        let scores = &bytemuck::cast_slice::<_, f64>(scores)[..slots];
        let mut least_held = f64::INFINITY;
        for (scores, weights) in scores.chunks(8).zip(self.weights.blocks()) {
            for (&score, &weight) in scores.iter().zip(&weights[WEIGHT].0) {
                held += weight * score;
                least_held = if weight > 0.0 && score < least_held { score } else { least_held };
            }
        }
        // The weights cover at least `k` candidates, so the `k` best are among those no worse.
        let contenders = &mut space.numbers;
        contenders.resize(slots, 0.0);
        let (mut count, mut best_of_rest) = (0, f64::NEG_INFINITY);
        for &score in scores {
            contenders[count] = score;
            count += usize::from(score >= least_held);
            best_of_rest = if score < least_held && score > best_of_rest { score } else { best_of_rest };
        }
        if count < places || !held.is_finite() {
            return None;
        }
        let (best, &mut last_in, rest) = contenders[..count].select_nth_unstable_by(places - 1, |a, b| b.total_cmp(a));
        let first_out = rest.iter().copied().fold(best_of_rest, f64::max);
        let denominator = standing.value + (best.iter().sum::<f64>() + last_in - held) + promised;
        Some(Cut { denominator, last_in, first_out })
    }

    /// Forcing a candidate in or out lowers `D` by the distance from its score to the cut. Leaves those
    /// branching scores in `space`. Never `Fixed`.
    fn weigh(&self, at: &Subproblem<'_>, standing: Standing, cut: Cut, space: &mut Workspace) -> Outcome {
        let slack = cut.denominator - standing.allowance;
        if slack <= 0.0 {
            return Outcome::Pruned;
        }
        // The rounding of a huge score must not decide anything.
        let (slots, unit) = (at.candidates.len(), (slack + 1e-13 * cut.denominator.abs()).recip());
        let branching_scores = space.if_included.lines_for(slots).iter_mut().zip(space.if_excluded.lines_for(slots));
        vectorised!(at.problem.set, |v| {
            for ((block, weights), (if_in, if_out)) in
                self.tableau.rows().blocks().zip(self.weights.blocks()).zip(branching_scores)
            {
                let score = v.load(&block[Tableau::SCORE]) - v.load(&weights[PENALTY]);
                *if_in = ((v.splat(cut.last_in) - score) * unit).line;
                *if_out = ((score - cut.first_out) * unit).line;
            }
        });
        Outcome::Open
    }

    /// A fractional candidate that `A` leans on, so that both branches raise the bound.
    pub fn branching_slot(&self, at: &Subproblem<'_>) -> usize {
        // Inexact multipliers understate what including a candidate of full weight does.
        let least_room = if at.problem.measure() == Measure::Trace { 1e-9 } else { 0.1 };
        vectorised!(at.problem.set, |v| {
            let one = v.splat(1.0);
            let mut best = Largest::new(v, at.candidates.len());
            for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                let (weight, score) = (v.load(&weights[WEIGHT]), v.load(&block[Tableau::SCORE]));
                let share = (weight * v.load(&block[Tableau::LEVERAGE])).min(v.splat(0.999));
                let both_ways = share / (one - share) * (one - weight + least_room);
                best.push(weight * score * both_ways * both_ways);
            }
            best.finish().0
        })
    }
}
