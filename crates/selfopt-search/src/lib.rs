//! Bidirectional branch and bound on a subtree of the subsets, and plain enumeration.
//!
//! This crate knows nothing of threads or files. Programs use it through the `selfopt` crate; of its
//! own items only [`Constraints`] and [`Method`] are stable.

mod algebra;
mod bounds;
mod constraints;
mod enumeration;
mod explore;
mod heuristics;
mod incumbents;
mod judge;
mod method;
mod problem;
mod subtree;
mod tree;
mod twins;

pub use constraints::Constraints;
pub use method::Method;
#[doc(hidden)]
pub use {
    algebra::InstructionSet,
    constraints::{Feasibility, GroupRule, Rules},
    enumeration::count_subsets,
    explore::{Explore, explorer},
    heuristics::LocalSearch,
    incumbents::Incumbents,
    judge::Judge,
    problem::{Problem, Rescore},
    subtree::Subtree,
};

// TUNING
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
#[doc(hidden)]
pub static KNOBS: [AtomicU64; 48] = [const { AtomicU64::new(u64::MAX) }; 48];
#[doc(hidden)]
pub static COUNTS: [AtomicU64; 12] = [const { AtomicU64::new(0) }; 12];
#[inline(always)]
fn tune(i: usize, default: f64) -> f64 {
    let bits = KNOBS[i].load(Relaxed);
    if bits == u64::MAX { default } else { f64::from_bits(bits) }
}
#[inline(always)]
fn count(i: usize) {
    COUNTS[i].store(COUNTS[i].load(Relaxed) + 1, Relaxed);
}
