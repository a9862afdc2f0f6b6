//! The forms that `H` is written in, and the inputs that hold its rows.

use ndarray::{Array2, Axis, array};
use selfopt_loss::{EvaluateOptions, Model, Rows, Selection};

use crate::formulas::assert_close;
use crate::plants::{AWKWARD, case, case_data, evaluated, random, subsets};

fn assert_attains(model: &Model, selection: &Selection) {
    let typed = evaluated(model, &selection.indices, &EvaluateOptions::new().h(selection.h.clone())).selection;
    assert_close(typed.average_loss, selection.average_loss, 2e-6, &selection.indices);
    assert_close(typed.worst_loss, selection.worst_loss, 2e-6, &selection.indices);
}

#[test]
fn sparse_rows_have_a_sensor_each_and_the_same_loss() {
    let mut compared = 0;
    for model in (0..12).map(random).chain(AWKWARD.map(case)).chain([case("evaporator-steam-price")]) {
        for subset in subsets(&model, 1 + (1 << model.ny()) / 12) {
            let Some(usual) = Selection::optimal(&model, &subset, Default::default()) else { continue };
            if usual.average_loss == 0.0 || usual.h_rounding.is_some() {
                continue;
            }
            let sparse = evaluated(&model, &subset, &EvaluateOptions::new().rows(Rows::Sparse)).selection;
            assert_close(sparse.average_loss, usual.average_loss, 1e-10, &subset);
            assert_attains(&model, &sparse);
            assert_attains(&model, &usual.readable(&model));
            for (j, variable) in sparse.readable(&model).controlled_variables(&model).iter().enumerate() {
                let own = sparse.measurements.iter().position(|name| *name == variable.main_sensor).unwrap();
                assert_eq!(sparse.h.column(own), Array2::<f64>::eye(model.nu()).column(j), "{}", sparse.h);
                assert!(variable.terms.len() == model.nu() || variable.input == model.inputs()[j]);
            }
            compared += 1;
        }
    }
    assert!(compared > 150, "{compared}");
}

#[test]
fn a_given_h_is_rewritten_only_on_request() {
    let (model, h) = (case("evaporator"), array![[2.0, -0.4, 0.0], [0.0, -50.0, 1.0]]);
    let given = EvaluateOptions::new().h(h.clone());
    let [kept, sparse] =
        [given.clone(), given.rows(Rows::Sparse)].map(|it| evaluated(&model, &[3, 4, 8], &it).selection);
    assert_eq!((&kept.h, sparse.h.iter().filter(|cell| **cell == 1.0).count()), (&h, 2));
    assert_close(sparse.average_loss, kept.average_loss, 1e-10, ());
    assert_attains(&model, &sparse);
}

#[test]
fn the_sensor_that_matters_leads_whatever_its_unit() {
    for unit in [1e-5, 1.0, 1e5] {
        let gains = array![[unit], [0.01], [1e-15]];
        let builder = Model::builder().gy(gains).f(Array2::zeros((3, 0))).juu(array![[1.0]]);
        let model = builder.wn(vec![0.1 * unit, 0.1, 0.1]).build().unwrap();
        let readable = evaluated(&model, &[0, 1, 2], &EvaluateOptions::new()).selection.readable(&model);
        assert_eq!((readable.h[[0, 0]], readable.h[[0, 2]]), (1.0, 0.0));
        assert_close(readable.h[[0, 1]], 0.01 * unit, 1e-12, unit);
    }
}

#[test]
fn a_small_term_that_the_loss_notices_stays() {
    let builder = Model::builder().gy(array![[1.0], [0.0]]).f(array![[1e-7], [1.0]]).juu(array![[1.0]]);
    let model = builder.wd(1.0).wn(1e-9).build().unwrap();
    let readable = evaluated(&model, &[0, 1], &EvaluateOptions::new()).selection.readable(&model);
    assert_close(-readable.h[[0, 1]] / readable.h[[0, 0]], 1e-7, 1e-9, ());
}

#[test]
fn inputs_are_paired_by_relative_gain_in_any_units() {
    for unit in [1e-6, 1.0, 1e6] {
        let mut data = case_data("evaporator");
        // The relative gain of the diagonal is 1 / (1 - 6) = -0.2.
        data.gy
            .as_mut()
            .unwrap()
            .axis_iter_mut(Axis(0))
            .zip([[unit, 2.0], [3.0 * unit, 1.0]])
            .for_each(|(mut row, gains)| row.assign(&ndarray::aview1(&gains)));
        let model = Model::new(data).unwrap();
        let variables = evaluated(&model, &[0, 1], &EvaluateOptions::new()).selection.controlled_variables(&model);
        for (variable, (input, gain)) in variables.iter().zip([(1, 2.0), (0, 3.0 * unit)]) {
            assert_eq!((&variable.input, variable.gain), (&model.inputs()[input], gain));
            assert_close(variable.relative_gain, 1.2, 1e-12, unit);
        }
    }
}
