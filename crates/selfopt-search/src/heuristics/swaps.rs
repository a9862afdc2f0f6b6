//! Local search: swap one sensor for another while the loss falls.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_loss::kernel::Measure;

use super::choose_greedily;
use crate::algebra::{Factoriser, Frame, LANES, Largest, Line, Recipe, Tableau, vectorised};
use crate::{Incumbents, Judge, Problem, Subtree};

/// For the largest eigenvalue, swaps lower the trace of `(X^-1 - shift)^-1`, with the shift these shares of the
/// way to its pole. A low one sees all the tied eigenvalues, and a high one the largest alone.
const SHIFT_SHARES: [f64; 5] = [0.8, 0.95, 0.99, 0.998, 0.9996];

/// Finds incumbents over the whole tree.
pub struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    frame: &'a Frame,
    root: &'a Subtree,
    judge: Judge<'a>,
    factoriser: Factoriser,
    tableau: Tableau,
    /// The subset in hand, as slots among the root's candidates.
    chosen: Vec<usize>,
    /// For each slot, 1 if it is chosen; and 1 if the swap being tried may not bring it in.
    taken: Vec<Line>,
    barred: Vec<Line>,
    random: ChaCha8Rng,
    work: u64,
}

impl<'a> LocalSearch<'a> {
    /// `None` if no subset can control every input.
    pub fn new(problem: &'a Problem<'a>, incumbents: &'a Incumbents, seed: u64) -> Option<Self> {
        Some(Self {
            problem,
            incumbents,
            frame: problem.frame()?,
            root: problem.root()?,
            judge: Judge::new(problem, incumbents),
            factoriser: Factoriser::default(),
            tableau: Tableau::default(),
            chosen: Vec::new(),
            taken: Vec::new(),
            barred: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            work: 0,
        })
    }

    /// Completes `start` greedily to the right size, improves it by swaps, and offers what it finds.
    pub fn improve(&mut self, start: &[usize], stop: &dyn Fn() -> bool) {
        let Subtree { included, candidates, .. } = self.root;
        let places = self.problem.n - included.len();
        self.chosen.clear();
        self.chosen.extend(start.iter().filter_map(|sensor| candidates.binary_search(sensor).ok()).take(places));
        self.mark_taken();
        if self.chosen.len() < places {
            let held: Vec<usize> = self.subset().collect();
            let rest: Vec<usize> = (0..candidates.len()).filter(|&slot| self.weight(slot) == 0.0).collect();
            let sensors: Vec<usize> = rest.iter().map(|&slot| candidates[slot]).collect();
            let (recipe, missing) = (Recipe::new(self.frame, &held, &sensors), places - self.chosen.len());
            let added =
                choose_greedily(self.problem.set, recipe, missing, &mut self.factoriser, &mut self.tableau, stop);
            self.chosen.extend(added.into_iter().map(|slot| rest[slot]));
            self.mark_taken();
        }
        if self.problem.measure() == Measure::Trace {
            self.descend(0.0, stop);
        }
        let mut value = self.offer();
        if self.problem.measure() == Measure::Trace {
            return;
        }
        let mut idle_stages = 0;
        for share in SHIFT_SHARES {
            idle_stages += 1;
            while value > 0.0 && self.descend(share / value, stop) {
                let before = std::mem::replace(&mut value, self.offer());
                if value >= before {
                    break;
                }
                idle_stages = 0;
            }
            // The next stage can gain only a little of what this one blurs.
            if idle_stages == 2 || value * (1.0 - 0.3 * (1.0 - share)) > self.incumbents.entry() {
                break;
            }
        }
    }

    /// The arithmetic done so far, roughly in nanoseconds.
    pub(crate) fn work(&self) -> u64 {
        self.work + self.factoriser.work
    }

    /// Replaces a few sensors of the best subset at random, and improves that.
    pub fn perturb(&mut self, stop: &dyn Fn() -> bool) {
        let Some((_, mut subset)) = self.incumbents.best() else { return };
        let candidates = &self.root.candidates;
        for _ in 0..self.random.random_range(2..=2 + self.problem.n.min(30) / 2) {
            let (leaving, entering) =
                (self.random.random_range(0..subset.len()), candidates[self.random.random_range(0..candidates.len())]);
            if !subset.contains(&entering) {
                let left = std::mem::replace(&mut subset[leaving], entering);
                if !self.problem.rules.allows(&subset) {
                    subset[leaving] = left;
                }
            }
        }
        self.improve(&subset, stop);
    }

