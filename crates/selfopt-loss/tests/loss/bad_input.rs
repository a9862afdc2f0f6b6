//! Each fault gets one message that names the key, the value and what was expected.

use ndarray::{Array1, Array2, array};
use selfopt_loss::{Combination, Criterion, EvaluateOptions, Model, ModelData, Uncertainty, Weight, evaluate};

use crate::plants::{Draws, case, case_data};

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| name.to_string()).collect()
}

#[track_caller]
fn refused(spoil: impl FnOnce(&mut ModelData), key: &str, detail: &str) {
    let mut data = case_data("evaporator");
    spoil(&mut data);
    let error = Model::new(data).unwrap_err();
    assert!(error.key() == key && error.problem().contains(detail), "{error}");
    assert!(error.problem().contains("expected") || error.problem().contains("did you mean"), "{error}");
}

#[test]
fn missing_and_conflicting_keys() {
    refused(|data| data.gy = None, "Gy", "missing");
    refused(|data| data.gyd = None, "Gyd", "missing");
    refused(|data| data.juu = None, "Juu", "missing");
    refused(|data| data.jud = None, "Jud", "missing");
    refused(|data| data.wd = None, "Wd", "missing");
    refused(|data| data.wn = None, "Wn", "missing");
    refused(|data| data.f = data.gyd.clone(), "F", "both");
}

#[test]
fn wrong_shapes() {
    refused(|data| data.gy = data.gy.take().map(Array2::reversed_axes), "Gy", "transposed");
    refused(|data| data.gy = Some(Array2::zeros((0, 0))), "Gy", "0 x 0");
    refused(|data| data.gyd = data.gyd.take().map(Array2::reversed_axes), "Gyd", "transposed");
    refused(|data| data.jud = data.jud.take().map(Array2::reversed_axes), "Jud", "transposed");
    refused(|data| data.gyd = Some(Array2::ones((9, 3))), "Gyd", "expected 10 x 3");
    refused(|data| data.juu = Some(Array2::eye(3)), "Juu", "found 3 x 3");
    refused(|data| data.wd = Some(vec![1.0; 2].into()), "Wd", "expected 3 values");
    refused(|data| data.wn = Some(Array2::eye(9).into()), "Wn", "expected 10 x 10");
    refused(|data| data.cost = Some(Array1::ones(4)), "cost", "expected 10 values");
    refused(|data| data.nominal_y = Some(Array1::ones(4)), "nominal_y", "found 4");
    refused(|data| data.nominal_d = Some(Array1::ones(4)), "nominal_d", "found 4");
    refused(|data| data.inputs = Some(names(&["a"])), "inputs", "expected 2 names");
}

#[test]
fn bad_numbers() {
    refused(|data| data.gy.as_mut().unwrap()[[2, 1]] = f64::NAN, "Gy", "row 3, column 2 is NaN");
    refused(|data| data.gyd.as_mut().unwrap()[[0, 2]] = f64::INFINITY, "Gyd", "row 1, column 3 is inf");
    refused(|data| data.juu.as_mut().unwrap()[[1, 1]] = f64::NAN, "Juu", "NaN");
    refused(|data| data.jud.as_mut().unwrap()[[1, 1]] = f64::NAN, "Jud", "NaN");
    refused(|data| data.wd = Some(vec![1.0, f64::NAN, 1.0].into()), "Wd", "entry 2 is NaN");
    refused(|data| data.wn = Some((-0.5).into()), "Wn", "-0.5");
    refused(|data| data.cost = Some(Array1::from_elem(10, -1.0)), "cost", "-1");
    refused(|data| data.measured_disturbances = vec![("X1".into(), f64::NAN)], "measured_disturbances", "NaN");
}

#[test]
fn a_hessian_that_is_no_minimum() {
    refused(|data| data.juu.as_mut().unwrap()[[0, 1]] = 0.133, "Juu", "symmetric");
    refused(|data| data.juu = Some(array![[1.0, 2.0], [2.0, 1.0]]), "Juu", "positive definite");
    refused(|data| data.juu = Some(array![[0.1, 0.3], [0.3, 0.9]]), "Juu", "singular");
    refused(|data| data.juu = Some(array![[1.0, 0.0], [0.0, -1.0]]), "Juu", "entry 2 is -1");
}

#[test]
fn a_gain_of_low_rank() {
    let tie =
        |data: &mut ModelData| data.gy.as_mut().unwrap().rows_mut().into_iter().for_each(|mut r| r[0] = r[1] / 3.0);
    refused(tie, "Gy", "rank is 1; expected 2");
    refused(|data| data.gy.as_mut().unwrap().fill(0.0), "Gy", "rank is 0");
}

