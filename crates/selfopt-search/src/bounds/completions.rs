//! The last two places under a joint objective.
//!
//! With one place open, the [sieve](crate::sieve) gives the value of every subset under the node. With two, either
//! newcomer may fail, so the included sensors and the other alone must do.

use super::{Bound, Branch, Context, Guide, Outcome, Subproblem};
use crate::sieve::{Mesh, Sieve};
use crate::stats::Reason;
use crate::strategy::Strategy;

#[derive(Debug, Default)]
pub(crate) struct Completions;

impl Bound for Completions {
    type Buffers = Sieve;

    #[inline]
    fn tighten(&mut self, at: &Subproblem<'_>, sieve: &mut Sieve, context: &mut Context<'_>) -> Outcome {
        if !context.strategy.completions {
            return Outcome::Open;
        }
        let limit = at.problem.objective.hazards().map(|hazards| hazards.limit.unwrap_or(at.cutoff));
        let mesh = match (at.open_places(), limit) {
            (1, _) => Mesh::exact(at.cutoff, limit),
            (2, Some(limit)) if at.all_may_fail() => Mesh::exact(limit, None),
            _ => return Outcome::Open,
        };
        sieve.sift(at.problem, at.frames, at.included, at.candidates, mesh);
        context.space.work += sieve.take_work();
        if sieve.passed().len() < at.open_places() {
            return Outcome::Pruned(Reason::LastPlaces);
        }
        context.fixings.exclude.extend(sieve.failed(at.candidates.len()));
        context.fixed_by(Reason::LastPlaces)
    }
}

impl Guide for Completions {
    /// The best last choice goes first, to lower the cutoff.
    fn choose(&mut self, _: &Subproblem<'_>, sieve: &mut Sieve, _: Strategy, _: &mut Vec<usize>) -> Branch {
        Branch::Single(sieve.best().map_or(0, |best| best.slot))
    }
}
