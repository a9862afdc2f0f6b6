//! Local search: swap one sensor for another while the loss falls.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_loss::kernel::Measure;

use super::choose_greedily;
use super::joint::JointSwaps;
use crate::algebra::{Factoriser, Frame, LANES, Largest, Line, Recipe, Tableau, vectorised};
use crate::{Incumbents, Judge, Problem, Subtree};

/// A sweep reads its noise from one of this many lines on.
const NOISE_OFFSETS: usize = 64;

/// Finds incumbents over the whole tree. For a joint objective the first term only gives a start.
pub struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    incumbents: &'a Incumbents,
    frame: &'a Frame,
    root: &'a Subtree,
    judge: Judge<'a>,
    joint: Option<JointSwaps<'a>>,
    factoriser: Factoriser,
    tableau: Tableau,
    /// The subset in hand, as slots among the root's candidates.
    chosen: Vec<usize>,
    /// For each slot, 1 if it is chosen; and 1 if the swap being tried may not bring it in.
    taken: Vec<Line>,
    barred: Vec<Line>,
    random: ChaCha8Rng,
    /// Gumbel's noise. The best of gains with it added is a draw from Boltzmann's distribution.
    noise: Vec<Line>,
    work: u64,
}

impl<'a> LocalSearch<'a> {
    /// `None` if no subset can control every input.
    pub fn new(problem: &'a Problem<'a>, incumbents: &'a Incumbents, seed: u64) -> Option<Self> {
        Some(Self {
            problem,
            incumbents,
            frame: problem.guiding_frame(problem.lead())?,
            joint: JointSwaps::new(problem, incumbents),
            root: problem.root()?,
            judge: Judge::new(problem, incumbents),
            factoriser: Factoriser::default(),
            tableau: Tableau::default(),
            chosen: Vec::new(),
            taken: Vec::new(),
            barred: Vec::new(),
            random: ChaCha8Rng::seed_from_u64(seed),
            noise: Vec::new(),
            work: 0,
        })
    }

    /// Completes `start` greedily to the right size, improves it by swaps, and offers what it finds.
    pub fn improve(&mut self, start: &[usize], stop: &dyn Fn() -> bool) {
        let Subtree { included, candidates, .. } = self.root;
        let places = self.problem.n - included.len();
        self.take_up(start);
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
        // The search does not wait for the dearer joint swaps, once it has a cutoff.
        if self.joint.is_some() && self.incumbents.best().is_none() {
            self.descend(0.0, stop);
            if self.offer().is_finite() {
                return;
            }
        }
        self.start_jointly();
        self.polish(stop);
    }

    fn start_jointly(&mut self) {
        let subset = self.subset().collect();
        if let Some(joint) = &mut self.joint {
            joint.subset = subset;
        }
    }

