//! Where searches run, here or on a cluster, and whether they save their progress.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use selfopt::internal::curves_by;
use selfopt::{Checkpoint, Criterion, Curve, Error, Model, SearchOptions, SearchResult};

use crate::cluster::search_on;
use crate::errors::raise;
use crate::keywords::{Keywords, With, mismatch};
use crate::watch::Watch;

/// The keywords `checkpoint`, `checkpoint_every` and `client`.
pub struct Runner {
    checkpoint: Option<Checkpoint>,
    cluster: Option<Py<PyAny>>,
}

/// Curves need an error that the engine's errors turn into.
struct Raised(PyErr);

impl<E: Into<Error>> From<E> for Raised {
    fn from(error: E) -> Self {
        Self(raise(error))
    }
}

impl Runner {
    pub fn new(keywords: &Keywords<'_, '_>) -> PyResult<Self> {
        let every = match keywords.seconds("checkpoint_every")? {
            Some(Duration::ZERO) => return Err(mismatch("checkpoint_every", 0, "more than zero seconds")),
            every => every,
        };
        let path: Option<PathBuf> = keywords.get("checkpoint", "a path")?;
        let checkpoint = path.map(|path| Checkpoint::new(path).with(every, Checkpoint::every));
        Ok(Self { checkpoint, cluster: keywords.get("client", "a client")? })
    }

    pub fn search(&self, model: &Model, options: SearchOptions, watch: &Watch) -> PyResult<SearchResult> {
        let (n, options) = (options.n.unwrap_or(model.nu()), options.monitor(watch.monitor.clone()));
        let Some(file) = self.checkpoint(watch) else { return self.run(model, &options, watch) };
        let mut session = file.open(model, n..=n, &[options.criterion], &options).map_err(raise)?;
        session.search_by(&options, |slice| self.run(model, slice, watch))
    }

    pub fn curves(
        &self,
        model: &Model,
        sizes: RangeInclusive<usize>,
        criteria: &[Criterion],
        options: SearchOptions,
        watch: &Watch,
    ) -> PyResult<Vec<Curve>> {
        let (options, file) = (options.monitor(watch.monitor.clone()), self.checkpoint(watch));
        let run = |slice: &SearchOptions| self.run(model, slice, watch).map_err(Raised);
        curves_by(model, sizes, criteria, &options, file.as_ref(), run).map_err(|raised| raised.0)
    }

    fn checkpoint(&self, watch: &Watch) -> Option<Checkpoint> {
        self.checkpoint.clone().map(|file| file.on_warning(watch.warner()))
    }

    fn run(&self, model: &Model, options: &SearchOptions, watch: &Watch) -> PyResult<SearchResult> {
        match &self.cluster {
            Some(cluster) => search_on(cluster, model, options, watch),
            None => selfopt::search(model, options).map_err(raise),
        }
    }
}
