//! Bidirectional branch and bound on a subtree of the subsets, and plain enumeration.
//!
//! This crate knows nothing of threads or files. Programs use it through the `selfopt` crate; of its own items only
//! those with documentation here are stable. `docs/node.md` follows one node through it.

mod algebra;
mod bounds;
mod cells;
mod combinations;
mod constraints;
mod enumeration;
mod explore;
mod explorer;
mod failures;
mod fixings;
mod heuristics;
mod incumbents;
mod judge;
mod method;
mod objective;
mod opening;
mod parts;
#[cfg(feature = "probes")]
#[doc(hidden)]
pub mod probes;
mod problem;
mod sample;
mod sieve;
mod stats;
mod strategy;
mod subtree;
mod tree;
mod tuning;
mod twins;

pub use constraints::Constraints;
pub use method::{Method, Plan};
pub use stats::{BoundStats, PlanStats, Stats};
#[doc(hidden)]
pub use {
    algebra::InstructionSet,
    cells::{Cell, Shift},
    combinations::count_subsets,
    constraints::{Budget, Feasibility, GroupRule, Rules},
    explore::{Errand, Explore},
    explorer::explorer,
    failures::Failures,
    heuristics::LocalSearch,
    incumbents::Incumbents,
    judge::Judge,
    objective::{Join, Objective, SubsetValue},
    opening::favourite_plan,
    problem::{Approach, Problem},
    sample::Sample,
    subtree::Subtree,
    tuning::Tuning,
};
