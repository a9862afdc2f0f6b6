//! The relaxation bound on cells, solved by Newton's method.
//!
//! For any matrix `L`, with scores `|L' a_i|^2`, let `D` be `tr(L' A(included) L)` plus each cell's largest
//! scores, as many as it has places. Every subset under the node has `tr(L' A L) <= D`, and therefore
//! `tr(X) >= tr(K' L)^2 / D` (Cauchy-Schwarz) and `lambda_max(X) >= |K' L|^2 / D` (Rayleigh).
//!
//! The best `L` comes from the best fractional weights. Exchanges between pairs crawl where neighbours
//! are nearly parallel or eigenvalues tie, so here all the weights of a small working set move at once,
//! and one sweep over the candidates both proves the bound and finds who should join that set.

mod certificate;
mod clusters;
mod cone;
mod likeness;
mod point;
mod step;
mod weights;
mod working_set;

use selfopt_loss::kernel::Measure;

use self::certificate::Certificate;
pub(crate) use self::certificate::Multipliers;
use self::weights::Weights;
use super::{Bound, Context, Fixings, Outcome, Subproblem, Workspace};
use crate::algebra::{Aligned, Compaction, Dense, Program, Recipe};
use crate::heuristics::choose_greedily;

/// A fixing that moves less weight than this is not worth another solve.
const UNMOVED: f64 = 0.02;
/// From a parent's weights; a cold start gets more.
const MOST_STEPS: usize = 30;
/// The weights have converged when their gap is under this share of what a prune lacks.
const TOLERANCE: f64 = 0.3;

#[derive(Debug, Default)]
pub(crate) struct Newton {
    weights: Weights,
    /// `Y`; for the worst case a child starts from its parent's.
    dual: Dense,
    /// The best so far.
    multipliers: Multipliers,
    /// The cutoff of the last solve, until a fixing moves weight.
    rests_at: Option<f64>,
}

/// One thread's buffers.
#[derive(Debug, Default)]
pub(crate) struct Solver {
    point: point::Point,
    cone: cone::Cone,
    multipliers: Multipliers,
    latest: Certificate,
    best: Certificate,
    /// What the node proved before any fixing, which is the likeliest to hold for its siblings too.
    pub first: Multipliers,
    anchors: likeness::Anchors,
    linkage: clusters::Linkage,
    products: step::Products,
    program: Program,
    factor: Dense,
    floors: Vec<f64>,
    working: Vec<usize>,
    entering: Vec<usize>,
    best_outsiders: Vec<Option<usize>>,
    stiffness: f64,
    sweeps: usize,
    /// Whether `point` is that of the node in hand.
    pub is_solved: bool,
}

impl Bound for Newton {
    fn reset(&mut self) {
        self.weights.clear();
        self.reframe();
    }

    fn reframe(&mut self) {
        self.dual.reset(0, 0);
        (self.multipliers.numerator, self.rests_at) = (0.0, None);
    }

    fn inherit(&mut self, parent: &mut Self, _: bool) {
        parent.rests_at = None;
        self.weights.copy_from(&parent.weights);
        self.reframe();
        if parent.multipliers.is_set() {
            self.dual.copy_from(&parent.dual);
            self.multipliers.copy_from(&parent.multipliers);
        }
    }

    fn fix(&mut self, _: &Subproblem<'_>, fixings: &Fixings, _: &mut Workspace) -> bool {
        let moves =
            |slots: &[usize], weight: f64| slots.iter().any(|&slot| (self.weights.get(slot) - weight).abs() > UNMOVED);
        if self.rests_at.is_some() && (moves(&fixings.include, 1.0) || moves(&fixings.exclude, 0.0)) {
            self.rests_at = None;
        }
        true
    }

    fn compact(&mut self, compaction: &Compaction) {
        self.weights.compact(compaction);
    }

