//! Curves for several criteria, under one time limit and in one checkpoint.

use std::ops::RangeInclusive;
use std::time::Instant;

use crate::{Checkpoint, Criterion, Curve, Error, Model, SearchOptions, curve, search};

/// A [`curve`] for each of `criteria`, in their order. `options.n` and `options.criterion` are ignored.
///
/// A time limit covers them all. The result prints as one table, and draws as one picture.
pub fn curves(
    model: &Model,
    sizes: RangeInclusive<usize>,
    criteria: &[Criterion],
    options: &SearchOptions,
    checkpoint: Option<&Checkpoint>,
) -> Result<Vec<Curve>, Error> {
    let started = Instant::now();
    // A criterion that cannot be searched is refused before any time goes into the others.
    for &criterion in criteria.iter().skip(1) {
        let trial = options.clone().n(model.nu()).criterion(criterion).monitor(stopped());
        search(model, &trial.method(crate::Method::Auto))?;
    }
    let mut session = checkpoint.map(|file| file.open(model, sizes.clone(), criteria, options)).transpose()?;
    let mut curves = Vec::new();
    for (left, &criterion) in (1..=criteria.len() as u32).rev().zip(criteria) {
        let mut options = options.clone().criterion(criterion);
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()) / left);
        curves.push(match &mut session {
            Some(session) => session.curve_by(&options, |slice| search(model, slice))?,
            None => curve(model, sizes.clone(), &options)?,
        });
    }
    Ok(curves)
}

fn stopped() -> crate::Monitor {
    let monitor = crate::Monitor::new();
    monitor.interrupt();
    monitor
}
