//! The monotone bounds on a plant that falls into [parts](crate::parts).
//!
//! Its loss is nearly a sum over the parts, and the downward bound sees a part's share only once that part is settled. So
//! each part becomes a cell, and the cell with the fewest places is filled first. Its last place takes one sweep, with
//! all the other cells' candidates in.

use super::scores::Scores;
use crate::bounds::{Branch, Context, Outcome, Subproblem, part_counts};
use crate::sieve::{Mesh, Sieve};
use crate::stats::Reason;

#[derive(Debug, Default)]
pub(crate) struct ByParts {
    sieve: Sieve,
    slots: Vec<usize>,
    inside: Vec<usize>,
    outside: Vec<usize>,
}

impl ByParts {
    /// Excludes the candidates that cannot fill their cell's last place.
    pub fn sweep(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome {
        for (cell, _) in at.cells.cells.iter().enumerate().filter(|(_, cell)| cell.count == 1 && !at.cells.is_single())
        {
            self.slots.clear();
            self.inside.clear();
            self.outside.clear();
            self.outside.extend(at.included);
            for (slot, &sensor) in at.candidates.iter().enumerate() {
                self.slots.extend((at.cells.of(slot) == cell).then_some(slot));
                if at.cells.of(slot) == cell { &mut self.inside } else { &mut self.outside }.push(sensor);
            }
            self.sieve.sift(at.problem, at.frames, &self.outside, &self.inside, Mesh::exact(at.cutoff, None));
            context.space.work += self.sieve.take_work();
            let Some(best) = self.sieve.best() else { return Outcome::Pruned(Reason::LastPlaces) };
            context.raise(best.size * at.cutoff.min(f64::MAX));
            context.fixings.exclude.extend(self.sieve.failed(self.slots.len()).map(|position| self.slots[position]));
        }
        context.fixed_by(Reason::LastPlaces)
    }
}

/// Splits off a part that shares its cell. Failing that, takes the candidate that the tightest cell would miss most.
pub(super) fn choose(at: &Subproblem<'_>, if_excluded: &Scores, members: &mut Vec<usize>) -> Branch {
    let (slots, cells) = (0..at.candidates.len(), &at.cells.cells);
    let even_weight = |slot: usize| cells[at.cells.of(slot)].count as f64 / cells[at.cells.of(slot)].size as f64;
    if let Some(branch) = part_counts::split_off(at, even_weight, members) {
        return branch;
    }
    let tightest = (0..cells.len()).min_by_key(|&cell| (cells[cell].count, cells[cell].size));
    let inside = slots.filter(|&slot| Some(at.cells.of(slot)) == tightest);
    Branch::Single(inside.max_by(|&a, &b| if_excluded.get(a).total_cmp(&if_excluded.get(b))).unwrap_or(0))
}
