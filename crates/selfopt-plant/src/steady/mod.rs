//! Steady states: any one, the best one, and how the cost varies around one.

mod feasibility;
mod optimizer;
mod reduction;
mod start;
mod subproblem;
mod surface;
mod system;

pub(crate) use self::optimizer::{Failure, Optimum, first_optimum, optimize, reoptimize};
pub(crate) use self::reduction::{Reduction, Regulation};
pub(crate) use self::start::{first_steady_state, states_first};
pub(crate) use self::system::{Row, System};
