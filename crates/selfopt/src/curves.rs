//! Curves for several criteria, under one time limit and in one checkpoint.

use std::ops::RangeInclusive;
use std::time::Instant;

use selfopt_parallel::curve_by;

use crate::{
    Checkpoint, Criterion, Curve, Error, FileError, Method, Model, Monitor, SearchError, SearchOptions, SearchResult,
    search,
};

/// A [`curve`](crate::curve) for each of `criteria`, in their order. `options.n` and `options.criterion` are ignored.
///
/// A time limit covers them all. The result prints as one table, and draws as one picture.
pub fn curves(
    model: &Model,
    sizes: RangeInclusive<usize>,
    criteria: &[Criterion],
    options: &SearchOptions,
    checkpoint: Option<&Checkpoint>,
) -> Result<Vec<Curve>, Error> {
    curves_by(model, sizes, criteria, options, checkpoint, |options| Ok(search(model, options)?))
}

/// [`curves`], with `run` in place of [`search`], for a cluster.
pub fn curves_by<E: From<SearchError> + From<FileError>>(
    model: &Model,
    sizes: RangeInclusive<usize>,
    criteria: &[Criterion],
    options: &SearchOptions,
    checkpoint: Option<&Checkpoint>,
    mut run: impl FnMut(&SearchOptions) -> Result<SearchResult, E>,
) -> Result<Vec<Curve>, E> {
    let started = Instant::now();
    criteria.iter().skip(1).try_for_each(|&criterion| check(model, options.clone().criterion(criterion)))?;
    let mut session = checkpoint.map(|file| file.open(model, sizes.clone(), criteria, options)).transpose()?;
    let mut curves = Vec::new();
    for (left, &criterion) in (1..=criteria.len() as u32).rev().zip(criteria) {
        let mut options = options.clone().criterion(criterion);
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()) / left);
        curves.push(match &mut session {
            Some(session) => session.curve_by(&options, &mut run)?,
            None => curve_by(model, sizes.clone(), &options, &mut run)?,
        });
    }
    Ok(curves)
}

/// Refuses a criterion before any time has gone into the others, by a search that stops at once.
fn check(model: &Model, options: SearchOptions) -> Result<(), SearchError> {
    let stopped = Monitor::new();
    stopped.interrupt();
    search(model, &options.n(model.nu()).method(Method::Auto).monitor(stopped)).map(drop)
}
