//! Trials at rising levels: searches that ignore every subset at or above the level.
//!
//! A finished trial proves its level as a lower bound, with all the pruning that a lower cutoff brings. It is
//! also the search in small. So the plans race on it, and its growth foretells the cost of the proof.

use selfopt_search::Plan;

/// Each trial is meant to cost this many times the last.
const GROWTH: f64 = 3.0;
/// A trial is given up at this many times its expected cost.
const PATIENCE: f64 = 2.5;
/// A plan must be this many times as fast as another to replace it.
const MARGIN: f64 = 1.4;
/// The first step, as a share of the way to the cutoff, and the longest.
const FIRST_STEP: f64 = 0.15;
const LONGEST_STEP: f64 = 0.5;
/// Trials that cost far less than expected are repeated at a higher level, this often, before the plans race.
const MOST_CLIMBS: usize = 5;

/// Runs a plan under a level for at most some work. Returns the work if it finished.
pub(crate) type Trial<'a> = &'a mut dyn FnMut(Plan, f64, f64) -> Option<f64>;

pub(crate) struct Ladder {
    /// The plan that was fastest in the last race.
    leader: Plan,
    /// The highest level that was proved, and the leader's work on it.
    level: f64,
    work: f64,
    /// The same of its earlier trials.
    rungs: Vec<(f64, f64)>,
    /// In the logarithm of the level, for `GROWTH` times the work.
    step: Option<f64>,
    expected: f64,
    /// The leader's work over that of the plan in use, in the last two races.
    ratios: [f64; 2],
}

impl Ladder {
    /// `expected` is the least work that says anything about `plan`.
    pub fn new(plan: Plan, level: f64, expected: f64) -> Self {
        Self { leader: plan, level, work: 0.0, rungs: Vec::new(), step: None, expected, ratios: [1.0; 2] }
    }

    /// The work that the next trial is meant to take.
    pub fn expected(&self) -> f64 {
        self.expected
    }

    /// The work of the last trial; no higher one will take less.
    pub fn last_work(&self) -> f64 {
        self.work
    }

    /// The leader's work for a whole proof, if it goes on growing as it has. `None` until it has grown enough to tell.
    pub fn foretell(&self, cutoff: f64) -> Option<f64> {
        let &(level, work) = self.rungs.iter().rfind(|rung| rung.1 * GROWTH * 1.5 < self.work)?;
        Some(self.work * (self.work / work).powf(self.distance(cutoff) / (self.level / level).ln()))
    }

    /// Whether `in_use` has lost the last race, or no plan has finished a trial yet in all their tries.
    pub fn is_in_doubt(&self, in_use: Plan) -> bool {
        (self.leader != in_use && self.ratios[1] * MARGIN <= 1.0) || (self.step.is_some() && self.rungs.is_empty())
    }

    /// Aims the next trial at `work` instead.
    pub fn aim(&mut self, work: f64) {
        self.expected = work;
    }

    /// Proves a higher level if it can, and races `rivals` there. `in_use` is the plan of the search itself.
    pub fn climb(&mut self, cutoff: f64, in_use: Plan, rivals: &[Plan], trial: Trial<'_>) {
        self.level = self.level.max(1e-6 * cutoff);
        let (mut level, mut finished) = (self.level, None);
        for _ in 0..MOST_CLIMBS {
            let distance = self.distance(cutoff);
            let steps = if self.work > 0.0 { (self.expected / self.work).log(GROWTH).clamp(0.1, 1.5) } else { 1.0 };
            let rise = (steps * self.step.unwrap_or(FIRST_STEP * distance)).min(LONGEST_STEP * distance);
            level = self.level * rise.exp();
            finished = trial(self.leader, level, PATIENCE * self.expected);
            let Some(work) = finished else {
                self.step = Some(0.4 * rise / steps);
                break;
            };
            let grown = if self.work > 0.0 { (work / self.work).log(GROWTH) } else { steps };
            self.step = Some(rise / grown.clamp(0.5 * steps, 2.5 * steps));
            (self.level, self.work) = (level, work);
            self.rungs.push((level, work));
            if work > self.expected / GROWTH {
                break;
            }
        }
        self.race(level, finished, in_use, rivals, trial);
        self.expected = (GROWTH * self.work).max(if finished.is_some() { self.expected } else { 2.0 * self.expected });
    }

