//! How a command ends.

use std::fmt::Display;

use selfopt::{FileError, ModelError, SearchError, Status};

use crate::output;

/// The exit status.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Exit {
    Done = 0,
    /// A bad model, no feasible subset or a failed check.
    Failed = 1,
    Usage = 2,
    /// The best found so far has been printed.
    StoppedEarly = 3,
}

impl Exit {
    /// Several searches fail only if none of them has a feasible subset.
    pub(crate) fn after(statuses: impl IntoIterator<Item = Status>) -> Self {
        let statuses: Vec<Status> = statuses.into_iter().collect();
        match statuses.iter().any(|status| status.stopped_early()) {
            true => Self::StoppedEarly,
            false if statuses.contains(&Status::Optimal) => Self::Done,
            false => Self::Failed,
        }
    }
}

/// One message for standard error, and the status to exit with.
#[derive(Debug)]
pub(crate) struct Failure {
    message: String,
    exit: Exit,
}

impl Failure {
    /// The fault lies in a file, or in what was computed from it.
    pub(crate) fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), exit: Exit::Failed }
    }

    /// The fault lies in the command line.
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { message: message.to_string(), exit: Exit::Usage }
    }

    pub(crate) fn report(self) -> Exit {
        output::tell("error", &self.message);
        self.exit
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::new(error)
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        Self::new(error)
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Model(_) => Self::new(error),
            _ => Self::usage(error),
        }
    }
}

impl From<selfopt::Error> for Failure {
    fn from(error: selfopt::Error) -> Self {
        match error {
            selfopt::Error::Search(error) => error.into(),
            selfopt::Error::Plant(error) => error.into(),
            _ => Self::new(error),
        }
    }
}
