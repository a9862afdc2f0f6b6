//! When long work ends early and keeps what it has.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use rayon::prelude::*;

use crate::PlantError;

const MAX_THREADS: usize = 1024;

#[derive(Debug, Clone, Default)]
pub(crate) struct Cutoff {
    pub deadline: Option<Instant>,
    /// Any of these ends the work when it is set.
    pub flags: [Option<Arc<AtomicBool>>; 2],
}

impl Cutoff {
    pub fn is_reached(&self) -> bool {
        self.flags.iter().flatten().any(|flag| flag.load(Ordering::Relaxed))
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Does jobs 0 to `count - 1` on all threads, in order. It returns those before the first that was not done in time.
    pub fn in_order<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let started = (0..count).take_while(|_| !self.is_reached()).par_bridge();
        // A job that the cutoff overtook has had its solvers stopped, so its result is void.
        let mut done: Vec<(usize, T)> = started.map(|k| (k, job(k))).filter(|_| !self.is_reached()).collect();
        done.sort_unstable_by_key(|(k, _)| *k);
        done.into_iter().enumerate().map_while(|(place, (k, result))| (place == k).then_some(result)).collect()
    }
}

/// Runs `work` with this many threads; by default all cores.
pub(crate) fn on_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T, PlantError> {
    match threads {
        None => Ok(work()),
        Some(threads @ 1..=MAX_THREADS) => {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            Ok(pool.map_err(|error| PlantError::option("threads", error))?.install(work))
        }
        Some(threads) => Err(PlantError::option("threads", format!("found {threads}; expected 1 to {MAX_THREADS}"))),
    }
}
