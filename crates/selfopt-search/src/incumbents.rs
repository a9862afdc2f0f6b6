//! The best subsets so far, shared by all threads.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The `top` best subsets offered so far, and the cutoff that they set.
#[derive(Debug)]
pub struct Incumbents {
    top: usize,
    gap: f64,
    ceiling: f64,
    /// Keyed by the value's bits, which order numbers that are not negative.
    ranked: Mutex<BTreeSet<(u64, Vec<usize>)>>,
    cutoff: AtomicU64,
    entry: AtomicU64,
}

impl Incumbents {
    /// An empty list that takes no subset measuring more than `ceiling`.
    pub fn new(top: usize, gap: f64, ceiling: f64) -> Self {
        // A subset that measures exactly the ceiling still counts.
        let cutoff = AtomicU64::new((ceiling * (1.0 + 1e-12) + 1e-100).to_bits());
        Self { top, gap, ceiling, ranked: Mutex::default(), cutoff, entry: AtomicU64::new(ceiling.to_bits()) }
    }

    /// The search may ignore subsets that measure this much or more.
    #[inline]
    pub fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Ordering::Relaxed))
    }

    /// Whether a subset that measures `value` might enter the list.
    #[inline]
    pub fn admits(&self, value: f64) -> bool {
        value.is_finite() && value <= self.entry()
    }

    /// No subset that measures more than this can enter the list.
    #[inline]
    pub fn entry(&self) -> f64 {
        f64::from_bits(self.entry.load(Ordering::Relaxed))
    }

    /// Offers a sorted subset. True if it is in the list afterwards.
    pub fn offer(&self, value: f64, subset: &[usize]) -> bool {
        if !self.admits(value) {
            return false;
        }
        let offered = (value.abs().to_bits(), subset.to_vec());
        let mut ranked = self.lock();
        ranked.insert(offered.clone());
        let dropped = if ranked.len() > self.top { ranked.pop_last() } else { None };
        if let Some((last, _)) = ranked.last().filter(|_| ranked.len() == self.top) {
            self.entry.store(*last, Ordering::Relaxed);
            self.cutoff
                .store((f64::from_bits(*last).min(self.ceiling) * (1.0 - self.gap)).to_bits(), Ordering::Relaxed);
        }
        dropped != Some(offered)
    }

    /// How many subsets the list keeps.
    pub fn top(&self) -> usize {
        self.top
    }

    /// The best subset with its value.
    pub fn best(&self) -> Option<(f64, Vec<usize>)> {
        self.lock().first().map(|(bits, subset)| (f64::from_bits(*bits), subset.clone()))
    }

    /// Every subset with its value, best first.
    pub fn ranked(&self) -> Vec<(f64, Vec<usize>)> {
        self.lock().iter().map(|(bits, subset)| (f64::from_bits(*bits), subset.clone())).collect()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeSet<(u64, Vec<usize>)>> {
        self.ranked.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
