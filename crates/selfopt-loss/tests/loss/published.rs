//! Figures printed in the papers.

use selfopt_loss::{Combination, EvaluateOptions, Evaluation, Model, Selection, Uncertainty, evaluate};

use crate::formulas::assert_close;
use crate::plants::{case, subsets};

fn named(model: &Model, names: &str, combination: Combination) -> Evaluation {
    evaluate(model, &names.split(' ').collect::<Vec<_>>(), &EvaluateOptions::new().combination(combination)).unwrap()
}

fn best(model: &Model, allowed: impl Fn(&[usize]) -> bool, loss: impl Fn(&Selection) -> f64) -> Selection {
    let candidates = subsets(model, 1).into_iter().filter(|subset| allowed(subset));
    let selections = candidates.filter_map(|subset| Selection::optimal(model, &subset, Uncertainty::Ball));
    selections.min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap()
}

#[test]
fn yelchuru_2010_best_five_with_and_without_sensor_types() {
    let model = case("evaporator");
    let free = best(&model, |subset| subset.len() == 5, |found| found.average_loss);
    assert_eq!(free.measurements, ["F2", "F100", "T201", "F3", "F200"]);
    assert!((free.average_loss - 0.3373).abs() < 1e-4);

    let counts = |subset: &[usize]| {
        let count = |(_, members): &(String, Vec<usize>)| subset.iter().filter(|i| members.contains(i)).count();
        model.groups().iter().map(count).collect::<Vec<_>>()
    };
    let typed = best(&model, |subset| counts(subset) == [1, 2, 2], |found| found.average_loss);
    assert_eq!(typed.measurements, ["P2", "T2", "F2", "F100", "T201"]);
    assert!((typed.average_loss - 0.5379).abs() < 1e-4);
}

#[test]
fn kariwala_2008_table_3() {
    let model = case("evaporator-exact");
    for (names, worst, average, average_under_theorem_2) in [
        ("F3 F200", 56.713, 3.808, 3.808),
        ("T201 F3", 57.140, 4.330, 4.330),
        ("P2 T201", 57.862, 4.388, 4.388),
        ("F100 F200", 58.370, 3.900, 3.900),
        ("P2 F200", 58.386, 3.964, 3.964),
        ("F2 F100 F200", 11.636, 0.652, 1.238),
        ("F2 F100 T201", 13.327, 1.123, 1.124),
        ("F2 T201 F3", 16.619, 1.121, 1.143),
        ("F2 F5 F200", 17.797, 0.993, 1.565),
        ("F2 F100 T201 F3", 9.195, 0.587, 0.793),
        ("F2 T201 F3 F200", 9.427, 0.453, 0.701),
        ("F2 F100 F5 F200", 9.879, 0.474, 0.845),
        ("F2 F100 F3 F200", 10.547, 0.507, 0.799),
    ] {
        let found = named(&model, names, Combination::WorstCase);
        assert_close(found.optimal.worst_loss, worst, 0.005, names);
        assert_close(found.optimal.average_loss, average, 0.005, names);
        assert_close(found.selection.average_loss, average_under_theorem_2, 0.005, names);
        assert_close(found.selection.worst_loss, found.optimal.worst_loss, 1e-10, names);
    }
    let four = |loss: fn(&Selection) -> f64| best(&model, |subset| subset.len() == 4, loss).measurements;
    assert_eq!(four(|found| found.worst_loss), ["F2", "F100", "T201", "F3"]);
    assert_eq!(four(|found| found.average_loss), ["F2", "T201", "F3", "F200"]);
}

#[test]
fn the_evaporator_recomputed_to_more_digits() {
    for (name, names, combination, worst, average, half_digit) in [
        ("evaporator", "F3 F200", Combination::Optimal, 55.636, 3.735, 5e-4),
        ("evaporator-exact", "F3 F200", Combination::Optimal, 56.7126, 3.8079, 5e-5),
        ("evaporator-exact", "F2 F100 F200", Combination::Optimal, 11.664, 0.653, 5e-4),
        ("evaporator-exact", "F2 F100 F200", Combination::WorstCase, 11.664, 1.241, 5e-4),
        ("evaporator-exact", "P2 T2 T3 F2 F100 T201 F3 F5 F200 F1", Combination::Optimal, 7.501, 0.194, 5e-4),
    ] {
        let found = named(&case(name), names, combination).selection;
        assert!((found.worst_loss - worst).abs().max((found.average_loss - average).abs()) <= half_digit, "{found:?}");
    }
}

/// The paper's `M_d` has the opposite sign to its `M_n`, so only the sizes compare.
#[test]
fn kariwala_2008_worst_direction() {
    let found = named(&case("evaporator-exact"), "F3 F200", Combination::Optimal);
    for (source, printed) in found.disturbances.iter().chain(&found.errors).zip([0.977, 0.209, 0.010, 0.026, 0.007]) {
        assert!((source.worst_direction.abs() - printed).abs() < 1e-3, "{source:?}");
    }
}

#[test]
fn umar_2012_tables_1_and_3() {
    for (name, names, average, worst) in [
        ("reactor", "CA CB T Ti", 1.465e-5, 2.637e-4),
        ("reactor", "CA CB T Ti CAi", 2.809e-6, 5.899e-5),
        ("reactor", "CA CB T Ti CBi", 1.856e-6, 3.898e-5),
        ("reactor", "CA CB T Ti CAi CBi", 1.182e-6, 2.837e-5),
        ("evaporator-steam-price", "P2 T2 T3 F2 F100 T201 F5 F200 F1", 4.306, 167.866),
        ("evaporator-steam-price", "F2 F100 F200 alpha", 0.505, 12.032),
        ("evaporator-steam-price", "F2 F100 F200 F5 alpha", 0.383, 10.275),
        ("evaporator-steam-price", "P2 T2 T3 F2 F100 T201 F5 F200 F1 alpha", 0.224, 9.325),
    ] {
        let found = named(&case(name), names, Combination::Optimal).selection;
        assert_close(found.average_loss, average, 0.005, names);
        assert_close(found.worst_loss, worst, 0.005, names);
    }
}

/// The paper's `H` looks nothing like ours, which has other multiples of the same rows.
#[test]
fn kariwala_2008_printed_h_is_optimal_to_its_three_digits() {
    let options = EvaluateOptions::new().h(ndarray::array![[0.157, 0.986, -0.044], [0.988, -0.158, 0.0]]);
    let found = evaluate(&case("evaporator-exact"), &["F2", "F100", "F200"], &options).unwrap();
    assert_close(found.selection.average_loss, found.optimal.average_loss, 1e-3, "average");
    assert_close(found.selection.worst_loss, found.optimal.worst_loss, 1e-3, "worst");
}
