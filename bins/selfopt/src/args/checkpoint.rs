//! Where a long search saves its progress.

use std::path::PathBuf;
use std::time::Duration;

use selfopt::Checkpoint;
use selfopt::internal::jobs::Runner;

use super::seconds;
use crate::output;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Checkpoints")]
pub(crate) struct CheckpointArgs {
    /// Save progress to this file, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,

    /// The time between saves
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds, requires = "checkpoint")]
    #[arg(allow_negative_numbers = true)]
    checkpoint_every: Duration,
}

impl CheckpointArgs {
    pub(crate) fn runner(&self) -> Runner {
        Runner { checkpoint: self.checkpoint(), engine: None }
    }

    fn checkpoint(&self) -> Option<Checkpoint> {
        let checkpoint = Checkpoint::new(self.checkpoint.as_ref()?).every(self.checkpoint_every);
        Some(checkpoint.on_note(|note| output::note(note)).on_warning(|warning| output::warn(warning)))
    }
}
