//! Carries out the steps that the [schedule](crate::schedule) asks for, until all is proved or the driver is stopped.

use std::cell::Cell;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use selfopt_search::{Errand, Plan, Sample, Subtree, favourite_plan};

use crate::contest::{Contest, Entrant, Forecast};
use crate::driver::{Aside, Driver};
use crate::forecasts::{Forecasts, Pooled};
use crate::ladder::Ladder;
use crate::monitor::Event;
use crate::pool::Pool;
use crate::schedule::{Ledger, Step};

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// Wider samples would take more memory than they are worth.
const WIDEST_SAMPLE: f64 = 32.0;
/// Samples begin again once the cutoff has fallen to this share.
const STALE_CUTOFF: f64 = 0.95;

/// How the proof stands, in the search's units.
pub(crate) struct Standing {
    pub open_bound: f64,
    pub plan: Option<Plan>,
    pub seconds_left: Option<f64>,
}

pub(crate) struct Proof<'a> {
    driver: &'a Driver<'a>,
    /// When the caller wants its answer. The end of a slice is no such time.
    deadline: Option<Instant>,
    report: &'a dyn Fn(Standing, Event),
    started: Instant,
    next_report: Cell<Duration>,
    /// What the search began with. Trials and other plans start from there.
    roots: Vec<Subtree>,
    pool: Pool,
    plan: Option<Plan>,
    /// No subset under the roots measures less, but for those that were offered.
    proved: f64,
    ledger: Ledger,
    ladder: Ladder,
    contest: Option<Contest<'a>>,
    /// The last contest's width, and what had been sampled before it.
    last_contest: (f64, f64),
    forecasts: Forecasts,
    /// What had been searched when the pool last started from the roots, and how often it has.
    restarted: f64,
    restarts: i32,
    /// When the proof is foretold to end, counted from the start.
    end: Option<f64>,
}

impl<'a> Proof<'a> {
    /// `report` is called on this thread.
    pub fn new(
        driver: &'a Driver<'a>,
        roots: Vec<Subtree>,
        deadline: Option<Instant>,
        report: &'a dyn Fn(Standing, Event),
    ) -> Self {
        let tuning = &driver.problem.tuning;
        Self {
            driver,
            deadline,
            report,
            started: Instant::now(),
            next_report: Cell::new(REPORT_EVERY),
            pool: Pool::new(roots.clone()),
            roots,
            plan: None,
            proved: 0.0,
            ledger: Ledger { contest_ended: Some(0.0), ..Ledger::default() },
            ladder: Ladder::new(tuning.smallest_trial, tuning.trial_growth),
            contest: None,
            last_contest: (0.0, 0.0),
            forecasts: Forecasts::default(),
            restarted: 0.0,
            restarts: 0,
            end: None,
        }
    }

    /// Returns what is still open.
    pub fn run(mut self) -> Vec<Subtree> {
        loop {
            match (self.ledger.next_step(&self.driver.problem.tuning), self.plan) {
                (Step::Sample(work), Some(plan)) => self.sample(plan, work),
                (Step::Trial(work), Some(plan)) => self.climb(plan, work),
                (Step::Search(work) | Step::Sample(work) | Step::Trial(work), _) => self.search(work, None),
            }
            let bound = self.lower_bound();
            if bound == f64::INFINITY || (self.plan.is_some() && bound >= self.cutoff()) || (self.driver.stop)() {
                break;
            }
            self.take_stock();
        }
        self.dismiss_contest();
        self.driver.stats().plan = self.plan.or(self.driver.last_plan());
        let mut open = self.pool.into_subtrees();
        open.iter_mut().for_each(|subtree| subtree.bound = subtree.bound.max(self.proved));
        open
    }

    fn cutoff(&self) -> f64 {
        self.driver.incumbents.cutoff()
    }

    fn favourite(&self, cutoff: f64) -> Option<Plan> {
        favourite_plan(self.driver.problem, self.driver.incumbents, cutoff)
    }

    fn lower_bound(&self) -> f64 {
        self.pool.lower_bound().max(self.proved)
    }

    /// Work for each second, so far.
    fn pace(&self) -> f64 {
        (self.ledger.searched + self.ledger.sampled + self.ledger.tried) / self.started.elapsed().as_secs_f64()
    }

