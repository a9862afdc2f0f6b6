//! `selfopt report`.

use std::path::PathBuf;

use super::curve::{CurveArgs, exit_after};
use crate::args::ModelArgs;
use crate::exit::{Exit, Failure};
use crate::output;
use crate::progress::Watch;

const EXAMPLES: &str = "\
Examples:
  selfopt report evaporator.toml -o evaporator.html
  selfopt report column.toml --sizes 2..12 --exclude T1 --time-limit 60 -o column.html";

/// Write one HTML file with the loss curves, the best subsets of each size and where their loss comes from
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Report {
    #[command(flatten)]
    model: ModelArgs,

    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,

    /// The heading [default: the model file's name]
    #[arg(long)]
    title: Option<String>,

    /// How many of the best subsets of each size to list
    #[arg(long, value_name = "K", default_value_t = 3, allow_negative_numbers = true)]
    top: usize,

    #[command(flatten)]
    curves: CurveArgs,
}

impl Report {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        let model = self.model.load()?;
        self.model.check_output(Some(&self.output))?;
        let watch = Watch::start();
        let options = self.curves.options(&model).top(self.top).monitor(watch.monitor());
        let curves = self.curves.run(&model, &self.curves.criteria(true), &options)?;
        drop(watch);
        let report = selfopt::report(&model, &curves, &options).title(self.title.unwrap_or_else(|| self.model.name()));
        output::write_or_print(Some(&self.output), report.render())?;
        let exit = exit_after(&curves);
        match exit {
            Exit::StoppedEarly => output::note("some sizes are not proved; the report shows their gaps"),
            Exit::Failed => output::note("no size has a subset that meets the constraints; the report says why"),
            _ => {}
        }
        Ok(exit)
    }
}
