//! The unit of work that threads, checkpoints and clusters pass around.

use serde::{Deserialize, Serialize};

/// All subsets that hold every `included` measurement and take the rest from `candidates`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Subtree {
    /// Positions in the model.
    pub included: Vec<usize>,
    /// Positions in the model.
    pub candidates: Vec<usize>,
    /// No subset here measures less than this, in the design's units. Always finite.
    pub bound: f64,
}

impl Subtree {
    pub(crate) fn sensors(&self) -> Vec<usize> {
        [&self.included[..], &self.candidates].concat()
    }
}
