//! The bounds that need no weights. Upward ones say what including a candidate costs, and the downward one what
//! excluding it does. Together they are the bidirectional pruning of Kariwala and Cao.

mod by_parts;
mod downward;
mod inertia;
mod last_choice;
mod look_ahead;
mod scores;
mod square;

use self::by_parts::ByParts;
use self::downward::Downward;
use self::inertia::Inertia;
pub(crate) use self::last_choice::leaf_may_pass;
use self::look_ahead::LookAhead;
use self::scores::Scores;
use self::square::Square;
use super::{Bound, Branch, Context, Guide, Outcome, Subproblem, Workspace};
use crate::algebra::{Compaction, Largest, vectorised};
use crate::fixings::Fixings;
use crate::stats::Reason;
use crate::strategy::{Strategy, Upward};

#[derive(Debug, Default)]
pub(crate) struct Monotone {
    inertia: Inertia,
    square: Square,
    downward: Downward,
}

#[derive(Debug, Default)]
pub(crate) struct Sides {
    if_included: Scores,
    if_excluded: Scores,
    look_ahead: LookAhead,
    by_parts: ByParts,
}

impl Bound for Monotone {
    type Buffers = Sides;

    fn reset(&mut self) {
        self.inertia.invalidate();
        self.square.invalidate();
        self.reframe();
    }

    fn reframe(&mut self) {
        self.downward.tableau.invalidate();
    }

    #[inline]
    fn inherit(&mut self, parent: &mut Self, may_take: bool) {
        if may_take {
            *self = std::mem::take(parent);
        } else {
            self.inertia.copy_from(&parent.inertia);
            self.square.copy_from(&parent.square);
            self.downward.copy_from(&parent.downward);
        }
    }

    #[inline]
    fn fix(&mut self, at: &Subproblem<'_>, fixings: &Fixings, space: &mut Workspace) -> Result<(), Reason> {
        self.downward.exclude(at, &fixings.exclude, self.square.settled(), space)?;
        for &slot in &fixings.include {
            self.inertia.include(at.problem.set, slot, &mut space.numbers);
            if self.square.include(at.problem.set, slot, at.cutoff, space) {
                self.downward.tableau.drop_target(at.problem.set, &space.reflector);
            }
        }
        Ok(())
    }

    #[inline]
    fn compact(&mut self, compaction: &Compaction) {
        self.inertia.compact(compaction);
        self.square.compact(compaction);
        self.downward.tableau.compact(compaction);
    }

    #[inline]
    fn tighten(&mut self, at: &Subproblem<'_>, sides: &mut Sides, context: &mut Context<'_>) -> Outcome {
        let (strategy, if_included) = (context.strategy, &mut sides.if_included);
        if !strategy.downward {
            self.downward.tableau.invalidate();
        }
        // The inertia says nothing while more places are open than there are inputs, and a relaxation needs no scores from it.
        let may_wait = strategy.on_cells || (strategy.exchange && at.candidates.len() > at.tuning().many_candidates);
        let has_inertia = strategy.upward == Upward::Inertia && !(may_wait && at.lasting_places() > at.frame.nu);
        let upward = match strategy.upward {
            _ if has_inertia => self.inertia.sweep(at, if_included, context),
            Upward::Square => {
                if !self.square.is_started(at.cutoff) {
                    self.square.start(at, context.space);
                    self.downward.tableau.invalidate();
                }
                self.square.sweep(at, &self.downward.tableau, if_included, context)
            }
            _ => {
                self.inertia.invalidate();
                Outcome::Open
            }
        };
        let outcome = match upward {
            Outcome::Open if at.problem.leaves_nodes && (context.stop)() => Outcome::Left,
            Outcome::Open if strategy.last_choice => last_choice::sweep(at, if_included, context),
            Outcome::Open if strategy.downward => {
                self.downward.sweep(at, &self.square, &mut sides.if_excluded, context)
            }
            outcome => outcome,
        };
        let outcome = match outcome {
            Outcome::Open if strategy.by_parts => sides.by_parts.sweep(at, context),
            outcome => outcome,
        };
        if outcome == Outcome::Open && has_inertia && strategy.look_ahead {
            return sides.look_ahead.sweep(at, &self.inertia, bytemuck::cast_slice(&sides.if_included.lines), context);
        }
        outcome
    }
}

impl Guide for Monotone {
    /// The slot whose two branches promise to raise the bounds most.
    fn choose(
        &mut self,
        at: &Subproblem<'_>,
        sides: &mut Sides,
        strategy: Strategy,
        members: &mut Vec<usize>,
    ) -> Branch {
        if strategy.by_parts {
            return by_parts::choose(at, &sides.if_excluded, members);
        }
        let (slots, if_included, if_excluded) =
            (at.candidates.len(), &sides.if_included.lines, &sides.if_excluded.lines);
        // The more candidates there are for each place, the less it matters what dropping one costs.
        let crowding = slots as f64 / at.open_places() as f64;
        let floor = if at.by_trace() { 0.01 } else { (0.3 * crowding * crowding - 1.0).max(0.1) };
        vectorised!(at.problem.set, |v| {
            let mut best = Largest::new(v, slots);
            match (strategy.last_choice || strategy.upward != Upward::None, strategy.downward) {
                (true, true) => {
                    for (if_in, if_out) in if_included.iter().zip(if_excluded) {
                        best.push(v.load(if_in) * (v.load(if_out) + floor));
                    }
                }
                (false, true) => {
                    for if_out in if_excluded {
                        best.push(v.load(if_out));
                    }
                }
                // The best last choice goes first, to lower the cutoff; elsewhere the worst, to prune soonest.
                (true, false) => {
                    for if_in in if_included {
                        best.push(v.load(if_in) * if at.open_places() == 1 { -1.0 } else { 1.0 });
                    }
                }
                (false, false) => {}
            }
            Branch::Single(best.finish().0)
        })
    }
}
