//! `selfopt curve`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use selfopt::{Criterion, Format, Model, SearchOptions, Uncertainty};

use crate::args::{CheckpointArgs, ModelArgs, SearchArgs, Span};
use crate::exit::{Exit, Failure};
use crate::output::{self, OutputArgs};
use crate::progress::Watch;

const EXAMPLES: &str = "\
Examples:
  selfopt curve evaporator.toml
  selfopt curve evaporator.toml --criterion both --uncertainty box
  selfopt curve evaporator.toml --plot loss.svg
  selfopt curve column.toml --sizes 2..12 --time-limit 60 --format csv";

const BOTH: [Criterion; 2] = [Criterion::Average, Criterion::Worst];

/// Find the best subset of each size
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Curve {
    #[command(flatten)]
    model: ModelArgs,

    /// How many of the best subsets of each size to list
    #[arg(long, value_name = "K", default_value_t = 1, allow_negative_numbers = true)]
    top: usize,

    #[command(flatten)]
    curves: CurveArgs,

    #[command(flatten)]
    output: OutputArgs,

    /// Also draw loss against subset size
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
}

/// The searches behind a curve.
#[derive(Debug, clap::Args)]
pub(super) struct CurveArgs {
    /// The subset sizes, both ends included [default: from the number of inputs to all measurements]
    #[arg(long, value_name = "A..B")]
    sizes: Option<Span>,

    /// What to minimise: one criterion, or several with commas; both is average,worst [default: average; both in
    /// pictures]
    #[arg(long, value_delimiter = ',', value_parser = criteria())]
    criterion: Vec<Vec<Criterion>>,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    checkpoint: CheckpointArgs,
}

fn criteria() -> impl TypedValueParser<Value = Vec<Criterion>> {
    PossibleValuesParser::new(Criterion::ALL.iter().map(|criterion| criterion.as_str()).chain(["both"]))
        .map(|name| name.parse().map_or(BOTH.to_vec(), |criterion| vec![criterion]))
}

impl CurveArgs {
    /// The criteria asked for or else the default, which for a picture is each loss that is finite.
    pub(super) fn criteria(&self, for_picture: bool) -> Vec<Criterion> {
        let mut criteria = Vec::new();
        for &criterion in self.criterion.iter().flatten() {
            if !criteria.contains(&criterion) {
                criteria.push(criterion);
            }
        }
        match criteria.is_empty() {
            true if for_picture && self.search.loss.uncertainty != Uncertainty::Normal => BOTH.to_vec(),
            true => vec![Criterion::default()],
            false => criteria,
        }
    }

    pub(super) fn options(&self, model: &Model) -> SearchOptions {
        self.search.options(model)
    }

    pub(super) fn run(
        &self,
        model: &Model,
        criteria: &[Criterion],
        options: &SearchOptions,
    ) -> Result<Vec<selfopt::Curve>, Failure> {
        let sizes = self.sizes.unwrap_or_default().within(model.nu()..=model.ny());
        Ok(selfopt::curves(model, sizes, criteria, options, self.checkpoint.checkpoint().as_ref())?)
    }
}

pub(super) fn exit_after(curves: &[selfopt::Curve]) -> Exit {
    Exit::after(curves.iter().flat_map(|curve| &curve.sizes).map(|result| result.status))
}

impl Curve {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        let model = self.model.load()?;
        self.model.check_output(self.plot.as_deref())?;
        if self.plot.as_ref().and_then(|path| path.extension()).is_some_and(|kind| !kind.eq_ignore_ascii_case("svg")) {
            return Err(Failure::usage("plot: pictures are drawn as SVG; expected a name that ends in .svg"));
        }
        let watch = Watch::start();
        let options = self.curves.options(&model).top(self.top).monitor(watch.monitor());
        let curves = self.curves.run(&model, &self.curves.criteria(self.plot.is_some()), &options)?;
        drop(watch);
        // Asking for a picture does not change what a script reads.
        let printed =
            if self.output.format == Format::Table { curves.len() } else { self.curves.criteria(false).len() };
        self.output.show(&curves[..printed], &model)?;
        if let Some(path) = &self.plot {
            output::write_file(path, selfopt::curve_svg(&curves))?;
        }
        Ok(exit_after(&curves))
    }
}
