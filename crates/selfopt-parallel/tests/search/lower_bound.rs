//! The lower bound of an unfinished search: it rises, and it holds.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use selfopt_generate::Generator;
use selfopt_loss::Criterion;
use selfopt_parallel::{Monitor, SearchOptions, Status, search};
use selfopt_search::Method;

use crate::plants::{assert_scores, scores, seeds};

/// The worst case's monotone bounds only say yes or no, so here the trials alone raise the bound.
#[test]
fn the_gap_closes_long_before_the_proof() {
    let model = Generator::random(200, 16, 8).build().unwrap();
    for method in [Method::Auto, Method::Bidirectional] {
        let (handle, seen) = (Monitor::new(), Arc::new(Mutex::new(Vec::<f64>::new())));
        let log = seen.clone();
        let monitor = handle.clone().on_progress(move |progress| {
            let mut log = log.lock().unwrap();
            log.push(progress.lower_bound);
            if progress.lower_bound > 1.02 * log[0] {
                handle.interrupt();
            }
        });
        let options = SearchOptions::new().n(16).criterion(Criterion::Worst).method(method).threads(1).monitor(monitor);
        let result = search(&model, &options).unwrap();
        let seen = seen.lock().unwrap();
        assert_eq!(result.status, Status::Interrupted, "{method}");
        assert!(seen.is_sorted() && result.lower_bound >= seen[seen.len() - 1], "{method}: {seen:?}");
    }
}

/// These last long enough for dives to end, trials to run and plans to change.
#[test]
fn searches_with_trials_keep_true_bounds_and_end_right() {
    for seed in seeds(8) {
        let (generator, n) = match seed % 4 {
            0 => (Generator::random(36, 9, 5), 10),
            1 => (Generator::random(30, 11, 4), 11),
            2 => (Generator::tube(50, 4, 4), 6),
            _ => (Generator::plate(49, 4, 5), 6),
        };
        let model = generator.seed(seed).build().unwrap();
        let criterion = [Criterion::Average, Criterion::Worst][seed as usize / 4 % 2];
        let mut options = SearchOptions::new().n(n).criterion(criterion).top(5).threads(1 + seed as usize % 2);
        // The reference runs in steps that are too short for any trial.
        let mut steps =
            options.clone().method(Method::Bidirectional).top(1).threads(1).time_limit(Duration::from_millis(4));
        let least = loop {
            let result = search(&model, &steps).unwrap();
            if result.status == Status::Optimal {
                break result.results[0].score;
            }
            steps.resume = Some(result.state);
        };
        let whole = scores(&search(&model, &options).unwrap());
        assert_scores(&whole[..1], &[least], &format!("seed {seed}"));
        for milliseconds in (0..).map(|turn| 25 << turn) {
            let result = search(&model, &options.clone().time_limit(Duration::from_millis(milliseconds))).unwrap();
            assert!(result.lower_bound <= least, "seed {seed}");
            if result.status == Status::Optimal {
                assert_scores(&scores(&result), &whole, &format!("seed {seed}"));
                break;
            }
            options.resume = Some(result.state);
        }
    }
}
