//! The commands for nonlinear plants.

use crate::exit::{Exit, Failure};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum PlantCommand {}

impl PlantCommand {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        match self {}
    }
}

/// The local model of a plant file that was given in place of a model.
pub(crate) fn local_model(_text: &str, path: &std::path::Path) -> Result<selfopt::Model, Failure> {
    Err(Failure::new(format!("{}: it holds a plant's equations; expected a model", path.display())))
}
