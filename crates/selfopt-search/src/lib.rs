//! Bidirectional branch and bound on a subtree of the subsets, and plain enumeration.
//!
//! This crate knows nothing of threads or files. Programs use it through the `selfopt` crate; of its
//! own items only [`Constraints`] and [`Method`] are stable.

mod algebra;
mod bounds;
mod cells;
mod constraints;
mod enumeration;
mod explore;
mod explorer;
mod heuristics;
mod incumbents;
mod judge;
mod method;
mod plan;
#[cfg(feature = "probes")]
#[doc(hidden)]
pub mod probes;
mod problem;
mod strategy;
mod subtree;
mod tree;
mod twins;

pub use constraints::Constraints;
pub use method::Method;
#[doc(hidden)]
pub use {
    algebra::InstructionSet,
    cells::{Cell, Shift},
    constraints::{Feasibility, GroupRule, Rules},
    enumeration::count_subsets,
    explore::{Explore, Task, explorer},
    heuristics::LocalSearch,
    incumbents::Incumbents,
    judge::Judge,
    plan::Plan,
    problem::{Problem, Rescore},
    subtree::Subtree,
};