    fn tighten(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome {
        if !context.strategy.cells {
            self.reset();
        }
        if !context.strategy.cells || self.rests_at == Some(at.cutoff) {
            return Outcome::Open;
        }
        let aligned = at.frame.aligned(at.problem.set);
        self.start(at, aligned, context.space, context.stop);
        let solver = &mut context.space.solver;
        let (proved, steps) = self.solve(at, aligned, solver, *context.bound, context.stop);
        context.space.work += self.work(at, steps, std::mem::take(&mut solver.sweeps));
        if !solver.first.is_set() {
            solver.first.copy_from(&self.multipliers);
        }
        if proved >= at.cutoff {
            return Outcome::Pruned;
        }
        *context.bound = context.bound.max(proved);
        self.rests_at = Some(at.cutoff);
        if proved > 0.0 {
            solver.best.fix(at, &mut context.space.fixings);
        }
        let ridge_share =
            at.frame.ridge * self.multipliers.matrix.inner(&self.multipliers.matrix) / solver.best.denominator;
        let is_worn = !solver.is_solved || ridge_share > (0.2 * (1.0 - proved / at.cutoff)).min(1e-5);
        match context.space.fixings.outcome() {
            Outcome::Open if is_worn && at.frame_is_inherited() => Outcome::NeedsFrame,
            outcome => outcome,
        }
    }
}

impl Newton {
    /// The weight of each slot; empty if this bound has not seen the node or its ancestors.
    pub fn weights(&self) -> &[f64] {
        self.weights.all()
    }

    /// The slots that have weight, rising.
    pub fn weighted_slots(&self) -> impl Iterator<Item = usize> {
        weights::weighted_slots(self.weights())
    }

    pub fn heaviest_slot(&self) -> usize {
        let weights = self.weights();
        self.weighted_slots().max_by(|&a, &b| weights[a].total_cmp(&weights[b])).unwrap_or(0)
    }

    /// Starts from the weights that a subtree was put aside with.
    pub fn resume(&mut self, slots: usize, weights: impl IntoIterator<Item = (usize, f64)>) {
        self.weights.start(slots, weights);
    }

    /// What the solver's `first` multipliers prove of a node, over all the counts of its shift.
    pub fn bound_by(at: &Subproblem<'_>, solver: &mut Solver) -> f64 {
        if !solver.first.is_set() {
            return 0.0;
        }
        let aligned = at.frame.aligned(at.problem.set);
        solver.point.start(at, aligned);
        solver.latest.score(at, aligned, &solver.point.fixed, &solver.first);
        solver.latest.close_over_shift(at);
        solver.latest.bound()
    }

    /// Makes the weights add up to the counts.
    fn start(&mut self, at: &Subproblem<'_>, aligned: &Aligned, space: &mut Workspace, stop: &dyn Fn() -> bool) {
        if !self.weights.is_started() {
            let recipe = Recipe::new(at.frame, at.included, at.candidates);
            let chosen = choose_greedily(
                at.problem.set,
                recipe,
                at.open_places(),
                &mut space.factoriser,
                &mut space.tableau,
                stop,
            );
            self.weights.start(at.candidates.len(), chosen.into_iter().map(|slot| (slot, 1.0)));
        }
        let solver = &mut space.solver;
        solver.point.start(at, aligned);
        self.weights.find_support(at);
        if self.weights.lacks_support(at) {
            if self.multipliers.is_set() {
                solver.latest.score(at, aligned, &solver.point.fixed, &self.multipliers);
            } else {
                solver.latest.scores.clear();
                solver
                    .latest
                    .scores
                    .extend(at.candidates.iter().map(|&i| aligned.rows.row(i).iter().map(|x| x * x).sum::<f64>()));
            }
            self.weights.widen(at, &solver.latest.scores);
        }
        self.weights.balance(at);
        if !self.multipliers.is_set() {
            self.multipliers.prices.clear();
        }
        solver.multipliers.prices.clone_from(&self.multipliers.prices);
        solver.multipliers.prices.resize(at.problem.limits.len(), 0.0);
    }

