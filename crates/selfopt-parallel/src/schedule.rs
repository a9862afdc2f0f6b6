//! What a search does next: search, sample the plans' trees, or run a trial. A pure function of the work so far.

use selfopt_search::Tuning;

/// All that the schedule goes by. Work is counted roughly in nanoseconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Ledger {
    pub searched: f64,
    pub sampled: f64,
    pub tried: f64,
    /// Whether there is a plan in use and a cutoff, without which samples and trials mean nothing.
    pub is_under_way: bool,
    /// No samples are taken before this much has been searched, nor before the tuning's first.
    pub first_samples: f64,
    /// What had been searched when the last contest ended. `None` while one is going on.
    pub contest_ended: Option<f64>,
    /// What the samples say is still to do. While the first contest is going on, the least that it can be.
    pub foretold: f64,
    /// What the last trial that finished took, and what the next is meant to take.
    pub last_trial: f64,
    pub next_trial: f64,
    /// What a node takes that has no parent's weights to start from. Every sample and trial has one.
    pub first_node: f64,
    /// What fits before the deadline, if there is one.
    pub left: Option<f64>,
}

/// Each with the work that it is given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Step {
    Search(f64),
    Sample(f64),
    Trial(f64),
}

impl Ledger {
    pub fn next_step(&self, tuning: &Tuning) -> Step {
        let left = self.left.unwrap_or(f64::INFINITY);
        if !self.is_under_way || self.searched < tuning.first_samples.min(tuning.smallest_trial / tuning.trial_share) {
            return Step::Search(self.searched.max(tuning.first_samples.min(8.0 * tuning.smallest_trial)));
        }
        let until_samples = match self.contest_ended {
            Some(ended) => {
                // A search that has outlasted its forecast may have the wrong plan.
                let [soonest, latest] = tuning.sample_interval.map(|growth| growth * ended);
                (self.searched + self.foretold).clamp(soonest, latest).max(tuning.first_samples.max(self.first_samples))
                    - self.searched
            }
            None => 0.0,
        };
        let allowance = self.sample_budget(tuning) - self.sampled;
        if until_samples <= 0.0 && allowance > (0.1 * self.sampled).max(2.0 * self.first_node) {
            return Step::Sample(allowance);
        }
        let is_hopeless = self.is_hopeless(tuning);
        let share = if is_hopeless { tuning.hopeless_trial_share } else { tuning.trial_share };
        // No higher trial takes less than the last.
        let fits = left >= 1.5 * self.last_trial;
        let until_trial = if fits { (self.tried + self.next_trial) / share - self.searched } else { f64::INFINITY };
        if until_trial <= 0.0 {
            let is_last = is_hopeless && 5.0 * self.next_trial > left;
            return Step::Trial(if is_last { 0.6 * left } else { self.next_trial });
        }
        // In pieces, so that hope is not kept up for longer than it is due.
        let piece = if until_samples > 0.0 { until_samples } else { 0.6 * self.searched };
        Step::Search(piece.min(until_trial).min(0.1 * left).max(tuning.smallest_trial))
    }

    /// All the work that samples may have had by now.
    pub fn sample_budget(&self, tuning: &Tuning) -> f64 {
        // A forecast may rest on a poor incumbent, so it counts only for so much.
        let ahead = self.foretold.min(tuning.foresight * self.searched).min(self.left.unwrap_or(f64::INFINITY));
        let whole = self.searched + ahead;
        whole * (tuning.first_sample_share * (tuning.first_samples / whole).cbrt()).max(tuning.last_sample_share)
    }

    fn is_hopeless(&self, tuning: &Tuning) -> bool {
        self.left.is_some_and(|left| {
            self.searched + self.tried > tuning.first_try * left && self.foretold > tuning.hopeless * left
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Follows the schedule until `whole` has been searched or `limit` spent. No contest ever ends.
    fn follow(tuning: &Tuning, whole: f64, limit: Option<f64>) -> Ledger {
        let mut ledger = Ledger { is_under_way: true, next_trial: tuning.smallest_trial, ..Ledger::default() };
        loop {
            ledger.left = limit.map(|limit| limit - ledger.searched - ledger.sampled - ledger.tried);
            ledger.foretold = whole - ledger.searched;
            if ledger.foretold <= 0.0 || ledger.left.is_some_and(|left| left <= 0.0) {
                return ledger;
            }
            match ledger.next_step(tuning) {
                Step::Search(work) => ledger.searched += work.min(ledger.foretold),
                Step::Sample(work) => ledger.sampled += work,
                Step::Trial(work) => {
                    ledger.tried += work;
                    ledger.last_trial = work;
                    ledger.next_trial = tuning.trial_growth * work;
                }
            }
        }
    }

    #[test]
    fn a_short_search_does_nothing_else() {
        let ledger = follow(&Tuning::default(), 1e6, None);
        assert_eq!((ledger.sampled, ledger.tried), (0.0, 0.0));
    }

    #[test]
    fn a_long_search_spends_little_on_the_rest_but_leaves_out_neither() {
        for limit in [None, Some(2e11)] {
            let ledger = follow(&Tuning::default(), 1e11, limit);
            assert!(ledger.sampled > 1e8 && ledger.tried > 1e8 && ledger.sampled + ledger.tried < 6e9, "{ledger:?}");
        }
    }

    #[test]
    fn a_proof_that_cannot_fit_gives_way_to_trials() {
        let ledger = follow(&Tuning::default(), 1e15, Some(1e10));
        assert!(ledger.tried > ledger.searched && ledger.searched > 1e9, "{ledger:?}");
    }

    #[test]
    fn without_a_cutoff_there_is_only_searching() {
        let ledger = Ledger { searched: 1e9, ..Ledger::default() };
        assert_eq!(ledger.next_step(&Tuning::default()), Step::Search(1e9));
    }

    #[test]
    fn the_next_contest_waits_until_the_search_has_grown_or_outlasted_its_forecast() {
        let tuning = Tuning { trial_share: 0.0, ..Tuning::default() };
        let ledger = Ledger { is_under_way: true, contest_ended: Some(1e9), next_trial: 1.0, ..Ledger::default() };
        let step = |searched, foretold| Ledger { searched, foretold, ..ledger }.next_step(&tuning);
        for (growth, foretold) in tuning.sample_interval.into_iter().zip([0.0, 1e12]) {
            assert!(matches!(step(0.9e9 * growth, foretold), Step::Search(_)));
            assert!(matches!(step(1e9 * growth, foretold), Step::Sample(_)));
        }
    }
}
