//! The evaporator's best sensors under a budget, and the cheapest that meet a loss.

use selfopt::ndarray::array;
use selfopt::{Constraints, Format, Generator, Model, Render, SearchOptions, Uncertainty};

fn main() -> Result<(), selfopt::Error> {
    let mut data = Generator::evaporator().build()?.data().clone();
    data.cost = Some(array![2.0, 1.0, 1.0, 6.0, 9.0, 1.0, 3.0, 3.0, 2.0, 5.0]);
    let model = Model::new(data)?;

    let limits = Constraints::new().exclude(["F5"]).group("temperature", 1..=2).budget(12.0);
    let found = selfopt::search(&model, &SearchOptions::new().n(4).constraints(limits))?;
    println!("{}", found.render(&model, Format::Table));
    assert!(found.results[0].cost.is_some_and(|price| price <= 12.0));

    let cheapest = selfopt::meet_loss(&model, 4.0, &SearchOptions::new().uncertainty(Uncertainty::Box))?;
    let best = &cheapest.results[0];
    println!("{} are the cheapest sensors that lose at most 4.", best.measurements.join(", "));
    assert!(best.average_loss <= 4.0);
    Ok(())
}
