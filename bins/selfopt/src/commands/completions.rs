//! `selfopt completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::exit::{Exit, Failure};
use crate::{Cli, output};

const EXAMPLES: &str = "\
Examples:
  selfopt completions bash > ~/.local/share/bash-completion/completions/selfopt
  selfopt completions zsh > ~/.zfunc/_selfopt
  selfopt completions fish > ~/.config/fish/completions/selfopt.fish";

/// Print a script that makes a shell complete commands and options
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "selfopt", &mut script);
        output::print(script)?;
        Ok(Exit::Done)
    }
}
