//! Shares the time between the search itself and the [trials](crate::ladder) that raise its lower bound.

use std::cell::Cell;
use std::time::{Duration, Instant};

use selfopt_search::{Plan, Subtree, Task};

use crate::driver::Driver;
use crate::ladder::Ladder;
use crate::pool::Pool;

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// Work is counted roughly in nanoseconds. No trial is smaller than this, nor than a few of the first nodes.
const SMALLEST_TRIAL: f64 = 5e5;
/// The trials' work over the search's, while the proof is within reach; while that or the plan is in doubt; and when a
/// time limit puts the proof out of reach.
const SHARE: f64 = 0.05;
const SHARE_IN_DOUBT: f64 = 0.35;
const SHARE_WITHOUT_HOPE: f64 = 6.0;
/// The proof is out of reach when it is foretold to take this many times what is left.
const HOPELESS: f64 = 2.5;
/// But not before the work done is this share of what is left, since small trials foretell poorly.
const FIRST_TRY: f64 = 0.15;

pub(crate) struct Schedule<'a> {
    driver: &'a Driver<'a>,
    /// When the caller wants its answer. The end of a slice is no such time.
    deadline: Option<Instant>,
    report: &'a dyn Fn(f64),
    started: Instant,
    next_report: Cell<Duration>,
    /// What the search began with. Trials start from there.
    roots: Vec<Subtree>,
    /// No subset under the roots measures less, but for those that were offered.
    proved: Cell<f64>,
    search_work: f64,
    trial_work: f64,
}

impl<'a> Schedule<'a> {
    /// `report` gets the lower bound from time to time, on this thread.
    pub fn new(
        driver: &'a Driver<'a>,
        roots: Vec<Subtree>,
        deadline: Option<Instant>,
        report: &'a dyn Fn(f64),
    ) -> Self {
        let (started, next_report, proved) = (Instant::now(), Cell::new(REPORT_EVERY), Cell::new(0.0));
        Self { driver, deadline, report, started, next_report, roots, proved, search_work: 0.0, trial_work: 0.0 }
    }

    /// Searches until all is proved or the driver is stopped. Returns what is still open.
    pub fn run(mut self) -> Vec<Subtree> {
        let mut open = self.roots.clone();
        loop {
            let pool = Pool::new(open);
            self.search(&pool, 0.5 * SMALLEST_TRIAL / SHARE);
            open = pool.into_subtrees();
            if open.is_empty() || (self.driver.stop)() {
                break;
            }
            if let Some(plan) = open.iter().rev().find_map(|subtree| subtree.plan) {
                open = self.alternate(open, plan);
                break;
            }
        }
        open.iter_mut().for_each(|subtree| subtree.bound = subtree.bound.max(self.proved.get()));
        open
    }

    fn alternate(&mut self, open: Vec<Subtree>, mut plan: Plan) -> Vec<Subtree> {
        let (problem, cutoff) = (self.driver.problem, || self.driver.incumbents.cutoff());
        let (mut pool, mut restarted_at) = (Pool::new(open), 0.0);
        let mut ladder = Ladder::new(
            plan,
            problem.first_bound().max(self.least_root_bound()),
            problem.least_trial(plan, cutoff()).max(SMALLEST_TRIAL),
        );
        while pool.lower_bound().max(self.proved.get()) < cutoff() && !(self.driver.stop)() {
            let left = self.work_left();
            let share = self.share(&ladder, plan, left);
            let is_hopeless = share == SHARE_WITHOUT_HOPE;
            let due = (self.trial_work + ladder.expected()) / share;
            if !cutoff().is_finite() || left < 1.5 * ladder.last_work() {
                self.search(&pool, self.search_work);
            } else if self.search_work < due {
                // In pieces, so that hope is not kept up for longer than it is due.
                self.search(&pool, (due - self.search_work).min(0.1 * left).max(SMALLEST_TRIAL));
            } else {
                if is_hopeless && 5.0 * ladder.expected() > left {
                    ladder.aim(0.6 * left);
                }
                let rivals = if is_hopeless && 30.0 * ladder.expected() > left { &[][..] } else { problem.plans() };
                ladder.climb(cutoff(), plan, rivals, &mut |plan, level, most| self.trial(&pool, plan, level, most));
                let sunk = |better: Plan| if better.continues(plan) { 0.0 } else { self.search_work - restarted_at };
                if let Some(better) = ladder.better_plan(cutoff(), sunk).filter(|_| !(self.driver.stop)()) {
                    self.proved.set(self.proved.get().max(pool.lower_bound().min(cutoff())));
                    restarted_at = if better.continues(plan) { restarted_at } else { self.search_work };
                    pool = with_plan(
                        if better.continues(plan) { pool.into_subtrees() } else { self.roots.clone() },
                        better,
                    );
                    plan = better;
                }
            }
        }
        pool.into_subtrees()
    }

    /// The trials' share of the work, with `left` until the deadline.
    fn share(&self, ladder: &Ladder, plan: Plan, left: f64) -> f64 {
        let has_tried = self.search_work + self.trial_work > FIRST_TRY * left;
        match ladder.foretell(self.driver.incumbents.cutoff()) {
            Some(proof) if has_tried && proof > HOPELESS * left + self.search_work => SHARE_WITHOUT_HOPE,
            None if has_tried => SHARE_IN_DOUBT,
            _ if self.driver.problem.plans().len() > 1 && ladder.is_in_doubt(plan) => SHARE_IN_DOUBT,
            _ => SHARE,
        }
    }

    fn search(&mut self, pool: &Pool, most_work: f64) {
        let task = Task { earlier_work: self.search_work as u64, ..Task::default() };
        self.search_work += self.driver.run(pool, task, most_work as u64, &|| self.supervise(pool)) as f64;
    }

    fn trial(&mut self, search: &Pool, plan: Plan, level: f64, most_work: f64) -> Option<f64> {
        if (self.driver.stop)() {
            return None;
        }
        let pool = with_plan(self.roots.iter().filter(|root| root.bound < level).cloned(), plan);
        let task = Task { level, earlier_work: self.search_work as u64, ..Task::default() };
        let work = self.driver.run(&pool, task, most_work as u64, &|| self.supervise(search)).max(1000) as f64;
        self.trial_work += work;
        // What the trial set aside is not under its level, or not under the cutoff, which only falls.
        let reached = pool.lower_bound().min(level);
        self.proved.set(self.proved.get().max(reached));
        (reached >= level).then_some(work)
    }

    fn supervise(&self, search: &Pool) {
        let elapsed = self.started.elapsed();
        if elapsed >= self.next_report.get() {
            self.next_report.set(elapsed + REPORT_EVERY);
            (self.report)(search.lower_bound().max(self.proved.get()));
        }
    }

    fn least_root_bound(&self) -> f64 {
        self.roots.iter().map(|root| root.bound).fold(f64::INFINITY, f64::min)
    }

    /// What fits before the deadline, at the pace so far.
    fn work_left(&self) -> f64 {
        let pace = (self.search_work + self.trial_work) / self.started.elapsed().as_secs_f64();
        self.deadline
            .map_or(f64::INFINITY, |deadline| pace * deadline.saturating_duration_since(Instant::now()).as_secs_f64())
    }
}

fn with_plan(subtrees: impl IntoIterator<Item = Subtree>, plan: Plan) -> Pool {
    Pool::new(subtrees.into_iter().map(|mut subtree| {
        subtree.plan = Some(plan);
        subtree
    }))
}
