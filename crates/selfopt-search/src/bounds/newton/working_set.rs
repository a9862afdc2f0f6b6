//! The few candidates whose weights the next step may change.

use super::Solver;
use super::weights::Weights;
use crate::algebra::Aligned;
use crate::bounds::Subproblem;

/// Of the whole weights, only this many of the lowest scores may fall in one step.
const MOST_WHOLE: usize = 32;
/// Only this many of the best outsiders are sorted by whom they resemble.
const MOST_OUTSIDERS: usize = 256;
/// This many outsiders may enter in one step, and more for a large support.
const FEW_ENTERING: usize = 4;

impl Solver {
    /// For each cell, the least score that has weight.
    pub(super) fn find_floors(&mut self, at: &Subproblem<'_>, weights: &Weights) {
        self.floors.clear();
        self.floors.resize(at.cells.cells.len(), f64::INFINITY);
        for &slot in &weights.support {
            let floor = &mut self.floors[at.cells.of(slot)];
            *floor = floor.min(self.latest.scores[slot]);
        }
    }

    /// Fills `entering` and `working`: the weights that can move, and the best outsider near each of them.
    pub(super) fn choose_working_set(&mut self, at: &Subproblem<'_>, aligned: &Aligned, weights: &Weights) {
        let (scores, cell_of) = (&self.latest.scores, |slot: usize| at.cells.of(slot));
        // A cell's level is the score at which weight is worth moving: that of its fractional weights.
        let (levels, anchors) = (&mut self.floors, &mut self.anchors.slots);
        for slots in weights.support.chunk_by(|&a, &b| cell_of(a) == cell_of(b)) {
            let shares = slots.iter().map(|&slot| (weights.get(slot) * (1.0 - weights.get(slot)), scores[slot]));
            let (total, weighted) =
                shares.fold((0.0, 0.0), |sums, (share, score)| (sums.0 + share, sums.1 + share * score));
            if total > 1e-9 {
                levels[cell_of(slots[0])] = weighted / total;
            }
        }
        let excess = |slot: usize| scores[slot] - levels[cell_of(slot)];
        anchors.clone_from(&weights.support);
        let fractional = anchors.iter().filter(|&&slot| weights.get(slot) < 1.0).count();
        if anchors.len() > fractional + MOST_WHOLE {
            let key = |slot: usize| if weights.get(slot) < 1.0 { f64::NEG_INFINITY } else { excess(slot) };
            anchors.select_nth_unstable_by(fractional + MOST_WHOLE, |&a, &b| key(a).total_cmp(&key(b)));
            anchors.truncate(fractional + MOST_WHOLE);
            anchors.sort_unstable_by_key(|&slot| (cell_of(slot), slot));
        }
        self.entering.clear();
        self.entering.extend(
            self.latest.contending.iter().copied().filter(|&slot| excess(slot) > 0.0 && weights.get(slot) == 0.0),
        );
        let most_entering = FEW_ENTERING + anchors.len() / 4;
        if self.entering.len() > most_entering {
            let stride = self.entering.len().div_ceil(MOST_OUTSIDERS);
            if stride > 1 {
                // The best of each stretch, and not the best of all, which would all lie on one peak.
                let best = self
                    .entering
                    .chunks(stride)
                    .filter_map(|slots| slots.iter().copied().max_by(|&a, &b| excess(a).total_cmp(&excess(b))));
                self.entering = best.collect();
            }
            self.anchors.prepare(at, aligned, &self.point, &self.multipliers.matrix);
            let best = &mut self.best_outsiders;
            best.clear();
            best.resize(self.anchors.slots.len(), None);
            self.anchors.find_nearest(at, aligned, &self.entering, |slot, anchor| {
                if best[anchor].is_none_or(|rival| scores[slot] > scores[rival]) {
                    best[anchor] = Some(slot);
                }
            });
            self.entering.clear();
            self.entering.extend(best.iter().flatten());
            if self.entering.len() > most_entering {
                self.entering.select_nth_unstable_by(most_entering, |&a, &b| excess(b).total_cmp(&excess(a)));
                self.entering.truncate(most_entering);
            }
        }
        let all = &mut self.anchors.slots;
        all.extend_from_slice(&self.entering);
        all.sort_unstable_by_key(|&slot| (cell_of(slot), slot));
        self.working.clear();
        for slots in all.chunk_by(|&a, &b| cell_of(a) == cell_of(b)) {
            if slots.iter().any(|&slot| weights.get(slot) < 1.0)
                && slots.iter().any(|&slot| weights.get(slot) > 0.0)
                && slots.len() > 1
            {
                self.working.extend_from_slice(slots);
            }
        }
    }
}