    fn take_stock(&mut self) {
        if self.plan.is_none() {
            self.plan = self.driver.last_plan();
            self.ledger.first_samples =
                self.plan.map_or(0.0, |plan| self.driver.problem.first_samples(plan, self.cutoff()));
            // The threads of a search that was read from a file may each have opened with another plan.
            self.plan.into_iter().for_each(|plan| self.pool.set_plan(plan));
        }
        // The opening may have gone by a poor incumbent. Where samples are slow to end, it is made again.
        let is_unguided = self.forecasts.is_empty() && self.ledger.searched > self.driver.problem.tuning.late_samples;
        if let Some(plan) = self.plan.filter(|_| is_unguided)
            && let Some(favourite) = self.favourite(self.cutoff()).filter(|&favourite| favourite != plan)
        {
            self.dismiss_contest();
            self.change_plan(plan, favourite);
        }
        let seconds = |deadline: Instant| deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        self.ledger.left = self.deadline.map(|deadline| self.pace() * seconds(deadline));
        self.ledger.is_under_way = self.plan.is_some() && self.cutoff().is_finite();
        self.ledger.last_trial = self.ladder.work;
        self.ledger.first_node = self.driver.first_work.load(Ordering::Relaxed) as f64;
        // A trial that is smaller than a few first nodes says nothing.
        self.ladder.expected = self.ladder.expected.max(4.0 * self.ledger.first_node);
        self.ledger.next_trial = self.ladder.expected;
    }

    /// With `aside`, this thread does that instead, and the others search for as long as it takes.
    fn search(&mut self, most_work: f64, aside: Option<Aside<'_>>) {
        let errand = Errand { earlier_work: self.ledger.searched as u64, ..Errand::default() };
        let work = self.driver.run(&self.pool, errand, most_work as u64, &|| self.supervise(), aside) as f64;
        self.ledger.searched += work;
        self.ledger.foretold = (self.ledger.foretold - work).max(0.0);
        self.contest.iter_mut().for_each(|contest| contest.head_start += work);
    }

    fn sample(&mut self, plan: Plan, allowance: f64) {
        // An estimate never falls, so one that began under a poor incumbent would stay too high.
        if self.contest.as_ref().is_some_and(|contest| self.cutoff() < STALE_CUTOFF * contest.cutoff) {
            self.dismiss_contest();
        }
        let mut contest = self.contest.take().unwrap_or_else(|| self.open_contest(plan));
        let (mut work, searched) = (0.0, self.ledger.searched);
        let mut advance = |stop: &dyn Fn() -> bool| {
            let mut next_look = 0.0;
            while let Some(more) = contest.advance(stop) {
                work += more.max(100) as f64;
                if work >= allowance || (work >= next_look && stop()) {
                    break;
                }
                next_look = if work >= next_look { work + 5e4 } else { next_look };
            }
        };
        self.search(f64::INFINITY, Some(&mut advance));
        contest.head_start += self.ledger.searched - searched;
        self.ledger.sampled += work;
        let leader = contest.leader();
        self.ledger.foretold = if leader.is_final { leader.left } else { leader.left.max(self.ledger.foretold) };
        let pace = self.pace();
        let forecasts =
            contest.forecasts().map(|forecast| Forecast { left: forecast.left / pace, ..forecast }).collect();
        for (other, sample, is_final) in contest.samples().filter(|_| leader.is_final) {
            let done =
                if other.continues(plan) { self.ledger.searched - contest.head_start - self.restarted } else { 0.0 };
            self.forecasts.add(other, self.cutoff(), Pooled { work: done + sample.work, ..sample }, is_final);
        }
        self.contest = Some(contest);
        if leader.is_final {
            self.dismiss_contest();
            self.ledger.contest_ended =
                Some(self.ledger.searched.max(0.1 * leader.left.min(30.0 * self.ledger.searched)));
            self.end = Some(self.started.elapsed().as_secs_f64() + leader.left / pace);
            self.change_plan(plan, leader.plan);
            self.tell(Event::Sampled(forecasts));
        }
    }