    fn polish(&mut self, stop: &dyn Fn() -> bool) {
        if let Some(joint) = &mut self.joint {
            for power in self.problem.tuning.swap_powers {
                let size = joint.descend(power, stop);
                if size <= 1.0 + 1e-6 || self.incumbents.entry().is_infinite() {
                    joint.work += (0.2 * joint.round_work()) as u64;
                    self.judge.offer(joint.subset.iter().copied());
                }
                // The next stage can gain only a little of what this one blurs.
                if size > 1.0 + 1.0 / f64::from(power) {
                    break;
                }
            }
            return;
        }
        if self.problem.lead().measure == Measure::Trace {
            self.descend(0.0, stop);
        }
        let mut value = self.offer();
        if self.problem.lead().measure == Measure::Trace {
            return;
        }
        // A low shift sees all the tied eigenvalues, and a high one the largest alone.
        let mut idle_stages = 0;
        for share in self.problem.tuning.swap_shifts {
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
        self.work + self.factoriser.work + self.joint.as_ref().map_or(0, |joint| joint.work)
    }

    /// About what one go at improving a subset takes.
    pub(crate) fn least_work(&self) -> u64 {
        if let Some(joint) = &self.joint {
            return (1.5 * joint.round_work()) as u64;
        }
        (self.problem.tuning.annealing_rounds * self.problem.n as f64) as u64 * 2 * self.sweep_work()
    }

    /// Wanders from the best subset by swaps that may be for the worse, ever less so, and improves where it ends.
    /// It takes about `work`, unless that is too little to be of use.
    pub(crate) fn anneal(&mut self, work: f64, stop: &dyn Fn() -> bool) {
        let (Some((value, best)), tuning) = (self.incumbents.best(), &self.problem.tuning) else { return };
        self.take_up(&best);
        self.start_jointly();
        if let Some(joint) = &mut self.joint {
            let power = tuning.swap_powers[self.random.random_range(0..tuning.swap_powers.len())];
            let [coolest, hottest] = tuning.joint_heat;
            let heat = coolest * (hottest / coolest).powf(self.random.random()) / self.problem.n as f64;
            joint.wander(power, heat, work.max(2.0 * joint.round_work()), &mut self.random, stop);
            return self.polish(stop);
        }
        let (places, lines) = (self.chosen.len(), self.taken.len());
        if self.noise.is_empty() {
            let mut gumbel = |_| -(-self.random.random_range(1e-300..1.0_f64).ln()).ln();
            self.noise = (0..lines + NOISE_OFFSETS).map(|_| Line(std::array::from_fn(&mut gumbel))).collect();
        }
        let share = tuning.annealing_shifts[self.random.random_range(0..tuning.annealing_shifts.len())];
        let shift = if self.problem.lead().measure == Measure::Trace || value == 0.0 { 0.0 } else { share / value };
        let turns = (tuning.annealing_rounds * places as f64).max(work / (2 * self.sweep_work()) as f64) as usize;
        let [coolest, hottest] = tuning.heat;
        let mut heat = coolest * (hottest / coolest).powf(self.random.random()) / self.problem.n as f64;
        let (cooling, look_every) =
            (tuning.cooling.powf((turns as f64).recip()), self.problem.lead().sweeps_between_looks());
        self.tableau.invalidate();
        for turn in (0..turns).take_while(|turn| places > 0 && (turn % look_every > 0 || !stop())) {
            heat *= cooling;
            if self.try_swap(turn % places, shift, heat).is_none() {
                break;
            }
        }
        self.polish(stop);
    }

    fn take_up(&mut self, subset: &[usize]) {
        let Subtree { included, candidates, .. } = self.root;
        let slots = subset.iter().filter_map(|sensor| candidates.binary_search(sensor).ok());
        self.chosen.clear();
        self.chosen.extend(slots.take(self.problem.n - included.len()));
        self.mark_taken();
    }

    fn sweep_work(&self) -> u64 {
        (100 + self.root.candidates.len() * self.frame.width / 4) as u64
    }

    fn subset(&self) -> impl Iterator<Item = usize> {
        self.root.included.iter().copied().chain(self.chosen.iter().map(|&slot| self.root.candidates[slot]))
    }

    fn offer(&mut self) -> f64 {
        let subset: Vec<usize> = self.subset().collect();
        self.work += (3000 + 3 * (subset.len() + self.frame.width) * self.frame.width.pow(2) / 2) as u64;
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
        let (places, mut unswapped, mut swapped) = (self.chosen.len(), 0, false);
        let look_every = self.problem.lead().sweeps_between_looks();
        self.tableau.invalidate();
        for turn in 0..20 * places {
            // A small plant gets its first swaps even with no time at all.
            if unswapped == places || (turn % look_every == 0 && (turn > 0 || look_every < 64) && stop()) {
                break;
            }
            let Some(has_swapped) = self.try_swap(turn % places, shift, 0.0) else { break };
            unswapped = if has_swapped { 0 } else { unswapped + 1 };
            swapped |= has_swapped;
        }
        swapped
    }

    /// Whether it swapped the sensor in one place for another. `None` if the subset is too poor for the shift.
    fn try_swap(&mut self, place: usize, shift: f64, heat: f64) -> Option<bool> {
        if !self.tableau.is_current() {
            let recipe =
                Recipe { shift, ridge: 1e-12, ..Recipe::new(self.frame, &self.root.included, &self.root.candidates) };
            let weight = |slot: usize| self.taken[slot / LANES].0[slot % LANES];
            self.factoriser.factorise(self.problem.set, &recipe, weight, &mut self.tableau).then_some(())?;
        }
        self.work += self.sweep_work();
        let leaving = self.chosen[place];
        let Some(entering) = self.best_swap(leaving, heat * self.tableau.value()) else { return Some(false) };
        self.work += 2 * self.sweep_work();
        self.chosen[place] = entering;
        self.tableau.transfer(self.problem.set, leaving, entering, 1.0);
        self.taken[entering / LANES].0[entering % LANES] = 1.0;
        self.taken[leaving / LANES].0[leaving % LANES] = 0.0;
        Some(true)
    }

    fn best_swap(&mut self, leaving: usize, temperature: f64) -> Option<usize> {
        self.bar_forbidden(leaving);
        let (leverage, score) = (self.tableau.leverage(leaving), self.tableau.score(leaving));
        let (noise, to_beat) = if temperature > 0.0 {
            let noise = &self.noise[self.random.random_range(0..NOISE_OFFSETS)..];
            (noise, temperature * noise[leaving / LANES].0[leaving % LANES])
        } else {
            (&self.barred[..], 1e-10 * self.tableau.value())
        };
        let (entering, gain) = vectorised!(self.problem.set, |v| {
            self.tableau.choose_pivot(leaving);
            let mut best = Largest::new(v, self.root.candidates.len());
            for ((block, barred), noise) in self.tableau.rows().blocks().zip(&self.barred).zip(noise) {
                let [coupling, pull_coupling] = self.tableau.couplings(v, block);
                let grown = v.load(&block[Tableau::LEVERAGE]) + 1.0;
                let determinant = coupling.mul_add(coupling, grown * (1.0 - leverage));
                let fall =
                    v.load(&block[Tableau::SCORE]) * (1.0 - leverage) + coupling * pull_coupling * 2.0 - grown * score;
                best.push(determinant.if_above(
                    v.load(barred).mul_add(v.splat(f64::MAX), grown * 1e-9),
                    v.load(noise).mul_add(v.splat(temperature), fall / determinant),
                    v.splat(f64::NEG_INFINITY),
                ));
            }
            best.finish()
        });
        (gain > to_beat).then_some(entering)
    }

    /// Bars the chosen slots, and those that would break a limit, or break it further, in place of `leaving`.
    fn bar_forbidden(&mut self, leaving: usize) {
        self.barred.clone_from(&self.taken);
        let candidates = &self.root.candidates;
        if self.problem.rules.has_charges() {
            let mut rest = Vec::from_iter(self.subset().filter(|&sensor| sensor != candidates[leaving]));
            let barred = bytemuck::cast_slice_mut::<Line, f64>(&mut self.barred).iter_mut().zip(candidates);
            barred
                .filter(|entry| !self.problem.rules.allows_with(&mut rest, *entry.1))
                .for_each(|entry| *entry.0 = 1.0);
            return;
        }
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
