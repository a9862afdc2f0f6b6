//! The keywords `checkpoint`, `checkpoint_every` and `client`.

use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use selfopt::Checkpoint;
use selfopt::internal::jobs::Runner;

use crate::cluster;
use crate::keywords::{Keywords, With, mismatch};
use crate::watch::Watch;

/// Reads the keywords, and returns what makes the runner once there is a watch to tell of its troubles.
pub fn runner(keywords: &Keywords<'_, '_>) -> PyResult<impl FnOnce(&Watch) -> Runner + Send + use<>> {
    let every = match keywords.seconds("checkpoint_every")? {
        Some(Duration::ZERO) => return Err(mismatch("checkpoint_every", 0, "more than zero seconds")),
        every => every,
    };
    let path: Option<PathBuf> = keywords.get("checkpoint", "a path")?;
    let client: Option<Py<PyAny>> = keywords.get("client", "a client")?;
    Ok(move |watch: &Watch| Runner {
        checkpoint: path.map(|path| Checkpoint::new(path).with(every, Checkpoint::every).on_warning(watch.warner())),
        engine: client.map(|client| cluster::engine(client, watch.clone())),
    })
}