    fn open_contest(&mut self, in_use: Plan) -> Contest<'a> {
        let (driver, tuning) = (self.driver, &self.driver.problem.tuning);
        let (last_width, before) = self.last_contest;
        let affordable =
            (self.ledger.sample_budget(tuning) - self.ledger.sampled) / (self.ledger.sampled - before).max(1.0);
        let width = (last_width * affordable).clamp(1.0, WIDEST_SAMPLE).min(4.0 * last_width.max(0.25)).floor();
        self.last_contest = (width, self.ledger.sampled);
        self.ledger.contest_ended = None;
        let seed = self.ledger.searched as u64;
        let shared = (driver.problem, driver.incumbents);
        let favourite = self.favourite(self.cutoff()).unwrap_or(in_use);
        let rival_lead = if driver.problem.is_joint() { tuning.joint_lead } else { tuning.lead };
        // A search that has outlasted its forecast is taken to be at most half done.
        let is_overdue = self.ledger.foretold <= 0.0 && !self.forecasts.is_empty();
        let done = self.ledger.searched - self.restarted;
        let overrun = if is_overdue { done } else { 0.0 };
        let entrant = |plan: Plan| {
            let sample =
                |open: &mut dyn Iterator<Item = &Subtree>| Sample::new(shared, open, plan, width as usize, seed);
            let narrowness =
                tuning.narrowness[if plan.continues(favourite) { 0 } else { 1 + usize::from(plan != in_use) }];
            let lead = if plan == in_use { 1.0 } else { rival_lead } * (1.0 + narrowness / width);
            let earlier = self.forecasts.of(plan, self.cutoff());
            let earlier = Pooled { width: tuning.memory * earlier.width, ..earlier };
            if plan.continues(in_use) {
                let earlier = Pooled { work: (earlier.work - done).max(overrun), ..earlier };
                return Entrant {
                    plan,
                    sample: self.pool.with_waiting(sample),
                    lead,
                    toll: 0.0,
                    earlier,
                    least: overrun,
                };
            }
            let lead = lead * tuning.reluctance.powi(self.restarts);
            Entrant {
                plan,
                sample: sample(&mut self.roots.iter()),
                lead,
                toll: tuning.toll * done,
                earlier,
                least: 0.0,
            }
        };
        // Rank is exchange with one more bound: never much slower, and at times far faster.
        let is_covered = driver.problem.plans().contains(&Plan::Rank);
        let is_rival = |&plan: &Plan| plan != in_use && !(plan == Plan::Exchange && is_covered);
        let rivals = driver.problem.plans().iter().copied().filter(is_rival);
        Contest::new(std::iter::once(in_use).chain(rivals).map(entrant).collect(), width, self.cutoff())
    }

    fn dismiss_contest(&mut self) {
        if let Some(contest) = self.contest.take() {
            let plan = self.driver.last_plan();
            contest.stats().for_each(|stats| self.driver.count(stats));
            self.driver.stats().plan = plan;
        }
    }

    fn change_plan(&mut self, old: Plan, new: Plan) {
        if !new.continues(old) && self.lower_bound() < self.cutoff() {
            self.proved = self.lower_bound();
            self.pool = Pool::new(self.roots.clone());
            (self.restarted, self.restarts) = (self.ledger.searched, self.restarts + 1);
        }
        if new != old {
            self.pool.set_plan(new);
            self.plan = Some(new);
        }
    }

    fn climb(&mut self, plan: Plan, work: f64) {
        let (driver, tuning) = (self.driver, &self.driver.problem.tuning);
        let (mut ladder, proved) = (self.ladder, self.lower_bound().max(driver.problem.first_bound()));
        ladder.climb(proved, self.cutoff(), work, |level| {
            let pool = Pool::new(self.roots.iter().filter(|root| root.bound < level).cloned());
            // The plan that is best for the proof may be hopeless at every lower level, so it comes second.
            pool.set_plan(self.favourite(level).filter(|_| self.ladder.setbacks.is_multiple_of(2)).unwrap_or(plan));
            let errand = Errand { level, earlier_work: self.ledger.searched as u64, ..Errand::default() };
            let done = driver.run(&pool, errand, (tuning.trial_patience * work) as u64, &|| self.supervise(), None);
            self.ledger.tried += (done as f64).max(0.1 * work);
            // What the trial set aside is not under its level, or not under the cutoff, which only falls.
            let reached = pool.lower_bound().min(level);
            self.proved = self.proved.max(reached);
            (reached >= level).then_some(done.max(1000) as f64)
        });
        self.ladder = ladder;
    }

    fn supervise(&self) {
        let elapsed = self.started.elapsed();
        if elapsed >= self.next_report.get() {
            self.next_report.set(elapsed + REPORT_EVERY);
            self.tell(Event::Tick);
        }
    }

    fn tell(&self, event: Event) {
        let seconds_left = self.end.map(|end| end - self.started.elapsed().as_secs_f64()).filter(|&left| left > 0.0);
        (self.report)(Standing { open_bound: self.lower_bound(), plan: self.plan, seconds_left }, event);
    }
}
