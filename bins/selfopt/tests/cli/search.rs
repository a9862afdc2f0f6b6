//! `search`, `curve` and `verify`, and the shape of what they print.

use serde_json::json;

use crate::shell::{Shell, assert_close, items, number, subset};

#[test]
fn the_first_command_of_the_readme() {
    let run = Shell::new().run("search evaporator.toml -n 3");
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
    let readme = include_str!("../../../../README.md");
    let (heading, answer) = run.stdout.split_once('\n').unwrap();
    assert!(heading.contains("proved optimal") && answer.contains("F2, F100, F200"), "{run:?}");
    assert!(readme.contains(answer), "the README shows something else than\n{answer}");
}

#[test]
fn json_has_the_promised_fields() {
    let found = Shell::new().json("search evaporator.toml -n 3 --top 2");
    let fields = ["format_version", "criterion", "uncertainty", "n", "status"].map(|key| found[key].clone());
    assert_eq!(json!(fields), json!([1, "average", "ball", 3, "optimal"]));
    assert!(number(&found["gap"]) <= 1e-9 && number(&found["nodes"]) > 0.0 && number(&found["seconds"]) > 0.0);
    let [best, second] = items(&found["results"]) else { panic!("{found}") };
    assert_eq!(subset(best), "F2,F100,F200");
    assert_close(&found["lower_bound"], number(&best["average_loss"]), 1e-8);
    assert!(number(&best["average_loss"]) < number(&second["average_loss"]));
    assert_eq!(items(&best["H"]).iter().map(|row| items(row).len()).collect::<Vec<_>>(), [3, 3]);
}

#[test]
fn the_default_size_is_the_number_of_inputs_and_an_infinite_loss_is_null() {
    let found = Shell::new().json("search evaporator.toml --uncertainty normal");
    assert_eq!(subset(&found["results"][0]), "F3,F200");
    assert!(found["results"][0]["worst_loss"].is_null());
}

#[test]
fn csv_keeps_every_digit() {
    let shell = Shell::new();
    let loss = shell.json("search evaporator.toml -n 3")["results"][0]["average_loss"].to_string();
    let csv = shell.ok("search evaporator.toml -n 3 --top 4 --format csv");
    assert_eq!(csv.lines().count(), 5);
    assert!(csv.contains(&format!("\n3,1,\"F2, F100, F200\",{loss},")), "{csv}");
}

#[test]
fn a_curve_holds_the_search_of_each_size_and_criterion() {
    let shell = Shell::new();
    let curve = shell.json("curve evaporator.toml --sizes 3..5 --criterion both");
    assert_eq!(items(&curve["sizes"]).len(), 6);
    for size in items(&curve["sizes"]) {
        let (n, criterion) = (&size["n"], size["criterion"].as_str().unwrap());
        let alone = shell.json(&format!("search evaporator.toml -n {n} --criterion {criterion}"));
        assert_eq!(size["results"], alone["results"]);
    }
    let table = shell.run("curve evaporator.toml --criterion average,worst");
    assert!(table.stdout.contains("F2, T201, F3, F200") && table.stdout.contains("F2, F100, T201, F3\n"), "{table:?}");
    assert!(table.stderr.contains("n + nd") && table.stderr.contains("--uncertainty box"));
    assert_eq!(shell.run("curve evaporator.toml --uncertainty box").stderr, "");
}

#[test]
fn every_method_verifies_under_constraints() {
    let shell = Shell::new();
    for method in ["auto", "bidirectional", "downward", "upward"] {
        let check = shell.json(&format!("verify evaporator.toml -n 4 --top 3 --exclude F2 --method {method}"));
        assert_eq!(check["agrees"], true);
        assert_eq!(check["enumeration"]["nodes"], 126, "9 choose 4");
        assert_eq!(check["search"]["results"], check["enumeration"]["results"]);
    }
    assert!(shell.ok("verify evaporator.toml").contains("agrees with enumeration"));
    assert_eq!(shell.ok("verify evaporator.toml --format csv").matches(",true\n").count(), 2);
}

#[test]
fn verify_recomputes_in_high_precision_and_on_lapack_when_it_is_built_in() {
    let shell = Shell::new();
    let check = shell.json("verify evaporator.toml -n 3");
    assert_eq!(shell.ok("verify evaporator.toml -n 3").contains("LAPACK agree"), cfg!(feature = "lapack"));
    assert!(shell.ok("verify evaporator.toml -n 3 --top 4").contains("in high precision agree on 4 subsets"));
    assert_close(&check["textbook"][0]["worst_loss"], number(&check["search"]["results"][0]["worst_loss"]), 1e-12);
}

#[test]
fn completions_know_the_commands_and_their_choices() {
    let script = Shell::new().ok("completions bash");
    assert!(["evaluate", "--time-limit", "nullspace"].iter().all(|word| script.contains(word)));
}

#[test]
fn the_equations_as_printed_attain_the_loss() {
    let shell = Shell::new().with("cases/awkward-tiny-noise.json").with("cases/awkward-mixed-noise.json");
    for model in ["evaporator.toml", "awkward-tiny-noise.json", "awkward-mixed-noise.json"] {
        let best = &shell.json(&format!("search {model} -n 6"))["results"][0];
        let table = shell.ok(&format!("search {model} -n 6"));
        let rows: Vec<String> = table.split(" = ").skip(1).map(|sum| coefficients(sum, &subset(best))).collect();
        let printed = shell.json(&format!("evaluate {model} --subset {} --h {}", subset(best), rows.join(";")));
        assert_close(&printed["average_loss"], number(&best["average_loss"]), 1e-3);
    }
}

/// The coefficient of each of `names` in a printed sum, joined by commas.
fn coefficients(sum: &str, names: &str) -> String {
    let sum = sum.replace("- ", "-").replace("+ ", "");
    let words: Vec<&str> = ["start"].into_iter().chain(sum.split_whitespace()).collect();
    let coefficient = |name: &str| match words.windows(2).find(|pair| pair[1].trim_start_matches('-') == name) {
        Some([_, term]) if term.starts_with('-') => -1.0,
        Some(pair) => pair[0].parse().unwrap_or(1.0),
        None => 0.0,
    };
    names.split(',').map(|name| coefficient(name).to_string()).collect::<Vec<_>>().join(",")
}

#[test]
fn a_proof_within_a_wide_gap_is_not_called_optimal() {
    let shell = Shell::new();
    for line in ["search evaporator.toml -n 4 --gap 0.5", "curve evaporator.toml --gap 0.5"] {
        let table = shell.ok(line);
        assert!(table.contains("proved within") && !table.contains("proved optimal"), "{table}");
    }
}
