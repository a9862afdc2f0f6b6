//! The relaxation on cells, solved by Newton's method.
//!
//! The best `L` for the [certificate](super::certificate) comes from the best fractional weights. Exchanges between
//! pairs crawl where neighbours are nearly parallel or eigenvalues tie, so here all the weights of a small working set
//! move at once, and one sweep over the candidates both proves the bound and finds who should join that set.

mod cone;
mod multipliers;
mod point;
mod step;

use self::multipliers::Multipliers;
use super::certificate::Certificate;
use super::weights::{Anchors, Linkage, Weights, WorkingSet};
use super::{Bound, Branch, Context, Guide, Outcome, Subproblem, Workspace, part_counts};
use crate::Problem;
use crate::algebra::{Aligned, Compaction, Dense, Program};
use crate::fixings::Fixings;
use crate::stats::Reason;
use crate::strategy::Strategy;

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
    first: Multipliers,
    linkage: Linkage,
    products: step::Products,
    program: Program,
    factor: Dense,
    /// `L L'`.
    price: Dense,
    working: WorkingSet,
    stiffness: f64,
    sweeps: usize,
    /// Whether `point` is that of the node in hand.
    is_solved: bool,
}

impl Bound for Newton {
    type Buffers = Solver;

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

    fn fix(&mut self, at: &Subproblem<'_>, fixings: &Fixings, _: &mut Workspace) -> Result<(), Reason> {
        if self.rests_at.is_some() && self.weights.are_moved_by(at, fixings) {
            self.rests_at = None;
        }
        Ok(())
    }

    fn compact(&mut self, compaction: &Compaction) {
        self.weights.compact(compaction);
    }

    fn tighten(&mut self, at: &Subproblem<'_>, solver: &mut Solver, context: &mut Context<'_>) -> Outcome {
        if !context.strategy.newton {
            self.reset();
        }
        if !context.strategy.newton || self.rests_at == Some(at.cutoff) {
            return Outcome::Open;
        }
        let aligned = at.frame.aligned(at.problem.set);
        self.start(at, aligned, solver, context);
        let (proved, steps) = self.solve(at, aligned, solver, *context.bound, context.stop);
        context.space.work += self.work(at, steps, std::mem::take(&mut solver.sweeps));
        if !solver.first.is_set() {
            solver.first.copy_from(&self.multipliers);
        }
        if proved >= at.cutoff {
            return Outcome::Pruned(Reason::Newton);
        }
        context.raise(proved);
        self.rests_at = Some(at.cutoff);
        if proved > 0.0 {
            solver.best.fix(at.cells, at.cutoff, context.fixings);
        }
        let ridge_share =
            at.frame.ridge * self.multipliers.matrix.inner(&self.multipliers.matrix) / solver.best.denominator();
        let is_worn = !solver.is_solved || ridge_share > (0.2 * (1.0 - proved / at.cutoff)).min(1e-5);
        match context.fixed_by(Reason::Newton) {
            Outcome::Open if is_worn && at.frame_is_inherited() => Outcome::NeedsFrame,
            outcome => outcome,
        }
    }
}

impl Guide for Newton {
    fn choose(&mut self, at: &Subproblem<'_>, solver: &mut Solver, _: Strategy, members: &mut Vec<usize>) -> Branch {
        if !solver.is_solved {
            return self.weights.heaviest();
        }
        // Weight that passes between parts makes them all tie for the worst case. With their counts fixed, one leads.
        let weight = |slot: usize| self.weights.get(slot);
        if let Some(branch) = (!at.by_trace()).then(|| part_counts::split_off(at, weight, members)).flatten() {
            return branch;
        }
        let Solver { linkage, point, factor, price, best, .. } = solver;
        if !at.by_trace() {
            point.lean(at.problem.set, at.frame.aligned(at.problem.set), at.tuning().lean);
        }
        self.multipliers.square(at.problem.set, factor, price);
        let prepare = |anchors: &mut Anchors| anchors.prepare(at, [[&point.swept, &*price]]);
        linkage.branch(at, (&self.weights, &best.scores), prepare, members)
    }

    fn weight(&self, slot: usize) -> f64 {
        self.weights.all().get(slot).copied().unwrap_or(0.0)
    }

    fn list_weights(&self, weights: &mut Vec<(usize, f64)>) {
        weights.extend(self.weights.listed());
    }

    fn lasting_weights(&self) -> &[f64] {
        self.weights.all()
    }

