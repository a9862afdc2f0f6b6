//! A change of unit changes no loss.

use ndarray::Axis;
use selfopt_loss::{Combination, EvaluateOptions, Model, Selection, Uncertainty};

use crate::formulas::assert_close;
use crate::plants::{AWKWARD, Draws, as_matrix, case, evaluated, random, subsets};

fn in_other_units(model: &Model, seed: u64) -> Model {
    let mut draws = Draws::new(seed);
    let [y, u, d] = [model.ny(), model.nu(), model.nd()].map(|count| draws.sizes(count, -9.0, 9.0));
    let [y_rows, u_rows, d_rows] = [&y, &u, &d].map(|units| units.view().insert_axis(Axis(1)));
    let mut data = model.data().clone();
    data.gy = data.gy.map(|gy| gy * y_rows / &u);
    data.gyd = data.gyd.map(|gyd| gyd * y_rows / &d);
    data.juu = data.juu.map(|juu| juu / u_rows / &u);
    data.jud = data.jud.map(|jud| jud / u_rows / &d);
    data.wd = Some((as_matrix(&data.wd, model.nd()) * d_rows).into());
    data.wn = Some((as_matrix(&data.wn, model.ny()) * y_rows).into());
    Model::new(data).unwrap()
}

#[test]
fn losses_and_singularity_survive_eighteen_decades() {
    let named = AWKWARD.into_iter().chain(["evaporator"]).map(|name| (name, case(name)));
    for (seed, (name, model)) in (0..).zip(named.chain((0..12).map(|seed| ("random", random(seed))))) {
        let rescaled = in_other_units(&model, seed);
        for subset in subsets(&model, 1) {
            let [before, after] =
                [&model, &rescaled].map(|model| Selection::optimal(model, &subset, Uncertainty::Ball));
            // The change of units rounds, which can make exactly parallel gains differ in their last digit.
            let [before, after] = [before, after].map(|found| found.filter(|found| found.input_rounding < Some(0.1)));
            assert_eq!(before.is_some(), after.is_some(), "{name} {subset:?}");
            if let Some((before, after)) = before.zip(after) {
                assert_close(after.average_loss, before.average_loss, 1e-6, (name, &subset));
                assert_close(after.worst_loss, before.worst_loss, 1e-6, (name, &subset));
            }
        }
    }
}

#[test]
fn so_does_the_detail_of_an_evaluation() {
    for (seed, model) in (0..24).map(|seed| (seed, random(seed))) {
        let rescaled = in_other_units(&model, seed);
        for subset in subsets(&model, 13) {
            let both = |options: EvaluateOptions| [&model, &rescaled].map(|model| evaluated(model, &subset, &options));
            let [before, after] = both(EvaluateOptions::new());
            assert_close(after.msv_score, before.msv_score, 1e-8, &subset);
            assert!(before.errors.iter().zip(&after.errors).all(|(a, b)| (a.share - b.share).abs() < 1e-8));

            // Theorem 2's H depends on the sensors' units, but its worst case does not.
            let [before, after] = both(EvaluateOptions::new().combination(Combination::WorstCase));
            assert_close(after.selection.worst_loss, before.selection.worst_loss, 1e-6, (seed, &subset));

            // With fewer measurements the pseudoinverse depends on the units of inputs and disturbances.
            if subset.len() >= model.nu() + model.nd() {
                let [before, after] = both(EvaluateOptions::new().combination(Combination::Nullspace));
                assert_close(after.selection.average_loss, before.selection.average_loss, 1e-8, (seed, &subset));
            }
        }
    }
}
