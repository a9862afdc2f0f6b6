//! Candidates that were decided, and whose weight has yet to go to 1 or 0.
//!
//! Each such change is a sweep over all the others. It waits until the cheaper bounds have thinned those out, or have
//! pruned the node.

use super::{Exchange, sweep_work};
use crate::bounds::{Subproblem, Workspace};
use crate::fixings::Fixings;

#[derive(Debug, Default)]
pub(super) struct Decided {
    /// For each its weight, and whether it is in.
    weights: Vec<(f64, bool)>,
    rows: Vec<f64>,
    /// The rows of those that are in, from the tableau of the included sensors.
    included_rows: Vec<f64>,
}

impl Decided {
    pub fn clear(&mut self) {
        self.weights.clear();
        self.rows.clear();
        self.included_rows.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }
}

impl Exchange {
    /// Keeps what is needed of the candidates that are about to leave their slots.
    #[inline]
    pub(super) fn put_aside(&mut self, fixings: &Fixings) {
        for (slots, is_in) in [(&fixings.include, true), (&fixings.exclude, false)] {
            for &slot in slots {
                if is_in || self.held(slot) > 0.0 {
                    self.decided.weights.push((self.held(slot), is_in));
                    self.tableau.put_aside(slot, &mut self.decided.rows);
                }
            }
        }
        for &slot in &fixings.include {
            self.included_tableau.put_aside(slot, &mut self.decided.included_rows);
        }
    }

    /// Lends them slots after the candidates', for as long as their weights take to move.
    #[inline]
    pub(super) fn take_in(&mut self, at: &Subproblem<'_>, space: &mut Workspace) {
        if self.decided.is_empty() {
            return;
        }
        let (mut decided, slots) = (std::mem::take(&mut self.decided), at.candidates.len());
        // A factorisation is then less work.
        if decided.weights.len() > 2 + at.frame.width / 4 {
            self.tableau.invalidate();
        }
        self.tableau.take_back(&decided.rows);
        self.included_tableau.take_back(&decided.included_rows);
        space.work += decided.weights.len() as u64 * if self.tableau.is_current() { sweep_work(at) / 2 } else { 10 };
        decided.weights.iter().for_each(|&(weight, _)| self.weights.push_row(&[weight]));
        let whose = |wanted: bool| (slots..).zip(&decided.weights).filter(move |entry| entry.1.1 == wanted);
        for (included_slot, (slot, _)) in (slots..).zip(whose(true)) {
            self.move_weight(at, slot, 1.0 - self.held(slot));
            self.included_tableau.reweight(at.problem.set, included_slot, 1.0);
            self.total -= 1.0;
        }
        whose(false).for_each(|(slot, _)| self.replace(at, slot));
        self.tableau.truncate(slots);
        self.included_tableau.truncate(slots);
        self.weights.truncate(slots);
        decided.clear();
        self.decided = decided;
    }
}
