//! Loss against subset size.

use std::ops::RangeInclusive;
use std::time::Instant;

use selfopt_loss::Model;

use crate::question::Question;
use crate::{SearchError, SearchOptions, SearchResult, Status, search};

/// The best subsets of each size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Curve {
    /// One result for each size, smallest first.
    pub sizes: Vec<SearchResult>,
}

/// Searches every size in `sizes`, each starting from its neighbour's answer. `options.n` is ignored.
///
/// A time limit covers the whole curve. Every size gets a result, even after an interrupt.
pub fn curve(model: &Model, sizes: RangeInclusive<usize>, options: &SearchOptions) -> Result<Curve, SearchError> {
    curve_by(model, sizes, options, |options| search(model, options))
}

/// [`curve`], with `run` in place of [`search`], to add checkpoints or a cluster. Under a time
/// limit, `run` is called again with `resume` set for a size that was cut short, if time is left.
#[doc(hidden)]
pub fn curve_by<E: From<SearchError>>(
    model: &Model,
    sizes: RangeInclusive<usize>,
    options: &SearchOptions,
    mut run: impl FnMut(&SearchOptions) -> Result<SearchResult, E>,
) -> Result<Curve, E> {
    let started = Instant::now();
    check_sizes(model, &sizes, options)?;
    // Each search gets an equal part of the time that is left, so one hard size cannot starve the rest.
    let with_share = |n: usize, searches_left: usize| {
        let mut options = options.clone().n(n);
        options.time_limit =
            options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()) / searches_left as u32);
        options
    };
    let mut results: Vec<SearchResult> = Vec::new();
    for n in sizes.clone() {
        let mut options = with_share(n, sizes.end() - n + 1);
        options.hints.extend(results.last().and_then(SearchResult::best).map(|best| best.indices.clone()));
        results.push(run(&options)?);
    }
    let cut_short: Vec<&mut SearchResult> =
        results.iter_mut().filter(|result| result.status == Status::TimeLimit).collect();
    for (searches_left, result) in (1..=cut_short.len()).rev().zip(cut_short) {
        let mut options = with_share(result.n, searches_left);
        if options.time_limit.is_some_and(|share| !share.is_zero()) {
            options.resume = Some(result.state.clone());
            *result = run(&options)?;
        }
    }
    Ok(Curve { sizes: results })
}

fn check_sizes(model: &Model, sizes: &RangeInclusive<usize>, options: &SearchOptions) -> Result<(), SearchError> {
    let (first, last, nu, ny) = (*sizes.start(), *sizes.end(), model.nu(), model.ny());
    if first > last || first < nu || last > ny {
        let problem = format!("found {first}..{last}; expected a rising range within {nu}..{ny}");
        return Err(SearchError::option("sizes", problem));
    }
    let options = options.clone().n(first);
    let question = Question::new(model, &options)?;
    sizes.clone().try_for_each(|n| question.check_size(n))
}
