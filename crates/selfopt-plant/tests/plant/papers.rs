//! The figures here are printed in the papers that the fixtures name.

use ndarray::array;
use selfopt_loss::{EvaluateOptions, evaluate};
use selfopt_plant::{Scenario, SimulateOptions, Structure, ValidateOptions};

use crate::{assert_near, fixture, linearize, optimal, value};

#[test]
fn kariwala_optimum_and_matrices() {
    let local = linearize(&fixture("evaporator"));
    assert_near(local.cost, -582.233, 5e-4);
    assert_near(value(&local, "F200"), 217.739, 5e-4);
    assert_near(value(&local, "F1"), 9.469, 5e-4);
    let active: Vec<&str> = local.active_constraints.iter().map(|active| &*active.constraint).collect();
    assert_eq!(active, ["L2 = 1", "X2 >= 35.5", "P100 <= 400"]);
    assert!(local.warnings[0].contains("P2 >= 40 becomes active"), "{:?}", local.warnings);
    let data = local.model.data();
    let printed = [
        (data.juu.clone(), array![[0.006, -0.133], [-0.133, 16.737]]),
        (data.jud.clone(), array![[0.023, 0.0, -0.001], [-158.373, -1.161, 1.484]]),
        (data.gy.clone(), array![[-0.093, 11.678], [-0.052, 6.559], [-0.047, 5.921], [0.0, 0.141], [-0.001, 1.115]]),
        (data.gyd.clone(), array![[-3.626, 0.0, 1.972], [-2.036, 0.0, 1.108], [-1.838, 0.0, 1.0], [0.267, 0.0, 0.0]]),
    ];
    for (ours, printed) in printed {
        ours.unwrap().iter().zip(&printed).for_each(|(ours, printed)| assert_near(*ours, *printed, 5e-4));
    }
    let best = evaluate(&local.model, &["F3", "F200"], &EvaluateOptions::default()).unwrap().selection;
    assert_near(best.worst_loss, 56.713, 5e-4);
    assert_near(best.average_loss, 3.808, 5e-4);
}

#[test]
fn kariwala_table_4() {
    let local = linearize(&fixture("evaporator"));
    let rows = [
        (["F3", "F200"], [53.218, 40.873, 2.476, 2.511, 0.351, 0.360]),
        (["P2", "T201"], [53.521, 41.167, 3.167, 3.193, 9.593, 6.489]),
    ];
    for (subset, printed) in rows {
        let validation = local.validate(&Structure::measurements(subset), &ValidateOptions::default()).unwrap();
        let names = ["X1+", "X1-", "T1+", "T1-", "T200+", "T200-"];
        for ((outcome, name), printed) in validation.scenarios.iter().zip(names).zip(printed) {
            assert_eq!(outcome.name, name);
            assert_near(outcome.loss.unwrap(), printed, 0.002);
        }
    }
}

#[test]
fn cao_optimum_and_equation_32() {
    let local = linearize(&fixture("evaporator-cao"));
    assert_near(local.cost, 6178.25, 5e-3);
    assert_near(value(&local, "F200"), 230.535, 5e-4);
    let options = ValidateOptions::default().show(["T201", "T200", "F200", "F1", "F3", "T100", "T2"]);
    for outcome in local.validate(&Structure::measurements(["T201"]), &options).unwrap().scenarios {
        let [t201, t200, f200, f1, f3, t100, t2] = std::array::from_fn(|i| outcome.values[i].1);
        let bracket = 6.306 * (0.16 * (f1 + f3) + 0.07 * f1) / (t100 - t2) + 42.0 * f1 / 36.6;
        let falling = 0.5538 * (t201 - t200) / f200 * bracket;
        // The printed constants have four digits.
        assert_near(outcome.gradient[0], 0.6 - falling, 2e-4 * falling.abs());
    }
}

