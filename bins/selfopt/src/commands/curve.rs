//! `selfopt curve`.

use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use selfopt::{Criterion, Model};

use crate::args::{ModelArgs, SearchArgs, Span};
use crate::exit::{Exit, Failure};
use crate::output::OutputArgs;
use crate::progress::Watch;

const EXAMPLES: &str = "\
Examples:
  selfopt curve evaporator.toml
  selfopt curve evaporator.toml --criterion both --uncertainty box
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
}

fn criteria() -> impl TypedValueParser<Value = Vec<Criterion>> {
    PossibleValuesParser::new(Criterion::ALL.iter().map(|criterion| criterion.as_str()).chain(["both"]))
        .map(|name| name.parse().map_or(BOTH.to_vec(), |criterion| vec![criterion]))
}

impl CurveArgs {
    /// The criteria asked for or else the default, which for a picture is each loss that is finite.
    fn criteria(&self, for_picture: bool) -> Vec<Criterion> {
        let mut criteria = Vec::new();
        for &criterion in self.criterion.iter().flatten() {
            if !criteria.contains(&criterion) {
                criteria.push(criterion);
            }
        }
        match criteria.is_empty() {
            true if for_picture && self.search.loss.uncertainty != selfopt::Uncertainty::Normal => BOTH.to_vec(),
            true => vec![Criterion::default()],
            false => criteria,
        }
    }

    /// A curve for each criterion. A time limit covers them all.
    pub(super) fn run(&self, model: &Model, top: usize, for_picture: bool) -> Result<Vec<selfopt::Curve>, Failure> {
        let (watch, started) = (Watch::start(), Instant::now());
        let sizes = self.sizes.unwrap_or_default().within(model.nu()..=model.ny());
        let criteria = self.criteria(for_picture);
        let mut curves = Vec::new();
        for (left, &criterion) in (1..=criteria.len() as u32).rev().zip(&criteria) {
            let mut options = self.search.options(model).top(top).criterion(criterion).monitor(watch.monitor());
            options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()) / left);
            curves.push(selfopt::curve(model, sizes.clone(), &options)?);
        }
        Ok(curves)
    }
}

pub(super) fn exit_after(curves: &[selfopt::Curve]) -> Exit {
    Exit::after(curves.iter().flat_map(|curve| &curve.sizes).map(|result| result.status))
}

impl Curve {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        let model = self.model.load()?;
        let curves = self.curves.run(&model, self.top, false)?;
        self.output.show(curves.as_slice(), &model)?;
        Ok(exit_after(&curves))
    }
}
