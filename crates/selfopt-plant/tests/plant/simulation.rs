use selfopt_plant::{PlantErrorKind, Scenario, SimulateOptions, Simulation, Structure, ValidateOptions};

use crate::{assert_near, fixture, linearize, optimal};

/// A lag of 5 behind a lag of a nanosecond, seen through an implicit equation.
fn lag(limits: &str, tuning: &str, options: SimulateOptions) -> Simulation {
    let local = linearize(&format!(
        r#"cost = "x^2"
        inputs.u = {{ start = 0{limits} }}
        disturbances.d = {{ nominal = 0, range = 1 }}
        states.fast = {{ start = 0, derivative = "1e9*(u + d - fast)" }}
        states.x = {{ start = 0, derivative = "(fast - x)/5" }}
        unknowns.y = 0
        equations.sensor = "y + y^3 = x + x^3"
        measurements.y = 0.1
        loops.main = {{ controls = "c1", manipulates = "u", {tuning} }}"#
    ));
    local.simulate(&Structure::measurements(["y"]), &options).unwrap()
}

fn over(duration: f64) -> SimulateOptions {
    SimulateOptions::default().duration(duration).samples(50)
}

#[test]
fn a_stiff_pi_loop_follows_its_closed_form() {
    let run = lag("", "gain = 5, integral_time = 5", over(100.0).step("d", 3.0, 1.0));
    for (time, y) in run.time.iter().zip(run.values("c1").unwrap()) {
        let since = (time - 3.0).max(0.0);
        assert_near(*y, ((-since / 5.0).exp() - (-since).exp()) / 4.0, 1e-7);
    }
    assert_near(run.total_cost, (2.5 - 2.0 / 1.2 + 0.5) / 16.0, 1e-7);
}

#[test]
fn an_unstable_loop_is_told_from_a_stable_one_at_the_margin() {
    // Three equal lags under proportional control are stable for gains from -1 to 8. Nothing holds the level.
    let local = linearize(
        r#"cost = "x3^2"
        inputs = { u = 0, out = 1 }
        states.x1 = { start = 0, derivative = "u - x1" }
        states."x[i = 2..3]" = { start = 0, derivative = "x[i - 1] - x[i]" }
        states.level = { start = 1, derivative = "1 + u - out" }
        measurements.x3 = 1
        loops.main = { controls = "c1", manipulates = "u", gain = 1 }"#,
    );
    for (gain, stable) in [(-1.01, false), (-0.99, true), (0.0, true), (7.9, true), (8.1, false), (1e3, false)] {
        for duration in [10.0, 1e4] {
            let run = local.simulate(&Structure::measurements(["x3"]), &over(duration).tune("main", gain, None));
            assert_eq!(run.unwrap().stable, Some(stable), "gain {gain} over {duration}");
        }
    }
}

#[test]
fn anti_windup_leaves_a_limit_at_once() {
    let steps = over(100.0).step("d", 0.0, 1.0).step("d", 60.0, 0.0);
    let [quick, wound] = ["", ", tracking_time = 1e9"]
        .map(|extra| lag(", min = -0.5", &format!("gain = 5, integral_time = 5{extra}"), steps.clone()));
    assert_near(quick.values("u").unwrap()[29], -0.5, 1e-12);
    assert!(quick.excursions.is_empty() && quick.saturated[0].1 > 0.5);
    assert!(quick.values("c1").unwrap()[50].abs() < 1e-3 && wound.values("c1").unwrap()[50] < -0.4);
}

#[test]
fn random_disturbances_and_noise_have_their_size_and_follow_the_seed() {
    let wandering = over(600.0).samples(600).random("d", 1.0, 0.0);
    let run = lag("", "gain = 0", wandering.clone());
    let variance = |values: &[f64]| values.iter().map(|v| v * v).sum::<f64>() / values.len() as f64;
    let drawn = run.values("d").unwrap();
    assert_near(variance(drawn), 1.0 / 3.0, 0.05);
    assert_ne!(lag("", "gain = 0", wandering.seed(1)).values("d"), Some(drawn));

    let filtered = lag("", "gain = 0", over(50.0).random("d", 1.0, 2.0));
    let filtered = filtered.values("d").unwrap();
    (1..=50).for_each(|k| assert_near(filtered[k], drawn[k] + (filtered[k - 1] - drawn[k]) * (-0.5_f64).exp(), 1e-12));

    let noisy = lag("", "gain = 1", over(600.0).samples(600).noise_interval(1.0));
    let noise: Vec<f64> =
        noisy.values("u").unwrap().iter().zip(noisy.values("c1").unwrap()).map(|(u, y)| u + y).collect();
    assert_near(variance(&noise), 0.01 / 3.0, 0.0005);
}

