//! Constraints, feedforward and the selection methods, against the papers where they print a figure.

use serde_json::{Value, json};

use crate::shell::{Shell, assert_close, items, number, subset};

/// The papers computed with more digits than they print.
const PUBLISHED: f64 = 0.005;

fn remove(model: &mut Value, keys: &[&str]) {
    model.as_object_mut().unwrap().retain(|key, _| !keys.contains(&key.as_str()));
}

#[test]
fn yelchuru_2010_with_and_without_sensor_types() {
    let shell = Shell::new();
    for (groups, names, loss) in [
        ("", "F2,F100,T201,F3,F200", 0.3373),
        ("--group pressure=1 --group temperature=2 --group flow=2", "P2,T2,F2,F100,T201", 0.5379),
    ] {
        let best = &shell.json(&format!("search evaporator.toml -n 5 {groups}"))["results"][0];
        assert_eq!(subset(best), names);
        assert_close(&best["average_loss"], loss, 2e-4);
    }
}

#[test]
fn kariwala_2008_theorem_2_keeps_the_worst_case_and_raises_the_average() {
    let shell = Shell::new().with("cases/evaporator-exact.json");
    let found = shell.json("evaluate evaporator-exact.json --subset F2,F100,F200 --combination worst-case");
    assert_close(&found["worst_loss"], number(&found["optimal"]["worst_loss"]), 1e-10);
    assert_close(&found["worst_loss"], 11.636, PUBLISHED);
    assert_close(&found["optimal"]["average_loss"], 0.652, PUBLISHED);
    assert_close(&found["average_loss"], 1.238, PUBLISHED);
}

#[test]
fn umar_2012_feedforward() {
    let shell = Shell::new().with("cases/evaporator-steam-price.json").with("cases/reactor.json");
    for (question, loss) in [
        ("evaporator-steam-price.json -n 9 --exclude alpha", 4.306),
        ("evaporator-steam-price.json -n 10", 0.224),
        ("evaporator-steam-price.json -n 4", 0.505),
        ("evaporator-steam-price.json -n 5", 0.383),
        ("reactor.json -n 4 --exclude CAi,CBi", 1.465e-5),
        ("reactor.json -n 5 --exclude CBi", 2.809e-6),
        ("reactor.json -n 5 --exclude CAi", 1.856e-6),
        ("reactor.json -n 6", 1.182e-6),
    ] {
        assert_close(&shell.json(&format!("search {question}"))["results"][0]["average_loss"], loss, PUBLISHED);
    }
    let table = shell.ok("search evaporator-steam-price.json -n 4");
    assert_eq!(table.lines().filter(|line| line.contains("setpoint") && line.contains("alpha")).count(), 2, "{table}");
    assert!(!table.lines().any(|line| line.contains(" = ") && line.contains("alpha")), "{table}");
}

#[test]
fn max_loss_gives_the_fewest_sensors_or_the_cheapest() {
    let shell = Shell::new();
    let run = shell.run("search evaporator.toml --max-loss 0.5 --format json");
    assert_eq!(subset(&run.json()["results"][0]), "F2,T201,F3,F200");
    assert!(run.stderr.contains("n + nd") && run.stderr.contains("--uncertainty box"), "{run:?}");

    shell.edited("priced.json", |model| model["cost"] = json!([2, 1, 1, 6, 9, 1, 3, 3, 2, 5]));
    let every = shell.json("curve priced.json --method exhaustive --top 300");
    let every = || items(&every["sizes"]).iter().flat_map(|size| items(&size["results"]));
    let least = |key: &str, allowed: &dyn Fn(&&Value) -> bool| {
        every().filter(allowed).map(|entry| number(&entry[key])).fold(f64::INFINITY, f64::min)
    };
    let cheapest = &shell.json("search priced.json --max-loss 0.5")["results"][0];
    assert_close(&cheapest["cost"], least("cost", &|entry| number(&entry["average_loss"]) <= 0.5), 0.0);
    let within = &shell.json("search priced.json -n 3 --budget 9")["results"][0];
    let affordable = |entry: &&Value| items(&entry["indices"]).len() == 3 && number(&entry["cost"]) <= 9.0;
    assert_close(&within["average_loss"], least("average_loss", &affordable), 1e-9);
}

#[test]
fn a_conflict_names_its_constraints_and_no_others() {
    let shell = Shell::new();
    let question = "evaporator.toml -n 4 --require T2,T3 --exclude F1 --group temperature=..1";
    let run = shell.run(&format!("search {question} --format json"));
    assert_eq!((run.status, &run.json()["status"]), (Some(1), &json!("infeasible")));
    assert!(run.stderr.contains("require T2, require T3, group temperature=0..1") && !run.stderr.contains("F1"));
    assert_eq!(shell.run(&format!("verify {question}")).status, Some(1));
    shell.refuses(&format!("export {question}"), 1, &["require T2"]);
    let curve = shell.json("curve evaporator.toml --sizes ..3 --require F2,F3,T2");
    assert_eq!([&curve["sizes"][0]["status"], &curve["sizes"][1]["status"]], ["infeasible", "optimal"]);
}

