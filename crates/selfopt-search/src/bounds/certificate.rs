//! The inequality behind every relaxation. It holds whatever `L` is, so no solver for the weights can make it wrong.
//!
//! For any matrix `L`, with scores `|L' a_i|^2`, let `D` be `tr(L' A(included) L)` plus each cell's largest
//! scores, as many as it has places. Every subset under the node has `tr(L' A L) <= D`, and therefore
//! `tr(X) >= tr(K' L)^2 / D` (Cauchy-Schwarz) and `lambda_max(X) >= |K' L|^2 / D` (Rayleigh).
//!
//! For constraints `c . x <= b` and any prices `mu >= 0`, the scores may be taken less `mu . c`, and `D` plus `mu . b`.

use std::cmp::Ordering;

use super::{MARGIN, Subproblem};
use crate::cells::Cells;
use crate::fixings::Fixings;

/// No subset with `tr(L' A L) <= denominator` measures less. Infinite if there can be no such subset.
#[inline]
pub(super) fn proved(numerator: f64, denominator: f64) -> f64 {
    match numerator / denominator {
        _ if !(numerator.is_normal() && denominator.is_finite()) => 0.0,
        bound if denominator > 0.0 => bound * (1.0 - 2.0 * MARGIN),
        _ => f64::INFINITY,
    }
}

/// Where a cell's scores part into the best, as many as it has places, and the rest.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cut {
    pub last_in: f64,
    pub first_out: f64,
}

/// What one `L` proves of a node. A solver fills in the public fields, and closes it.
#[derive(Debug, Default)]
pub(super) struct Certificate {
    /// `|L' a|^2` of each candidate, less its prices.
    pub scores: Vec<f64>,
    /// `tr(K' L)^2` or `|K' L|^2`.
    pub numerator: f64,
    /// The part of `D` that every subset under the node shares.
    pub shared: f64,
    /// For each cell, a score under which none is among its best. They only save time: one too high proves nothing.
    pub floors: Vec<f64>,
    denominator: f64,
    /// Each cell's scores that may be among its best.
    contenders: Vec<Vec<f64>>,
    cuts: Vec<Cut>,
}

impl Certificate {
    /// Takes the price of each side constraint into the scores and into `D`.
    pub fn charge(&mut self, at: &Subproblem<'_>, prices: &[f64]) {
        for (limit, &price) in at.problem.limits.iter().zip(prices).filter(|entry| *entry.1 > 0.0) {
            // The prices cancel in `D`, so they get the benefit of their rounding.
            self.shared += price * (limit.room(at.included) + 1e-12 * at.problem.n as f64);
            self.scores.iter_mut().zip(at.candidates).for_each(|(score, &i)| *score -= price * limit.coefficients[i]);
        }
    }

    /// Adds up `D`.
    pub fn close(&mut self, cells: &Cells) {
        self.collect(cells);
        self.denominator = self.shared;
        self.cuts.clear();
        for (scores, cell) in self.contenders.iter_mut().zip(&cells.cells) {
            let (sum, last_in) = sum_of_best(scores, cell.count);
            self.denominator += sum;
            let first_out = scores.iter().skip(cell.count).copied().fold(f64::NEG_INFINITY, f64::max);
            self.cuts.push(Cut { last_in, first_out });
        }
    }

    /// The same where no weights say which scores may be among the best.
    pub fn close_without_floors(&mut self, cells: &Cells) {
        self.floors.clear();
        self.floors.resize(cells.cells.len(), f64::NEG_INFINITY);
        self.close(cells);
    }

    /// Adds up the largest `D` of all the counts that the cells' shift allows.
    pub fn close_over_shift(&mut self, cells: &Cells) {
        self.close_without_floors(cells);
        let Some(shift) = cells.shift.filter(|_| self.denominator.is_finite()) else { return };
        let Ok([giving, taking]) = self.contenders.get_disjoint_mut([shift.from, shift.to]) else { return };
        let giving = &mut giving[..cells.cells[shift.from].count];
        let taking = &mut taking[cells.cells[shift.to].count..];
        sum_of_best(taking, shift.most);
        giving.sort_unstable_by(f64::total_cmp);
        taking[..shift.most].sort_unstable_by(|a, b| b.total_cmp(a));
        let gains = taking[..shift.most].iter().zip(giving).map(|(gain, loss)| (gain - *loss).max(0.0));
        self.denominator += gains.sum::<f64>();
    }

    #[inline(always)]
    fn collect(&mut self, cells: &Cells) {
        if self.contenders.len() < cells.cells.len() {
            self.contenders.resize(cells.cells.len(), Vec::new());
        }
        self.contenders.iter_mut().for_each(Vec::clear);
        let (floors, contenders, mut total) = (&self.floors[..], &mut self.contenders[..], 0.0);
        cells.for_each(&self.scores, |_, score, cell| {
            // One that is no number passes.
            if score.partial_cmp(&floors[cell]) != Some(Ordering::Less) {
                contenders[cell].push(score);
                total += score;
            }
        });
        if !total.is_finite() {
            self.shared = f64::NAN;
        }
    }

    /// No subset under the node measures less.
    pub fn bound(&self) -> f64 {
        proved(self.numerator, self.denominator)
    }

    pub fn denominator(&self) -> f64 {
        self.denominator
    }

    /// Only [`Self::fix`] makes it whole.
    pub fn cut(&self, cell: usize) -> Cut {
        self.cuts[cell]
    }

    /// Forcing a candidate in or out lowers `D` by the distance from its score to its cell's cut. The bound must be
    /// above zero and under the cutoff.
    pub fn fix(&mut self, cells: &Cells, cutoff: f64, fixings: &mut Fixings) {
        // The rounding of a huge score must not decide anything.
        let slack = (1.0 + 1e-13) * self.denominator - self.numerator / (cutoff * (1.0 + 2.0 * MARGIN));
        fixings.exclude.resize(self.scores.len(), 0);
        let (cuts, floors, excluded, mut count) = (&mut self.cuts[..], &self.floors[..], &mut fixings.exclude[..], 0);
        cells.for_each(&self.scores, |slot, score, cell| {
            let (cut, outside) = (&mut cuts[cell], if score < floors[cell] { score } else { f64::NEG_INFINITY });
            if outside > cut.first_out {
                cut.first_out = outside;
            }
            // Without a branch, since who is out is as good as random.
            excluded[count] = slot;
            count += usize::from(cut.last_in - score > slack);
        });
        fixings.exclude.truncate(count);
        if self
            .contenders
            .iter()
            .zip(&self.cuts)
            .any(|(best, cut)| best.iter().any(|score| score - cut.first_out > slack))
        {
            cells.for_each(&self.scores, |slot, score, cell| {
                fixings.include.extend((score - self.cuts[cell].first_out > slack).then_some(slot));
            });
        }
    }
}

/// The sum of the `count` largest, which it moves to the front, and the least of them. NaN if there are too few.
fn sum_of_best(scores: &mut [f64], count: usize) -> (f64, f64) {
    match count {
        0 => (0.0, f64::INFINITY),
        _ if scores.len() < count => (f64::NAN, f64::NAN),
        _ => {
            let (better, &mut last, _) = scores.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a));
            (better.iter().sum::<f64>() + last, last)
        }
    }
}
