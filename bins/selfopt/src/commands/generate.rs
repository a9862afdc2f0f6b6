//! `selfopt generate`.

use std::path::Path;

use selfopt::plant::{Example, Plant};
use selfopt::{FileFormat, Flaw, Generator};

use crate::args::{ModelOutputArgs, choice};
use crate::exit::{Exit, Failure};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  selfopt generate evaporator -o evaporator.toml
  selfopt generate williams-otto -o williams-otto.toml
  selfopt generate column --stages 41 --sections 4 -o column.toml
  selfopt generate random --ny 100 --nu 5 --nd 5 --prices --seed 1 -o random.mat
  selfopt generate twins --distinct 15 --copies 6 | selfopt search - -n 20";

/// Write an example model or nonlinear plant, or a seeded test plant of any size
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES, subcommand_value_name = "FAMILY", subcommand_help_heading = "Families")]
#[command(disable_help_subcommand = true, arg_required_else_help = true)]
pub(crate) struct Generate {
    #[command(subcommand)]
    family: Family,

    #[command(flatten)]
    output: ModelOutputArgs,

    /// The seed of everything random
    #[arg(long, value_name = "S", default_value_t = 0, global = true)]
    seed: u64,

    /// Give each sensor a random price from 1 to 10
    #[arg(long, global = true)]
    prices: bool,

    /// Split the sensors, in order, into this many groups: section1, section2, ...
    #[arg(long, value_name = "K", global = true)]
    sections: Option<usize>,
}

#[derive(Debug, clap::Subcommand)]
enum Family {
    /// The forced-circulation evaporator of Kariwala, Cao and Janardhanan (2008)
    Evaporator,
    /// A binary distillation column, solved tray by tray, with a thermometer on each stage
    Column {
        /// The number of stages, with the reboiler and the condenser
        #[arg(long, aliases = ["trays", "ny"], value_name = "N", default_value_t = 41)]
        stages: usize,
    },
    /// A tubular reactor with cooling zones, hot spots, and thermometers along its length
    Tube {
        /// The number of thermometers
        #[arg(long, default_value_t = 200)]
        ny: usize,
        #[command(flatten)]
        shape: Shape,
    },
    /// A square plate with heaters, draughts, and thermometers on a grid
    Plate {
        /// The number of thermometers
        #[arg(long, default_value_t = 400)]
        ny: usize,
        #[command(flatten)]
        shape: Shape,
    },
    /// Distillation columns in series, with a thermometer on each stage
    Train {
        /// The number of columns
        #[arg(long, alias = "units", value_name = "K", default_value_t = 3)]
        columns: usize,
        /// The typical number of stages; the seed varies each column's by up to a quarter
        #[arg(long, value_name = "N", default_value_t = 41)]
        stages: usize,
    },
    /// The Williams-Otto reactor, as equations
    WilliamsOtto,
    /// A reactor, a column and a recycle, as equations
    Recycle,
    /// Three heat exchangers in parallel, as equations
    #[command(alias = "hen")]
    ExchangerNetwork,
    /// A column for benzene, toluene and xylene, as equations
    BtxColumn,
    /// A plant with random gains
    Random {
        /// The number of candidate measurements
        #[arg(long, default_value_t = 40)]
        ny: usize,
        #[command(flatten)]
        shape: Shape,
    },
    /// A random plant that is hard on floating point
    IllConditioned {
        /// The number of candidate measurements
        #[arg(long, default_value_t = 40)]
        ny: usize,
        #[command(flatten)]
        shape: Shape,
        /// What is wrong with it [default: up to three flaws that the seed picks]
        #[arg(long, value_delimiter = ',', value_parser = choice(Flaw::ALL, Flaw::as_str))]
        flaw: Vec<Flaw>,
    },
    /// A random plant with several copies of each sensor
    Twins {
        /// The number of different sensors
        #[arg(long, value_name = "N", default_value_t = 15)]
        distinct: usize,
        /// The number of copies of each
        #[arg(long, value_name = "N", default_value_t = 2)]
        copies: usize,
        #[command(flatten)]
        shape: Shape,
    },
}

#[derive(Debug, clap::Args)]
struct Shape {
    /// The number of inputs
    #[arg(long, default_value_t = 3)]
    nu: usize,
    /// The number of disturbances
    #[arg(long, default_value_t = 3)]
    nd: usize,
}

impl Generate {
    pub(crate) fn run(self) -> Result<Exit, Failure> {
        let generator = match self.family {
            Family::WilliamsOtto => return self.write_plant(Example::WilliamsOtto),
            Family::Recycle => return self.write_plant(Example::Recycle),
            Family::ExchangerNetwork => return self.write_plant(Example::ExchangerNetwork),
            Family::BtxColumn => return self.write_plant(Example::BtxColumn),
            Family::Evaporator => Generator::evaporator(),
            Family::Column { stages } => Generator::column(stages),
            Family::Tube { ny, shape } => Generator::tube(ny, shape.nu, shape.nd),
            Family::Plate { ny, shape } => Generator::plate(ny, shape.nu, shape.nd),
            Family::Train { columns, stages } => Generator::train(columns, stages),
            Family::Random { ny, shape } => Generator::random(ny, shape.nu, shape.nd),
            Family::IllConditioned { ny, shape, flaw } => Generator::ill_conditioned(ny, shape.nu, shape.nd, &flaw),
            Family::Twins { distinct, copies, shape } => Generator::twins(distinct, copies, shape.nu, shape.nd),
        };
        let generator = generator.seed(self.seed).prices(self.prices).sections(self.sections.unwrap_or(0));
        self.output.write(&generator.build().map_err(Failure::usage)?)?;
        Ok(Exit::Done)
    }

    /// Equations are TOML; any other format gets the local model.
    fn write_plant(&self, example: Example) -> Result<Exit, Failure> {
        if self.prices || self.sections.is_some() {
            return Err(Failure::usage(
                "--prices and --sections apply to models; in a plant file, give each measurement a price or a group",
            ));
        }
        let path = self.output.output.as_deref();
        let is_toml = |path: &Path| {
            path == Path::new("-") || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("toml"))
        };
        match self.output.format.map_or(path.is_none_or(is_toml), |format| format == FileFormat::Toml) {
            true => output::write_or_print(path, example.text())?,
            false => self.output.write(&Plant::parse(example.text())?.model()?)?,
        }
        Ok(Exit::Done)
    }
}
