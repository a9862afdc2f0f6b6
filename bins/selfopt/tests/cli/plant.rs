use crate::shell::{Shell, assert_close, items, number, subset};

/// The plant takes the place of the model of the same name.
fn shell() -> Shell {
    Shell::new().with("plants/evaporator.toml")
}

#[test]
fn linearize_prints_the_optimum_and_writes_a_model_that_searches_as_the_plant_does() {
    let shell = shell();
    let run = shell.run("linearize evaporator.toml -o model.mat");
    for words in ["least cost -582.2331", "2 degrees of freedom left (F200, F1)", "X2 >= 35.5", "P100 <= 400"] {
        assert!(run.stdout.contains(words), "{words}: {run:?}");
    }
    assert!(run.stderr.contains("warning: the active set changes: P2 >= 40"), "{run:?}");
    let [model, plant] = ["model.mat", "evaporator.toml"].map(|file| shell.json(&format!("search {file} -n 3")));
    assert_eq!(model["results"], plant["results"]);
    assert_close(&plant["results"][0]["average_loss"], 0.652, 0.005);

    // The loss does not depend on which inputs are called free.
    shell.write("other.toml", shell.ok("linearize evaporator.toml --free-inputs F3,F200 -o -"));
    let other = shell.json("search other.toml -n 3");
    assert_close(&other["results"][0]["average_loss"], number(&plant["results"][0]["average_loss"]), 1e-9);
    assert_close(
        &shell.json("linearize evaporator.toml --set X1=4.75 --free-inputs F200")["variables"]["P2"],
        40.0,
        1e-12,
    );
    assert!(shell.ok("linearize evaporator.toml --format csv").contains("\nfree_input,F200,217.739"));
}

#[test]
fn validate_shows_an_infeasible_scenario_in_every_format() {
    let (shell, line) = (shell(), "validate evaporator.toml --subset F2,F100,F200 --no-errors --show P2");
    let found = shell.json(line);
    let (scenarios, thin) = (items(&found["scenarios"]), &found["scenarios"][1]);
    assert!(thin["name"] == "X1-" && thin["feasible"] == false && thin["loss"].is_null() && found["infeasible"] == 1);
    assert_close(&found["mean_loss"], scenarios.iter().filter_map(|s| s["loss"].as_f64()).sum::<f64>() / 5.0, 1e-12);
    assert!(shell.ok(line).contains("breaks P2 >= 40"));
    let csv = shell.ok(&format!("{line} --format csv"));
    assert!(csv.lines().nth(2).unwrap().starts_with("X1-,false,,") && csv.lines().count() == 7, "{csv}");

    let held = shell.json(&format!("{line} --cascade P2"));
    assert_eq!(held["infeasible"], 0);
    assert_close(&held["scenarios"][1]["values"]["P2"], 40.0, 1e-12);
}

#[test]
fn scenarios_come_from_the_file_or_the_command_line() {
    let line = "validate evaporator.toml --subset F3,F200 --all-scenarios --scenario summer --scenario T1=48,T200=30";
    let found = shell().json(&format!("{line} --monte-carlo 2"));
    let scenarios = items(&found["scenarios"]);
    assert_eq!(scenarios.len(), 6);
    assert!(number(&scenarios[0]["loss"]) > 1.0 && scenarios[2..4].iter().all(|s| s["loss"] == scenarios[0]["loss"]));
}

#[test]
fn the_plant_ranks_the_winners_otherwise_than_the_local_model() {
    let (shell, line) = (shell(), "validate evaporator.toml -n 4 --top 3 --cascade P2 --monte-carlo 200");
    let found = shell.json(line);
    let results = items(&found["results"]);
    // Kariwala (2008) recommends this subset, the local runner-up.
    assert!(subset(&results[0]) == "F2,F100,F5,F200" && results[0]["local_rank"] == 2);
    assert!(results.len() == 3 && results.is_sorted_by_key(|result| number(&result["mean_loss"])));
    assert!(shell.ok(&format!("{line} --format csv")).contains("\n1,\"F2, F100, F5, F200\","));
    assert!(shell.ok(line).contains("ranked on the nonlinear plant over 200 scenarios"));
}

#[test]
fn simulate_writes_its_samples_and_a_plot() {
    let shell = shell();
    let line = "simulate evaporator.toml -n 3 --duration 100 --samples 4 --step T1=45@30 --show T2";
    let found = shell.json(&format!("{line} -o run.csv --plot run.svg"));
    assert_eq!((subset(&found), &found["stable"]), ("F2,F100,F200".to_owned(), &true.into()));
    assert_close(&found["total_cost"], number(&found["mean_cost"]) * 100.0 / 60.0, 1e-12);
    let csv = shell.read("run.csv");
    let column = |name: &str| {
        let at = csv.lines().next().unwrap().split(',').position(|heading| heading == name).unwrap();
        csv.lines().skip(1).map(|row| row.split(',').nth(at).unwrap().parse().unwrap()).collect::<Vec<f64>>()
    };
    assert_eq!([column("time"), column("T1")], [[0.0, 25.0, 50.0, 75.0, 100.0], [40.0, 40.0, 45.0, 45.0, 45.0]]);
    let svg = shell.read("run.svg");
    assert!(svg.contains(">P2 setpoint<") && svg.contains(">T2<") && !svg.contains(">P100<"), "{svg}");

    let run = shell.run(&format!("{line} --tune level=200,5"));
    assert!(run.stderr.contains("unstable"), "{run:?}");
}

#[test]
fn mistakes_name_their_cause_and_write_nothing() {
    let shell = shell().with("cases/toy.json");
    let plant = shell.read("evaporator.toml");
    shell.write("typo.toml", plant.replace("Q100/36.6", "Q10/36.6"));
    shell.write("tight.toml", plant.replace("40 <= P2 <= 80", "F200 >= 500"));
    shell.refuses("linearize typo.toml -o model.json", 1, &["typo.toml: line 30", "did you mean \"Q100\""]);
    shell.refuses("linearize tight.toml -o model.json", 1, &["tight.toml: infeasible", "F200 >= 500", "F200 <= 400"]);
    assert!(!shell.path("model.json").exists());
    shell.refuses("validate toy.json", 1, &["holds a local model"]);
    shell.refuses("linearize absent.toml", 1, &["absent.toml"]);
    let usage = [
        ("linearize evaporator.toml -o evaporator.toml", "the plant itself"),
        ("linearize evaporator.toml --set X9=1", "unknown parameter or disturbance"),
        ("linearize evaporator.toml --free-inputs F200", "2 degrees of freedom"),
        ("validate evaporator.toml --subset F3,F9", "F9"),
        ("validate evaporator.toml --subset F3,F200 -n 3", "cannot be used with"),
        ("validate evaporator.toml --gradient --require F3", "cannot be used with"),
        ("validate evaporator.toml --scenario winter", "\"summer\""),
        ("validate evaporator.toml --monte-carlo 0", "expected 1 to"),
        ("simulate evaporator.toml --step X1", "X1=5.2@60"),
        ("simulate evaporator.toml --plot run.png", ".svg"),
    ];
    usage.into_iter().for_each(|(line, words)| shell.refuses(line, 2, &[words]));
    assert_eq!(shell.read("evaporator.toml"), plant);
}