#[test]
fn other_rankings_come_with_the_exact_losses() {
    let shell = Shell::new();
    for (option, score) in [
        ("--criterion msv", "msv_score"),
        ("--criterion gradient", "gradient_score"),
        ("--combination nullspace", "score"),
    ] {
        assert_eq!(shell.json(&format!("verify evaporator.toml -n 5 --top 3 {option}"))["agrees"], true);
        let best = &shell.json(&format!("search evaporator.toml -n 5 {option}"))["results"][0];
        let combination = if score == "score" { option } else { "" };
        let detail = shell.json(&format!("evaluate evaporator.toml --subset {} {combination}", subset(best)));
        assert_close(&best["score"], number(&detail[score]), 1e-9);
        assert_close(&best["worst_loss"], number(&detail["worst_loss"]), 1e-9);
    }
}

#[test]
fn a_table_says_which_h_its_losses_belong_to() {
    for command in ["search", "curve", "verify", "search --max-loss 1"] {
        let table = Shell::new().ok(&format!("{command} evaporator.toml --combination nullspace"));
        assert!(table.lines().next().unwrap().contains("under the nullspace H"), "{table}");
    }
}

#[test]
fn a_given_h_follows_the_order_of_the_subset() {
    let shell = Shell::new();
    let pair = shell.json("evaluate evaporator.toml --subset F3,F200 --uncertainty normal");
    shell.write("h.csv", "1,0,0\n0,0,-2\n");
    for h in ["h.csv", "-1,0,0;0,0,1"] {
        let given = shell.json(&format!("evaluate evaporator.toml --subset F200,P2,F3 --uncertainty normal --h {h}"));
        assert_close(&given["average_loss"], number(&pair["average_loss"]), 1e-10);
        assert!(number(&given["optimal"]["average_loss"]) < number(&given["average_loss"]));
    }
}

#[test]
fn evaluate_accounts_for_the_whole_loss() {
    let shell = Shell::new();
    let found = shell.json("evaluate evaporator.toml --subset F2,F100,F200 --uncertainty box");
    let sources = items(&found["disturbances"]).iter().chain(items(&found["errors"]));
    assert_close(&found["average_loss"], sources.map(|source| number(&source["average_loss"])).sum(), 1e-10);
    assert!(number(&found["exact_worst_loss"]) < number(&found["worst_loss"]));
    let without_f2 = shell.json("evaluate evaporator.toml --subset F100,F200 --uncertainty box");
    assert_close(&found["failures"][0]["average_loss"], number(&without_f2["average_loss"]), 1e-10);
}

#[test]
fn f_or_a_table_of_optima_stands_in_for_gyd_and_jud_and_h_needs_no_juu() {
    let shell = Shell::new();
    let f = shell.json("evaluate evaporator.toml --subset P2,T2,T3,F2,F100,T201,F3,F5,F200,F1")["F"].clone();
    let points = [[5.0, 40.0, 25.0], [6.0, 40.0, 25.0], [5.0, 44.0, 25.0], [5.0, 40.0, 27.0], [4.0, 38.0, 26.0]];
    let optimum = |d: [f64; 3]| {
        let value = |row: &Value| 3.0 + items(row).iter().zip(d).map(|(f, d)| number(f) * d).sum::<f64>();
        items(&f).iter().map(value).collect::<Vec<_>>()
    };
    let reduced = |name: &str, keys: Value, dropped: &[&str]| {
        shell.edited(name, |model| {
            remove(model, &[&["Gyd", "Jud"], dropped].concat());
            model.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
        });
    };
    reduced("f.json", json!({"F": f}), &[]);
    reduced("table.json", json!({"optimal_d": points, "optimal_y": points.map(optimum)}), &[]);
    reduced("no-juu.json", json!({"F": f}), &["Juu"]);

    let full = &shell.json("search evaporator.toml -n 3")["results"][0];
    for name in ["f.json", "table.json"] {
        let best = &shell.json(&format!("search {name} -n 3"))["results"][0];
        assert_close(&best["average_loss"], number(&full["average_loss"]), 1e-8);
    }
    let run = shell.run("evaluate no-juu.json --subset F2,F100,F200 --format json");
    assert!(run.json()["average_loss"].is_null() && run.stderr.contains("no Juu"), "{run:?}");
    assert_close(&run.json()["H"][0][2], number(&full["H"][0][2]), 1e-8);
    shell.refuses("search no-juu.json", 1, &["Juu"]);
}
