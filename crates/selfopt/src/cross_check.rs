//! Verification, with the textbook formulas as a third opinion where they are built in.

use selfopt_report::CrossCheck;

use crate::{Model, SearchError, SearchOptions, SearchResult, verify};

/// [`verify`], and with the `lapack` feature the textbook losses of the subsets found.
pub fn cross_check(model: &Model, options: &SearchOptions) -> Result<CrossCheck, SearchError> {
    let verification = verify(model, options)?;
    Ok(CrossCheck { textbook: textbook(model, &verification.search), verification })
}

#[cfg(feature = "lapack")]
fn textbook(model: &Model, found: &SearchResult) -> Option<Vec<Option<(f64, f64)>>> {
    let losses = |subset: &crate::Selection| selfopt_loss::textbook_losses(model, &subset.indices, found.uncertainty);
    (found.combination == crate::Combination::Optimal).then(|| found.results.iter().map(losses).collect())
}

#[cfg(not(feature = "lapack"))]
fn textbook(_: &Model, _: &SearchResult) -> Option<Vec<Option<(f64, f64)>>> {
    None
}