    /// Steps until the node is pruned or clearly will not be. Returns the bound and the number of steps.
    fn solve(
        &mut self,
        at: &Subproblem<'_>,
        aligned: &Aligned,
        solver: &mut Solver,
        known: f64,
        stop: &dyn Fn() -> bool,
    ) -> (f64, usize) {
        let (set, by_trace) = (at.problem.set, at.problem.measure() == Measure::Trace);
        let most_steps = MOST_STEPS + if self.multipliers.is_set() { 0 } else { 30 + at.open_places() / 4 };
        solver.is_solved = solver.point.evaluate(at, aligned, &self.weights);
        if solver.is_solved && !by_trace {
            let (merit, limit) =
                (solver.point.merit, aligned.unit / known.max(0.5 * at.cutoff.min(aligned.unit / solver.point.merit)));
            let shortfall = (limit - merit).max(0.01 * merit);
            solver.is_solved = solver.cone.start(set, aligned, &solver.point, shortfall, &mut self.dual);
        }
        let mut proved = 0.0;
        for step in 1.. {
            if !solver.is_solved {
                return (proved, step);
            }
            self.set_multipliers(at, aligned, solver);
            solver.latest.score(at, aligned, &solver.point.fixed, &solver.multipliers);
            solver.find_floors(at, &self.weights);
            solver.latest.close(at, &solver.floors);
            let (bound, gap) =
                (solver.latest.bound(), solver.latest.denominator - self.dual.inner(&solver.point.information));
            let is_best = bound > proved;
            proved = proved.max(bound);
            let value = aligned.unit / solver.point.merit;
            let tolerance = (TOLERANCE * (at.cutoff - value).min(0.1 * value)).max(1e-10 * value);
            let has_converged = (value - proved).abs() <= tolerance;
            let is_over = proved >= at.cutoff
                || has_converged
                || step >= most_steps
                || (step % at.problem.sweeps_between_looks() == 0 && stop());
            if !is_over {
                solver.choose_working_set(at, aligned, &self.weights);
            }
            if is_best {
                self.multipliers.copy_from(&solver.multipliers);
                std::mem::swap(&mut solver.best, &mut solver.latest);
            }
            if is_over || (by_trace && solver.working.is_empty() && at.problem.limits.is_empty()) {
                solver.is_solved = proved > 0.0;
                return (proved, step);
            }
            if !by_trace {
                solver.cone.aim(&self.dual, gap);
            }
            let length = solver.find_step(at, aligned, &self.weights, &mut self.dual);
            solver.is_solved = self.take_step(at, aligned, solver, length);
        }
        unreachable!()
    }

    /// `L = P R'` for `Y = R' R`.
    fn set_multipliers(&mut self, at: &Subproblem<'_>, aligned: &Aligned, solver: &mut Solver) {
        let (set, point, factor) = (at.problem.set, &solver.point, &mut solver.factor);
        let matrix = &mut solver.multipliers.matrix;
        if at.problem.measure() == Measure::Trace {
            factor.copy_from(&point.pulls);
            factor.scale(point.merit);
            matrix.transpose_from(factor);
            self.dual.multiply(set, matrix, matrix);
            solver.multipliers.numerator = aligned.unit * factor.inner(&aligned.inputs).powi(2);
        } else {
            matrix.copy_from(&self.dual);
            matrix.factorise(set);
            factor.transpose_from(matrix);
            matrix.multiply(set, &aligned.inputs, factor);
            solver.multipliers.numerator = aligned.unit * matrix.inner(matrix);
        }
        matrix.multiply(set, &point.projector_across, factor);
    }

    /// Moves the weights by `length` of the step, or for the trace by as much less as its curvature calls for.
    fn take_step(&mut self, at: &Subproblem<'_>, aligned: &Aligned, solver: &mut Solver, mut length: f64) -> bool {
        let (before, (plain, promised)) = (solver.point.merit, solver.promised_gains());
        for _ in 0..8 {
            for (&slot, variable) in solver.working.iter().zip(&solver.program.variables) {
                self.weights.set(slot, length * variable.step - variable.lower);
            }
            self.weights.update_support(at, &solver.working);
            let is_definite = solver.point.evaluate(at, aligned, &self.weights);
            if at.problem.measure() != Measure::Trace {
                return is_definite && solver.cone.follow(at.problem.set, aligned, &solver.point);
            }
            if is_definite && before + length * plain - solver.point.merit <= 0.9 * length * promised + 1e-12 * before {
                return true;
            }
            length *= 0.5;
        }
        solver.point.evaluate(at, aligned, &self.weights)
    }

    /// Roughly in nanoseconds.
    fn work(&self, at: &Subproblem<'_>, steps: usize, swept_lines: usize) -> u64 {
        let (width, support) = (at.frame.width, self.weights.support.len() + 8);
        let sweep = at.candidates.len() * (6 + 2 * width * at.frame.nu.div_ceil(8));
        (steps * (6000 + sweep + width * (width + support).pow(2) / 8) + 2 * swept_lines) as u64
    }
}
