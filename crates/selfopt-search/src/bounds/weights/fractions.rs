//! Fractional weights on the candidates, which add up to each cell's count.

use crate::algebra::Compaction;
use crate::bounds::certificate::Certificate;
use crate::bounds::{Branch, Context, Subproblem, Workspace};
use crate::fixings::Fixings;
use crate::heuristics::choose_greedily;

/// A weight this close to 0 or 1 is put there.
const SLIVER: f64 = 1e-12;
/// So many best scores are kept in registers.
const FEW_PLACES: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Weights {
    /// One for each slot; empty before the first start.
    values: Vec<f64>,
    /// The slots that have any, cell by cell.
    pub support: Vec<usize>,
}

impl Weights {
    pub fn clear(&mut self) {
        self.values.clear();
    }

    fn is_started(&self) -> bool {
        !self.values.is_empty()
    }

    fn start(&mut self, slots: usize, weights: impl IntoIterator<Item = (usize, f64)>) {
        self.values.clear();
        self.values.resize(slots, 0.0);
        weights.into_iter().for_each(|(slot, weight)| self.set(slot, weight));
    }

    /// Starts from those that a subtree kept, if there are any.
    pub fn resume(&mut self, slots: usize, weights: &[(u32, f32)]) {
        if !weights.is_empty() {
            self.start(slots, weights.iter().map(|&(slot, weight)| (slot as usize, weight.into())));
        }
    }

    /// Finds the support of the inherited weights, or else of a greedy choice.
    pub fn take_up(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) {
        if !self.is_started() {
            let Workspace { factoriser, tableau, .. } = context.space;
            let chosen =
                choose_greedily(at.problem.set, at.recipe(), at.open_places(), factoriser, tableau, context.stop);
            self.start(at.candidates.len(), chosen.into_iter().map(|slot| (slot, 1.0)));
        }
        self.support.clear();
        self.support.extend(weighted_slots(&self.values));
        self.support.sort_unstable_by_key(|&slot| (at.cells.of(slot), slot));
    }

    /// Whether the fixings change enough to be worth another solve.
    pub fn are_moved_by(&self, at: &Subproblem<'_>, fixings: &Fixings) -> bool {
        let least = at.tuning().unmoved;
        let moves = |slots: &[usize], weight: f64| slots.iter().any(|&slot| (self.get(slot) - weight).abs() > least);
        moves(&fixings.include, 1.0) || moves(&fixings.exclude, 0.0)
    }

    /// The slots that have weight, with it.
    pub fn listed(&self) -> impl Iterator<Item = (usize, f64)> {
        weighted_slots(&self.values).map(|slot| (slot, self.get(slot)))
    }

