//! A node as the bounds see it.

use crate::Problem;
use crate::algebra::{Frame, Recipe};
use crate::cells::Cells;

/// A slot is a position in `candidates`.
#[derive(Clone, Copy)]
pub(crate) struct Subproblem<'a> {
    pub problem: &'a Problem<'a>,
    pub frame: &'a Frame,
    pub included: &'a [usize],
    pub candidates: &'a [usize],
    /// A bound that ignores them is weaker for it, but holds.
    pub cells: &'a Cells,
    /// Only subsets that measure less than this are of interest.
    pub cutoff: f64,
}

impl<'a> Subproblem<'a> {
    /// How many candidates are still to be chosen.
    #[inline(always)]
    pub fn open_places(&self) -> usize {
        self.problem.n - self.included.len()
    }

    #[inline(always)]
    pub(super) fn recipe(&self) -> Recipe<'a> {
        Recipe::new(self.frame, self.included, self.candidates)
    }

    /// Whether a frame made for this node would differ from the one it has.
    pub(super) fn frame_is_inherited(&self) -> bool {
        self.frame.sensors > self.included.len() + self.candidates.len()
    }
}
