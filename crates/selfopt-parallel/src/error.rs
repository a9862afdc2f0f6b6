//! Why a search could not start.

use selfopt_loss::ModelError;

/// A search that could not start. One that stops early or finds nothing is a result with a status.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SearchError {
    /// An option is out of range, or names something that the model does not have.
    #[error(transparent)]
    Option(ModelError),
    /// The model lacks something that the question needs.
    #[error(transparent)]
    Model(ModelError),
    /// Enumeration would take too long.
    #[error(
        "enumeration would visit {count} subsets; expected at most 1e10. Branch and bound (method auto) has no such limit"
    )]
    #[non_exhaustive]
    TooManySubsets {
        /// The number of subsets, in digits or, when very large, with an exponent.
        count: String,
    },
}

impl SearchError {
    pub(crate) fn option(key: &str, problem: impl Into<String>) -> Self {
        Self::Option(ModelError::new(key, problem))
    }
}
