//! Small plants that are hard on floating point, against their values in 1100-bit arithmetic.

use crate::shell::{Shell, assert_close, number};

fn with(name: &str) -> Shell {
    let (shell, path) = (Shell::new(), format!("{}/../../fixtures/hard/{name}.json", env!("CARGO_MANIFEST_DIR")));
    shell.write("hard.json", std::fs::read_to_string(path).unwrap());
    shell
}

#[test]
fn each_has_its_right_value_and_the_textbook_confirms_its_h() {
    for (name, question, right) in [
        ("infeasible-integer-2x2", "-n 2", 0.056_111_111_1),
        ("infeasible-noise-1e-12", "-n 2", 22.222_777_777_8),
        ("missed-faint-gains", "-n 2", 0.001_063_492_06),
        ("missed-juu-1e12", "-n 3", 6.932_889_63e9),
        ("missed-false-twins", "-n 1", 0.084_166_666_7),
        ("missed-gradient-full-juu", "-n 2 --criterion gradient", 2.022_222_22),
        ("H-faint-gains", "-n 2", 0.000_694_098_088),
        ("H-decoupled-juu", "-n 3", 3.861_884_53e7),
    ] {
        let check = with(name).json(&format!("verify hard.json {question}"));
        let best = &check["search"]["results"][0];
        assert_close(&best["score"], right, 5e-9);
        assert_close(&check["textbook"][0]["score"], right, 5e-9);
        assert_eq!(check["agrees"], true, "{name}");
        assert_eq!(best["h_rounding"].is_null(), name != "missed-juu-1e12", "{name}");
    }
}

#[test]
fn a_residue_of_the_thirtieth_digit_is_not_taken_for_zero() {
    let graded = with("missed-graded-gains").json("search hard.json -n 3 --top 3 --uncertainty box");
    assert_close(&graded["results"][2]["score"], 9.644_083_970_361e80, 1e-9);
    let question = "search hard.json -n 4 --combination nullspace --uncertainty box --top 15";
    let twins = with("missed-nullspace-near-twins").json(question);
    let missed =
        twins["results"].as_array().unwrap().iter().find(|found| found["indices"] == serde_json::json!([0, 1, 2, 5]));
    assert_close(&missed.unwrap()["score"], 9.519_972_894_28e17, 1e-9);
    assert_eq!(with("infeasible-nullspace-perfect-sensors").json(question)["results"][0]["score"], 0.0);
}

#[test]
fn errors_that_cancel_exactly_lose_exactly_nothing() {
    let found = with("max-loss-0-rank-deficient-wn").json("search hard.json --max-loss 0 --uncertainty box");
    assert_eq!(found["results"][0]["measurements"], serde_json::json!(["y1", "y2"]));
    assert_eq!(found["results"][0]["average_loss"], 0.0);
}

#[test]
fn a_loss_that_hangs_on_the_last_digit_of_the_input_is_marked() {
    let fragile = with("H-decoupled-juu");
    assert!((1e-6..1e-3).contains(&number(&fragile.json("search hard.json -n 3")["results"][0]["input_rounding"])));
    for command in ["search hard.json -n 3", "curve hard.json", "evaluate hard.json --subset y1,y2,y3"] {
        let run = fragile.run(command);
        assert!((run.stdout + &run.stderr).contains("last digit"), "{command}");
    }
    assert!(with("missed-faint-gains").json("search hard.json -n 2")["results"][0]["input_rounding"].is_null());
}
