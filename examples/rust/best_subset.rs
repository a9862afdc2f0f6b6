//! The best two of four measurements, for a plant with one input and one disturbance.

use selfopt::ndarray::array;
use selfopt::{Format, Model, Render, SearchOptions, Status};

fn main() -> Result<(), selfopt::Error> {
    let model = Model::builder()
        .measurements(["y1", "y2", "y3", "u"])
        .gy(array![[0.1], [20.0], [10.0], [1.0]])
        .gyd(array![[-0.1], [0.0], [-5.0], [0.0]])
        .juu(array![[2.0]])
        .jud(array![[-2.0]])
        .wd(1.0)
        .wn(1.0)
        .build()?;
    let found = selfopt::search(&model, &SearchOptions::new().n(2).top(3))?;
    print!("{}", found.render(&model, Format::Table));

    let best = &found.results[0];
    for variable in best.controlled_variables(&model) {
        println!("\nHold {:?} with {}.", variable.terms, variable.input);
    }
    assert_eq!(found.status, Status::Optimal);
    assert_eq!(best.measurements, ["y2", "y3"]);
    Ok(())
}
