//! `selfopt stress`.

use crate::shell::{Shell, items, number};

#[test]
fn a_short_sweep_finds_nothing_wrong() {
    let report = Shell::new().json("stress --plants 80");
    assert_eq!([&report["plants"], &report["enumerated"], &report["mismatches"]], [80, 80, 0]);
    let runs = items(&report["runs"]);
    assert_eq!(runs.len(), 80 * 4 * 2);
    for (key, kinds) in [("family", 14), ("criterion", 4), ("method", 4), ("threads", 2)] {
        let seen: std::collections::HashSet<_> = runs.iter().map(|run| &run[key]).collect();
        assert_eq!(seen.len(), kinds, "{key}");
    }
    assert!(!cfg!(target_os = "linux") || runs.iter().all(|run| number(&run["peak_memory"]) > 1e5));
}

#[test]
fn each_runs_command_repeats_its_search() {
    let shell = Shell::new();
    for run in items(&shell.json("stress --plants 24 --seed 5 --method bidirectional --threads 1")["runs"]) {
        let command = run["command"].as_str().unwrap().replace("selfopt ", "");
        let (generate, verify) = command.split_once(" | ").unwrap();
        shell.write("plant.toml", shell.ok(generate));
        let again = &shell.run(&format!("{} --format json", verify.replace(" - ", " plant.toml "))).json()["search"];
        assert_eq!((&again["nodes"], &again["status"]), (&run["nodes"], &run["status"]), "{command}");
    }
}

#[test]
fn a_run_out_of_time_is_unproved_and_not_wrong() {
    let line = "stress --plants 1 --family random --ny 120 --nu 30 --nd 10 -n 30 --no-constraints --time-limit 0.05";
    let report = Shell::new().json(&format!("{line} --method auto --threads 1 --criterion average"));
    assert_eq!([&report["enumerated"], &report["mismatches"]], [0, 0]);
    assert!(report["runs"][0]["status"] == "time_limit" && number(&report["runs"][0]["gap"]) > 0.0);
}
