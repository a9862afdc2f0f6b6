//! Files that the binary of release 0.1.0 wrote, beside what it read from them.

use serde_json::Value;

use crate::shell::{Shell, assert_close, fixture, items, number};

fn with(names: &[&str]) -> Shell {
    names.iter().fold(Shell::new(), |shell, name| shell.with(&format!("releases/0.1.0/files/{name}")))
}

#[test]
fn models_open_whole_in_every_format() {
    let shell = with(&["model.json", "correlated.json", "points.json"]);
    for model in ["model", "correlated", "points"] {
        let written: Value = serde_json::from_str(&shell.read(&format!("{model}.json"))).unwrap();
        for ending in [".toml", ".json", ".mat", ".npz", ".xlsx", ".csv", "-folder"] {
            let path = fixture(&format!("releases/0.1.0/files/{model}{ending}"));
            let read = shell.command("convert --format json").arg(path).output().unwrap().stdout;
            let read: Value = serde_json::from_slice(&read).unwrap();
            let keys = written.as_object().unwrap().iter().filter(|(key, _)| *key != "format_version");
            let compared = keys.inspect(|(key, value)| assert_eq!(read[key], **value, "{model}{ending}: {key}"));
            assert!(compared.count() >= 8);
        }
    }
}

#[test]
fn a_plant_gives_the_same_local_model() {
    let shell = with(&["plant.toml", "plant-linearized.json"]);
    shell.ok("linearize plant.toml -o today.json");
    let [then, now] =
        ["plant-linearized.json", "today.json"].map(|model| shell.json(&format!("curve {model} --top 9")));
    assert_eq!(assert_same_losses(&now, &then), 38);
}

#[test]
fn checkpoints_go_on_to_the_same_answers() {
    let shell = with(&["plant-24.json", "checkpoints.json"]);
    let runs: Value = serde_json::from_str(&shell.read("checkpoints.json")).unwrap();
    assert_eq!(items(&runs).len(), 6);
    for run in items(&runs) {
        let [file, line] = ["file", "command"].map(|key| run[key].as_str().unwrap());
        std::fs::copy(fixture("releases/0.1.0/files").join(file), shell.path(file)).unwrap();
        let resumed = shell.run(&format!("{line} --checkpoint {file} --format json"));
        assert!(resumed.status == Some(0) && resumed.stderr.contains("continuing from"), "{line}: {resumed:?}");
        assert!(assert_same_losses(&resumed.json(), &run["answer"]) >= 3, "{line}");
    }
}

/// Of two searches or two curves. Returns how many were compared.
fn assert_same_losses(found: &Value, expected: &Value) -> usize {
    let scores = |answer: &Value| -> Vec<Value> {
        let sizes = answer.get("sizes").map_or(std::slice::from_ref(answer), items);
        sizes.iter().flat_map(|size| items(&size["results"])).map(|subset| subset["score"].clone()).collect()
    };
    let (found, expected) = (scores(found), scores(expected));
    assert_eq!(found.len(), expected.len());
    found.iter().zip(&expected).for_each(|(found, expected)| assert_close(found, number(expected), 1e-8));
    found.len()
}
