//! From a plant's equations to subsets that are ranked by their loss on the plant itself.

use selfopt::plant::{self, LinearizeOptions, Plant, ValidateOptions};
use selfopt::{Format, Render, SearchOptions};

const BURNER: &str = r#"
cost = "exp(air - fuel) - air"
inputs.air = 1
disturbances.fuel = { nominal = 1, range = 0.5 }
equations.oxygen = "air - 0.9*fuel"
measurements = { air = 0.05, oxygen = 0.05 }
"#;

fn main() -> Result<(), selfopt::Error> {
    let local = Plant::parse(BURNER)?.linearize(&LinearizeOptions::default())?;
    let ranking = plant::rank(&local, &SearchOptions::new().n(1).top(2), &ValidateOptions::default().monte_carlo(200))?;
    print!("{}", ranking.render(&local.model, Format::Table));
    assert_eq!(ranking.results[0].selection.measurements, ["oxygen"]);
    Ok(())
}
