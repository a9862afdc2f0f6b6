//! A node: who is in, who is undecided, and the state of each bound.

use std::sync::Arc;

use crate::algebra::{Compaction, Frame};
use crate::bounds::{Downward, Inertia, Position, Rank, Relaxation, Scratch, Square, Verdicts};
use crate::{Problem, Subtree};

/// Past this many numbers in a tableau, a child takes its parent's instead of a copy. The parent
/// factorises again later, and memory does not grow with the depth of the tree.
const LARGEST_COPY: usize = 1 << 14;

pub(super) struct Node {
    pub included: Vec<usize>,
    pub candidates: Vec<usize>,
    /// No subset here that is under the cutoff measures less.
    pub bound: f64,
    pub frame: Arc<Frame>,
    /// The branch taken, applied when the search next comes to this node.
    pub pending: Verdicts,
    pub downward: Downward,
    pub inertia: Inertia,
    pub square: Square,
    pub relaxation: Relaxation,
    pub rank: Rank,
    holds_large_buffers: bool,
}

/// The node as a [`Position`], borrowing only the fields that no bound changes.
macro_rules! position {
    ($node:expr, $problem:expr, $cutoff:expr) => {
        $crate::bounds::Position {
            problem: $problem,
            frame: &$node.frame,
            included: &$node.included,
            candidates: &$node.candidates,
            cutoff: $cutoff,
        }
    };
}
pub(super) use position;

impl Node {
    pub fn new(frame: Arc<Frame>) -> Self {
        Self {
            included: Vec::new(),
            candidates: Vec::new(),
            bound: 0.0,
            frame,
            pending: Verdicts::default(),
            downward: Downward::default(),
            inertia: Inertia::default(),
            square: Square::default(),
            relaxation: Relaxation::default(),
            rank: Rank::default(),
            holds_large_buffers: false,
        }
    }

    pub fn load(&mut self, subtree: Subtree, frame: &Arc<Frame>) {
        Subtree { included: self.included, candidates: self.candidates, bound: self.bound } = subtree;
        self.pending.clear();
        self.set_frame(frame.clone());
        self.inertia.invalidate();
        self.square.invalidate();
        self.relaxation.forget();
    }

    pub fn set_frame(&mut self, frame: Arc<Frame>) {
        self.frame = frame;
        self.invalidate_tableaus();
    }

    pub fn invalidate_tableaus(&mut self) {
        self.downward.tableau.invalidate();
        self.relaxation.tableau.invalidate();
        self.rank.tableau.invalidate();
    }

    pub fn to_subtree(&self) -> Subtree {
        let mut candidates = self.candidates.clone();
        let included =
            self.included.iter().copied().chain(self.pending.include.iter().map(|&slot| candidates[slot])).collect();
        self.pending.include.iter().chain(&self.pending.exclude).for_each(|&slot| candidates[slot] = usize::MAX);
        candidates.retain(|&sensor| sensor != usize::MAX);
        Subtree { included, candidates, bound: self.bound }
    }

    pub fn inherit(&mut self, parent: &mut Self) {
        self.included.clone_from(&parent.included);
        self.candidates.clone_from(&parent.candidates);
        self.bound = parent.bound;
        if !Arc::ptr_eq(&self.frame, &parent.frame) {
            self.frame = parent.frame.clone();
        }
        self.relaxation.copy_weights_from(&parent.relaxation);
        self.holds_large_buffers = parent.candidates.len() * parent.frame.width > LARGEST_COPY;
        if self.holds_large_buffers {
            self.downward = std::mem::take(&mut parent.downward);
            self.inertia = std::mem::take(&mut parent.inertia);
            self.square = std::mem::take(&mut parent.square);
            self.relaxation.tableau = std::mem::take(&mut parent.relaxation.tableau);
            self.rank = std::mem::take(&mut parent.rank);
        } else {
            self.downward.copy_from(&parent.downward);
            self.inertia.copy_from(&parent.inertia);
            self.square.copy_from(&parent.square);
            self.relaxation.tableau.copy_from(&parent.relaxation.tableau);
            self.rank.tableau.copy_from(&parent.rank.tableau);
        }
    }

    pub fn release_large_buffers(&mut self) {
        if self.holds_large_buffers {
            *self = Self::new(self.frame.clone());
        }
    }

    /// A quick test of the one subset that `verdicts` leave, to spare its exact evaluation. That
    /// subset is the included ones if `by_inclusion`, and otherwise all but the excluded.
    pub fn leaf_may_pass(
        &mut self,
        problem: &Problem<'_>,
        cutoff: f64,
        verdicts: &Verdicts,
        by_inclusion: bool,
        scratch: &mut Scratch,
    ) -> bool {
        let is_in = |slot: usize| {
            if by_inclusion { verdicts.include.contains(&slot) } else { !verdicts.exclude.contains(&slot) }
        };
        self.included.extend((0..self.candidates.len()).filter(|&slot| is_in(slot)).map(|slot| self.candidates[slot]));
        self.candidates.clear();
        crate::bounds::leaf_may_pass(&position!(self, problem, cutoff), scratch)
    }

    /// Carries out `verdicts`, which leave a real choice. False if that turns out to prune the node.
    pub fn apply(
        &mut self,
        verdicts: &Verdicts,
        problem: &Problem<'_>,
        cutoff: f64,
        compaction: &mut Compaction,
        scratch: &mut Scratch,
    ) -> bool {
        let at: Position<'_> = position!(self, problem, cutoff);
        if !self.downward.exclude(&at, &verdicts.exclude, self.square.settled()) {
            return false;
        }
        self.relaxation.decide(&at, &verdicts.include, &verdicts.exclude);
        for &slot in &verdicts.include {
            self.inertia.include(problem.set, slot, &mut scratch.numbers);
            self.rank.include(problem.set, slot);
            if self.square.include(problem.set, slot, cutoff, scratch) {
                self.downward.tableau.drop_target(problem.set, &scratch.reflector);
                self.relaxation.tableau.drop_target(problem.set, &scratch.reflector);
            }
        }
        self.included.extend(verdicts.include.iter().map(|&slot| self.candidates[slot]));
        compaction.plan(self.candidates.len(), [&verdicts.include, &verdicts.exclude]);
        compaction.moves.iter().for_each(|&(from, to)| self.candidates[to] = self.candidates[from]);
        self.candidates.truncate(compaction.survivors);
        self.downward.tableau.compact(compaction);
        self.inertia.compact(compaction);
        self.square.compact(compaction);
        self.relaxation.compact(compaction);
        self.rank.compact(compaction);
        true
    }
}
