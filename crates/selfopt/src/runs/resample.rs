//! The fit again on resamples of the runs.
//!
//! This is the wild bootstrap: each run keeps its place, and its residuals are added with a random
//! sign, the same for all its outputs. Drawing whole runs instead would leave a small table too few
//! distinct ones for a quadratic. The cost's second derivatives also move by up to twice their misfit.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ndarray::Array1;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use selfopt_fit::Curvature;

use super::local::{Local, Resample};
use super::{FitOptions, Stability};
use crate::{Constraints, Error, Model, SearchResult, Status, search};

const TIME_LIMIT: Duration = Duration::from_secs(10);
/// Scores within this share of each other are tied.
const TIE: f64 = 1e-6;
/// Those of the cost alone need no search, so there can always be this many.
const COST_RESAMPLES: usize = 400;

fn resamples(runs: usize, seed: u64) -> impl Iterator<Item = Resample> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    std::iter::repeat_with(move || Resample {
        signs: Array1::from_shape_simple_fn(runs, || if rng.random() { 1.0 } else { -1.0 }),
        misfit: rng.random_range(-2.0..2.0),
    })
}

/// The least value that this share of them do not exceed.
fn quantile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(((share * values.len() as f64).ceil() as usize).saturating_sub(1)).copied().unwrap_or(f64::NAN)
}

/// What the runs' scatter alone does in 95% of the resamples: how far it moves the curvature, and how much it
/// seems to save by moving the optimum.
pub(super) fn cost_scatter(local: &Local<'_>, curvature: &Curvature, runs: usize, seed: u64) -> (f64, f64) {
    let slope = local.slope(None);
    let effects = |resample: Resample| {
        let change = local.slope(Some(&resample.signs)) - &slope;
        (curvature.distance(local.juu(Some(&resample)).view()), curvature.newton_step(change.view()).1)
    };
    let (mut distances, mut savings): (Vec<f64>, Vec<f64>) =
        resamples(runs, seed).take(COST_RESAMPLES).map(effects).unzip();
    (quantile(&mut distances, 0.95), quantile(&mut savings, 0.95))
}

/// Searches the fitted model and its resamples. Says in `notes` why there are fewer than asked for, or none.
pub(super) fn stability(
    local: &Local<'_>,
    model: &Model,
    runs: usize,
    options: &FitOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Stability>, Error> {
    if options.resamples == 0 {
        return Ok(None);
    }
    let (started, limit) = (Instant::now(), options.search.time_limit.unwrap_or(TIME_LIMIT));
    let question = || options.search.clone().top(1).time_limit(limit.saturating_sub(started.elapsed()));
    let first = search(model, &question())?;
    let Some(best) = first.best().filter(|_| first.status == Status::Optimal) else {
        notes.push(
            first.conflict.unwrap_or_else(|| "the search was stopped, so the runs were not resampled".to_owned()),
        );
        return Ok(None);
    };
    let held = options.search.clone().n(first.n).top(1).constraints(Constraints::new().require(&best.measurements));
    let score = |found: &SearchResult| found.best().map_or(f64::INFINITY, |best| best.score);
    let (mut scores, mut regrets, mut wins) = (Vec::new(), Vec::new(), BTreeMap::<Vec<String>, usize>::new());
    for resample in resamples(runs, options.seed).take(options.resamples) {
        if started.elapsed() >= limit || options.search.monitor.is_interrupted() {
            break;
        }
        let Ok(resampled) = local.resampled(model, &resample) else {
            regrets.push(f64::INFINITY);
            continue;
        };
        let (found, own) = (search(&resampled, &question())?, search(&resampled, &held)?);
        if found.status.stopped_early() || own.status.stopped_early() {
            break;
        }
        let is_best = score(&own) <= score(&found) * (1.0 + TIE.max(options.search.gap)) && own.best().is_some();
        regrets.push(if is_best { 0.0 } else { (score(&own) / score(&found) - 1.0).abs() });
        scores.push(score(&own));
        found
            .best()
            .filter(|_| !is_best)
            .into_iter()
            .for_each(|rival| *wins.entry(rival.measurements.clone()).or_default() += 1);
    }
    let resamples = regrets.len();
    if resamples < options.resamples {
        notes.push(format!("the searches were stopped after {resamples} of {} resamples", options.resamples));
    }
    let share = |count: usize| count as f64 / resamples as f64;
    let mut rivals: Vec<(Vec<String>, f64)> = wins.into_iter().map(|(names, count)| (names, share(count))).collect();
    rivals.sort_by(|a, b| b.1.total_cmp(&a.1));
    rivals.truncate(3);
    Ok((resamples > 0).then(|| Stability {
        criterion: first.criterion,
        measurements: best.measurements.clone(),
        score: best.score,
        score_range: [0.025, 0.975].map(|share| quantile(&mut scores, share)),
        resamples,
        stays_best: share(regrets.iter().filter(|regret| **regret == 0.0).count()),
        regret: quantile(&mut regrets, 0.95),
        rivals,
    }))
}
