//! Deciding candidates from the scores, and choosing one to branch on.

use selfopt_loss::kernel::Measure;

use super::{PENALTY, Relaxation, Standing, WEIGHT};
use crate::algebra::{Largest, Tableau, vectorised};
use crate::bounds::{Finding, Position, Scratch};

impl Relaxation {
    /// Forcing a candidate in or out lowers `D` by the distance from its score to the cut between the
    /// `k` best and the rest. Also returns `value + gap`, with the exact `k` best.
    pub(super) fn fix(&mut self, at: &Position<'_>, standing: Standing, scratch: &mut Scratch) -> (Finding, f64) {
        let promised = self.penalties.price(at.problem.set, &mut self.weights, standing.value);
        let (slots, places) = (at.candidates.len(), at.open_places());
        let scores = scratch.if_included.lines_for(slots);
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
        let contenders = &mut scratch.numbers;
        contenders.resize(slots, 0.0);
        let (mut count, mut best_of_rest) = (0, f64::NEG_INFINITY);
        for &score in scores {
            contenders[count] = score;
            count += usize::from(score >= least_held);
            best_of_rest = if score < least_held && score > best_of_rest { score } else { best_of_rest };
        }
        if count < places || !held.is_finite() {
            return (Finding::Open, f64::INFINITY);
        }
        let (best, &mut last_in, rest) = contenders[..count].select_nth_unstable_by(places - 1, |a, b| b.total_cmp(a));
        let first_out = rest.iter().copied().fold(best_of_rest, f64::max);
        let denominator = standing.value + (best.iter().sum::<f64>() + last_in - held) + promised;
        let slack = denominator - standing.allowance;
        if slack <= 0.0 {
            return (Finding::Pruned, denominator);
        }
        // The rounding of a huge score must not decide anything.
        let slack = slack + 1e-13 * denominator.abs();
        for (slot, &score) in scores.iter().enumerate() {
            if last_in - score > slack {
                scratch.verdicts.exclude.push(slot);
            } else if score - first_out > slack {
                scratch.verdicts.include.push(slot);
            }
        }
        (scratch.verdicts.finding(), denominator)
    }

    /// A fractional candidate that `A` leans on, so that both branches raise the bound.
    pub fn branching_slot(&self, at: &Position<'_>) -> usize {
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
