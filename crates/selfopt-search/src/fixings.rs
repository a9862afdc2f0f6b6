//! Decisions on single candidates.

use crate::algebra::{LANES, Line, Mask};

/// The slots that every subset under the cutoff holds, and those that none does. No slot is listed twice.
#[derive(Debug, Clone, Default)]
pub(crate) struct Fixings {
    pub include: Vec<usize>,
    pub exclude: Vec<usize>,
}

impl Fixings {
    pub fn clear(&mut self) {
        self.include.clear();
        self.exclude.clear();
    }

    pub fn len(&self) -> usize {
        self.include.len() + self.exclude.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

/// Of the block of slots from `first`, lists those under `slots` whose score is above 1.
#[inline(always)]
pub(crate) fn list_above_one(scores: &Line, first: usize, slots: usize, listed: &mut Vec<usize>) {
    for lane in Mask::above(scores, &Line([1.0; LANES])).and(Mask::first(slots - first)).lanes() {
        listed.push(first + lane);
    }
}
