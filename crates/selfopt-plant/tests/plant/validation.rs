use ndarray::array;
use selfopt_loss::{Combination, EvaluateOptions, Uncertainty, evaluate};
use selfopt_plant::{PlantErrorKind, Scenario, Structure, ValidateOptions};

use crate::{assert_near, fixture, linearize, optimal};

/// Linear with a quadratic cost, so the local model is exact.
const QUADRATIC: &str = r#"cost = "(u - a)^2 + 2*(v - u + b)^2 + u*b"
    inputs = { u = 0, v = 0 }
    disturbances.a = { nominal = 1, range = 0.5, error = 0.05 }
    disturbances.b = { nominal = 2, range = 0.3 }
    measurements = { u = 0.1, "v + b" = 0.2, "u + v - a" = 0.1 }
    "#;

#[test]
fn random_losses_average_to_the_local_loss_of_each_distribution() {
    let (local, subset) = (linearize(QUADRATIC), ["u", "v + b", "u + v - a", "a"]);
    for &distribution in Uncertainty::ALL {
        let selection =
            evaluate(&local.model, &subset, &EvaluateOptions::default().uncertainty(distribution)).unwrap().selection;
        let options = ValidateOptions::default().monte_carlo(4000).distribution(distribution);
        let validation = local.validate(&Structure::from(&selection), &options).unwrap();
        validation.scenarios.iter().for_each(|outcome| assert_near(outcome.loss.unwrap(), outcome.local_loss, 1e-11));
        assert_near(validation.mean_loss, selection.average_loss, 4.0 * validation.std_loss / 4000_f64.sqrt());
    }
}

#[test]
fn draws_depend_on_the_seed_alone() {
    let local = linearize(&fixture("evaporator"));
    let run = |subset: &[&str], seed: u64, threads: usize| {
        local
            .validate(&optimal(&local, subset), &ValidateOptions::default().monte_carlo(40).seed(seed).threads(threads))
            .unwrap()
    };
    let (pair, triple) = (run(&["F3", "F200"], 1, 1), run(&["F2", "F100", "F200"], 1, 2));
    assert_eq!(pair, run(&["F3", "F200"], 1, 3));
    assert_ne!(pair.mean_loss, run(&["F3", "F200"], 2, 1).mean_loss);
    for (a, b) in pair.scenarios.iter().zip(&triple.scenarios) {
        assert_eq!((&a.disturbances, a.errors[1]), (&b.disturbances, b.errors[2]));
    }
}

#[test]
fn an_infeasible_scenario_is_listed_but_not_averaged() {
    let local = linearize(&fixture("evaporator"));
    let validation =
        local.validate(&optimal(&local, &["F2", "F100", "F200"]), &ValidateOptions::default().errors(false)).unwrap();
    let thin = &validation.scenarios[1];
    assert_eq!((&*thin.name, thin.feasible(), validation.infeasible), ("X1-", false, 1));
    assert_eq!(thin.violations[0].constraint, "P2 >= 40");
    assert_near(thin.violations[0].value, 33.0, 0.5);
    assert_near(thin.cost.unwrap() - thin.optimal_cost.unwrap(), -8.4, 0.1);
    assert_near(
        validation.mean_loss,
        validation.scenarios.iter().filter_map(|outcome| outcome.loss).sum::<f64>() / 5.0,
        1e-12,
    );
}

#[test]
fn a_cascade_holds_the_limit_and_the_other_variable() {
    let local = linearize(&format!("{QUADRATIC}constraints.top = \"u + v <= 0\""));
    let structure = Structure::measurements(["u", "v + b"]);
    // The optimum is u = 0 and v = -2. At b = -1 holding both would put v at 1.
    for (cascade, expected) in [("top=c1", [-1.0, 1.0]), ("u + v=c2", [0.0, 0.0])] {
        let scenarios = [Scenario::new("far").set("b", -1.0), Scenario::new("near").set("b", 1.0)];
        let options = ValidateOptions::default().scenarios(scenarios).cascades([cascade]).show(["u", "v"]);
        let outcomes = local.validate(&structure, &options).unwrap().scenarios;
        assert_eq!((outcomes[0].held_at.len(), outcomes[1].held_at.len()), (1, 0));
        outcomes[0].values.iter().zip(expected).for_each(|((_, found), expected)| assert_near(*found, expected, 1e-10));
    }
}

#[test]
fn giving_way_together_reaches_the_constrained_optimum_whatever_the_rows_of_h() {
    let limits = "constraints = { top = \"u + v <= 0\", side = \"u <= 1\", again = \"2*u + 2*v <= -0.5\" }";
    let local = linearize(
        &format!("{QUADRATIC}{limits}").replace("range = 0.5", "range = 4").replace("range = 0.3", "range = 4"),
    );
    let options = ValidateOptions::default().monte_carlo(200).errors(false).cascades(["top", "side", "again"]);
    let (names, exact) =
        (["u", "v + b", "u + v - a", "a"], EvaluateOptions::default().combination(Combination::Nullspace));
    let h = evaluate(&local.model, &names, &exact).unwrap().selection.h;
    let mixed = Structure::combination(names, array![[1.0, 2.0], [-30.0, 1.0]].dot(&h));
    for structure in [Structure::gradient(), Structure::combination(names, h), mixed] {
        let validation = local.validate(&structure, &options).unwrap();
        assert!((0..=2).all(|count| validation.scenarios.iter().any(|outcome| outcome.held_at.len() == count)));
        assert_eq!(validation.infeasible, 0);
        assert_near(validation.max_loss, 0.0, 1e-9);
    }
    let single = local.validate(&Structure::gradient(), &options.cascades(["again=c1", "side=c2"])).unwrap();
    assert!(single.max_loss > 0.1);
}