#[test]
fn cao_dynamic_ranking_with_the_pressure_held_at_its_limit() {
    let local = linearize(&fixture("evaporator-cao"));
    let run = |structure: Structure, gain: f64| {
        local.simulate(&structure, &local.plant().simulation().tune("economy", gain, None)).unwrap()
    };
    let gradient = run(Structure::gradient(), -1000.0);
    let [ratio, flow, pressure] = [("F200/F1", -1000.0), ("F200", -10.0), ("P2", 0.0)]
        .map(|(name, gain)| run(Structure::measurements([name]), gain).total_cost);
    assert!(
        ratio < flow && flow < pressure && gradient.total_cost < flow,
        "{} {ratio} {flow} {pressure}",
        gradient.total_cost
    );
    assert_near(gradient.total_cost, ratio, 20.0);
    let low_feed = SimulateOptions::default().duration(300.0).random("X1", 6.0, 2.0).tune("economy", -1000.0, None);
    let low_feed = (0..20).fold(low_feed, |run, k| run.step("F1", 3.0 * f64::from(k), 9.9 - 0.1 * f64::from(k)));
    let gradient = local.simulate(&Structure::gradient(), &low_feed).unwrap();
    let lowest = |name: &str| gradient.values(name).unwrap().iter().copied().fold(f64::INFINITY, f64::min);
    assert_near(lowest("P2 setpoint"), 40.0, 1e-9);
    assert_near(lowest("P2"), 40.0, 0.5);
}

#[test]
fn umar_reactor() {
    let local = linearize(&fixture("reactor"));
    assert_near(value(&local, "Ti"), 424.292, 5e-4);
    assert_near(local.cost, -0.51493, 5e-6);
    for (subset, printed) in [(&["CA", "CB", "T", "Ti"][..], 1.465e-5), (&["CA", "CB", "T", "Ti", "CBi"], 1.856e-6)] {
        let loss = evaluate(&local.model, subset, &EvaluateOptions::default()).unwrap().selection.average_loss;
        assert_near(loss, printed, 0.005 * printed);
    }
}

#[test]
fn umar_feedforward_earns_more_when_the_steam_price_steps() {
    let local = linearize(&fixture("evaporator-steam-price"));
    let profit =
        |subset: &[&str]| -local.simulate(&optimal(&local, subset), &local.plant().simulation()).unwrap().total_cost;
    let feedback = profit(&["P2", "T2", "T3", "F2", "F100", "T201", "F5", "F200", "F1"]);
    assert_near(feedback, 12232.23, 0.01 * 12232.23);
    // The paper's loops earn 13160.95 with feedforward. Ours are tuned otherwise, and come near the optimum of each hour.
    let best = |alpha: f64| {
        let options = ValidateOptions::default().scenarios([Scenario::new("price").set("alpha", alpha)]);
        -local.validate(&Structure::gradient(), &options).unwrap().scenarios[0].optimal_cost.unwrap()
    };
    let (feedforward, ideal) =
        (profit(&["F2", "F100", "F5", "F200", "alpha"]), best(600.0) + 9.0 * best(660.0) + 10.0 * best(540.0));
    assert!(feedforward > 13160.95);
    assert_near(feedforward, ideal, 0.03 * ideal);
}

#[test]
fn skogestad_blending() {
    let local = linearize(&fixture("blender"));
    assert_near(local.cost, 0.13724, 1e-12);
    let options = ValidateOptions::default().scenarios([Scenario::new("97").set("octane3", 97.0)]);
    let hold = |structure: Structure| local.validate(&structure, &options).unwrap().scenarios.remove(0);
    assert_near(hold(Structure::measurements(["m1"])).loss.unwrap(), 0.00036, 1e-12);
    assert_eq!(hold(Structure::measurements(["m2"])).violations[0].constraint, "m1 >= 0");
    let m3 = hold(Structure::measurements(["m3"]));
    assert_near(m3.cost.unwrap() - m3.optimal_cost.unwrap(), 0.00582, 5e-6);
    assert_eq!((m3.loss, &*m3.violations[0].constraint), (None, "m1 <= 0.4"));
    assert_near(hold(Structure::combination(["m1", "m2"], array![[1.0, -0.496]])).loss.unwrap(), 0.0, 1e-9);
    local
        .model
        .f()
        .column(1)
        .iter()
        .zip([2.0, -0.8, -1.2])
        .for_each(|(ours, printed)| assert_near(*ours, printed, 1e-9));
}
