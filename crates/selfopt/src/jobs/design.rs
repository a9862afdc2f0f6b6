//! A structure that is chosen and tuned for the whole range of the disturbances.

use super::{Ending, Finished, JobError};
use crate::plant::{self, Design, DesignOptions, Linearization};
use crate::{Error, SearchOptions};

/// `selfopt design`.
pub struct DesignJob {
    pub search: SearchOptions,
    pub options: DesignOptions,
}

impl DesignJob {
    pub fn run(&self, local: &Linearization) -> Result<Finished<Design>, JobError> {
        let design = plant::design(local, &self.search, &self.options).map_err(|error| match error {
            // Under its own name it says that no subset was found; under any other, that a setting is wrong.
            Error::Model(error) if error.key() == "design" => JobError::Failed(error.to_string()),
            Error::Model(error) => JobError::Usage(error.to_string()),
            other => other.into(),
        })?;
        let ending = if design.stopped_early { Ending::StoppedEarly } else { Ending::Done };
        Ok(Finished::new(design, ending))
    }
}
