//! Shares the time between the search itself and the [trials](crate::ladder) that raise its lower bound.

use std::cell::Cell;
use std::time::{Duration, Instant};

use selfopt_search::{Plan, Subtree, Task};

use crate::driver::Driver;
use crate::ladder::Ladder;
use crate::pool::{Pool, least_bound};

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// Work is counted roughly in nanoseconds. No trial is smaller than this, nor than a few of the first nodes.
const SMALLEST_TRIAL: f64 = 5e5;
/// The proof is out of reach when it is foretold to take this many times what is left.
const HOPELESS: f64 = 2.5;
/// But not before the work done is this share of what is left, since small trials foretell poorly.
const FIRST_TRY: f64 = 0.15;

/// The monotone bounds get one go at the whole proof. It starts, and is given up, at these multiples of their least work.
const RIVAL_STARTS: f64 = 1.25;
const RIVAL_ENDS: f64 = 100.0;

/// What the trials say of the proof.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outlook {
    WithinReach,
    /// Its cost, or the plan for it.
    InDoubt,
    /// Not within the time limit.
    Hopeless,
}

impl Outlook {
    /// The trials' work over the search's.
    fn share(self) -> f64 {
        match self {
            Self::WithinReach => 0.05,
            Self::InDoubt => 0.35,
            Self::Hopeless => 6.0,
        }
    }
}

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
    proved: f64,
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
        let (started, next_report) = (Instant::now(), Cell::new(REPORT_EVERY));
        Self { driver, deadline, report, started, next_report, roots, proved: 0.0, search_work: 0.0, trial_work: 0.0 }
    }

    /// Searches until all is proved or the driver is stopped. Returns what is still open.
    pub fn run(mut self) -> Vec<Subtree> {
        let mut open = self.roots.clone();
        loop {
            let pool = Pool::new(open);
            self.search(&pool, 0.5 * SMALLEST_TRIAL / Outlook::WithinReach.share());
            open = pool.into_subtrees();
            if open.is_empty() || (self.driver.stop)() {
                break;
            }
            if let Some(plan) = open.iter().rev().find_map(|subtree| subtree.plan) {
                open = self.alternate(open, plan);
                break;
            }
        }
        open.iter_mut().for_each(|subtree| subtree.bound = subtree.bound.max(self.proved));
        open
    }

    fn alternate(&mut self, open: Vec<Subtree>, mut plan: Plan) -> Vec<Subtree> {
        let (problem, cutoff) = (self.driver.problem, || self.driver.incumbents.cutoff());
        let (mut pool, mut restarted_at) = (Pool::new(open), 0.0);
        let mut ladder = Ladder::new(
            plan,
            problem.first_bound().max(least_bound(&self.roots)),
            problem.least_trial(plan, cutoff()).max(SMALLEST_TRIAL),
        );
        // A search that is taken up again has had its chance.
        let mut rival =
            problem.late_rival(plan, cutoff()).filter(|_| self.roots.iter().all(|root| root.plan.is_none()));
        while pool.lower_bound().max(self.proved) < cutoff() && !(self.driver.stop)() {
            let left = self.work_left();
            let outlook = self.outlook(&ladder, plan, left);
            let is_hopeless = outlook == Outlook::Hopeless;
            let due = (self.trial_work + ladder.expected()) / outlook.share();
            let rival_due = rival.map_or(f64::INFINITY, |least| RIVAL_STARTS * least);
            if let Some(least) = rival.take_if(|_| self.search_work >= rival_due) {
                let most = (RIVAL_ENDS * least).min(0.3 * left);
                if plan == Plan::Exchange && cutoff().is_finite() && most > 3.0 * least {
                    // It is no trial, and must not use up their share.
                    self.search_work += self.start_afresh(&pool, Plan::Monotone, cutoff(), most).0;
                }
            } else if !cutoff().is_finite() || left < 1.5 * ladder.last_work() {
                self.search(&pool, self.search_work);
            } else if self.search_work < due {
                // In pieces, so that hope is not kept up for longer than it is due.
                self.search(&pool, (due.min(rival_due) - self.search_work).min(0.1 * left).max(SMALLEST_TRIAL));
            } else {
                if is_hopeless && 5.0 * ladder.expected() > left {
                    ladder.aim(0.6 * left);
                }
                let rivals = if is_hopeless && 30.0 * ladder.expected() > left { &[][..] } else { problem.plans() };
                ladder.climb(cutoff(), plan, rivals, &mut |plan, level, most| self.trial(&pool, plan, level, most));
                let sunk = |better: Plan| if better.continues(plan) { 0.0 } else { self.search_work - restarted_at };
                if let Some(better) = ladder.better_plan(cutoff(), sunk).filter(|_| !(self.driver.stop)()) {
                    self.proved = self.proved.max(pool.lower_bound().min(cutoff()));
                    if better.continues(plan) {
                        pool = with_plan(pool.into_subtrees(), better);
                    } else {
                        (pool, restarted_at) = (with_plan(self.roots.clone(), better), self.search_work);
                    }
                    plan = better;
                }
            }
        }
        pool.into_subtrees()
    }

    /// `left` is the work that fits before the deadline.
    fn outlook(&self, ladder: &Ladder, plan: Plan, left: f64) -> Outlook {
        let has_tried = self.search_work + self.trial_work > FIRST_TRY * left;
        match ladder.foretell(self.driver.incumbents.cutoff()) {
            Some(proof) if has_tried && proof > HOPELESS * left + self.search_work => Outlook::Hopeless,
            None if has_tried => Outlook::InDoubt,
            _ if self.driver.problem.plans().len() > 1 && ladder.is_in_doubt(plan) => Outlook::InDoubt,
            _ => Outlook::WithinReach,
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
        let (work, is_finished) = self.start_afresh(search, plan, level, most_work);
        self.trial_work += work;
        is_finished.then_some(work)
    }

    /// Searches from the roots for what is under `level`. Returns the work, and whether that proved the level.
    fn start_afresh(&mut self, search: &Pool, plan: Plan, level: f64, most_work: f64) -> (f64, bool) {
        let pool = with_plan(self.roots.iter().filter(|root| root.bound < level).cloned(), plan);
        let task = Task { level, earlier_work: self.search_work as u64, ..Task::default() };
        let work = self.driver.run(&pool, task, most_work as u64, &|| self.supervise(search)).max(1000) as f64;
        // What the trial set aside is not under its level, or not under the cutoff, which only falls.
        let reached = pool.lower_bound().min(level);
        self.proved = self.proved.max(reached);
        (work, reached >= level)
    }

    fn supervise(&self, search: &Pool) {
        let elapsed = self.started.elapsed();
        if elapsed >= self.next_report.get() {
            self.next_report.set(elapsed + REPORT_EVERY);
            (self.report)(search.lower_bound().max(self.proved));
        }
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
