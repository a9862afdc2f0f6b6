//! What the counts of the cells decide by themselves: an empty or a full cell, and one of twins.

use super::{Bound, Context, Outcome, Subproblem};
use crate::stats::Reason;

/// No candidate of the cell has been seen yet.
const UNSEEN: usize = usize::MAX;
const MIXED: usize = usize::MAX - 1;

#[derive(Debug, Default)]
pub(crate) struct Counts;

impl Bound for Counts {
    type Buffers = ();

    fn tighten(&mut self, at: &Subproblem<'_>, _: &mut (), context: &mut Context<'_>) -> Outcome {
        let (cells, twins, space) = (at.cells, &at.problem.twins, &mut *context.space);
        if cells.cells.iter().all(|cell| 0 < cell.count && cell.count.max(twins.most) < cell.size) {
            return Outcome::Open;
        }
        // For each cell, its class of twins and then how many of its members are still to be included.
        let states = &mut space.indices;
        states.clear();
        states.extend(cells.cells.iter().map(|cell| if cell.size > twins.most { MIXED } else { UNSEEN }));
        let mut unmixed = states.iter().filter(|&&state| state != MIXED).count();
        for (slot, &sensor) in at.candidates.iter().enumerate() {
            let state = &mut states[cells.of(slot)];
            if unmixed == 0 {
                break;
            } else if *state != MIXED {
                let class = twins.class_of(sensor).unwrap_or(MIXED);
                *state = if *state == UNSEEN || *state == class { class } else { MIXED };
                unmixed -= usize::from(*state == MIXED);
            }
        }
        for (state, cell) in states.iter_mut().zip(&cells.cells) {
            *state = if *state != MIXED || cell.count == 0 || cell.count == cell.size { cell.count } else { MIXED };
        }
        if states.iter().all(|&state| state == MIXED) {
            return Outcome::Open;
        }
        for slot in 0..at.candidates.len() {
            match &mut states[cells.of(slot)] {
                &mut MIXED => {}
                0 => context.fixings.exclude.push(slot),
                wanted => {
                    *wanted -= 1;
                    context.fixings.include.push(slot);
                }
            }
        }
        context.fixed_by(Reason::Counts)
    }
}
