//! What a plant's job holds constant.

use ndarray::Array2;

use super::JobError;
use crate::plant::{self, Linearization, Structure};
use crate::{SearchOptions, SearchResult};

/// A named structure, or else a search for one.
pub struct StructureChoice {
    pub subset: Option<Vec<String>>,
    /// For the `subset`, in place of the search's combination.
    pub h: Option<Array2<f64>>,
    /// The cost's reduced gradient, in place of measurements.
    pub gradient: bool,
    pub search: SearchOptions,
}

impl StructureChoice {
    /// `None` if it is left to a search.
    pub(crate) fn named(&self, local: &Linearization) -> Result<Option<Structure>, JobError> {
        let Some(subset) = &self.subset else { return Ok(self.gradient.then(Structure::gradient)) };
        local.model.indices(subset).map_err(|error| JobError::Usage(error.to_string()))?;
        Ok(Some(match &self.h {
            Some(h) => Structure::combination(subset.clone(), h.clone()),
            None => plant::structure(local, subset, self.search.combination)?,
        }))
    }

    /// Fails if the constraints leave no subset.
    pub(crate) fn search(&self, local: &Linearization, top: usize) -> Result<SearchResult, JobError> {
        let found = crate::search(&local.model, &self.search.clone().top(top))?;
        found.conflict.clone().map_or(Ok(found), |conflict| Err(JobError::Failed(conflict)))
    }
}
