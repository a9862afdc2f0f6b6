//! Verification and its verdict, with LAPACK as a further opinion where it is built in.

use selfopt_report::{CrossCheck, LapackCheck};

use crate::{Model, SearchError, SearchOptions, SearchResult, verify};

/// [`verify`], and with the `lapack` feature the losses of the subsets found by LAPACK too.
pub fn cross_check(model: &Model, options: &SearchOptions) -> Result<CrossCheck, SearchError> {
    let verification = verify(model, options)?;
    let lapack = lapack(model, &verification.search);
    let answers = [&verification.search, &verification.enumeration];
    Ok(CrossCheck {
        passed: verification.agrees && lapack.as_ref().is_none_or(|check| check.agrees),
        stopped_early: answers.iter().any(|answer| answer.status.stopped_early()) || options.monitor.is_interrupted(),
        verification,
        lapack,
    })
}

/// `None` if LAPACK loses too many digits on every subset.
#[cfg(feature = "lapack")]
fn lapack(model: &Model, found: &SearchResult) -> Option<LapackCheck> {
    /// It is trusted to eight digits; this leaves it two to spare.
    const TOLERANCE: f64 = 1e-6;
    let relative = |a: f64, b: f64| if a == b { 0.0 } else { (a - b).abs() / a.max(b) };
    let difference = |ours: &crate::Selection| {
        let (average, worst) = selfopt_loss::textbook_losses(model, &ours.indices, found.uncertainty)?;
        Some(relative(ours.average_loss, average).max(relative(ours.worst_loss, worst)))
    };
    let comparable = found.results.iter().filter(|_| found.combination == crate::Combination::Optimal);
    let differences: Vec<f64> = comparable.filter_map(difference).collect();
    let difference = differences.iter().copied().reduce(f64::max)?;
    Some(LapackCheck { subsets: differences.len(), difference, agrees: difference <= TOLERANCE })
}

#[cfg(not(feature = "lapack"))]
fn lapack(_: &Model, _: &SearchResult) -> Option<LapackCheck> {
    None
}