#[test]
fn the_closed_loop_settles_where_validation_says() {
    type Case<'a> = (&'a str, &'a [&'a str], &'a str, f64, &'a [&'a str]);
    let cases: [Case<'_>; 9] = [
        ("evaporator", &["F3", "F200"], "X1", 5.25, &[]),
        ("evaporator", &["F2", "F100", "F200"], "T200", 30.0, &[]),
        ("evaporator", &["F2", "F100", "F200"], "X1", 4.75, &["P2"]),
        ("evaporator", &["F2", "T201", "F3", "F200"], "X1", 4.75, &["P2"]),
        ("evaporator-steam-price", &["F2", "F100", "F200", "alpha"], "alpha", 540.0, &["P2"]),
        ("evaporator", &[], "X1", 5.1, &[]),
        ("evaporator-cao", &["F200/F1"], "F1", 8.0, &["P2"]),
        ("reactor", &["CA", "T", "CBi"], "CBi", 0.3, &[]),
        ("column", &["T12", "T30"], "zF", 0.52, &[]),
    ];
    for (name, subset, disturbance, value, cascades) in cases {
        let local = linearize(&fixture(name));
        let structure = if subset.is_empty() { Structure::gradient() } else { optimal(&local, subset) };
        let scenario = Scenario::new("step").set(disturbance, value);
        let options = ValidateOptions::default().scenarios([scenario]).cascades(cascades.iter().copied());
        let steady = local.validate(&structure, &options).unwrap().mean_cost;
        let run = local.simulate(&structure, &over(30_000.0).step(disturbance, 1.0, value)).unwrap();
        assert_near(run.values("cost").unwrap()[50], steady, 1e-6 * steady.abs());
    }
}

#[test]
fn a_run_that_cannot_be_made_says_why() {
    let local = linearize(&fixture("reactor"));
    let cases = [
        (SimulateOptions::default(), "duration: missing"),
        (over(f64::NAN), "duration"),
        (over(1.0).samples(0), "samples"),
        (over(1.0).step("CA", 0.0, 1.0), "unknown disturbance"),
        (over(1.0).step("CAi", -1.0, 1.0), "a time from 0"),
        (over(1.0).random("CAi", 0.0, 1.0), "interval"),
        (over(1.0).random("CAi", 1.0, 1.0).step("CAi", 0.0, 1.0), "another signal"),
        (over(1.0).noise_interval(1e-12), "interval"),
        (over(1.0).tune("econmy", 1.0, None), "did you mean \"economy\""),
    ];
    for (options, words) in cases {
        let error = local.simulate(&Structure::measurements(["T"]), &options).unwrap_err();
        assert!(error.kind() == PlantErrorKind::Option && error.message().contains(words), "{words}: {error}");
    }
    let error = linearize(&fixture("blender")).simulate(&Structure::measurements(["m1"]), &over(1.0)).unwrap_err();
    assert!(error.message().contains("no loop controls c1"), "{error}");

    let local = linearize(
        r#"cost = "x^2"
        inputs.u = 0
        disturbances.d = { nominal = 0, range = 1 }
        states.x = { start = 0, derivative = "u + d - x" }
        measurements.x = 1
        loops.main = { controls = "c1", manipulates = "u", gain = -20 }"#,
    );
    let error = local.simulate(&Structure::measurements(["x"]), &over(1000.0).step("d", 0.0, 1.0)).unwrap_err();
    assert!(error.kind() == PlantErrorKind::NoConvergence && error.message().contains("wrong sign"), "{error}");
}