    fn race(&mut self, level: f64, finished: Option<f64>, in_use: Plan, rivals: &[Plan], trial: Trial<'_>) {
        let (first, to_beat) = (self.leader, finished.unwrap_or(self.expected));
        let mut least = finished.unwrap_or(MARGIN * to_beat);
        let mut in_use_work = finished.unwrap_or(PATIENCE * to_beat);
        for &plan in rivals.iter().filter(|&&plan| plan != first) {
            let most = if plan == in_use { 2.0 * MARGIN * least } else { least / MARGIN };
            let work = trial(plan, level, most).filter(|&work| work <= most);
            in_use_work = if plan == in_use { work.unwrap_or(most) } else { in_use_work };
            // A leader that did not finish has beaten nobody who did.
            let none_has_finished = finished.is_none() && self.leader == first;
            if let Some(work) = work.filter(|&work| work < least || none_has_finished) {
                (least, self.leader, self.level, self.work) = (work, plan, level, work);
                self.rungs = vec![(level, work)];
            }
        }
        self.ratios = [self.ratios[1], if self.leader == in_use { 1.0 } else { least / in_use_work }];
    }

    /// The leader, if it has won two races clearly enough to be worth a change that throws `sunk` work away.
    pub fn better_plan(&mut self, cutoff: f64, sunk: impl Fn(Plan) -> f64) -> Option<Plan> {
        let (ratio, sunk) = (self.ratios[0].max(self.ratios[1]), sunk(self.leader));
        let whole = (self.foretell(cutoff).unwrap_or(0.0) / ratio).max(2.5 * sunk);
        let pays = ratio * MARGIN <= 1.0 && ratio * whole < whole - sunk;
        if pays {
            self.ratios = [1.0; 2];
        }
        pays.then_some(self.leader)
    }

    fn distance(&self, cutoff: f64) -> f64 {
        (cutoff / self.level).ln().max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CUTOFF: f64 = 1.0;

    /// Climbs with trials that cost `cost` of the plan and the distance to the cutoff. Returns the plan in use.
    fn climb(ladder: &mut Ladder, rounds: usize, cost: impl Fn(Plan, f64) -> f64) -> Plan {
        let mut in_use = ladder.leader;
        for _ in 0..rounds {
            let mut trial = |plan, level: f64, most| Some(cost(plan, -level.ln())).filter(|&work| work <= most);
            ladder.climb(CUTOFF, in_use, &[Plan::Monotone, Plan::Exchange, Plan::Cells], &mut trial);
            in_use = ladder.better_plan(CUTOFF, |_| 0.0).unwrap_or(in_use);
        }
        in_use
    }

    #[test]
    fn the_level_rises_and_the_proof_is_foretold() {
        let mut ladder = Ladder::new(Plan::Exchange, 0.1, 100.0);
        assert_eq!(climb(&mut ladder, 6, |_, distance| 1e9 * (-7.0 * distance).exp()), Plan::Exchange);
        assert!(0.2 < ladder.level && ladder.level < CUTOFF, "{}", ladder.level);
        assert!((ladder.foretell(CUTOFF).unwrap() / 1e9 - 1.0).abs() < 0.01, "{:?}", ladder.foretell(CUTOFF));
    }

    #[test]
    fn a_faster_plan_takes_over_even_if_the_first_never_finishes() {
        for handicap in [2.0, 1e9] {
            let cost =
                |plan, distance: f64| 1e9 * (-7.0 * distance).exp() * if plan == Plan::Cells { 1.0 } else { handicap };
            assert_eq!(climb(&mut Ladder::new(Plan::Exchange, 0.1, 1e4), 5, cost), Plan::Cells);
        }
    }

    #[test]
    fn a_leader_that_fails_does_not_replace_a_plan_that_finishes() {
        let mut ladder = Ladder::new(Plan::Monotone, 0.1, 100.0);
        for (monotone, exchange) in [(100.0, 50.0), (500.0, 1e9)] {
            let cost = |plan| if plan == Plan::Monotone { monotone } else { exchange };
            let mut trial = |plan, _, most| Some(cost(plan)).filter(|&work| work <= most);
            ladder.climb(CUTOFF, Plan::Monotone, &[Plan::Monotone, Plan::Exchange], &mut trial);
            assert_eq!(ladder.better_plan(CUTOFF, |_| 0.0), None);
        }
        assert_eq!(ladder.leader, Plan::Monotone);
    }

    #[test]
    fn a_slight_lead_changes_nothing() {
        let cost = |plan, distance: f64| 1e9 * (-7.0 * distance).exp() * if plan == Plan::Cells { 1.0 } else { 1.2 };
        assert_eq!(climb(&mut Ladder::new(Plan::Exchange, 0.1, 1e4), 8, cost), Plan::Exchange);
    }
}
