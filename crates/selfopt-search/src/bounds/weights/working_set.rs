//! The few candidates whose weights the next step may change.

use super::Anchors;
use super::fractions::{Weights, insert};
use crate::bounds::Subproblem;
use crate::bounds::certificate::Certificate;

/// Only this many of the best outsiders are sorted by whom they resemble.
const MOST_OUTSIDERS: usize = 128;
/// Of more candidates than this, only the best of each stretch is listed at all.
const MOST_LISTED: usize = 1024;

#[derive(Debug, Default)]
pub(crate) struct WorkingSet {
    /// The weights that can move, cell by cell.
    pub slots: Vec<usize>,
    /// Those that have none yet: the best outsider near each of the others.
    pub entering: Vec<usize>,
    anchors: Anchors,
    levels: Vec<f64>,
    best_outsiders: Vec<Option<usize>>,
}

impl WorkingSet {
    /// `prepare` is called if look-alikes have to be told apart.
    pub fn choose(
        &mut self,
        at: &Subproblem<'_>,
        weights: &Weights,
        certificate: &Certificate,
        prepare: impl FnOnce(&mut Anchors),
    ) {
        let (scores, cell_of) = (&certificate.scores, |slot: usize| at.cells.of(slot));
        // A cell's level is the score at which weight is worth moving: that of its fractional weights.
        let (levels, anchors, most_whole) = (&mut self.levels, &mut self.anchors.slots, at.tuning().most_whole);
        levels.clear();
        levels.resize(at.cells.cells.len(), f64::INFINITY);
        for slots in weights.support.chunk_by(|&a, &b| cell_of(a) == cell_of(b)) {
            let shares = slots.iter().map(|&slot| (weights.get(slot) * (1.0 - weights.get(slot)), scores[slot]));
            let (total, weighted) =
                shares.fold((0.0, 0.0), |sums, (share, score)| (sums.0 + share, sums.1 + share * score));
            let least = || slots.iter().map(|&slot| scores[slot]).fold(f64::INFINITY, f64::min);
            levels[cell_of(slots[0])] = if total > 1e-9 { weighted / total } else { least() };
        }
        let levels = &levels[..];
        let excess = |slot: usize| scores[slot] - levels[cell_of(slot)];
        anchors.clone_from(&weights.support);
        let fractional = anchors.iter().filter(|&&slot| weights.get(slot) < 1.0).count();
        if anchors.len() > fractional + most_whole {
            let key = |slot: usize| if weights.get(slot) < 1.0 { f64::NEG_INFINITY } else { excess(slot) };
            anchors.select_nth_unstable_by(fractional + most_whole, |&a, &b| key(a).total_cmp(&key(b)));
            anchors.truncate(fractional + most_whole);
            anchors.sort_unstable_by_key(|&slot| (cell_of(slot), slot));
        }
        self.entering.clear();
        let stretch = scores.len().div_ceil(MOST_LISTED);
        if stretch == 1 {
            self.entering.resize(scores.len(), 0);
            let (entering, held, mut count) = (&mut self.entering[..], &weights.all()[..scores.len()], 0);
            at.cells.for_each(scores, |slot, score, cell| {
                // Without a branch, since who passes is as good as random.
                entering[count] = slot;
                count += usize::from((score > levels[cell]) & (held[slot] == 0.0));
            });
            self.entering.truncate(count);
        } else {
            let (mut best, mut end) = ((0.0, None), stretch);
            at.cells.for_each(scores, |slot, score, cell| {
                if score - levels[cell] > best.0 && weights.get(slot) == 0.0 {
                    best = (score - levels[cell], Some(slot));
                }
                if slot + 1 == end {
                    self.entering.extend(best.1);
                    (best, end) = ((0.0, None), scores.len().min(end + stretch));
                }
            });
        }
        let most_entering = at.tuning().few_entering + anchors.len() / 4;
        if self.entering.len() > most_entering {
            let stride = self.entering.len().div_ceil(MOST_OUTSIDERS);
            if stride > 1 {
                // The best of each stretch, and not the best of all, which would all lie on one peak.
                let best_of = |slots: &[usize]| {
                    let entries = slots.iter().map(|&slot| (excess(slot), slot));
                    entries.fold((0.0, slots[0]), |best, next| if next.0 > best.0 { next } else { best }).1
                };
                let best = self.entering.chunks(stride).map(best_of);
                self.entering = best.collect();
            }
            prepare(&mut self.anchors);
            let best = &mut self.best_outsiders;
            best.clear();
            best.resize(self.anchors.slots.len(), None);
            self.anchors.find_nearest(at, &self.entering, |slot, anchor| {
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
        self.entering.iter().for_each(|&slot| insert(all, slot, at));
        self.slots.clear();
        for slots in all.chunk_by(|&a, &b| cell_of(a) == cell_of(b)) {
            if slots.iter().any(|&slot| weights.get(slot) < 1.0)
                && slots.iter().any(|&slot| weights.get(slot) > 0.0)
                && slots.len() > 1
            {
                self.slots.extend_from_slice(slots);
            }
        }
    }
}
