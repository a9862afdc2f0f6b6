//! Moving weight from one candidate to another.

use super::{COEFFICIENTS, Exchange, PENALTY, WEIGHT};
use crate::algebra::{LANES, Largest, Tableau, vectorised};
use crate::bounds::Subproblem;

/// Weight is never taken so far that a leverage passes this, which keeps `A` well conditioned.
const MOST_LEVERAGE: f64 = 1e6;
/// `A` depends on a candidate that supplies more than this share of some direction.
const RELIED_ON: f64 = 0.5;

/// What one look at the scores shows.
pub(super) struct Scan {
    /// The candidate with room that has the best score.
    pub receiver: usize,
    /// At least what the best subset's scores add to those of the weights.
    pub gap: f64,
    /// The part of `gap` that is owed to side constraints that the weights leave slack or break.
    pub promised: f64,
}

/// The value falls by `(t slope + t^2 bend) / (1 + t tilt - t^2 volume)` when weight `t` moves.
#[derive(Clone, Copy)]
pub(super) struct Path {
    slope: f64,
    bend: f64,
    tilt: f64,
    volume: f64,
}

impl Path {
    fn best_step(self) -> f64 {
        let root = (self.bend * self.bend - self.slope * (self.slope * self.volume + self.bend * self.tilt)).sqrt();
        if root > self.bend { self.slope / (root - self.bend) } else { f64::INFINITY }
    }

    /// The factor by which moving `t` changes the determinant.
    fn determinant(self, t: f64) -> f64 {
        1.0 + t * (self.tilt - t * self.volume)
    }

    pub fn is_definite(self, t: f64) -> bool {
        self.determinant(t) > 0.0
    }

    /// How fast the value is still falling at `t`.
    pub fn descent(self, t: f64) -> f64 {
        let denominator = self.determinant(t);
        (self.slope + t * (2.0 * self.bend + t * (self.slope * self.volume + self.bend * self.tilt)))
            / (denominator * denominator)
    }
}

