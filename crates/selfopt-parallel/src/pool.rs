//! Open subtrees on work-stealing queues, and the count that tells when all are done.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use crossbeam_deque::{Injector, Steal, Stealer, Worker};
use selfopt_search::Subtree;

/// What the threads of one search share.
#[derive(Default)]
pub(crate) struct Pool {
    injector: Injector<Subtree>,
    stealers: RwLock<Vec<Stealer<Subtree>>>,
    /// A lower bound for each subtree that is queued or in a thread's hands.
    unfinished: Mutex<Vec<f64>>,
    /// Threads without work, and subtrees waiting for a thread.
    idle: AtomicUsize,
    queued: AtomicUsize,
    pub nodes: AtomicU64,
}

impl Pool {
    /// Subtrees are taken up from the last to the first.
    pub fn new(open: Vec<Subtree>) -> Self {
        let pool = Self::default();
        open.into_iter().rev().for_each(|subtree| pool.injector.push(pool.register(subtree)));
        pool
    }

    /// A queue for one thread, which the others may steal from.
    pub fn join(&self) -> Worker<Subtree> {
        let queue = Worker::new_lifo();
        self.stealers.write().unwrap_or_else(PoisonError::into_inner).push(queue.stealer());
        queue
    }

    pub fn share(&self, queue: &Worker<Subtree>, subtree: Subtree) {
        queue.push(self.register(subtree));
    }

    fn register(&self, subtree: Subtree) -> Subtree {
        self.bounds().push(subtree.bound);
        self.queued.fetch_add(1, Ordering::Relaxed);
        subtree
    }

    /// A queued subtree, the thread's own first.
    pub fn take(&self, queue: &Worker<Subtree>) -> Option<Subtree> {
        let steal = || {
            let stealers = self.stealers.read().unwrap_or_else(PoisonError::into_inner);
            self.injector.steal().or_else(|| stealers.iter().map(Stealer::steal).collect())
        };
        let subtree = queue
            .pop()
            .or_else(|| std::iter::repeat_with(steal).find(|attempt| !attempt.is_retry()).and_then(Steal::success))?;
        self.queued.fetch_sub(1, Ordering::Relaxed);
        Some(subtree)
    }

    /// Replaces the bound of a subtree in hand; with `None`, the subtree is finished.
    pub fn update(&self, old_bound: f64, new_bound: Option<f64>) {
        let mut bounds = self.bounds();
        if let Some(position) = bounds.iter().rposition(|&bound| bound == old_bound) {
            bounds.swap_remove(position);
        }
        bounds.extend(new_bound);
    }

    pub fn is_finished(&self) -> bool {
        self.bounds().is_empty()
    }

    pub fn lower_bound(&self) -> f64 {
        self.bounds().iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub fn set_idle(&self, idle: bool) {
        if idle {
            self.idle.fetch_add(1, Ordering::Relaxed);
        } else {
            self.idle.fetch_sub(1, Ordering::Relaxed);
        }
    }

    pub fn wants_work(&self) -> bool {
        self.idle.load(Ordering::Relaxed) > self.queued.load(Ordering::Relaxed)
    }

    fn bounds(&self) -> MutexGuard<'_, Vec<f64>> {
        self.unfinished.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
