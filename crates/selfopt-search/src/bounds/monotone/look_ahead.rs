//! The [inertia bound](super::inertia), carried down to the subsets without the rest of a node.
//!
//! The candidates' pivots are the diagonal of `M = I + a B^-1 a'`, and a subset passes only if its block of `M` has an
//! eigenvalue under zero for each that `B` has. Taking a candidate is one step of elimination on those that are left, a
//! few nanoseconds for each eight. So all the subsets that hold a candidate can often be ruled out for less than a node costs.

use pulp::Simd;

use super::inertia::{DOUBT, Inertia};
use super::leaf_may_pass;
use crate::algebra::{Dense, LANES, Line, Mask, Recipe, Vectors, vectorised};
use crate::bounds::{Context, Outcome, Subproblem, Workspace};
use crate::stats::Reason;

/// With more candidates, `M` would not stay in the cache.
const MOST_SLOTS: usize = 512;
/// The request to stop is looked at between candidates, after this much work; and no candidate gets more than the second.
const WORK_BETWEEN_LOOKS: u64 = 200_000;
const WORK_AT_ONCE: u64 = 10_000_000;

/// The rows of a level's numbers. The column of `L` for each candidate taken follows.
const PIVOT: usize = 0;
const MASS: usize = 1;
const COLUMNS: usize = 2;

/// The candidates that may still join those taken so far.
#[derive(Debug, Default)]
struct Level {
    slots: Vec<[u16; LANES]>,
    numbers: Dense,
    /// The first so many have yet to be taken, the last of them first.
    left: usize,
    unlifted: usize,
}

#[derive(Debug, Default)]
pub(crate) struct LookAhead {
    /// `M` off its diagonal, a row after another. Each is filled when it is first needed.
    couplings: Vec<Line>,
    is_filled: Vec<bool>,
    levels: Vec<Level>,
    /// For each candidate taken, minus one over its pivot.
    multipliers: Vec<f64>,
    factors: Vec<f64>,
    /// What taking a candidate makes of the others' pivots and masses, and its column of `L`.
    taken: Vec<[Line; 3]>,
    fits: Vec<Mask>,
    order: Vec<u32>,
    sensors: Vec<usize>,
    work: u64,
    /// For each number of open places: the nodes to pass over, and how many were last time.
    rests: Vec<(u32, u32)>,
}

impl LookAhead {
    /// Excludes the candidates that are in no subset that passes, the likeliest first, until one may be or work runs out.
    pub fn sweep(
        &mut self,
        at: &Subproblem<'_>,
        inertia: &Inertia,
        scores: &[f64],
        context: &mut Context<'_>,
    ) -> Outcome {
        let (slots, places) = (at.candidates.len(), at.lasting_places());
        let tuning = at.tuning();
        let is_short = (places.saturating_sub(tuning.look_ahead_spare).max(1)..).contains(&inertia.unlifted());
        // Deep down the tree does better, by its downward bound; and most subsets that pass the inertia fail the trace.
        let beats_tree = (places <= tuning.look_ahead_places && !at.by_trace())
            || at.problem.whole(at.term).is_some_and(|(_, floor)| *floor < tuning.no_loss * at.cutoff);
        if places < 2 || slots > MOST_SLOTS || !is_short || !beats_tree {
            return Outcome::Open;
        }
        self.rests.resize(self.rests.len().max(places + 1), (0, 0));
        if self.rests[places].0 > 0 {
            self.rests[places].0 -= 1;
            return Outcome::Open;
        }
        self.start(inertia, &scores[..slots], places);
        // Each candidate that is ruled out saves the tree a node or two, and earns that much work.
        let reward = (tuning.look_ahead_work * at.recipe().work() as f64) as u64;
        let mut earned = self.work + (tuning.look_ahead_advance * reward).min(WORK_AT_ONCE);
        let mut next_look = WORK_BETWEEN_LOOKS;
        vectorised!(at.problem.set, |v| {
            while self.levels[0].left >= places && self.rule_out_last(v, (at, inertia), context.space, earned) {
                earned = (earned + reward).min(self.work + WORK_AT_ONCE);
                if self.work > next_look {
                    if (context.stop)() {
                        break;
                    }
                    next_look = self.work + WORK_BETWEEN_LOOKS;
                }
            }
        });
        context.space.work += self.work;
        let left = self.levels[0].left;
        let rest = &mut self.rests[places];
        rest.1 = if left == slots { (2 * rest.1 + 1).min(tuning.look_ahead_rest) } else { 0 };
        // The node comes back at once with its fixings, and would only give up again.
        rest.0 = rest.1.max(u32::from(left >= places));
        if left < places {
            return Outcome::Pruned(Reason::Inertia);
        }
        context
            .fixings
            .exclude
            .extend(self.levels[0].slots.as_flattened()[left..slots].iter().map(|&slot| usize::from(slot)));
        context.fixed_by(Reason::Inertia)
    }

