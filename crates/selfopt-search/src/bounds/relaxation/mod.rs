//! The relaxation bound.
//!
//! For any matrix `L`, with scores `g_i = |L' a_i|^2` and `D = tr(L' A(included) L)` plus the sum of
//! the `k` largest scores, every subset under the node has `tr(L' A L) <= D`, and therefore
//! `tr(X) >= tr(K' L)^2 / D` (Cauchy-Schwarz) and `lambda_max(X) >= |K' L|^2 / D` (Rayleigh).
//!
//! `L` is `A(z)^-1 K C`, for fractional weights `z` that pairwise exchanges improve. Nothing depends
//! on how good they are but the strength of the bound. For the largest eigenvalue, `A` is shifted
//! towards the cutoff and the multipliers `C` follow a power iteration; both make the objective
//! lean on the top of the spectrum without an eigendecomposition.

mod exchange;
mod fixing;
mod penalties;
mod rank;

use selfopt_loss::kernel::Measure;

use self::penalties::Penalties;
pub(crate) use self::rank::Rank;
pub(super) use self::rank::RankScratch;
use super::{Finding, MARGIN, Position, Scratch, Square, WORN_FRAME, WORN_TABLEAU};
use crate::algebra::{Compaction, Panel, Recipe, Tableau};
use crate::heuristics::choose_greedily;

/// The columns of `Relaxation::weights`; each side constraint's coefficients follow.
const WEIGHT: usize = 0;
const PENALTY: usize = 1;
const COEFFICIENTS: usize = 2;

/// The shift, as a share of the one that would make `A` singular at the cutoff.
const SHIFT_SHARE: f64 = 0.35;
/// The share of the identity that is added to the multipliers, to keep every direction alive.
const MULTIPLIER_FLOOR: f64 = 0.003;
/// The multipliers are updated after this many exchanges at the latest.
const ROUND_STEPS: usize = 12;
/// Weights that miss a prune by this share of the value are not worth another round.
const HOPELESS: f64 = 0.5;

/// How hard a node tries. The first tries harder, since all others start from its weights.
struct Effort {
    most_steps: usize,
    /// The weights have converged when their gap is under this multiple of what a prune lacks.
    tolerance: f64,
    /// Rounds end when, at the pace of the last, a prune would take this many more.
    most_rounds_ahead: f64,
}