    fn subset(&self) -> impl Iterator<Item = usize> {
        self.root.included.iter().copied().chain(self.chosen.iter().map(|&slot| self.root.candidates[slot]))
    }

    fn offer(&mut self) -> f64 {
        let subset: Vec<usize> = self.subset().collect();
        self.work += (8000 + 8 * subset.len() * self.frame.width.pow(2)) as u64;
        self.judge.offer(subset)
    }

    fn weight(&self, slot: usize) -> f64 {
        self.taken[slot / LANES].0[slot % LANES]
    }

    fn mark_taken(&mut self) {
        self.taken.clear();
        self.taken.resize(self.root.candidates.len().div_ceil(LANES), Line::default());
        self.chosen.iter().for_each(|slot| self.taken[slot / LANES].0[slot % LANES] = 1.0);
    }

    /// Swaps until no swap helps. True if any did.
    fn descend(&mut self, shift: f64, stop: &dyn Fn() -> bool) -> bool {
        let recipe =
            Recipe { shift, ridge: 1e-12, ..Recipe::new(self.frame, &self.root.included, &self.root.candidates) };
        let (places, mut unswapped, mut swapped) = (self.chosen.len(), 0, false);
        let look_every = self.problem.sweeps_between_looks();
        self.tableau.invalidate();
        for turn in 0..20 * places {
            if unswapped == places || ((turn + 1) % look_every == 0 && stop()) {
                break;
            }
            let weight = |slot: usize| self.taken[slot / LANES].0[slot % LANES];
            if !self.tableau.is_current()
                && !self.factoriser.factorise(self.problem.set, &recipe, weight, &mut self.tableau)
            {
                break;
            }
            unswapped += 1;
            self.work += (200 + self.root.candidates.len() * self.frame.width) as u64;
            let leaving = self.chosen[turn % places];
            if let Some(entering) = self.best_swap(leaving) {
                self.work += (self.root.candidates.len() * self.frame.width) as u64;
                self.chosen[turn % places] = entering;
                for (slot, weight) in [(entering, 1.0), (leaving, 0.0)] {
                    self.tableau.reweight(self.problem.set, slot, 2.0 * weight - 1.0);
                    self.taken[slot / LANES].0[slot % LANES] = weight;
                }
                (unswapped, swapped) = (0, true);
            }
        }
        swapped
    }

    fn best_swap(&mut self, leaving: usize) -> Option<usize> {
        self.bar_forbidden(leaving);
        let (leverage, score) = (self.tableau.leverage(leaving), self.tableau.score(leaving));
        let (entering, gain) = vectorised!(self.problem.set, |v| {
            self.tableau.choose_pivot(leaving);
            let mut best = Largest::new(v, self.root.candidates.len());
            for (block, barred) in self.tableau.rows().blocks().zip(&self.barred) {
                let [coupling, pull_coupling] = self.tableau.couplings(v, block);
                let grown = v.load(&block[Tableau::LEVERAGE]) + 1.0;
                let determinant = coupling.mul_add(coupling, grown * (1.0 - leverage));
                let fall =
                    v.load(&block[Tableau::SCORE]) * (1.0 - leverage) + coupling * pull_coupling * 2.0 - grown * score;
                best.push(determinant.if_above(
                    v.load(barred).mul_add(v.splat(f64::MAX), grown * 1e-9),
                    fall / determinant,
                    v.splat(0.0),
                ));
            }
            best.finish()
        });
        (gain > 1e-10 * self.tableau.value()).then_some(entering)
    }

    /// Bars the chosen slots, and those that would break a limit, or break it further, in place of `leaving`.
    fn bar_forbidden(&mut self, leaving: usize) {
        self.barred.clone_from(&self.taken);
        let candidates = &self.root.candidates;
        for limit in &self.problem.limits {
            let chosen: f64 = self.chosen.iter().map(|&slot| limit.coefficients[candidates[slot]]).sum();
            let room = (limit.room(&self.root.included) - chosen).max(0.0) + limit.coefficients[candidates[leaving]];
            for (barred, &sensor) in bytemuck::cast_slice_mut::<Line, f64>(&mut self.barred).iter_mut().zip(candidates)
            {
                *barred = if limit.coefficients[sensor] > room { 1.0 } else { *barred };
            }
        }
    }
}
