//! The relaxation, solved by exchanges of weight between pairs of candidates.
//!
//! The [certificate](super::certificate) gets `L = A(z)^-1 K C`, for fractional weights `z`. For the largest
//! eigenvalue, `A` is shifted towards the cutoff and the multipliers `C` follow a power iteration; both make the
//! objective lean on the top of the spectrum without an eigendecomposition.

mod conclusion;
mod decided;
mod penalties;
mod rank;
mod transfer;

use selfopt_loss::kernel::Measure;

use self::conclusion::Proof;
use self::decided::Decided;
use self::penalties::Penalties;
use super::certificate::proved;
use super::{Bound, Context, Outcome, Subproblem, WORN_FRAME, WORN_TABLEAU, Workspace};
use crate::algebra::{Compaction, Panel, Recipe, Tableau};
use crate::fixings::Fixings;
use crate::heuristics::choose_greedily;
use crate::stats::Reason;

/// The columns of `Exchange::weights`; each side constraint's coefficients follow.
const WEIGHT: usize = 0;
const PENALTY: usize = 1;
const COEFFICIENTS: usize = 2;

/// How hard a node tries. The first tries harder, since all others start from its weights.
struct Effort {
    most_steps: usize,
    /// The weights have converged when their gap is under this multiple of what a prune lacks.
    tolerance: f64,
    /// Rounds end when, at the pace of the last, a prune would take this many more.
    most_rounds_ahead: f64,
}