impl Effort {
    fn new(cold: bool, places: usize, with_rank: bool) -> Self {
        if cold {
            Self { most_steps: 300 + 8 * places, tolerance: 0.1, most_rounds_ahead: 30.0 }
        } else {
            // The rank bound makes up part of what a prune lacks, so good weights are worth more.
            Self { most_steps: 40 + places, tolerance: if with_rank { 1.0 } else { 2.0 }, most_rounds_ahead: 3.0 }
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Relaxation {
    pub tableau: Tableau,
    weights: Panel,
    penalties: Penalties,
    multipliers: Panel,
    shift: f64,
    /// The sum of the weights.
    total: f64,
    started: bool,
    /// Whether the tableau keeps `X`, for the rank bound.
    keeps_spread: bool,
    /// Whether a decision has moved weight since the last [`Self::tighten`].
    disturbed: bool,
}

/// How the bound stands at one iterate. It prunes when `value + gap <= allowance`.
#[derive(Debug, Clone, Copy)]
struct Standing {
    value: f64,
    allowance: f64,
    /// `tr(K' L)^2` or `|K' L|^2`.
    numerator: f64,
    /// What is added to `value + gap` to make `D`.
    shifted: f64,
}

impl Relaxation {
    /// Copies all but the tableau.
    pub fn copy_weights_from(&mut self, other: &Self) {
        self.started = other.started;
        if other.started {
            self.weights.copy_from(&other.weights);
            self.multipliers.copy_from(&other.multipliers);
            self.penalties.copy_from(&other.penalties);
            (self.shift, self.total) = (other.shift, other.total);
        }
    }

    pub fn forget(&mut self) {
        self.started = false;
        self.tableau.invalidate();
    }

    pub fn compact(&mut self, compaction: &Compaction) {
        if self.started {
            self.tableau.compact(compaction);
            self.weights.compact(compaction, 0..self.weights.columns());
        }
    }

    pub fn is_started(&self) -> bool {
        self.started
    }

    /// Whether another [`Self::tighten`] would start where the last one ended.
    pub fn is_at_rest(&self) -> bool {
        self.tableau.is_current() && !self.disturbed
    }

    #[inline]
    pub fn weight(&self, slot: usize) -> f64 {
        self.weights.get(slot, WEIGHT)
    }

    /// Moves weight between twins, which changes nothing else.
    pub fn set_twin_weight(&mut self, slot: usize, weight: f64) {
        self.weights.set(slot, WEIGHT, weight);
    }

    /// Takes the weights of decided candidates to 1 or 0, before they leave.
    pub fn decide(&mut self, at: &Position<'_>, include: &[usize], exclude: &[usize]) {
        if !self.started {
            return;
        }
        for &slot in include {
            self.move_weight(at, slot, 1.0 - self.weight(slot));
        }
        self.total -= include.len() as f64;
        for &slot in exclude {
            if self.weight(slot) > 0.0 {
                self.disturbed = true;
                self.replace(at, slot, exclude);
            }
        }
    }

    #[inline]
    fn move_weight(&mut self, at: &Position<'_>, slot: usize, change: f64) {
        if change != 0.0 {
            self.disturbed = true;
            self.book_weight(slot, change);
            self.tableau.reweight(at.problem.set, slot, change);
        }
    }

    #[inline]
    fn transfer_weight(&mut self, at: &Position<'_>, donor: usize, receiver: usize, weight: f64) {
        self.book_weight(receiver, weight);
        self.book_weight(donor, -weight);
        self.tableau.transfer(at.problem.set, donor, receiver, weight);
    }

    #[inline]
    fn book_weight(&mut self, slot: usize, change: f64) {
        let weight = self.weight(slot) + change;
        // Snapped, so that rounding cannot leave a sliver that counts as fractional.
        self.weights.set(slot, WEIGHT, if weight > 1.0 - 1e-15 { 1.0 } else { weight });
        self.total += change;
        self.penalties.shift_loads(&self.weights, slot, change);
    }

    /// Improves the weights until the node is pruned or clearly will not be, then decides what it can.
    pub fn tighten(
        &mut self,
        at: &Position<'_>,
        square: &Square,
        rank: Option<&mut Rank>,
        bound: &mut f64,
        scratch: &mut Scratch,
        stop: &dyn Fn() -> bool,
    ) -> Finding {
        let by_trace = at.problem.measure() == Measure::Trace;
        let effort = Effort::new(!self.started, at.open_places(), rank.is_some());
        let look_every = at.problem.sweeps_between_looks();
        self.keeps_spread = rank.is_some();
        if !self.started {
            self.start(at, square, scratch);
        }
        self.penalties.measure_loads(at, &self.weights);
        let (mut steps, mut round_steps, mut last_excess) = (0, 0, f64::INFINITY);
        loop {
            if !self.prepare(at, square, scratch) {
                return if at.frame_is_inherited() { Finding::NeedsFrame } else { Finding::Open };
            }
            let scan = self.scan(at);
            let standing = self.standing(at, square);
            if standing.value + scan.gap <= standing.allowance {
                return Finding::Pruned;
            }
            steps += 1;
            round_steps += 1;
            // How far the weights in hand already rule out a prune.
            let excess = standing.value - standing.allowance + scan.promised;
            let converged = scan.gap - scan.promised <= (effort.tolerance * excess).max(1e-13 * standing.value);
            if steps > effort.most_steps || (steps % look_every == 0 && stop()) {
                break;
            }
            let round_over = !(by_trace && self.penalties.is_empty()) && round_steps > ROUND_STEPS;
            if !converged && !round_over && self.exchange(at, scan.receiver) {
                continue;
            }
            if by_trace && self.penalties.is_empty() {
                break;
            }
            let relative_excess = excess / (standing.allowance + standing.shifted).max(standing.value);
            let stalled = relative_excess > (last_excess - relative_excess).abs() * effort.most_rounds_ahead;
            if converged && (stalled || relative_excess > HOPELESS) {
                break;
            }
            (round_steps, last_excess) = (0, relative_excess);
            self.penalties.update_multipliers();
            if !by_trace {
                self.update_multipliers(at, standing, scratch);
            }
        }
        self.conclude(at, square, rank, bound, scratch)
    }

    #[inline]
    fn standing(&self, at: &Position<'_>, square: &Square) -> Standing {
        let value = self.tableau.value();
        let (numerator, shifted) = match at.problem.measure() {
            Measure::Trace => (value * value, 0.0),
            Measure::LargestEigenvalue => {
                let pulls = self.tableau.squared_input_pulls();
                (pulls, self.shift * pulls)
            }
        };
        let target = (at.cutoff * (1.0 + MARGIN) - square.settled()).max(0.0);
        Standing { value, allowance: numerator / target - shifted, numerator, shifted }
    }

    fn start(&mut self, at: &Position<'_>, square: &Square, scratch: &mut Scratch) {
        self.weights.reset(at.candidates.len(), COEFFICIENTS + at.problem.limits.len());
        let recipe = Recipe { keep_spread: false, ..at.recipe(square) };
        for slot in
            choose_greedily(at.problem.set, recipe, at.open_places(), &mut scratch.factoriser, &mut self.tableau)
        {
            self.weights.set(slot, WEIGHT, 1.0);
        }
        self.tableau.invalidate();
        self.penalties.start(at, &mut self.weights);
        self.multipliers.reset_to_identity(if at.problem.measure() == Measure::Trace { 0 } else { at.frame.nu });
        (self.total, self.started) = (at.open_places() as f64, true);
    }

    /// Makes the tableau current and the weights add up. False if no weights are well conditioned.
    #[inline]
    fn prepare(&mut self, at: &Position<'_>, square: &Square, scratch: &mut Scratch) -> bool {
        let mut refreshes = 0;
        loop {
            if !self.tableau.is_current() || self.tableau.condition() > WORN_TABLEAU {
                refreshes += 1;
                if refreshes > 3 + at.open_places() || !self.refresh(at, square, scratch) {
                    self.tableau.invalidate();
                    return false;
                }
            }
            if !self.rebalance(at) {
                return true;
            }
        }
    }

    fn refresh(&mut self, at: &Position<'_>, square: &Square, scratch: &mut Scratch) -> bool {
        let (recipe, shifts): (_, &[f64]) = match at.problem.measure() {
            Measure::Trace => {
                let recipe = at.recipe(square);
                (Recipe { keep_spread: recipe.keep_spread || self.keeps_spread, ..recipe }, &[0.0])
            }
            Measure::LargestEigenvalue => {
                (Recipe { basis: Some(&self.multipliers), keep_inputs: true, ..at.recipe(square) }, &[1.0, 0.4, 0.0])
            }
        };
        for spread_weights in [false, true] {
            if spread_weights {
                // A little weight on every candidate makes `A` regular if anything can.
                let even = self.total.max(1.0) / at.candidates.len() as f64;
                (0..at.candidates.len()).for_each(|slot| {
                    self.weights.set(slot, WEIGHT, 0.98 * self.weights.get(slot, WEIGHT) + 0.02 * even)
                });
                self.total = 0.98 * self.total + 0.02 * self.total.max(1.0);
                self.penalties.measure_loads(at, &self.weights);
            }
            for share in shifts {
                self.shift = share * SHIFT_SHARE / at.cutoff;
                let recipe = Recipe { shift: self.shift, ..recipe };
                let definite = scratch.factoriser.factorise(
                    at.problem.set,
                    &recipe,
                    |slot| self.weights.get(slot, WEIGHT),
                    &mut self.tableau,
                );
                if definite && self.tableau.condition() < WORN_FRAME {
                    return true;
                }
            }
        }
        false
    }

    /// One step of the power iteration `C <- X C`.
    fn update_multipliers(&mut self, at: &Position<'_>, standing: Standing, scratch: &mut Scratch) {
        let (nu, scale) = (at.frame.nu, standing.numerator.sqrt().recip());
        for input in 0..nu {
            for target in 0..nu {
                let floor = if input == target { MULTIPLIER_FLOOR } else { 0.0 };
                self.multipliers.set(input, target, scale * self.tableau.input_pull(input, target) + floor);
            }
        }
        let wanted_shift = SHIFT_SHARE / at.cutoff;
        if self.shift < 0.9 * wanted_shift && self.shift + standing.value / standing.numerator > 1.2 * wanted_shift {
            self.tableau.invalidate();
        } else {
            scratch.factoriser.aim(at.problem.set, Some(&self.multipliers), &mut self.tableau);
        }
    }
}