    /// A branch for when there is no better.
    pub fn heaviest(&self) -> Branch {
        Branch::Single(self.listed().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(slot, _)| slot))
    }

    /// Gives the certificate each cell's score of weight that fills its last place; with many places, the least.
    pub fn set_floors(&self, at: &Subproblem<'_>, certificate: &mut Certificate) {
        certificate.floors.clear();
        certificate.floors.resize(at.cells.cells.len(), f64::INFINITY);
        for slots in self.support.chunk_by(|&a, &b| at.cells.of(a) == at.cells.of(b)) {
            let (cell, mut best) = (at.cells.of(slots[0]), [f64::NEG_INFINITY; FEW_PLACES]);
            let mut least = f64::INFINITY;
            for mut score in slots.iter().map(|&slot| certificate.scores[slot]) {
                least = least.min(score);
                for kept in &mut best {
                    (*kept, score) = if score > *kept { (score, *kept) } else { (*kept, score) };
                }
            }
            let last_in = best.get(at.cells.cells[cell].count.wrapping_sub(1));
            certificate.floors[cell] = last_in.map_or(least, |last_in| last_in.max(least));
        }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.values.clone_from(&other.values);
    }

    pub fn compact(&mut self, compaction: &Compaction) {
        if self.is_started() {
            compaction.apply(&mut self.values);
        }
    }

    #[inline(always)]
    pub fn get(&self, slot: usize) -> f64 {
        self.values[slot]
    }

    #[inline(always)]
    pub fn set(&mut self, slot: usize, weight: f64) {
        self.values[slot] = if weight > 1.0 - SLIVER {
            1.0
        } else if weight > SLIVER {
            weight
        } else {
            0.0
        };
    }

    pub fn all(&self) -> &[f64] {
        &self.values
    }

    /// After weights of the support, and of `others`, have changed.
    pub fn update_support(&mut self, at: &Subproblem<'_>, others: &[usize]) {
        self.support.retain(|&slot| self.values[slot] > 0.0);
        others.iter().filter(|&&slot| self.values[slot] > 0.0).for_each(|&slot| insert(&mut self.support, slot, at));
    }

    /// Whether some cell has more places than weighted candidates.
    pub fn lacks_support(&self, at: &Subproblem<'_>) -> bool {
        let filled = self.support.chunk_by(|&a, &b| at.cells.of(a) == at.cells.of(b));
        filled.filter(|slots| slots.len() >= at.cells.cells[at.cells.of(slots[0])].count).count() < at.cells.cells.len()
    }

    /// Gives each cell that lacks support its unweighted candidates of the best scores.
    pub fn widen(&mut self, at: &Subproblem<'_>, scores: &[f64]) {
        let mut added = Vec::new();
        for (number, cell) in at.cells.cells.iter().enumerate() {
            let missing =
                cell.count.saturating_sub(self.support.iter().filter(|&&slot| at.cells.of(slot) == number).count());
            if missing > 0 {
                let first = added.len();
                added.extend((0..scores.len()).filter(|&slot| at.cells.of(slot) == number && self.values[slot] == 0.0));
                added[first..].select_nth_unstable_by(missing - 1, |&a, &b| scores[b].total_cmp(&scores[a]));
                added.truncate(first + missing);
            }
        }
        added.iter().for_each(|&slot| self.values[slot] = 1.0);
        self.update_support(at, &added);
    }

    /// Scales each cell's weights to its count. Whole weights stay whole while the others can make up the difference.
    pub fn balance(&mut self, at: &Subproblem<'_>) {
        let support = std::mem::take(&mut self.support);
        for slots in support.chunk_by(|&a, &b| at.cells.of(a) == at.cells.of(b)) {
            let count = at.cells.cells[at.cells.of(slots[0])].count as f64;
            for _ in 0..=slots.len() {
                let total: f64 = slots.iter().map(|&slot| self.values[slot]).sum();
                let fractional: f64 = slots.iter().map(|&slot| self.values[slot]).filter(|weight| *weight < 1.0).sum();
                if (total - count).abs() <= SLIVER * slots.len() as f64 {
                    break;
                }
                // Shrinking the fractions to nothing could leave a direction without a sensor.
                let spares_whole = total < count || total - count < 0.8 * fractional;
                let scale = if spares_whole { 1.0 + (count - total) / fractional } else { count / total };
                for &slot in slots {
                    if self.values[slot] < 1.0 || !spares_whole {
                        self.values[slot] = (scale * self.values[slot]).min(1.0);
                    }
                }
            }
        }
        self.support = support;
    }
}

/// Nearly all weights are zero, so they are passed over in blocks.
pub(super) fn weighted_slots(weights: &[f64]) -> impl Iterator<Item = usize> {
    const BLOCK: usize = 16;
    let blocks =
        weights.chunks(BLOCK).enumerate().filter(|(_, block)| block.iter().fold(0, |bits, x| bits | x.to_bits()) != 0);
    blocks.flat_map(|(number, block)| (number * BLOCK..).zip(block).filter(|entry| *entry.1 > 0.0).map(|entry| entry.0))
}

/// Puts a slot among others that are in order cell by cell, unless it is there.
#[inline]
pub(super) fn insert(slots: &mut Vec<usize>, slot: usize, at: &Subproblem<'_>) {
    let key = |slot: &usize| (at.cells.of(*slot) as u64) << 32 | *slot as u64;
    if let Err(position) = slots.binary_search_by_key(&key(&slot), key) {
        slots.insert(position, slot);
    }
}
