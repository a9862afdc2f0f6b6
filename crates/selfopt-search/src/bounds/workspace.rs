//! What the bounds write to: fixings, branching scores and buffers.

use super::Outcome;
use super::newton::Solver;
use super::relaxation::RankWorkspace;
use crate::algebra::{Factoriser, LANES, Line, Reflector, Tableau};

/// The slots that every subset under the cutoff holds, and those that none does.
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

    pub fn outcome(&self) -> Outcome {
        if self.include.is_empty() && self.exclude.is_empty() { Outcome::Open } else { Outcome::Fixed }
    }
}

/// For each slot, how far one decision takes a bound towards the cutoff, which is 1.
#[derive(Debug, Default)]
pub(crate) struct BranchingScores {
    pub lines: Vec<Line>,
}

impl BranchingScores {
    pub(super) fn lines_for(&mut self, slots: usize) -> &mut [Line] {
        self.lines.resize(slots.div_ceil(LANES), Line::default());
        &mut self.lines
    }

    /// Lists the slots that pass the cutoff.
    #[inline(always)]
    pub(super) fn list_past_cutoff(&self, slots: usize, listed: &mut Vec<usize>) {
        for (block, line) in self.lines.iter().enumerate() {
            let mut bits = 0_u32;
            for lane in 0..LANES {
                bits |= u32::from(line.0[lane] > 1.0) << lane;
            }
            bits &= (1 << (slots - block * LANES).min(LANES)) - 1;
            while bits != 0 {
                listed.push(block * LANES + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// One thread's buffers, so that no node allocates.
#[derive(Debug, Default)]
pub(crate) struct Workspace {
    pub fixings: Fixings,
    /// From the last bound that weighed including each slot, and from the last that weighed excluding it.
    pub if_included: BranchingScores,
    pub if_excluded: BranchingScores,
    pub reflector: Reflector,
    pub factoriser: Factoriser,
    pub tableau: Tableau,
    pub(super) rank: RankWorkspace,
    pub numbers: Vec<f64>,
    pub indices: Vec<usize>,
    pub solver: Solver,
    /// The arithmetic done so far, roughly in nanoseconds. Unlike a clock, it is the same in every run.
    pub work: u64,
}
