//! Measured disturbances, and the setpoints that they move.

use ndarray::{Array2, Axis, array, concatenate};
use selfopt_loss::{Combination, EvaluateOptions, Model, evaluate};

use crate::formulas::{Local, assert_close};
use crate::plants::{Draws, as_matrix, case, case_data, evaluated, subsets};

#[test]
fn a_measured_disturbance_is_one_more_sensor() {
    let mut data = Draws::new(3).plant(5, 2, 3);
    let mut by_hand = data.clone();
    data.measured_disturbances = vec![("d3".into(), 0.05), ("d1".into(), 0.2)];
    by_hand.gy = by_hand.gy.map(|gy| concatenate![Axis(0), gy, Array2::zeros((2, 2))]);
    by_hand.gyd = by_hand.gyd.map(|gyd| concatenate![Axis(0), gyd, array![[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]]);
    by_hand.wn = Some(concatenate![Axis(0), as_matrix(&by_hand.wn, 5).diag(), array![0.05, 0.2]].into());
    let (model, by_hand) = (Model::new(data).unwrap(), Model::new(by_hand).unwrap());
    assert_eq!(model.measurements()[5..], ["d3", "d1"]);
    for subset in subsets(&model, 1).iter().filter(|subset| subset[1] < 5) {
        for &combination in Combination::ALL {
            let options = EvaluateOptions::new().combination(combination);
            let found = evaluated(&model, subset, &options).selection;
            let expected = evaluated(&by_hand, subset, &options).selection.average_loss;
            assert_close(found.average_loss, expected, 1e-9, subset);
            assert_close(Local::new(&by_hand, subset).losses(&found.h).0, expected, 1e-9, subset);
        }
    }
}

#[test]
fn the_setpoint_tracks_the_optimum_of_a_perfectly_measured_disturbance() {
    // The optimum is u = 2 d, where y = 3 u + d has moved by 7 d.
    let builder = Model::builder().gy(array![[3.0]]).gyd(array![[1.0]]).juu(array![[1.0]]).jud(array![[-2.0]]);
    let builder = builder.wd(1.0).wn(0.1).measured_disturbance("d1", 0.0);
    let split = |builder: selfopt_loss::ModelBuilder| {
        let model = builder.build().unwrap();
        evaluated(&model, &[0, 1], &EvaluateOptions::new()).selection.controlled_variables(&model).remove(0)
    };
    let full = split(builder.clone().nominal_y(array![100.0]).nominal_d(array![4.0]));
    assert_eq!(full.terms, [("y1".to_owned(), 1.0)]);
    assert_eq!((full.feedforward[0].0.as_str(), full.nominal_setpoint), ("d1", Some(100.0)));
    assert_close(full.feedforward[0].1, 7.0, 1e-12, "slope");
    assert_close(full.constant.unwrap(), 72.0, 1e-12, "constant");

    let partial = split(builder.clone().nominal_y(array![100.0]));
    assert_eq!((partial.nominal_setpoint, partial.constant), (Some(100.0), None));
    assert_eq!((split(builder.clone()).nominal_setpoint, split(builder).constant), (None, None));
}

#[test]
fn without_feedforward_the_setpoint_is_h_times_the_nominal_readings() {
    let mut data = case_data("toy");
    data.nominal_y = Some(array![1.0, 20.0, 300.0, 4000.0]);
    let model = Model::new(data).unwrap();
    let selection = evaluated(&model, &[0, 1, 3], &EvaluateOptions::new()).selection;
    for (variable, expected) in
        selection.controlled_variables(&model).iter().zip(selection.h.dot(&array![1.0, 20.0, 4000.0]))
    {
        assert!(variable.feedforward.is_empty());
        assert_close(variable.constant.unwrap(), expected, 1e-12, "constant");
    }
}

#[test]
fn single_sensors_stay_single_beside_a_moving_setpoint() {
    let model = case("evaporator-steam-price");
    let found = evaluate(&model, &["F100", "F200", "alpha"], &EvaluateOptions::new()).unwrap().selection;
    assert_eq!(found.h.slice(ndarray::s![.., ..2]), Array2::<f64>::eye(2));
    assert!(found.h.column(2).iter().all(|slope| *slope != 0.0));
}
