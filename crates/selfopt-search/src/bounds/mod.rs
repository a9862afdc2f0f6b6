//! The bounds. Each looks at a node and prunes it, decides some candidates, or leaves it open.

mod downward;
mod inertia;
mod last_choice;
mod relaxation;
mod square;
#[cfg(test)]
mod tests;

pub(crate) use downward::Downward;
pub(crate) use inertia::Inertia;
pub(crate) use last_choice::{leaf_may_pass, sweep_last_choice};
pub(crate) use relaxation::{Rank, Relaxation};
pub(crate) use square::Square;

use self::relaxation::RankScratch;
use crate::algebra::{Factoriser, Frame, LANES, Line, Recipe, Reflector, Tableau};
use crate::problem::Problem;

/// A bound must pass the cutoff by this share, which covers the rounding that the ridge does not.
const MARGIN: f64 = 2e-11;
/// Past this condition number the ridge costs a bound enough to be worth a new frame.
const WORN_FRAME: f64 = 1e8;
/// Past this estimate of it, a tableau is factorised again to learn the truth.
const WORN_TABLEAU: f64 = 1e11;
/// A bound this close to the cutoff may be a tie that only the ridge hides.
const NEAR_TIE: f64 = 1e-4;

/// A node as the bounds see it. A slot is a position in `candidates`.
#[derive(Clone, Copy)]
pub(crate) struct Position<'a> {
    pub problem: &'a Problem<'a>,
    pub frame: &'a Frame,
    pub included: &'a [usize],
    pub candidates: &'a [usize],
    /// Only subsets that measure less than this are of interest.
    pub cutoff: f64,
}

impl<'a> Position<'a> {
    /// How many candidates are still to be chosen.
    #[inline(always)]
    pub fn open_places(&self) -> usize {
        self.problem.n - self.included.len()
    }

    /// The recipe for the part of the loss that `square` has not already settled.
    fn recipe(&self, square: &'a Square) -> Recipe<'a> {
        let recipe = Recipe::new(self.frame, self.included, self.candidates);
        match square.open_directions() {
            Some((basis, targets)) => Recipe { basis: Some(basis), targets, keep_spread: true, ..recipe },
            None => recipe,
        }
    }

    /// Whether a frame made for this node would differ from the one it has.
    fn frame_is_inherited(&self) -> bool {
        self.frame.sensors > self.included.len() + self.candidates.len()
    }
}

/// What a bound made of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Finding {
    /// No subset here is under the cutoff.
    Pruned,
    /// Apply the [`Verdicts`], and ask again.
    Decided,
    /// The bound has no more to say.
    Open,
    /// Make a frame for this node, and ask again.
    NeedsFrame,
}

/// The slots that every subset under the cutoff holds, and those that none does.
#[derive(Debug, Clone, Default)]
pub(crate) struct Verdicts {
    pub include: Vec<usize>,
    pub exclude: Vec<usize>,
}

impl Verdicts {
    pub fn clear(&mut self) {
        self.include.clear();
        self.exclude.clear();
    }

    pub fn finding(&self) -> Finding {
        if self.include.is_empty() && self.exclude.is_empty() { Finding::Open } else { Finding::Decided }
    }
}

/// For each slot, how far one decision takes a bound towards the cutoff, which is 1.
#[derive(Debug, Default)]
pub(crate) struct Harms {
    pub lines: Vec<Line>,
}

impl Harms {
    fn lines_for(&mut self, slots: usize) -> &mut [Line] {
        self.lines.resize(slots.div_ceil(LANES), Line::default());
        &mut self.lines
    }

    /// Lists the slots that pass the cutoff.
    #[inline(always)]
    fn list_fatal(&self, slots: usize, fatal: &mut Vec<usize>) {
        for (block, line) in self.lines.iter().enumerate() {
            let mut bits = 0_u32;
            for lane in 0..LANES {
                bits |= u32::from(line.0[lane] > 1.0) << lane;
            }
            bits &= (1 << (slots - block * LANES).min(LANES)) - 1;
            while bits != 0 {
                fatal.push(block * LANES + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }
}

/// One thread's buffers, so that no node allocates.
#[derive(Debug, Default)]
pub(crate) struct Scratch {
    pub verdicts: Verdicts,
    /// From the last bound that weighed including each slot, and from the last that weighed excluding it.
    pub if_included: Harms,
    pub if_excluded: Harms,
    pub reflector: Reflector,
    pub factoriser: Factoriser,
    pub tableau: Tableau,
    rank: RankScratch,
    pub numbers: Vec<f64>,
}