impl Effort {
    fn new(at: &Subproblem<'_>, cold: bool, with_rank: bool) -> Self {
        let (places, [first, ranked, plain]) = (at.open_places(), at.tuning().exchange_tolerance);
        if cold {
            Self { most_steps: 300 + 8 * places, tolerance: first, most_rounds_ahead: 30.0 }
        } else {
            // The rank bound makes up part of what a prune lacks, so good weights are worth more.
            Self { most_steps: 40 + places, tolerance: if with_rank { ranked } else { plain }, most_rounds_ahead: 3.0 }
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Exchange {
    tableau: Tableau,
    /// For the rank bound: that of the included sensors alone.
    included_tableau: Tableau,
    weights: Panel,
    decided: Decided,
    penalties: Penalties,
    multipliers: Panel,
    shift: f64,
    /// The sum of the weights.
    total: f64,
    started: bool,
    /// Whether the tableau keeps `X`, for the rank bound.
    keeps_spread: bool,
    /// Whether a decision has moved weight since the weights were last improved.
    disturbed: bool,
    /// Whether the rank bound has yet to see these weights.
    awaits_rank: bool,
}

/// How the bound stands at one iterate. It is near a prune when `value + gap` is near the allowance.
#[derive(Debug, Clone, Copy)]
struct Standing {
    value: f64,
    allowance: f64,
    /// `tr(K' L)^2` or `|K' L|^2`.
    numerator: f64,
    /// What is added to `value + gap` to make `D`.
    shifted: f64,
}

impl Bound for Exchange {
    type Buffers = Proof;

    fn reset(&mut self) {
        self.started = false;
        self.decided.clear();
        self.reframe();
    }

    fn reframe(&mut self) {
        self.tableau.invalidate();
        self.included_tableau.invalidate();
    }

    fn inherit(&mut self, parent: &mut Self, may_take: bool) {
        if !parent.started {
            return self.reset();
        }
        debug_assert!(parent.decided.is_empty(), "a node is tightened before it has children");
        self.decided.clear();
        self.weights.copy_from(&parent.weights);
        self.multipliers.copy_from(&parent.multipliers);
        self.penalties.copy_from(&parent.penalties);
        (self.shift, self.total, self.started, self.keeps_spread) =
            (parent.shift, parent.total, true, parent.keeps_spread);
        (self.disturbed, parent.disturbed) = (true, true);
        if may_take {
            self.tableau = std::mem::take(&mut parent.tableau);
            self.included_tableau = std::mem::take(&mut parent.included_tableau);
        } else {
            self.tableau.copy_from(&parent.tableau);
            self.included_tableau.copy_from(&parent.included_tableau);
        }
    }

    #[inline]
    fn fix(&mut self, _: &Subproblem<'_>, fixings: &Fixings, _: &mut Workspace) -> Result<(), Reason> {
        if self.started {
            self.put_aside(fixings);
        }
        Ok(())
    }

    fn compact(&mut self, compaction: &Compaction) {
        if self.started {
            self.tableau.compact(compaction);
            self.weights.compact(compaction, 0..self.weights.columns());
            self.included_tableau.compact(compaction);
        }
    }

    #[inline]
    fn tighten(&mut self, at: &Subproblem<'_>, proof: &mut Proof, context: &mut Context<'_>) -> Outcome {
        if !context.strategy.exchange {
            self.reset();
            return Outcome::Open;
        }
        if self.keeps_spread != context.strategy.rank {
            self.keeps_spread = context.strategy.rank;
            self.reframe();
        }
        self.take_in(at, context.space);
        if self.is_current() && !self.disturbed {
            return if self.awaits_rank { self.conclude(at, proof, context) } else { Outcome::Open };
        }
        if let Some(outcome) = self.improve(at, context.space, context.stop) {
            return outcome;
        }
        (self.disturbed, self.awaits_rank) = (false, self.keeps_spread);
        self.conclude(at, proof, context)
    }
}

impl Exchange {
    /// Whether it has weights and scores for the node.
    pub fn is_current(&self) -> bool {
        self.started && self.tableau.is_current()
    }

    #[inline]
    fn held(&self, slot: usize) -> f64 {
        self.weights.get(slot, WEIGHT)
    }

    #[inline]
    fn move_weight(&mut self, at: &Subproblem<'_>, slot: usize, change: f64) {
        if change != 0.0 {
            self.disturbed = true;
            self.book_weight(slot, change);
            self.tableau.reweight(at.problem.set, slot, change);
        }
    }

    #[inline]
    fn transfer_weight(&mut self, at: &Subproblem<'_>, donor: usize, receiver: usize, weight: f64) {
        self.book_weight(receiver, weight);
        self.book_weight(donor, -weight);
        self.tableau.transfer(at.problem.set, donor, receiver, weight);
    }

    #[inline]
    fn book_weight(&mut self, slot: usize, change: f64) {
        let weight = self.held(slot) + change;
        // Snapped, so that rounding cannot leave a sliver that counts as fractional.
        self.weights.set(slot, WEIGHT, if weight > 1.0 - 1e-15 { 1.0 } else { weight });
        self.total += change;
        self.penalties.shift_loads(&self.weights, slot, change);
    }

    /// Improves the weights until the node is pruned or clearly will not be. `None` if they are ready to conclude from.
    fn improve(&mut self, at: &Subproblem<'_>, space: &mut Workspace, stop: &dyn Fn() -> bool) -> Option<Outcome> {
        let by_trace = at.by_trace();
        let effort = Effort::new(at, !self.started, self.keeps_spread);
        let look_every = at.term.sweeps_between_looks();
        if !self.started {
            self.start(at, space, stop);
        }
        self.penalties.measure_loads(at, &self.weights);
        let sweep = sweep_work(at);
        // For the copy from the parent, and for the certificate.
        space.work += 2 * sweep;
        let (mut steps, mut round_steps, mut last_excess) = (0, 0, f64::INFINITY);
        loop {
            if at.problem.leaves_nodes && !self.tableau.is_current() && stop() {
                return Some(Outcome::Left);
            }
            if !self.prepare(at, space) {
                return Some(if at.frame_is_inherited() { Outcome::NeedsFrame } else { Outcome::Open });
            }
            let scan = self.scan(at);
            let standing = self.standing(at);
            if proved(standing.numerator, standing.value + scan.gap + standing.shifted) >= at.cutoff {
                return Some(Outcome::Pruned(Reason::Exchange));
            }
            steps += 1;
            space.work += sweep;
            round_steps += 1;
            // How far the weights in hand already rule out a prune.
            let excess = standing.value - standing.allowance + scan.promised;
            let converged = scan.gap - scan.promised <= (effort.tolerance * excess).max(1e-13 * standing.value);
            if steps > effort.most_steps || (steps % look_every == 0 && stop()) {
                break;
            }
            let round_over = !(by_trace && self.penalties.is_empty()) && round_steps > at.tuning().round_steps;
            if !converged && !round_over && self.exchange(at, scan.receiver) {
                continue;
            }
            if by_trace && self.penalties.is_empty() {
                break;
            }
            let relative_excess = excess / (standing.allowance + standing.shifted).max(standing.value);
            let stalled = relative_excess > (last_excess - relative_excess).abs() * effort.most_rounds_ahead;
            if converged && (stalled || relative_excess > at.tuning().far_miss) {
                break;
            }
            (round_steps, last_excess) = (0, relative_excess);
            self.penalties.update_multipliers();
            if !by_trace {
                self.update_multipliers(at, standing, space);
            }
        }
        None
    }

    #[inline]
    fn standing(&self, at: &Subproblem<'_>) -> Standing {
        let value = self.tableau.value();
        let (numerator, shifted) = match at.term.measure {
            Measure::Trace => (value * value, 0.0),
            Measure::LargestEigenvalue => {
                let pulls = self.tableau.squared_input_pulls();
                (pulls, self.shift * pulls)
            }
        };
        Standing { value, allowance: numerator / at.cutoff - shifted, numerator, shifted }
    }

    fn start(&mut self, at: &Subproblem<'_>, space: &mut Workspace, stop: &dyn Fn() -> bool) {
        self.weights.reset(at.candidates.len(), COEFFICIENTS + at.problem.limits.len());
        let (set, places) = (at.problem.set, at.open_places());
        for slot in choose_greedily(set, at.recipe(), places, &mut space.factoriser, &mut self.tableau, stop) {
            self.weights.set(slot, WEIGHT, 1.0);
        }
        self.tableau.invalidate();
        self.penalties.start(at, &mut self.weights);
        self.multipliers.reset_to_identity(if at.by_trace() { 0 } else { at.frame.nu });
        (self.total, self.started) = (at.open_places() as f64, true);
    }

    /// Makes the tableau current and the weights add up. False if no weights are well conditioned.
    #[inline]
    fn prepare(&mut self, at: &Subproblem<'_>, space: &mut Workspace) -> bool {
        let mut refreshes = 0;
        loop {
            if !self.tableau.is_current() || self.tableau.condition() > WORN_TABLEAU {
                refreshes += 1;
                if refreshes > 3 + at.open_places() || !self.refresh(at, space) {
                    self.tableau.invalidate();
                    return false;
                }
            }
            if !self.rebalance(at) {
                return true;
            }
        }
    }

    fn refresh(&mut self, at: &Subproblem<'_>, space: &mut Workspace) -> bool {
        let (recipe, shifts): (_, &[f64]) = match at.term.measure {
            Measure::Trace => (Recipe { keep_spread: self.keeps_spread, ..at.recipe() }, &[0.0]),
            Measure::LargestEigenvalue => {
                (Recipe { basis: Some(&self.multipliers), keep_inputs: true, ..at.recipe() }, &[1.0, 0.4, 0.0])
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
                self.shift = share * at.tuning().exchange_shift / at.cutoff;
                let recipe = Recipe { shift: self.shift, ..recipe };
                let definite = space.factoriser.factorise(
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
    fn update_multipliers(&mut self, at: &Subproblem<'_>, standing: Standing, space: &mut Workspace) {
        let (nu, scale) = (at.frame.nu, standing.numerator.sqrt().recip());
        for input in 0..nu {
            for target in 0..nu {
                let floor = if input == target { at.tuning().multiplier_floor } else { 0.0 };
                self.multipliers.set(input, target, scale * self.tableau.input_pull(input, target) + floor);
            }
        }
        let wanted_shift = at.tuning().exchange_shift / at.cutoff;
        if self.shift < 0.9 * wanted_shift && self.shift + standing.value / standing.numerator > 1.2 * wanted_shift {
            self.tableau.invalidate();
        } else {
            space.factoriser.aim(at.problem.set, Some(&self.multipliers), &mut self.tableau);
        }
    }
}

/// Of one exchange, roughly in nanoseconds.
fn sweep_work(at: &Subproblem<'_>) -> u64 {
    300 + ((at.candidates.len() + 8) * (at.frame.width + at.frame.nu) * 2 / 5) as u64
}