impl Exchange {
    /// For any level, the `k` largest scores add up to no more than `k level` plus the excesses over
    /// it. The mean score of the fractional candidates is close to the best level.
    pub(super) fn scan(&mut self, at: &Subproblem<'_>) -> Scan {
        let (slots, value) = (at.candidates.len(), self.tableau.value());
        let promised = self.penalties.price(at.problem.set, &mut self.weights, value);
        vectorised!(at.problem.set, |v| {
            let (zero, one, count) = (v.splat(0.0), v.splat(1.0), v.splat(slots as f64));
            let mut receiver = Largest::new(v, slots);
            let (mut position, mut shares, mut shared_scores, mut held) = (v.positions(), zero, zero, zero);
            for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                let score = count.if_above(position, v.load(&block[Tableau::SCORE]) - v.load(&weights[PENALTY]), zero);
                let weight = count.if_above(position, v.load(&weights[WEIGHT]), zero);
                receiver.push(one.if_above(weight, score, v.splat(f64::NEG_INFINITY)));
                let share = weight * (one - weight);
                (shares, shared_scores, held) =
                    (shares + share, share.mul_add(score, shared_scores), weight.mul_add(score, held));
                position = position + LANES as f64;
            }
            let (receiver, best_score) = receiver.finish();
            let shares = shares.sum();
            let level = if shares > 1e-9 { shared_scores.sum() / shares } else { best_score };
            let (mut position, mut excess) = (v.positions(), zero);
            for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                let above = v.load(&block[Tableau::SCORE]) - v.load(&weights[PENALTY]) - level;
                excess = excess + count.if_above(position, above.max(zero), zero);
                position = position + LANES as f64;
            }
            let gap = level * at.open_places() as f64 + (excess - held).sum() + promised;
            Scan { receiver, gap, promised }
        })
    }

    /// Moves weight to `receiver` from the donor that promises most. False if none promises anything.
    pub(super) fn exchange(&mut self, at: &Subproblem<'_>, receiver: usize) -> bool {
        let (slots, room, value) = (at.candidates.len(), 1.0 - self.held(receiver), self.tableau.value());
        let (leverage, score) = (self.tableau.leverage(receiver), self.tableau.score(receiver));
        let net_score = score - self.weights.get(receiver, PENALTY);
        let (donor, gain, [coupling, pull_coupling]) = vectorised!(at.problem.set, |v| {
            self.tableau.choose_pivot(receiver);
            let zero = v.splat(0.0);
            let mut donor = Largest::new(v, slots);
            for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                let weight = v.load(&weights[WEIGHT]);
                let (own_leverage, own_score) = (v.load(&block[Tableau::LEVERAGE]), v.load(&block[Tableau::SCORE]));
                let [coupling, pull_coupling] = self.tableau.couplings(v, block);
                // A Newton step is accurate enough to choose by.
                let slope = (v.splat(net_score) - own_score + v.load(&weights[PENALTY])).max(zero);
                let mut half_curvature =
                    own_leverage.mul_add(own_score, v.splat(leverage * score)) - coupling * pull_coupling * 2.0;
                for (limit, stiffness) in self.penalties.stiffnesses(value) {
                    let difference =
                        v.load(&weights[COEFFICIENTS + limit]) - self.weights.get(receiver, COEFFICIENTS + limit);
                    half_curvature = (difference * difference).mul_add(v.splat(0.5 * stiffness), half_curvature);
                }
                let half_curvature = half_curvature.max(v.splat(1e-12 * value));
                let step = (slope / (half_curvature * 2.0)).min(weight.min(v.splat(room)));
                donor.push(v.splat(0.5 * MOST_LEVERAGE).if_above(
                    own_leverage,
                    step * (slope - step * half_curvature),
                    zero,
                ));
            }
            let (donor, gain) = donor.finish();
            let block = self.tableau.rows().blocks().nth(donor / LANES).unwrap_or_default();
            let [coupling, pull_coupling] = self.tableau.couplings(v, block);
            (donor, gain, [coupling.line.0[donor % LANES], pull_coupling.line.0[donor % LANES]])
        });
        if gain <= 0.0 || donor == receiver {
            return false;
        }
        let (donor_leverage, donor_score) = (self.tableau.leverage(donor), self.tableau.score(donor));
        let path = Path {
            slope: score - donor_score,
            bend: 2.0 * coupling * pull_coupling - leverage * donor_score - donor_leverage * score,
            tilt: leverage - donor_leverage,
            volume: leverage * donor_leverage - coupling * coupling,
        };
        let most = room.min(self.held(donor));
        let step = if self.penalties.is_empty() {
            path.best_step().min(most)
        } else {
            self.penalties.best_step(&self.weights, [receiver, donor], path, most, value)
        };
        let leverage_after = donor_leverage - step * coupling * coupling / (1.0 + step * leverage);
        let step = if 1.0 - step * leverage_after < leverage_after / MOST_LEVERAGE { 0.9 * step } else { step };
        if step.is_nan() || step <= 0.0 {
            return false;
        }
        self.transfer_weight(at, donor, receiver, step);
        true
    }

    /// Takes all weight off a decided `slot`, first giving it to the candidate most like it if `A` depends on it.
    pub(super) fn replace(&mut self, at: &Subproblem<'_>, slot: usize) {
        let weight = self.held(slot);
        self.disturbed = true;
        if self.tableau.is_current() && weight * self.tableau.leverage(slot) > RELIED_ON {
            let (stand_in, likeness) = vectorised!(at.problem.set, |v| {
                self.tableau.choose_pivot(slot);
                let mut best = Largest::new(v, at.candidates.len());
                for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                    let [coupling, _] = self.tableau.couplings(v, block);
                    let step = (v.splat(1.0) - v.load(&weights[WEIGHT])).min(v.splat(weight));
                    best.push(
                        step * coupling * coupling / step.mul_add(v.load(&block[Tableau::LEVERAGE]), v.splat(1.0)),
                    );
                }
                best.finish()
            });
            if likeness > 0.0 {
                self.transfer_weight(at, slot, stand_in, weight.min(1.0 - self.held(stand_in)));
            }
        }
        self.move_weight(at, slot, -self.held(slot));
    }

    /// One step towards weights that add up to the open places. False if there is none to take.
    pub(super) fn rebalance(&mut self, at: &Subproblem<'_>) -> bool {
        let missing = at.open_places() as f64 - self.total;
        if missing.abs() < 1e-9 {
            return false;
        }
        let (slot, merit) = vectorised!(at.problem.set, |v| {
            let (zero, one, never) = (v.splat(0.0), v.splat(1.0), v.splat(f64::NEG_INFINITY));
            let mut best = Largest::new(v, at.candidates.len());
            for (block, weights) in self.tableau.rows().blocks().zip(self.weights.blocks()) {
                let (weight, leverage) = (v.load(&weights[WEIGHT]), v.load(&block[Tableau::LEVERAGE]));
                let step = if missing > 0.0 {
                    (one - weight).min(v.splat(missing))
                } else {
                    zero - weight.min(v.splat(-missing))
                };
                let denominator = step.mul_add(leverage, one);
                let rate = v.load(&block[Tableau::SCORE]) / denominator.max(v.splat(1e-6)) - v.load(&weights[PENALTY]);
                best.push((step * step).if_above(
                    zero,
                    denominator.if_above(v.splat(1e-3), rate * missing.signum(), never),
                    never,
                ));
            }
            best.finish()
        });
        let change = if merit > f64::NEG_INFINITY {
            missing.clamp(-self.held(slot), 1.0 - self.held(slot))
        } else if missing < 0.0 {
            // Every weight is needed in full by some direction, so all shrink together.
            let share = at.open_places() as f64 / self.total;
            (0..at.candidates.len()).for_each(|slot| self.weights.set(slot, WEIGHT, share * self.held(slot)));
            self.total = at.open_places() as f64;
            self.penalties.measure_loads(at, &self.weights);
            self.tableau.invalidate();
            return true;
        } else {
            return false;
        };
        self.move_weight(at, slot, change);
        true
    }
}
