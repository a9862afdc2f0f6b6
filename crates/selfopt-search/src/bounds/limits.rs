//! What group counts and the budget decide by counting.

use super::{Bound, Context, Outcome, Subproblem};
use crate::constraints::Choice;

#[derive(Debug, Default)]
pub(crate) struct Limits;

impl Bound for Limits {
    #[inline]
    fn tighten(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome {
        if at.problem.limits.is_empty() {
            return Outcome::Open;
        }
        let choice = Choice { included: at.included, candidates: at.candidates, places: at.open_places() };
        context.space.work += 2 * (at.candidates.len() * at.problem.limits.len()) as u64;
        at.problem.rules.propagate(&choice, &mut context.space.fixings, &mut context.space.numbers)
    }
}
