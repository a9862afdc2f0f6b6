//! Runs the open subtrees on threads until they are finished or the search is stopped.

use std::cell::Cell;
use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_deque::Worker;
use selfopt_search::{Incumbents, Problem, Subtree, explorer};

use crate::pool::Pool;

/// A search that ends sooner than this never starts a thread.
const SOLO: Duration = Duration::from_micros(500);
const REPORT_EVERY: Duration = Duration::from_millis(100);
/// An idle thread yields this often before it starts to sleep between looks.
const EAGER_LOOKS: u32 = 200;
const NAP: Duration = Duration::from_micros(100);

pub(crate) struct Driver<'a> {
    pub problem: &'a Problem<'a>,
    pub incumbents: &'a Incumbents,
    pub threads: Option<usize>,
    pub stop: &'a (dyn Fn() -> bool + Sync),
    /// The nodes of earlier runs. It seeds the heuristics, so that a resumed search tries new things.
    pub earlier_nodes: u64,
}

impl Driver<'_> {
    /// Returns what is still open, and the nodes visited. `report` gets the lower bound and the
    /// nodes so far, on this thread.
    pub fn run(&self, open: Vec<Subtree>, report: &dyn Fn(f64, u64)) -> (Vec<Subtree>, u64) {
        let (pool, started, abandoned) = (&Pool::new(open), Instant::now(), &AtomicBool::new(false));
        let open = thread::scope(|scope| {
            let (others, next_report) = (std::cell::OnceCell::new(), Cell::new(REPORT_EVERY));
            let start_others = || {
                let threads = self.threads.unwrap_or_else(|| thread::available_parallelism().map_or(1, NonZero::get));
                // If the system refuses a thread, the search goes on with those it has.
                let start = |number| {
                    thread::Builder::new().spawn_scoped(scope, move || self.work(pool, number, abandoned, &|| {})).ok()
                };
                (1..threads as u64).map_while(start).collect::<Vec<_>>()
            };
            let supervise = || {
                let elapsed = started.elapsed();
                if elapsed >= SOLO {
                    others.get_or_init(start_others);
                }
                if elapsed >= next_report.get() {
                    next_report.set(elapsed + REPORT_EVERY);
                    report(pool.lower_bound(), pool.nodes.load(Ordering::Relaxed));
                }
            };
            let mut open = self.work(pool, 0, abandoned, &supervise);
            for other in others.into_inner().into_iter().flatten() {
                open.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            let queue = Worker::new_lifo();
            let mut queued: Vec<Subtree> = std::iter::from_fn(|| pool.take(&queue)).collect();
            // The order that `Pool::new` expects: what was in hand is taken up first.
            queued.reverse();
            queued.extend(open);
            queued
        });
        (open, pool.nodes.load(Ordering::Relaxed))
    }

    /// One thread's loop. Returns what it had in hand when stopped.
    fn work(&self, pool: &Pool, number: u64, abandoned: &AtomicBool, supervise: &dyn Fn()) -> Vec<Subtree> {
        let _guard = AbandonOnPanic(abandoned);
        let stop = || {
            supervise();
            (self.stop)() || abandoned.load(Ordering::Relaxed)
        };
        let mut explorer = explorer(self.problem, self.incumbents, self.earlier_nodes, number);
        let queue = pool.join();
        while let Some(subtree) = wait_for_work(pool, &queue, &stop) {
            let mut bound = subtree.bound;
            explorer.load(subtree);
            // At least one step before looking at the clock, so that every run makes progress.
            for step in 0_u64.. {
                let unfinished = explorer.advance(&stop);
                if !unfinished || step % 16 == 0 {
                    pool.nodes.fetch_add(explorer.take_nodes(), Ordering::Relaxed);
                    let old_bound = std::mem::replace(&mut bound, explorer.lower_bound());
                    pool.update(old_bound, unfinished.then_some(bound));
                }
                if stop() {
                    pool.nodes.fetch_add(explorer.take_nodes(), Ordering::Relaxed);
                    return explorer.drain();
                }
                if !unfinished {
                    break;
                }
                while let Some(subtree) = pool.wants_work().then(|| explorer.split()).flatten() {
                    pool.share(&queue, subtree);
                }
            }
        }
        Vec::new()
    }
}

fn wait_for_work(pool: &Pool, queue: &Worker<Subtree>, stop: &dyn Fn() -> bool) -> Option<Subtree> {
    let mut found = pool.take(queue);
    if found.is_none() {
        pool.set_idle(true);
        let mut looks = 0;
        while found.is_none() && !pool.is_finished() && !stop() {
            looks = EAGER_LOOKS.min(looks + 1);
            if looks < EAGER_LOOKS {
                thread::yield_now()
            } else {
                thread::sleep(NAP)
            }
            found = pool.take(queue);
        }
        pool.set_idle(false);
    }
    found
}

/// Stops the other threads if this one panics, say in a progress callback, so that none waits for ever.
struct AbandonOnPanic<'a>(&'a AtomicBool);

impl Drop for AbandonOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}