#[test]
fn duplicate_and_unknown_names() {
    refused(|data| data.measurements.as_mut().unwrap()[1] = "P2".into(), "measurements", "duplicate name \"P2\"");
    refused(|data| data.disturbances.as_mut().unwrap()[1] = " ".into(), "disturbances", "name 2 is empty");
    refused(|data| data.groups[0].1 = names(&["P9"]), "groups.pressure", "unknown measurement \"P9\"");
    refused(|data| data.groups[0].1 = names(&["p2"]), "groups.pressure", "did you mean \"P2\"");
    refused(|data| data.groups[0].1 = names(&["P2", "P2"]), "groups.pressure", "duplicate");
    refused(|data| data.groups[0].0 = "flow".into(), "groups", "duplicate");
    refused(|data| data.measured_disturbances = vec![("X9".into(), 1.0)], "measured_disturbances", "\"X9\"");
    refused(|data| data.measured_disturbances = vec![("X1".into(), 1.0); 2], "measured_disturbances", "duplicate");
}

#[test]
fn models_past_the_limits() {
    refused(|data| data.gy = Some(Array2::zeros((100_001, 1))), "Gy", "at most 100000");
    refused(|data| data.gyd = Some(Array2::zeros((10, 499))), "Gy", "at most 500");
}

#[test]
fn questions_that_have_no_answer() {
    let model = case("evaporator");
    let problem = |subset: &[&str], options| evaluate(&model, subset, &options).unwrap_err().to_string();
    let (plain, given) = (EvaluateOptions::new, |h: Array2<f64>| EvaluateOptions::new().h(h));
    for (found, expected) in [
        (problem(&["F2", "F9"], plain()), "subset: unknown measurement \"F9\"; expected one of P2"),
        (problem(&["F2", "F2"], plain()), "subset: duplicate name \"F2\""),
        (problem(&["F2"], plain()), "subset: found 1 of the measurements; expected at least 2"),
        (problem(&[], plain()), "subset: found 0"),
        (problem(&["F2", "F5", "F1"], plain()), "subset: its rows of Gy have rank 1"),
        (problem(&["F2", "F3", "P2"], given(Array2::ones((3, 2)))), "H: expected 2 x 3"),
        (problem(&["F2", "F3"], given(array![[1.0, f64::NAN], [0.0, 1.0]])), "H: row 1, column 2 is NaN"),
        (problem(&["F2", "F3"], given(array![[0.1, 0.7], [0.3, 2.1]])), "H: H Gy is singular"),
        (problem(&["F2", "F3"], given(array![[0.0, 0.0], [0.3, 2.1]])), "H: H Gy is singular"),
        (problem(&["F2", "F1", "F3"], given(array![[1.0, -0.141, 0.0], [0.0, 0.0, 1.0]])), "H: H Gy is singular"),
        (problem(&["F2", "F3"], given(Array2::eye(2)).combination(Combination::Nullspace)), "H: given together"),
        ("mean".parse::<Criterion>().unwrap_err().to_string(), "criterion: expected one of average, worst"),
    ] {
        assert!(found.starts_with(expected), "{found}");
    }
}

#[test]
fn extreme_numbers_give_an_error_or_a_loss_but_never_a_panic_or_nan() {
    let extremes = [0.0, 5e-324, 1e-300, 1e-160, 1e-80, 1e80, 1e160, 1e300, f64::MAX];
    for (key, extreme, everywhere) in (0..7).flat_map(|k| extremes.map(|x| [(k, x, false), (k, x, true)])).flatten() {
        let mut draws = Draws::new(key);
        let mut data = draws.plant(6, 2, 2);
        let spoil = |mut matrix: Array2<f64>| {
            matrix.iter_mut().take(if everywhere { usize::MAX } else { 1 }).for_each(|cell| *cell *= extreme);
            matrix
        };
        match key {
            0 => data.gy = data.gy.map(spoil),
            1 => data.gyd = data.gyd.map(spoil),
            2 => data.juu = data.juu.map(spoil),
            3 => data.jud = data.jud.map(spoil),
            4 => data.wd = Some(Weight::Full(spoil(Array2::eye(2)))),
            5 => data.wn = Some(Weight::Full(spoil(Array2::eye(6)))),
            _ => data.wn = Some(Weight::Full(spoil(draws.matrix(6, 6)))),
        }
        let Ok(model) = Model::new(data) else { continue };
        for (n, &combination) in [2, 3, 6].into_iter().flat_map(|n| Combination::ALL.iter().map(move |c| (n, c))) {
            let options = EvaluateOptions::new().combination(combination).uncertainty(Uncertainty::Box);
            let Ok(found) = evaluate(&model, &model.measurements()[..n], &options) else { continue };
            let context = (key, extreme, everywhere, n, combination);
            assert!(found.selection.average_loss >= 0.0 && found.selection.worst_loss >= 0.0, "{context:?}");
            assert!(found.selection.h.iter().all(|cell| cell.is_finite()), "{context:?}");
        }
    }
}
