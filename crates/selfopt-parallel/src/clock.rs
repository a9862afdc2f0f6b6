//! One time limit, shared by many searches.

use std::time::{Duration, Instant};

use selfopt_loss::Criterion;

use crate::{SearchOptions, Status};

/// When an equal part of the time would be less than this, the small sizes get answers of some use instead.
const SHORTEST_TURN: Duration = Duration::from_millis(20);

pub(crate) struct Clock<'a> {
    started: Instant,
    options: &'a SearchOptions,
}

impl<'a> Clock<'a> {
    pub fn start(options: &'a SearchOptions) -> Self {
        Self { started: Instant::now(), options }
    }

    fn left(&self) -> Option<Duration> {
        self.options.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    /// Why no further search may start.
    pub fn stop(&self, grace: Duration) -> Option<Status> {
        let is_late =
            self.options.time_limit.is_some_and(|limit| self.started.elapsed() >= limit.saturating_add(grace));
        if self.options.monitor.is_interrupted() {
            Some(Status::Interrupted)
        } else {
            is_late.then_some(Status::TimeLimit)
        }
    }

    /// Each search gets an equal part of the time that is left, so one hard size cannot starve the rest.
    pub fn turn(&self, criterion: Criterion, n: usize, turns_left: usize) -> SearchOptions {
        let mut options = self.options.clone().criterion(criterion).n(n);
        options.time_limit = self.left().map(|left| (left / turns_left as u32).max(SHORTEST_TURN).min(left));
        options
    }
}
