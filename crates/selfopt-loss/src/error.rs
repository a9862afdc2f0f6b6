//! The one error type of this crate.

/// A model, or a question about it, that cannot be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{key}: {problem}")]
pub struct ModelError {
    key: String,
    problem: String,
}

impl ModelError {
    /// An error about the model key or option `key`.
    pub fn new(key: impl Into<String>, problem: impl Into<String>) -> Self {
        Self { key: key.into(), problem: problem.into() }
    }

    /// The model key or option at fault, such as `Juu`.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// What is wrong with it, and what was expected.
    pub fn problem(&self) -> &str {
        &self.problem
    }
}
