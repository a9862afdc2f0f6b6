//! An unfinished search as plain data, for checkpoints and clusters.

use selfopt_search::Subtree;
use serde::{Deserialize, Serialize};

/// What a search has found, and what it has still to look at.
///
/// Resuming explores `open` and nothing else, so a state may be split by `open` and its parts run
/// apart. Each run makes some progress, however short its time limit. Resuming with nothing open
/// only evaluates and ranks `incumbents`, which may repeat and be more than `top`.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct SearchState {
    /// The best subsets so far, as positions in the model.
    pub incumbents: Vec<Vec<usize>>,
    /// The subtrees not yet explored.
    pub open: Vec<Subtree>,
    /// The nodes visited so far; a resumed search counts on from here.
    pub nodes: u64,
    /// The time spent so far; a resumed search counts on from here, but its time limit starts afresh.
    pub seconds: f64,
}
