//! The few candidates whose weights the next step may change.

use super::Anchors;
use super::fractions::{Weights, insert};
use crate::bounds::Subproblem;
use crate::bounds::certificate::Certificate;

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
        list_outsiders(at, (weights.all(), scores), levels, &mut self.entering);
        let most_entering = at.tuning().few_entering + anchors.len() / 4;
        if self.entering.len() > most_entering {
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

/// Lists the candidates without weight whose scores are above their cells' levels. Of many it lists the best of each
/// stretch, and not the best of all, which would all lie on one peak.
fn list_outsiders(at: &Subproblem<'_>, (weights, scores): (&[f64], &[f64]), levels: &[f64], listed: &mut Vec<usize>) {
    let stretch = scores.len().div_ceil(at.tuning().stretches);
    let (position_bits, mut count) = (stretch.next_power_of_two() as i64 - 1, 0);
    listed.resize(scores.len().div_ceil(stretch), 0);
    let listed_slots = &mut listed[..];
    for (first, (scores, weights)) in (0..).step_by(stretch).zip(scores.chunks(stretch).zip(weights.chunks(stretch))) {
        // Without a branch, since who passes is as good as random. The bits of numbers above zero are in their order.
        let mut best = 0;
        for (position, (score, weight)) in scores.iter().zip(weights).enumerate() {
            let excess = (score - levels[at.cells.of(first + position)]).to_bits() as i64;
            best = best.max(excess & !position_bits & -i64::from(weight.to_bits() == 0) | position as i64);
        }
        listed_slots[count] = first + (best & position_bits) as usize;
        count += usize::from(best > position_bits);
    }
    listed.truncate(count);
}
