//! The bounds. Each looks at a node and prunes it, fixes some candidates, or leaves it open.
//!
//! A new bound is a file with a type that implements [`Bound`], and a line in the list below.

mod counts;
mod downward;
mod inertia;
mod last_choice;
mod limits;
mod newton;
mod relaxation;
mod square;
mod subproblem;
#[cfg(test)]
mod tests;
mod workspace;

pub(crate) use last_choice::leaf_may_pass;
pub(crate) use newton::Newton;
pub(crate) use subproblem::Subproblem;
pub(crate) use workspace::{Fixings, Workspace};

use crate::algebra::Compaction;
use crate::strategy::Strategy;

/// A bound must pass the cutoff by this share, which covers the rounding that the ridge does not.
const MARGIN: f64 = 2e-11;
/// Past this condition number the ridge costs a bound enough to be worth a new frame.
const WORN_FRAME: f64 = 1e8;
/// Past this estimate of it, a tableau is factorised again to learn the truth.
const WORN_TABLEAU: f64 = 1e11;
/// A bound this close to the cutoff may be a tie that only the ridge hides.
const NEAR_TIE: f64 = 1e-4;

/// What a bound made of a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// No subset here is under the cutoff.
    Pruned,
    /// Apply the [`Fixings`], and ask again.
    Fixed,
    /// The bound has no more to say.
    Open,
    /// Make a frame for this node, and ask again.
    NeedsFrame,
    /// The search was stopped before long work. The node stays as it is.
    Left,
}

/// What a bound may use and change besides its own state.
pub(crate) struct Context<'a> {
    /// A bound that is not in it must leave the node open.
    pub strategy: Strategy,
    /// The node's lower bound, for any bound to raise.
    pub bound: &'a mut f64,
    pub space: &'a mut Workspace,
    pub stop: &'a dyn Fn() -> bool,
}

/// The life of one bound's state at one level of the tree. A bound without state needs only `tighten`.
pub(crate) trait Bound: Default {
    /// The level is given a subtree that has nothing to do with its last.
    fn reset(&mut self) {}

    /// The node has new coordinates.
    fn reframe(&mut self) {}

    /// The level becomes a child of `parent`. If `may_take`, large buffers are taken from it instead of copied.
    fn inherit(&mut self, _parent: &mut Self, _may_take: bool) {}

    /// Takes in fixings whose candidates are still in their slots. False if that prunes the node.
    fn fix(&mut self, _at: &Subproblem<'_>, _fixings: &Fixings, _space: &mut Workspace) -> bool {
        true
    }

    /// The fixed candidates leave their slots.
    fn compact(&mut self, _compaction: &Compaction) {}

    /// Looks at the node. Any fixings are left in the workspace.
    fn tighten(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome;
}

macro_rules! bounds {
    ($($name:ident: $type:ty),+ $(,)?) => {
        /// Every bound, as one.
        #[derive(Default)]
        pub(crate) struct Bounds {
            $(pub $name: $type),+
        }

        impl Bound for Bounds {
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
            fn fix(&mut self, at: &Subproblem<'_>, fixings: &Fixings, space: &mut Workspace) -> bool {
                $(self.$name.fix(at, fixings, space))&&+
            }

            #[inline]
            fn compact(&mut self, compaction: &Compaction) {
                $(self.$name.compact(compaction);)+
            }

            /// Asks each in turn until one finds something.
            #[inline]
            fn tighten(&mut self, at: &Subproblem<'_>, context: &mut Context<'_>) -> Outcome {
                $(match self.$name.tighten(at, context) {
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
    counts: counts::Counts,
    limits: limits::Limits,
    inertia: inertia::Inertia,
    last_choice: last_choice::LastChoice,
    downward: downward::Downward,
    relaxation: relaxation::Relaxation,
    newton: Newton,
}
