//! Branch and bound beside enumeration.

use selfopt_loss::Model;
use selfopt_search::Method;

use crate::question::Question;
use crate::{SearchError, SearchOptions, SearchResult, search};

/// Evaluations of tied subsets may differ by this share.
const ROUNDING: f64 = 1e-12;

/// One question, answered twice.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// The answer of the method asked for.
    pub search: SearchResult,
    /// The answer of enumeration.
    pub enumeration: SearchResult,
    /// Whether both finished, with the same scores to within the gap.
    pub agrees: bool,
}

/// Answers one question by `options.method` and by enumeration. A time limit applies to each.
pub fn verify(model: &Model, options: &SearchOptions) -> Result<Verification, SearchError> {
    let exhaustive = options.clone().method(Method::Exhaustive);
    Question::new(model, &exhaustive)?;
    let (search, enumeration) = (search(model, options)?, search(model, &exhaustive)?);
    let mut pairs = search.results.iter().zip(&enumeration.results);
    let agrees = !search.status.stopped_early()
        && search.status == enumeration.status
        && search.results.len() == enumeration.results.len()
        && pairs.all(|(found, exact)| (found.score - exact.score).abs() <= (options.gap + ROUNDING) * found.score);
    Ok(Verification { search, enumeration, agrees })
}