    fn start(&mut self, inertia: &Inertia, scores: &[f64], places: usize) {
        let (slots, stride) = (scores.len(), scores.len().div_ceil(LANES));
        self.couplings.resize(self.couplings.len().max(slots * stride + MOST_SLOTS / LANES), Line::default());
        self.is_filled.clear();
        self.is_filled.resize(slots, false);
        self.taken.resize(stride, Default::default());
        self.fits.resize(stride, Mask::default());
        self.multipliers.resize(places, 0.0);
        self.levels.resize_with(self.levels.len().max(places), Level::default);
        for (depth, level) in self.levels[..places].iter_mut().enumerate() {
            level.slots.resize(stride, [0; LANES]);
            level.numbers.reshape(COLUMNS + depth, slots);
        }
        self.order.clear();
        self.order.extend(0..slots as u32);
        sort_by_promise(&mut self.order, |slot| scores[slot] - 1.0);
        let first = &mut self.levels[0];
        for (position, &slot) in self.order[..slots].iter().enumerate() {
            let slot = slot as usize % MOST_SLOTS;
            first.slots.as_flattened_mut()[position] = slot as u16;
            (0..).zip(inertia.pivot(slot)).for_each(|(row, cell)| *first.numbers.at(row, position) = cell);
        }
        (first.left, first.unlifted, self.work) = (slots, inertia.unlifted(), 150 + 25 * slots as u64);
    }

