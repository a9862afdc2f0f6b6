//! The set of look-alikes to branch on.
//!
//! Single linkage joins a cell's weighted candidates by their distance. A cluster with a fractional weight must
//! gain or lose weight over its distance to the rest. The cluster is chosen for which both cost much.

use super::fractions::weighted_slots;
use super::{Anchors, Weights};
use crate::algebra::Dense;
use crate::bounds::{Branch, Subproblem};

/// With more weighted candidates than this, the whole weights are left out.
const MOST_ANCHORS: usize = 96;

#[derive(Debug, Clone, Copy)]
struct Cluster {
    name: usize,
    weight: f64,
    /// The sum of weight times score.
    worth: f64,
}

impl Cluster {
    /// The product of what rounding the weight down and up would add to the relaxation. Even a whole weight counts
    /// as `least_move` from the next.
    fn merit(&self, distance: f64, least_move: f64) -> f64 {
        let least_move = least_move * self.weight.min(1.0);
        let (down, up) = (self.weight.fract().max(least_move), (1.0 - self.weight.fract()).max(least_move));
        // Weight that is forced in is at worst wasted, so its cost stops at its score.
        let cost_up = up * up * distance / (1.0 + up * distance * self.weight / self.worth);
        if down.min(up) > 1e-6 { (down * down * distance * cost_up).max(f64::MIN_POSITIVE) } else { 0.0 }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Linkage {
    anchors: Anchors,
    distances: Dense,
    /// Each edge of a cell's shortest spanning tree: its length and its ends.
    edges: Vec<(f64, usize, usize)>,
    /// For each anchor, the shortest edge to the tree so far; and its cluster.
    reach: Vec<(f64, usize)>,
    clusters: Vec<Cluster>,
    is_chosen: Vec<bool>,
    others: Vec<usize>,
}

impl Linkage {
    /// A branch on the look-alikes in `members`, or on the heaviest candidate if the weights are all whole.
    pub fn branch(
        &mut self,
        at: &Subproblem<'_>,
        (weights, scores): (&Weights, &[f64]),
        prepare: impl FnOnce(&mut Anchors),
        members: &mut Vec<usize>,
    ) -> Branch {
        let all = weights.all();
        self.anchors.slots.clear();
        self.anchors.slots.extend(weighted_slots(all).filter(|&slot| all[slot] > at.tuning().least_weight));
        if self.anchors.slots.len() > MOST_ANCHORS {
            self.anchors.slots.retain(|&slot| all[slot] < 1.0);
        }
        self.anchors.slots.sort_unstable_by_key(|&slot| (at.cells.of(slot), slot));
        prepare(&mut self.anchors);
        let Some(cell) = self.choose(at, all, scores) else { return weights.heaviest() };
        let (anchors, is_chosen) = (&mut self.anchors, &self.is_chosen);
        members.clear();
        members.extend(anchors.slots.iter().zip(is_chosen).filter(|entry| *entry.1).map(|entry| *entry.0));
        self.others.resize(all.len(), 0);
        let (others, mut count) = (&mut self.others[..], 0);
        at.cells.for_each(all, |slot, weight, own| {
            others[count] = slot;
            count += usize::from((own == cell) & (weight == 0.0 || !anchors.slots.contains(&slot)));
        });
        anchors.find_nearest(at, &others[..count], |slot, anchor| members.extend(is_chosen[anchor].then_some(slot)));
        let weight = members.iter().map(|&slot| all[slot]).sum();
        if members.len() == 1 { Branch::Equals(weight) } else { Branch::LookAlikes(weight) }
    }

    /// Marks the anchors of the best cluster, and returns its cell.
    fn choose(&mut self, at: &Subproblem<'_>, weights: &[f64], scores: &[f64]) -> Option<usize> {
        let single = |(name, &slot): (usize, &usize)| Cluster {
            name,
            weight: weights[slot],
            worth: weights[slot] * scores[slot].abs(),
        };
        self.clusters.clear();
        self.clusters.extend(self.anchors.slots.iter().enumerate().map(single));
        let (mut range, mut most, mut chosen_cell) = (0..0, 0.0, None);
        while let Some(cell) = self.anchors.slots.get(range.end).map(|&slot| at.cells.of(slot)) {
            range = range.end..self.anchors.slots.partition_point(|&slot| at.cells.of(slot) <= cell);
            if self.anchors.slots[range.clone()].iter().any(|&slot| weights[slot] < 1.0) {
                // A cell of its own lets a cluster fail as one, which tightens the bound whatever its weight.
                let may_fail = at.problem.objective.hazards().is_some() && at.cells.cells[cell].count > 1;
                let least_move = if may_fail { at.tuning().failing_move } else { 0.0 };
                self.span(at, range.clone());
                if self.join(range.clone(), least_move, &mut most) {
                    chosen_cell = Some(cell);
                }
            }
        }
        chosen_cell
    }

    /// Finds the shortest spanning tree of a range of the anchors, by Prim's method.
    fn span(&mut self, at: &Subproblem<'_>, range: std::ops::Range<usize>) {
        self.anchors.measure(at, range.clone(), &mut self.distances);
        self.edges.clear();
        self.reach.clear();
        self.reach.resize(range.len(), (f64::INFINITY, 0));
        let mut latest = 0;
        for _ in 1..range.len() {
            // An anchor that is in the tree has no reach.
            self.reach[latest].0 = f64::NAN;
            let mut next = (f64::INFINITY, None);
            for (other, (reach, &distance)) in self.reach.iter_mut().zip(self.distances.row(latest)).enumerate() {
                *reach = if distance < reach.0 { (distance, latest) } else { *reach };
                next = if reach.0 < next.0 { (reach.0, Some(other)) } else { next };
            }
            let (length, Some(next)) = next else { break };
            self.edges.push((length, range.start + self.reach[next].1, range.start + next));
            latest = next;
        }
    }

    /// Joins clusters along the edges, the shortest first. True if one has more merit than `most`, and is now chosen.
    fn join(&mut self, range: std::ops::Range<usize>, least_move: f64, most: &mut f64) -> bool {
        let before = *most;
        self.edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for &(length, one, other) in &self.edges {
            let [one, other] = [one, other].map(|end| self.clusters[end]);
            for cluster in [one, other] {
                let merit = cluster.merit(length.max(0.0), least_move);
                if merit > *most {
                    *most = merit;
                    self.is_chosen.clear();
                    self.is_chosen.extend(self.clusters.iter().map(|entry| entry.name == cluster.name));
                }
            }
            let joined = Cluster { name: one.name, weight: one.weight + other.weight, worth: one.worth + other.worth };
            let members =
                self.clusters[range.clone()].iter_mut().filter(|entry| [one.name, other.name].contains(&entry.name));
            members.for_each(|entry| *entry = joined);
        }
        *most > before
    }
}
