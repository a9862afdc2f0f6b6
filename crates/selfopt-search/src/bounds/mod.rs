//! The bounds. Each looks at a node and prunes it, fixes some candidates, or leaves it open.
//!
//! A new bound is a file with a type that implements [`Bound`], and a line in the list below.

mod certificate;
mod completions;
mod counts;
mod exchange;
mod joint;
mod last_places;
mod limits;
mod monotone;
mod newton;
mod part_counts;
mod survival;
#[cfg(test)]
mod tests;
mod traits;
mod weights;

use self::completions::Completions;
use self::counts::Counts;
use self::exchange::Exchange;
use self::joint::Joint;
use self::last_places::LastPlaces;
use self::limits::Limits;
use self::monotone::Monotone;
pub(crate) use self::monotone::leaf_may_pass;
use self::newton::Newton;
use self::survival::Survival;
pub(crate) use self::traits::{Bound, Branch, Context, Guide, Outcome, Sets, Subproblem, Workspace};
use crate::Problem;
use crate::algebra::Compaction;
use crate::fixings::Fixings;
use crate::stats::Reason;
use crate::strategy::Strategy;

/// A bound must pass the cutoff by this share, which covers the rounding that the ridge does not.
const MARGIN: f64 = 2e-11;
/// Past this condition number the ridge costs a bound enough to be worth a new frame.
const WORN_FRAME: f64 = 1e8;
/// Past this estimate of it, a tableau is factorised again to learn the truth.
const WORN_TABLEAU: f64 = 1e11;
/// A bound this close to the cutoff may be a tie that only the ridge hides.
const NEAR_TIE: f64 = 1e-4;

macro_rules! bounds {
    ($($name:ident: $type:ty),+ $(,)?) => {
        /// Every bound, as one.
        #[derive(Default)]
        pub(crate) struct Bounds {
            $($name: $type),+
        }

        #[derive(Default)]
        pub(crate) struct Buffers {
            $($name: <$type as Bound>::Buffers),+
        }

        impl Bound for Bounds {
            type Buffers = Buffers;

            fn reset(&mut self) {
                $(self.$name.reset();)+
            }

            fn reframe(&mut self) {
                $(self.$name.reframe();)+
            }

            #[inline]
            fn inherit(&mut self, parent: &mut Self, may_take: bool) {
                $(self.$name.inherit(&mut parent.$name, may_take);)+
            }

            #[inline]
            fn fix(&mut self, at: &Subproblem<'_>, fixings: &Fixings, space: &mut Workspace) -> Result<(), Reason> {
                $(self.$name.fix(at, fixings, space)?;)+
                Ok(())
            }

            #[inline]
            fn compact(&mut self, compaction: &Compaction) {
                $(self.$name.compact(compaction);)+
            }

            /// Asks each in turn until one finds something.
            #[inline]
            fn tighten(&mut self, at: &Subproblem<'_>, buffers: &mut Buffers, context: &mut Context<'_>) -> Outcome {
                $(match self.$name.tighten(at, &mut buffers.$name, context) {
                    Outcome::Open if at.problem.leaves_nodes && (context.stop)() => return Outcome::Left,
                    Outcome::Open => {}
                    outcome => return outcome,
                })+
                Outcome::Open
            }
        }
    };
}

// Cheapest first.
bounds! {
    counts: Counts,
    limits: Limits,
    monotone: Monotone,
    last_places: LastPlaces,
    exchange: Exchange,
    newton: Newton,
    survival: Survival,
    completions: Completions,
    joint: Joint,
}

/// The strongest bound in use leads. A relaxation that is not in use has no weights.
impl Guide for Bounds {
    #[inline]
    fn choose(
        &mut self,
        at: &Subproblem<'_>,
        own: &mut Buffers,
        strategy: Strategy,
        members: &mut Vec<usize>,
    ) -> Branch {
        if strategy.newton {
            self.newton.choose(at, &mut own.newton, strategy, members)
        } else if strategy.joint {
            self.joint.choose(at, &mut own.joint, strategy, members)
        } else if strategy.completions {
            self.completions.choose(at, &mut own.completions, strategy, members)
        } else if self.exchange.is_current() {
            self.exchange.choose(at, &mut own.exchange, strategy, members)
        } else {
            self.monotone.choose(at, &mut own.monotone, strategy, members)
        }
    }

    fn weight(&self, slot: usize) -> f64 {
        self.exchange.weight(slot) + self.newton.weight(slot) + self.joint.weight(slot)
    }

    fn list_weights(&self, weights: &mut Vec<(usize, f64)>) {
        self.exchange.list_weights(weights);
        self.newton.list_weights(weights);
        self.joint.list_weights(weights);
    }

    fn lasting_weights(&self) -> &[f64] {
        let joint = self.joint.lasting_weights();
        if joint.is_empty() { self.newton.lasting_weights() } else { joint }
    }

    fn resume(&mut self, problem: &Problem<'_>, slots: usize, weights: &[(u32, f32)]) {
        self.newton.resume(problem, slots, weights);
        self.joint.resume(problem, slots, weights);
    }

    fn start_count(buffers: &mut Buffers) {
        Newton::start_count(&mut buffers.newton);
        Joint::start_count(&mut buffers.joint);
    }

    fn bound_other_counts(at: &Subproblem<'_>, buffers: &mut Buffers) -> f64 {
        Newton::bound_other_counts(at, &mut buffers.newton).max(Joint::bound_other_counts(at, &mut buffers.joint))
    }
}