    /// Drops the last candidate of the first level if no subset that holds it passes. Gives up at `most_work`.
    #[inline(always)]
    fn rule_out_last<S: Simd>(
        &mut self,
        v: Vectors<S>,
        (at, inertia): (&Subproblem<'_>, &Inertia),
        space: &mut Workspace,
        most_work: u64,
    ) -> bool {
        let (places, mut depth) = (at.lasting_places(), 0);
        let downward = Recipe::new(at.frame, at.included, &[]).work() as f64 * at.tuning().look_ahead_downward;
        loop {
            let open = places - depth - 1;
            self.levels[depth].left -= 1;
            let (unlifted, fitting) = self.take(v, inertia, depth, open);
            if unlifted <= open && fitting >= open {
                self.descend(depth, unlifted, unlifted == open);
                let is_last = unlifted == 0 || open == 1;
                let is_wide = unlifted == open && (fitting - open).pow(2) as f64 > downward;
                let is_out = (is_last || is_wide) && !self.may_pass_with_all(at, depth + 1, space);
                if is_last && !is_out {
                    break;
                }
                depth += usize::from(!is_out);
            }
            while depth > 0 && self.levels[depth].left < places - depth {
                depth -= 1;
            }
            if depth == 0 {
                return true;
            }
            if self.work > most_work {
                break;
            }
        }
        self.levels[0].left += 1;
        false
    }

    /// The downward bound, on those taken and all that are left at `depth`.
    fn may_pass_with_all(&mut self, at: &Subproblem<'_>, depth: usize, space: &mut Workspace) -> bool {
        let taken = self.levels[..depth].iter().map(|level| &level.slots.as_flattened()[level.left]);
        let left = &self.levels[depth].slots.as_flattened()[..self.levels[depth].left];
        self.sensors.clear();
        self.sensors
            .extend(at.included.iter().copied().chain(taken.chain(left).map(|&slot| at.candidates[usize::from(slot)])));
        let before = space.factoriser.work;
        let may_pass = leaf_may_pass(&Subproblem { included: &self.sensors, ..*at }, space);
        self.work += std::mem::replace(&mut space.factoriser.work, before) - before;
        may_pass
    }

    /// Takes the candidate after those that are left. Returns the eigenvalues that remain, and how many of the others fit.
    #[inline(always)]
    fn take<S: Simd>(&mut self, v: Vectors<S>, inertia: &Inertia, depth: usize, open: usize) -> (usize, usize) {
        let level = &self.levels[depth];
        let (left, numbers) = (level.left, &level.numbers);
        let (slot, stride) = (usize::from(level.slots.as_flattened()[left]), self.taken.len());
        if !std::mem::replace(&mut self.is_filled[slot], true) {
            self.work += inertia.couple(v, slot, &mut self.factors, &mut self.couplings[slot * stride..][..stride]);
        }
        let (pivot, mass) = (numbers.get(PIVOT, left), numbers.get(MASS, left));
        // Leaving a doubtful row out and crediting it with a lift can only weaken the bound.
        let is_certain = pivot.abs() > DOUBT * mass;
        let multiplier = if is_certain { -pivot.recip() } else { 0.0 };
        let unlifted = level.unlifted - usize::from(!is_certain || pivot < 0.0);
        self.multipliers[depth] = multiplier;
        let couplings = &bytemuck::cast_slice::<Line, f64>(&self.couplings[slot * stride..])[..MOST_SLOTS];
        let parts = left.div_ceil(LANES);
        let taken = &mut self.taken[..parts];
        for (taken, slots) in taken.iter_mut().zip(&level.slots) {
            taken[COLUMNS] = Line(slots.map(|other| couplings[usize::from(other) % MOST_SLOTS]));
        }
        for (earlier, multiplier) in self.multipliers[..depth].iter().enumerate() {
            let factor = v.splat(multiplier * numbers.get(COLUMNS + earlier, left));
            for (taken, column) in taken.iter_mut().zip(numbers.padded_row(COLUMNS + earlier)) {
                taken[COLUMNS] = v.load(column).mul_add(factor, v.load(&taken[COLUMNS])).line;
            }
        }
        let (mut fitting, must_lift) = (0, Mask::first(if unlifted == open { LANES } else { 0 }));
        let own = numbers.padded_row(PIVOT).iter().zip(numbers.padded_row(MASS));
        for (part, ((taken, fits), (pivots, masses))) in taken.iter_mut().zip(&mut self.fits).zip(own).enumerate() {
            let squared = v.load(&taken[COLUMNS]) * v.load(&taken[COLUMNS]);
            let pivots = squared.mul_add(v.splat(multiplier), v.load(pivots));
            let masses = squared.mul_add(v.splat(mass * multiplier * multiplier), v.load(masses));
            (taken[PIVOT], taken[MASS]) = (pivots.line, masses.line);
            *fits = Mask::first(left - part * LANES)
                .without(Mask::above(&pivots.line, &(masses * DOUBT).line).and(must_lift));
            fitting += fits.size();
        }
        self.work += (12 + parts * (5 + depth)) as u64;
        (unlifted, fitting)
    }

    /// Fills the next level with what [`Self::take`] left. Those that lift nothing come last, unless they are out.
    #[inline(always)]
    fn descend(&mut self, depth: usize, unlifted: usize, all_must_lift: bool) {
        let [level, next] = &mut self.levels[depth..depth + 2] else { return };
        let (taken, order, mut count) = (&self.taken[..], &mut self.order[..], 0);
        let entry = |row: usize, position: usize| taken[position / LANES][row].0[position % LANES];
        for (part, fits) in self.fits[..level.left.div_ceil(LANES)].iter().enumerate() {
            for lane in fits.lanes() {
                order[count] = (part * LANES + lane) as u32;
                count += 1;
            }
        }
        let order = &mut order[..count];
        if !all_must_lift {
            sort_by_promise(order, |position| entry(PIVOT, position) / entry(MASS, position));
        }
        let order = || order.iter().map(|&key| key as usize % MOST_SLOTS);
        for (slot, position) in next.slots.as_flattened_mut().iter_mut().zip(order()) {
            *slot = level.slots.as_flattened()[position];
        }
        for (row, target) in [PIVOT, MASS, COLUMNS + depth].into_iter().enumerate() {
            next.numbers
                .row_mut(target)
                .iter_mut()
                .zip(order())
                .for_each(|(cell, position)| *cell = entry(row, position));
        }
        for row in COLUMNS..COLUMNS + depth {
            let source = level.numbers.row(row);
            next.numbers.row_mut(row).iter_mut().zip(order()).for_each(|(cell, position)| *cell = source[position]);
        }
        (next.left, next.unlifted) = (count, unlifted);
        self.work += (20 + level.left / 4 + count * (4 + depth) / 2) as u64;
    }
}

/// Sorts positions by `share`, a pivot over some measure of its size, which it leaves in the high bits.
#[inline(always)]
fn sort_by_promise(positions: &mut [u32], share: impl Fn(usize) -> f64) {
    for position in &mut *positions {
        *position |= ((share(*position as usize) + 1.0) as f32).to_bits() & !(MOST_SLOTS as u32 - 1);
    }
    positions.sort_unstable();
}
