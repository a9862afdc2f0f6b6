//! The hot sweep: changing the weight of one or two candidates in a [`Tableau`].

use pulp::Simd;

use super::tableau::{LEAST_SHARE_OF_PEAK, padded};
use super::{InstructionSet, LANES, Line, Panel, Tableau, Vectors, vectorised};

/// The frame's ridge allows for this many updates between factorisations.
const MOST_UPDATES: u32 = 128;

/// A rank-one update takes `root c w` off every whitened row and `full c u` off its pull, where `w`
/// and `u` are the pivot's, and `c` is the row's coupling to `w`.
#[derive(Clone, Copy)]
struct Shrink {
    root: f64,
    full: f64,
}

impl Tableau {
    /// Adds `change a a'` to `A`. If that would cost accuracy, it stops being current instead.
    pub fn reweight(&mut self, set: InstructionSet, slot: usize, change: f64) {
        let Some(shrink) = self.account(change, slot) else { return };
        vectorised!(set, |v| {
            self.choose_pivot(slot);
            let (w, u) = self.pivot[Self::WHITENED..self.pulls() + self.targets].split_at(self.width);
            update_rows(v, &mut self.rows, w, u, shrink);
            if self.keeps_inputs {
                update_rows(v, &mut self.inputs, w, u, shrink);
            }
            if self.keeps_spread {
                update_spread(v, &mut self.spread, u, shrink);
            }
        });
    }

    /// Moves `weight` from `donor` to `receiver`: two updates in one pass over the rows.
    pub fn transfer(&mut self, set: InstructionSet, donor: usize, receiver: usize, weight: f64) {
        let Some(first) = self.account(weight, receiver) else { return };
        let (used, width) = (self.pulls() + self.targets, self.width);
        vectorised!(set, |v| {
            let (gaining, losing) = self.pivot[..2 * used].split_at_mut(used);
            self.rows.read_row(receiver, gaining);
            self.rows.read_row(donor, losing);
            let (w1, u1) = gaining[Self::WHITENED..].split_at(width);
            let (w2, u2) = losing[Self::WHITENED..].split_at_mut(width);
            let coupling = dot(w1, w2);
            w2.iter_mut().zip(w1).for_each(|(cell, w)| *cell -= first.root * coupling * w);
            u2.iter_mut().zip(u1).for_each(|(cell, u)| *cell -= first.full * coupling * u);
            let (leverage, score, carried) = (dot(w2, w2), dot(u2, u2), -first.root * dot(w1, w2));
            let Some(second) = self.account_for(-weight, leverage, score) else { return };

            let (w1, u1) = self.pivot[Self::WHITENED..used].split_at(width);
            let (w2, u2) = self.pivot[used + Self::WHITENED..2 * used].split_at(width);
            let inputs = self.keeps_inputs.then_some(&mut self.inputs);
            for panel in [Some(&mut self.rows), inputs].into_iter().flatten() {
                for block in panel.blocks_mut() {
                    let (totals, whitened, pulls) = parts(block, w1, u1);
                    let [c1, c2] = v.two_dots(whitened, [w1, w2]);
                    let c2 = c1.mul_add(v.splat(carried), c2);
                    totals[Self::LEVERAGE] =
                        v.add_outers(whitened, [c1 * -first.root, c2 * -second.root], [w1, w2]).line;
                    totals[Self::SCORE] = v.add_outers(pulls, [c1 * -first.full, c2 * -second.full], [u1, u2]).line;
                }
            }
            if self.keeps_spread {
                update_spread(v, &mut self.spread, u1, first);
                update_spread(v, &mut self.spread, u2, second);
            }
        });
    }

    #[inline(always)]
    fn account(&mut self, change: f64, slot: usize) -> Option<Shrink> {
        if self.current { self.account_for(change, self.leverage(slot), self.score(slot)) } else { None }
    }

    /// Books an update in the value and the wear. `None` if the tableau stops being current.
    #[inline(always)]
    fn account_for(&mut self, change: f64, leverage: f64, score: f64) -> Option<Shrink> {
        let denominator = 1.0 + change * leverage;
        let inverse = denominator.recip();
        self.value -= change * inverse * score;
        self.peak = self.peak.max(self.value);
        self.condition *= inverse.max(1.0);
        self.updates += 1;
        self.current =
            denominator > 1e-9 && self.updates <= MOST_UPDATES && self.value >= LEAST_SHARE_OF_PEAK * self.peak;
        self.current.then(|| Shrink { root: change / (denominator + denominator.sqrt()), full: change * inverse })
    }
}

#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 4];
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    for (a, b) in a_fours.iter().zip(b_fours) {
        (0..4).for_each(|i| sums[i] += a[i] * b[i]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>() + ((sums[0] + sums[2]) + (sums[1] + sums[3]))
}

/// A block's leverage and score, its whitened rows and its pulls.
#[inline(always)]
fn parts<'a>(block: &'a mut [Line], w: &[f64], u: &[f64]) -> (&'a mut [Line], &'a mut [Line], &'a mut [Line]) {
    let (totals, rest) = block.split_at_mut(Tableau::WHITENED);
    let (whitened, pulls) = rest.split_at_mut(w.len());
    (totals, whitened, &mut pulls[..u.len()])
}

#[inline(always)]
fn update_rows<S: Simd>(v: Vectors<S>, rows: &mut Panel, w: &[f64], u: &[f64], shrink: Shrink) {
    for block in rows.blocks_mut() {
        let (totals, whitened, pulls) = parts(block, w, u);
        let coupling = v.dot(whitened, w);
        totals[Tableau::LEVERAGE] = v.add_outers(whitened, [coupling * -shrink.root], [w]).line;
        totals[Tableau::SCORE] = v.add_outers(pulls, [coupling * -shrink.full], [u]).line;
    }
}

#[inline(always)]
fn update_spread<S: Simd>(v: Vectors<S>, spread: &mut Panel, u: &[f64], shrink: Shrink) {
    for (block, entries) in spread.blocks_mut().zip(u.chunks(LANES)) {
        v.add_outer(block, v.load(&padded(entries)) * -shrink.full, u);
    }
}
