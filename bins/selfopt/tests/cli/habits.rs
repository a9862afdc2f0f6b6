//! The files of `fixtures/habits`, which hold two small models as people and programs save them.

use crate::shell::{Run, Shell, assert_close, fixture, subset};

/// The least average loss of three sensors, in the two models.
const A: f64 = 0.035682;
const B: f64 = 0.0098623;

/// Each file's loss, and what its one note must say. Without any words it must have no note.
const READ: &[(&str, f64, &[&str])] = &[
    ("clean-a.csv", A, &[]),
    ("clean-b.xlsx", B, &[]),
    ("zero-based-labels.csv", 0.078976, &["Wn", "matched by their numbers"]),
    ("pandas-header-row.csv", A, &["(0, 1) is a header"]),
    ("headed-number-column-silent.csv", 0.041503, &["\"stage\"", "numbers the rows"]),
    ("headed-number-column.csv", A, &["\"stage\"", "numbers the rows"]),
    ("wd-numbered.xlsx", B, &["Wd is sheet \"Wd\" B2:B3"]),
    ("percent-cells.xlsx", 1.6958, &["shares of nominal_y"]),
    ("units-become-names.xlsx", B, &["holds units"]),
    ("id-column.xlsx", B, &["A2 \"1\""]),
    ("asymmetric-juu.toml", A, &["Juu", "symmetrised"]),
    ("gdy.mat", A, &["Gyd is \"Gdy\""]),
    ("gdy-beside-f.mat", A, &["\"f\" was passed over"]),
    ("cost-history.mat", A, &["\"cost\" was passed over"]),
    ("r-write-csv", A, &["Gy is Gy.csv B2:C5"]),
    ("side-by-side.xlsx", B, &["Gyd is sheet \"Sheet\""]),
    ("side-by-side-bare.xlsx", B, &["Gyd is sheet \"Sheet\""]),
    ("table-transposed.xlsx", B, &["a column for each sensor"]),
    ("table-units-row.xlsx", B, &["holds units"]),
    ("units-row.xlsx", B, &["holds units"]),
    ("footnote.xlsx", B, &["passed over"]),
    ("revision-above.xlsx", B, &["Gy is sheet \"Gy\""]),
    ("section-rows.xlsx", B, &["passed over"]),
    ("numbered-1-to-n.xlsx", B, &["Gy is sheet \"Gy\" B2:C6"]),
    ("hidden-sheet.xlsx", B, &["\"old\"", "hidden"]),
    ("index-groups.mat", B, &["rows, counted from 1"]),
    ("sparse-logical.mat", 0.12662, &[]),
    ("hidden-row.xlsx", 0.0029341, &["row 7 is hidden, and was read"]),
    ("v73-from-python.mat", A, &[]),
];

const REFUSED: &[(&str, &[&str])] = &[
    ("uncalculated-formula.xlsx", &["sheet \"Wn\"", "row 4, column A", "recalculate"]),
    ("wd-name-nominal-size.xlsx", &["Wd", "readings fit", "[5, 40]", "[0.25, 8]"]),
    ("gdy-beside-gd.mat", &["two readings fit", "\"Gdy\"", "\"Gd\""]),
];

fn run(line: &str, name: &str) -> Run {
    let shell = Shell::new();
    Run::of(shell.command(line).arg(fixture("habits").join(name)).spawn().unwrap())
}

#[test]
fn each_file_gives_its_loss_and_one_note_on_what_was_interpreted() {
    for (name, loss, words) in READ {
        let run = run("search -n 3 --format json", name);
        assert_eq!(run.status, Some(0), "{name}: {run:?}");
        assert_eq!(run.stderr.lines().count(), usize::from(!words.is_empty()), "{name}: {}", run.stderr);
        assert!(words.iter().all(|word| run.stderr.contains(word)), "{name}: {}", run.stderr);
        assert_close(&run.json()["results"][0]["average_loss"], *loss, 5e-5);
    }
    assert_eq!(READ.len() + REFUSED.len(), fixture("habits").read_dir().unwrap().count());
}

#[test]
fn a_file_in_doubt_is_refused_for_its_real_cause() {
    for (name, words) in REFUSED {
        let run = run("search -n 3", name);
        assert_eq!((run.status, run.stdout.as_str()), (Some(1), ""), "{name}");
        assert!(words.iter().all(|word| run.stderr.contains(word)), "{name}: {}", run.stderr);
    }
}

#[test]
fn names_groups_and_logical_arrays_are_kept() {
    let best = |name| subset(&run("search -n 3 --format json", name).json()["results"][0]);
    let model = |name| run("convert --format json", name).json();
    for name in ["units-become-names.xlsx", "id-column.xlsx", "table-transposed.xlsx"] {
        assert_eq!(best(name), best("clean-b.xlsx"), "{name}");
        assert_eq!(model(name)["inputs"], serde_json::json!(["steam", "reflux"]), "{name}");
    }
    assert_eq!(model("sparse-logical.mat")["Wn"], serde_json::json!([1, 1, 1, 1]));
    let groups = model("index-groups.mat");
    assert_eq!(groups["groups"].as_object().unwrap().values().next().unwrap()[0], "y1");
}

#[test]
fn explain_gives_the_account_even_of_a_file_that_is_refused() {
    let account = run("convert --explain", "table-units-row.xlsx");
    assert_eq!(account.status, Some(0));
    assert!(["Gy ", "5 x 2", "sheet \"Table\" B3:C7", "holds units"].iter().all(|word| account.stdout.contains(word)));
    let refused = run("convert --explain", "uncalculated-formula.xlsx");
    assert!(refused.status == Some(1) && refused.stdout.contains("sheet \"Gy\" A1:B4"), "{refused:?}");
}
