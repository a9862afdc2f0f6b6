//! Finds the plan whose tree is smallest, from samples of all the trees.
//!
//! A sample's estimate only rises. So it is always the lowest that is advanced, and the first to finish has won.

use selfopt_search::{Plan, Sample, Stats};

use crate::forecasts::Pooled;

pub(crate) struct Entrant<'a> {
    pub plan: Plan,
    pub sample: Sample<'a>,
    /// It must be this many times as fast as the plan in use.
    pub lead: f64,
    /// And save this much work besides.
    pub toll: f64,
    /// What earlier contests say is left, and what it is taken to be at least.
    pub earlier: Pooled,
    pub least: f64,
}

pub(crate) struct Contest<'a> {
    entrants: Vec<Entrant<'a>>,
    width: f64,
    /// The cutoff that the samples began with.
    pub cutoff: f64,
    /// The work that the search has done since the samples began, which the plan in use need not do again.
    pub head_start: f64,
}

/// What a sample says of one plan.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forecast {
    /// The plan.
    pub plan: Plan,
    /// The work that it would still take; in an event, the seconds.
    pub left: f64,
    /// False if the sample was not finished, and the truth is more.
    pub is_final: bool,
}

impl<'a> Contest<'a> {
    /// The plan in use must come first.
    pub fn new(entrants: Vec<Entrant<'a>>, width: f64, cutoff: f64) -> Self {
        Self { entrants, width, cutoff, head_start: 0.0 }
    }

    /// Visits a node of the leader's sample, and returns its work. `None` once the leader has won.
    pub fn advance(&mut self, stop: &dyn Fn() -> bool) -> Option<u64> {
        let leader = self.leading();
        let sample = &mut self.entrants[leader].sample;
        (!sample.is_finished()).then(|| sample.advance(stop))
    }

    /// It has won if its forecast is final.
    pub fn leader(&self) -> Forecast {
        self.forecast(self.leading())
    }

    pub fn forecasts(&self) -> impl Iterator<Item = Forecast> {
        (0..self.entrants.len()).map(|entrant| self.forecast(entrant))
    }

    /// What each plan's sample alone says was left when it began, and whether it is finished.
    pub fn samples(&self) -> impl Iterator<Item = (Plan, Pooled, bool)> {
        self.entrants.iter().map(|entrant| (entrant.plan, self.sample_of(entrant), entrant.sample.is_finished()))
    }

    fn sample_of(&self, entrant: &Entrant<'_>) -> Pooled {
        Pooled { work: entrant.sample.estimate(), width: self.width }
    }

    pub fn stats(&self) -> impl Iterator<Item = &Stats> {
        self.entrants.iter().map(|entrant| entrant.sample.stats())
    }

    fn forecast(&self, entrant: usize) -> Forecast {
        let own @ Entrant { plan, sample, earlier, least, .. } = &self.entrants[entrant];
        let done = if entrant == 0 { self.head_start } else { 0.0 };
        // A search that has outlasted its forecast is not about to end.
        Forecast {
            plan: *plan,
            left: (earlier.with(self.sample_of(own)).work - done).max(0.5 * done).max(*least),
            is_final: sample.is_finished(),
        }
    }

    fn leading(&self) -> usize {
        let handicapped = |entrant: &usize| {
            let Entrant { lead, toll, .. } = self.entrants[*entrant];
            self.forecast(*entrant).left.max(1.0) * lead + toll
        };
        (0..self.entrants.len()).min_by(|a, b| handicapped(a).total_cmp(&handicapped(b))).unwrap_or(0)
    }
}
