//! What to hold constant.

use selfopt::plant::{self, Linearization, Structure};
use selfopt::{SearchOptions, SearchResult};

use crate::args::{CriterionArgs, SearchArgs, names, read_matrix};
use crate::exit::Failure;
use crate::progress::Watch;

/// These mean nothing once the structure is named.
const OF_A_SEARCH: [&str; 9] =
    ["n", "criterion", "method", "time_limit", "gap", "require", "exclude", "group", "budget"];

/// A named structure, or else a search for one.
#[derive(Debug, clap::Args)]
pub(super) struct StructureArgs {
    /// The measurements, by name [default: those that a search finds]
    #[arg(long, value_name = "A,B,C", conflicts_with_all = OF_A_SEARCH)]
    subset: Vec<String>,

    /// Your own H, or a text file that holds it: a row for each free input, with columns in the order of --subset
    #[arg(long, alias = "H", value_name = "ROW;ROW", allow_hyphen_values = true)]
    #[arg(requires = "subset", conflicts_with = "combination")]
    h: Option<String>,

    /// In place of measurements, hold the cost's reduced gradient at zero
    #[arg(long, conflicts_with_all = OF_A_SEARCH, conflicts_with_all = ["subset", "combination", "h"])]
    gradient: bool,

    #[command(flatten)]
    question: CriterionArgs,

    #[command(flatten)]
    search: SearchArgs,
}

impl StructureArgs {
    /// `None` if it is left to a search.
    pub(super) fn named(&self, local: &Linearization) -> Result<Option<Structure>, Failure> {
        if self.subset.is_empty() {
            return Ok(self.gradient.then(Structure::gradient));
        }
        let subset = names(&self.subset, local.model.measurements());
        local.model.indices(&subset).map_err(Failure::usage)?;
        Ok(Some(match &self.h {
            Some(h) => Structure::combination(subset, read_matrix("H", h)?),
            None => plant::structure(local, &subset, self.search.loss.combination)?,
        }))
    }

    pub(super) fn options(&self, local: &Linearization) -> SearchOptions {
        self.question.apply(self.search.options(&local.model))
    }

    /// Fails if the constraints leave no subset.
    pub(super) fn search(&self, local: &Linearization, top: usize) -> Result<SearchResult, Failure> {
        let watch = Watch::start();
        let found = selfopt::search(&local.model, &self.options(local).top(top).monitor(watch.monitor()))?;
        found.conflict.as_ref().map_or(Ok(()), |conflict| Err(Failure::new(conflict)))?;
        Ok(found)
    }
}
