//! A node: who is in, who is undecided, and the state of each bound.

use std::sync::Arc;

use crate::algebra::{Compaction, Frame};
use crate::bounds::{Bound, Bounds, Fixings, Workspace};
use crate::cells::Cells;
use crate::{Cell, Plan, Problem, Subtree};

/// Past this many numbers in a tableau, a child takes its parent's instead of a copy. The parent
/// factorises again later, and memory does not grow with the depth of the tree.
const LARGEST_COPY: usize = 1 << 14;

pub(crate) struct Node {
    pub included: Vec<usize>,
    pub candidates: Vec<usize>,
    pub cells: Cells,
    /// No subset here that is under the cutoff measures less.
    pub bound: f64,
    pub frame: Arc<Frame>,
    /// The branch taken, applied when the search next comes to this node.
    pub pending: Fixings,
    pub bounds: Bounds,
    holds_large_buffers: bool,
}

/// The node as a [`Subproblem`](crate::bounds::Subproblem), borrowing only the fields that no bound changes.
macro_rules! subproblem {
    ($node:expr, $problem:expr, $cutoff:expr) => {
        $crate::bounds::Subproblem {
            problem: $problem,
            frame: &$node.frame,
            included: &$node.included,
            candidates: &$node.candidates,
            cells: &$node.cells,
            cutoff: $cutoff,
        }
    };
}
pub(crate) use subproblem;

impl Node {
    pub fn new(frame: Arc<Frame>) -> Self {
        let (included, candidates, cells, pending, bounds) = Default::default();
        Self { included, candidates, cells, bound: 0.0, frame, pending, bounds, holds_large_buffers: false }
    }

    /// False if the subtree has no subset of size `n`.
    pub fn load(&mut self, subtree: &Subtree, n: usize, frame: &Arc<Frame>) -> bool {
        let size = subtree.candidates.len();
        let Some(count) = n.checked_sub(subtree.included.len()).filter(|&count| count <= size) else { return false };
        self.included.clone_from(&subtree.included);
        self.candidates.clone_from(&subtree.candidates);
        let whole = [Cell { size, count }];
        self.cells.load(if subtree.cells.is_empty() { &whole } else { &subtree.cells }, subtree.shift);
        (self.bound, self.frame) = (subtree.bound, frame.clone());
        self.pending.clear();
        self.bounds.reset();
        if !subtree.weights.is_empty() {
            self.bounds
                .newton
                .resume(size, subtree.weights.iter().map(|&(slot, weight)| (slot as usize, weight.into())));
        }
        true
    }

    /// The slot's weight in whichever relaxation has weights for the node.
    pub fn weight(&self, slot: usize) -> Option<f64> {
        let relaxation = &self.bounds.relaxation;
        relaxation.is_current().then(|| relaxation.weight(slot)).or(self.bounds.newton.weights().get(slot).copied())
    }

    pub fn set_frame(&mut self, frame: Frame) {
        self.frame = Arc::new(frame);
        self.bounds.reframe();
    }

    /// `None` if the pending branch leaves no subset.
    pub fn to_subtree(&self, plan: Plan) -> Option<Subtree> {
        let mut cells = self.cells.clone();
        if !cells.fix(&self.pending) {
            return None;
        }
        // Sorts by cell: each cell's candidates go to the next free positions of its run.
        let mut next =
            Vec::from_iter(cells.cells.iter().scan(0, |end, cell| Some(std::mem::replace(end, *end + cell.size))));
        let mut candidates = vec![0; cells.cells.iter().map(|cell| cell.size).sum()];
        let (weights, mut weighted) = (self.bounds.newton.weights(), Vec::new());
        for (slot, &sensor) in self.candidates.iter().enumerate() {
            if !self.pending.include.contains(&slot) && !self.pending.exclude.contains(&slot) {
                let position = &mut next[cells.of(slot)];
                candidates[*position] = sensor;
                weighted.extend(
                    weights.get(slot).filter(|&&weight| weight > 0.0).map(|&weight| (*position as u32, weight as f32)),
                );
                *position += 1;
            }
        }
        cells.cells.retain(|cell| cell.size > 0 && !self.cells.is_single());
        Some(Subtree {
            included: self
                .included
                .iter()
                .chain(self.pending.include.iter().map(|&slot| &self.candidates[slot]))
                .copied()
                .collect(),
            weights: weighted,
            candidates,
            cells: cells.cells,
            shift: cells.shift,
            bound: self.bound,
            plan: Some(plan),
        })
    }

    pub fn inherit(&mut self, parent: &mut Self) {
        self.included.clone_from(&parent.included);
        self.candidates.clone_from(&parent.candidates);
        self.cells.copy_from(&parent.cells);
        self.bound = parent.bound;
        if !Arc::ptr_eq(&self.frame, &parent.frame) {
            self.frame = parent.frame.clone();
        }
        self.pending.clear();
        self.holds_large_buffers = parent.candidates.len() * parent.frame.width > LARGEST_COPY;
        self.bounds.inherit(&mut parent.bounds, self.holds_large_buffers);
    }

    pub fn release_large_buffers(&mut self) {
        if self.holds_large_buffers {
            *self = Self::new(self.frame.clone());
        }
    }

    /// Turns the node into the one subset that `fixings` leave: the included ones if `by_inclusion`, and
    /// otherwise all but the excluded.
    pub fn become_leaf(&mut self, fixings: &Fixings, by_inclusion: bool) {
        if by_inclusion {
            self.included.extend(fixings.include.iter().map(|&slot| self.candidates[slot]));
        } else {
            fixings.exclude.iter().for_each(|&slot| self.candidates[slot] = usize::MAX);
            self.included.extend(self.candidates.iter().filter(|&&sensor| sensor != usize::MAX));
        }
        self.candidates.clear();
    }

    /// Carries out `fixings`, which leave a real choice and which the cells have booked. False if that prunes the node.
    pub fn apply(
        &mut self,
        fixings: &Fixings,
        problem: &Problem<'_>,
        cutoff: f64,
        compaction: &mut Compaction,
        space: &mut Workspace,
    ) -> bool {
        if !self.bounds.fix(&subproblem!(self, problem, cutoff), fixings, space) {
            return false;
        }
        self.included.extend(fixings.include.iter().map(|&slot| self.candidates[slot]));
        compaction.plan(self.candidates.len(), [&fixings.include, &fixings.exclude]);
        compaction.apply(&mut self.candidates);
        self.cells.compact(compaction);
        self.bounds.compact(compaction);
        true
    }
}
