//! `selfopt report`.

use std::path::PathBuf;

use selfopt::Error;
use selfopt::plant::{PlantErrorKind, report_options, validation_section};

use super::curve::{CurveArgs, exit_after};
use crate::args::{ModelArgs, Source};
use crate::exit::{Exit, Failure};
use crate::output;
use crate::progress::Watch;

const EXAMPLES: &str = "\
Examples:
  selfopt report evaporator.toml -o evaporator.html
  selfopt report column.toml --sizes 2..12 --exclude T1 --time-limit 60 -o column.html

For a plant's equations the report also validates the best subsets on the nonlinear plant.";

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
        let source = self.model.read()?;
        let model = source.model();
        self.model.check_output(Some(&self.output))?;
        let watch = Watch::start();
        let options = self.curves.options(model).top(self.top).monitor(watch.monitor());
        let curves = self.curves.run(model, &self.curves.criteria(true), &options)?;
        let title = self.title.unwrap_or_else(|| self.model.name());
        let report = selfopt::report(model, &curves, &options).title(title);
        let validation = match &source {
            Source::Plant(local) if exit_after(&curves) != Exit::Failed => {
                let mut validate = report_options(local.plant()).stop(watch.stop_flag());
                validate.threads = options.threads;
                Some(validation_section(local, &curves, &validate))
            }
            _ => None,
        };
        drop(watch);
        // The curves are worth keeping, whatever became of the validation.
        let (report, failure) = match validation {
            None => (report, None),
            Some(Ok(section)) => (report.section(section), None),
            Some(Err(error)) => (report.note(format!("Not validated on the plant: {error}.")), Some(error)),
        };
        output::write_or_print(Some(&self.output), report.render())?;
        let exit = exit_after(&curves);
        match exit {
            Exit::StoppedEarly => output::note("some sizes are not proved; the report shows their gaps"),
            Exit::Failed => output::note("no size has a subset that meets the constraints; the report says why"),
            _ => {}
        }
        match failure {
            None => Ok(exit),
            Some(Error::Plant(error)) if error.kind() == PlantErrorKind::Interrupted => Ok(Exit::StoppedEarly),
            Some(error) => Err(Failure::new(format!("the report has no validation: {error}"))),
        }
    }
}