    fn resume(&mut self, problem: &Problem<'_>, slots: usize, weights: &[(u32, f32)]) {
        if !problem.objective.is_joint() {
            self.weights.resume(slots, weights);
        }
    }

    fn start_count(solver: &mut Solver) {
        solver.first.numerator = 0.0;
    }

    fn bound_other_counts(at: &Subproblem<'_>, solver: &mut Solver) -> f64 {
        if !solver.first.is_set() {
            return 0.0;
        }
        solver.point.start(at, at.frame.aligned(at.problem.set));
        solver.first.certify(at, &solver.point, &mut solver.factor, &mut solver.latest);
        solver.latest.close_over_shift(at.cells);
        solver.latest.bound()
    }
}

impl Newton {
    /// Makes the weights add up to the counts.
    fn start(&mut self, at: &Subproblem<'_>, aligned: &Aligned, solver: &mut Solver, context: &mut Context<'_>) {
        self.weights.take_up(at, context);
        solver.point.start(at, aligned);
        if self.weights.lacks_support(at) {
            if self.multipliers.is_set() {
                self.multipliers.certify(at, &solver.point, &mut solver.factor, &mut solver.latest);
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
        let by_trace = at.by_trace();
        let most_steps =
            at.tuning().newton_steps + if self.multipliers.is_set() { 0 } else { 30 + at.open_places() / 4 };
        solver.is_solved = solver.point.evaluate(at, aligned, &self.weights);
        if solver.is_solved && !by_trace {
            let (merit, limit) =
                (solver.point.merit, aligned.unit / known.max(0.5 * at.cutoff.min(aligned.unit / solver.point.merit)));
            let shortfall = (limit - merit).max(0.01 * merit);
            solver.is_solved = solver.cone.start(at, aligned, &solver.point, shortfall, &mut self.dual);
        }
        let mut proved = 0.0;
        for step in 1.. {
            if !solver.is_solved {
                return (proved, step);
            }
            self.set_multipliers(at, aligned, solver);
            solver.multipliers.certify(at, &solver.point, &mut solver.factor, &mut solver.latest);
            self.weights.set_floors(at, &mut solver.latest);
            solver.latest.close(at.cells);
            let (bound, gap) =
                (solver.latest.bound(), solver.latest.denominator() - self.dual.inner(&solver.point.information));
            let is_best = bound > proved;
            proved = proved.max(bound);
            let value = aligned.unit / solver.point.merit;
            let tolerance = (at.tuning().newton_tolerance * (at.cutoff - value).min(0.1 * value)).max(1e-10 * value);
            let has_converged = (value - proved).abs() <= tolerance;
            let is_over = proved >= at.cutoff
                || has_converged
                || step >= most_steps
                || (step % at.term.sweeps_between_looks() == 0 && stop());
            if !is_over {
                solver.working.choose(at, &self.weights, &solver.latest, |anchors| {
                    solver.multipliers.square(at.problem.set, &mut solver.factor, &mut solver.price);
                    anchors.prepare(at, [[&solver.point.swept, &solver.price]]);
                });
            }
            if is_best {
                self.multipliers.copy_from(&solver.multipliers);
                std::mem::swap(&mut solver.best, &mut solver.latest);
            }
            if is_over || (by_trace && solver.working.slots.is_empty() && at.problem.limits.is_empty()) {
                solver.is_solved = proved > 0.0;
                return (proved, step);
            }
            if !by_trace {
                solver.cone.aim(at, &self.dual, gap);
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
        if at.by_trace() {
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
        for attempt in 0..8 {
            for (&slot, variable) in solver.working.slots.iter().zip(&solver.program.variables) {
                self.weights.set(slot, length * variable.step - variable.lower);
            }
            // A shorter step gives weight back to those that the full one emptied.
            let WorkingSet { slots, entering, .. } = &solver.working;
            self.weights.update_support(at, if attempt == 0 { entering } else { slots });
            let is_definite = solver.point.evaluate(at, aligned, &self.weights);
            if !at.by_trace() {
                return is_definite && solver.cone.follow(at, aligned, &solver.point);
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
        let sweep = at.candidates.len() * (8 + width * at.frame.nu.div_ceil(8) / 3);
        let rest = if at.by_trace() { 5200 } else { 7500 };
        (steps * (rest + sweep + width * (width + support).pow(2) / 10) + swept_lines / 2) as u64
    }
}