#[test]
fn the_gradient_with_a_cascade_is_optimal_everywhere() {
    let local = linearize(&fixture("evaporator-cao"));
    let validation =
        local.validate(&Structure::gradient(), &ValidateOptions::default().monte_carlo(200).cascades(["P2"])).unwrap();
    assert!(validation.scenarios.iter().any(|outcome| outcome.held_at == ["P2 >= 40"]));
    assert_eq!(validation.infeasible, 0);
    assert_near(validation.max_loss, 0.0, 1e-7);
}

#[test]
fn an_error_in_the_gradient_costs_its_square_over_twice_the_curvature() {
    let local = linearize("cost = \"3*(u - 1)^2\"\ninputs.u = 0\nmeasurements.u = 1");
    let options = ValidateOptions::default().scenarios([Scenario::new("biased").set("error:c1", 0.6)]);
    assert_near(local.validate(&Structure::gradient(), &options).unwrap().mean_loss, 0.36 / 12.0, 1e-12);
}

#[test]
fn a_setpoint_out_of_reach_has_no_steady_state() {
    let local = linearize(
        "cost = \"(u - 1)^2\"\ninputs.u = 2\ndisturbances.d = { nominal = 0, range = 2 }\nmeasurements.\"u^2 + d\" = 0",
    );
    let outcomes =
        local.validate(&Structure::measurements(["u^2 + d"]), &ValidateOptions::default()).unwrap().scenarios;
    assert!(outcomes[0].problem.as_ref().unwrap().contains("no steady state"));
    assert_near(outcomes[1].loss.unwrap(), (3_f64.sqrt() - 1.0).powi(2), 1e-12);
}

#[test]
fn a_cascade_takes_a_setpoint_out_of_reach_to_its_limit() {
    let local = linearize(
        r#"cost = "(u - 1)^2"
        inputs.u = { start = 2, min = -1, max = 3 }
        disturbances.d = { nominal = 0, range = 2 }
        measurements."u^2 + d" = 0"#,
    );
    let options = ValidateOptions::default().cascades(["u"]);
    let outcome = local.validate(&Structure::measurements(["u^2 + d"]), &options).unwrap().scenarios.remove(0);
    assert_eq!(outcome.held_at, ["u >= -1"]);
    assert_near(outcome.loss.unwrap(), 4.0, 1e-10);
}

#[test]
fn questions_that_do_not_fit_the_plant_are_refused() {
    let local = linearize(&fixture("evaporator"));
    let (pair, plain) = (Structure::measurements(["F3", "F200"]), ValidateOptions::default);
    let cases = [
        (Structure::measurements(["F3"]), plain(), "expected 2 x 1"),
        (Structure::measurements(["F3", "F9"]), plain(), "unknown measurement"),
        (Structure::measurements(["P2", "T3"]), plain(), "does not fix every free input"),
        (Structure::combination(["F3", "F1"], array![[1.0, 0.0], [f64::NAN, 1.0]]), plain(), "finite"),
        (pair.clone(), plain().monte_carlo(0), "expected 1 to"),
        (pair.clone(), plain().threads(0), "threads"),
        (pair.clone(), plain().cascades(["P3"]), "unknown limit"),
        (pair.clone(), plain().cascades(["purity"]), "held already"),
        (pair.clone(), plain().cascades(["P2=c3"]), "c1 to c2"),
        (pair.clone(), plain().cascades(["F3=c2"]), "c2 does not move F3"),
        (pair.clone(), plain().show(["Q300"]), "unknown name"),
        (pair.clone(), plain().scenarios([Scenario::new("s").set("F1", 9.0)]), "unknown disturbance"),
        (pair, plain().scenarios([Scenario::new("s").set("error:c3", 1.0)]), "the last is c2"),
    ];
    for (structure, options, words) in cases {
        let error = local.validate(&structure, &options).unwrap_err();
        assert!(error.kind() == PlantErrorKind::Option && error.message().contains(words), "{words}: {error}");
    }
}

#[test]
fn validating_together_gives_what_each_gives_alone() {
    let local = linearize(&fixture("evaporator"));
    let structures =
        [optimal(&local, &["F3", "F200"]), optimal(&local, &["F2", "F100", "F200"]), Structure::gradient()];
    let draws = || ValidateOptions::default().monte_carlo(20);
    for options in [ValidateOptions::default(), draws(), draws().distribution(Uncertainty::Ball)] {
        let alone = structures.each_ref().map(|structure| local.validate(structure, &options).unwrap());
        assert_eq!(local.validate_all(&structures, &options).unwrap(), alone);
    }
}

#[test]
fn a_deadline_or_a_cancellation_keeps_the_same_first_scenarios_of_every_structure() {
    use std::sync::atomic::AtomicBool;
    use std::time::{Duration, Instant};

    let local = linearize(&fixture("evaporator"));
    let structures = [optimal(&local, &["F3", "F200"]), Structure::gradient()];
    let draws = |count: usize| ValidateOptions::default().monte_carlo(count);
    for options in [draws(9).deadline(Instant::now()), draws(9).cancel(AtomicBool::new(true).into())] {
        let cut = local.validate(&structures[0], &options).unwrap();
        assert_eq!((cut.scenarios.len(), cut.skipped, cut.infeasible), (0, 9, 0));
    }
    let soon = draws(500_000).deadline(Instant::now() + Duration::from_millis(50));
    let cut = local.validate_all(&structures, &soon).unwrap();
    let done = cut[0].scenarios.len();
    let whole = local.validate_all(&structures, &draws(done + 1)).unwrap();
    for (cut, whole) in cut.iter().zip(&whole) {
        assert_eq!((&cut.scenarios[..], cut.skipped, whole.skipped), (&whole.scenarios[..done], 500_000 - done, 0));
    }
}
