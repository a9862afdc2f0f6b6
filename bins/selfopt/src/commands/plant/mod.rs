//! The commands for nonlinear plants.

use crate::exit::{Exit, Failure};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum PlantCommand {}

impl PlantCommand {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        match self {}
    }
}
