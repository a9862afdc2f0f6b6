//! Bidirectional branch and bound on a subtree of the subsets, and plain enumeration.
//!
//! This crate knows nothing of threads or files. Programs use it through the `selfopt` crate.

mod constraints;
mod method;
mod subtree;

pub use constraints::{Constraints, GroupRule, Rules};
pub use method::Method;
pub use subtree::Subtree;
