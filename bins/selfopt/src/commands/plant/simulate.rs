//! `selfopt simulate`.

use std::path::PathBuf;

use selfopt::plant::{Linearization, SimulateOptions, Structure, simulation_svg};
use selfopt::{Format, Render};

use super::number;
use super::source::PlantArgs;
use super::structure::StructureArgs;
use crate::args::names;
use crate::exit::{Exit, Failure};
use crate::output::{self, OutputArgs};

const EXAMPLES: &str = "\
The loops and the defaults come from the plant file. Any --step or --random replaces all of the file's.

Examples:
  selfopt simulate evaporator.toml --subset F2,F100,F200 --plot run.svg -o run.csv
  selfopt simulate evaporator.toml -n 4 --duration 600 --step X1=4.8@60 --random T1=15,5 --noise-interval 1
  selfopt simulate evaporator-cao.toml --gradient --tune economy=-1000";

/// A name, a number, and perhaps a second one.
type Setting = (String, f64, Option<f64>);

/// Run a nonlinear plant's control loops in time
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Simulate {
    #[command(flatten)]
    plant: PlantArgs,

    #[command(flatten)]
    structure: StructureArgs,

    /// How long to run, in the time unit of the derivatives
    #[arg(long, value_name = "T", allow_negative_numbers = true, help_heading = "Run")]
    duration: Option<f64>,

    /// Step a disturbance to a value, at time 0 unless one is given; may be repeated
    #[arg(long, value_name = "NAME=VALUE@TIME", value_parser = setting('@', "X1=5.2@60"), help_heading = "Run")]
    step: Vec<Setting>,

    /// Draw a disturbance from its range at each interval, through a lag if one is given; may be repeated
    #[arg(long, value_name = "NAME=INTERVAL,LAG", value_parser = setting(',', "T1=15,5"), help_heading = "Run")]
    random: Vec<Setting>,

    /// Draw each sensor's error anew at this interval
    #[arg(long, value_name = "DT", allow_negative_numbers = true, help_heading = "Run")]
    noise_interval: Option<f64>,

    /// Leave out the noise that the file asks for
    #[arg(long, conflicts_with = "noise_interval", help_heading = "Run")]
    no_noise: bool,

    /// The same seed gives the same disturbances and noise, for any subset
    #[arg(long, value_name = "S", default_value_t = 0, allow_negative_numbers = true, help_heading = "Run")]
    seed: u64,

    /// Give a loop another gain and, after a comma, an integral time; may be repeated
    #[arg(long, value_name = "LOOP=GAIN,TIME", value_parser = setting(',', "level=-200,5"), help_heading = "Run")]
    tune: Vec<Setting>,

    /// How many intervals to record values at the ends of
    #[arg(long, value_name = "N", default_value_t = 1000, allow_negative_numbers = true, help_heading = "Output")]
    samples: usize,

    /// Variables or measurements to record besides the cost, the disturbances, the inputs and the loops
    #[arg(long, value_name = "A,B", help_heading = "Output")]
    show: Vec<String>,

    /// Draw the run
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,

    /// Write the samples as CSV
    #[arg(short, long = "output", alias = "csv", value_name = "FILE.csv", help_heading = "Output")]
    o: Option<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,
}

impl Simulate {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        for (path, extension) in [(&self.plot, "svg"), (&self.o, "csv")] {
            self.plant.check_output(path.as_deref())?;
            let fits = |path: &&PathBuf| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension));
            if let Some(path) = path.as_ref().filter(|path| !fits(path)) {
                return Err(Failure::usage(format!("{}: expected a name that ends in .{extension}", path.display())));
            }
        }
        let local = self.plant.linearize(false)?;
        let (structure, exit) = match self.structure.named(&local)? {
            Some(structure) => (structure, Exit::Done),
            None => {
                let found = self.structure.search(&local, 1)?;
                let best = found.best().ok_or_else(|| Failure::new("the search stopped before it found a subset"))?;
                if found.status.stopped_early() {
                    output::note("the search stopped early, so this subset is not proved to be the best");
                }
                (Structure::from(best), Exit::after([found.status]))
            }
        };
        let simulation = local.simulate(&structure, &self.options(&local))?;
        self.output.show(&simulation, &local.model)?;
        if let Some(path) = &self.o {
            output::write_file(path, simulation.render(&local.model, Format::Csv))?;
        }
        if let Some(path) = &self.plot {
            output::write_file(path, simulation_svg(&simulation))?;
        }
        Ok(exit)
    }

    fn options(&self, local: &Linearization) -> SimulateOptions {
        let shown = names(&self.show, local.model.measurements());
        let mut options = local.plant().simulation().seed(self.seed).samples(self.samples).show(shown);
        options.duration = self.duration.or(options.duration);
        options.noise_interval = self.noise_interval.or(options.noise_interval).filter(|_| !self.no_noise);
        if !(self.step.is_empty() && self.random.is_empty()) {
            (options.steps, options.random) = Default::default();
        }
        for (name, value, time) in &self.step {
            options = options.step(name, time.unwrap_or(0.0), *value);
        }
        for (name, interval, lag) in &self.random {
            options = options.random(name, *interval, lag.unwrap_or(0.0));
        }
        self.tune.iter().fold(options, |options, (name, gain, integral_time)| options.tune(name, *gain, *integral_time))
    }
}

/// Reads `NAME=FIRST`, or that with `separator` and a second number.
fn setting(separator: char, example: &'static str) -> impl Fn(&str) -> Result<Setting, String> + Clone {
    let parse = move |text: &str| {
        let (name, numbers) = text.split_once('=')?;
        let (first, second) = match numbers.split_once(separator) {
            Some((first, second)) => (first, Some(number(second)?)),
            None => (numbers, None),
        };
        Some((name.trim().to_owned(), number(first)?, second))
    };
    move |text| parse(text).ok_or_else(|| format!("expected a name and one or two numbers, such as {example}"))
}
