//! How the evaporator's loss falls as sensors are added. It writes `evaporator.html`.

use selfopt::{Criterion, Format, Generator, Render, SearchOptions, Uncertainty};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Generator::evaporator().build()?;
    // The box's average loss is fair between sizes.
    let options = SearchOptions::new().uncertainty(Uncertainty::Box);
    let curves = selfopt::curves(&model, 2..=10, &[Criterion::Average], &options, None)?;
    print!("{}", curves.render(&model, Format::Table));
    assert_eq!(selfopt::recommended_size(&model, &curves), Some(5));

    std::fs::write("evaporator.html", selfopt::report(&model, &curves, &options).title("Evaporator").render())?;
    Ok(())
}
