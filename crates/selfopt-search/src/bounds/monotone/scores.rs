//! How far each decision takes a monotone bound towards the cutoff.

use crate::algebra::{LANES, Line};
use crate::fixings::list_above_one;

/// One for each slot. The cutoff is at 1.
#[derive(Debug, Default)]
pub(crate) struct Scores {
    pub(super) lines: Vec<Line>,
}

impl Scores {
    pub(super) fn lines_for(&mut self, slots: usize) -> &mut [Line] {
        self.lines.resize(slots.div_ceil(LANES), Line::default());
        &mut self.lines
    }

    /// Zero if the bound has given none.
    pub(super) fn get(&self, slot: usize) -> f64 {
        self.lines.get(slot / LANES).map_or(0.0, |line| line.0[slot % LANES])
    }

    /// Lists the slots that pass the cutoff.
    #[inline(always)]
    pub(super) fn list_past_cutoff(&self, slots: usize, listed: &mut Vec<usize>) {
        for (block, line) in self.lines.iter().enumerate() {
            list_above_one(line, block * LANES, slots, listed);
        }
    }
}
