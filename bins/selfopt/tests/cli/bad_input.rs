//! Each fault gets one message that names it, and its exit status.

use serde_json::{Value, json};

use crate::shell::Shell;

#[test]
fn bad_models() {
    type Edit = fn(&mut Value);
    let faults: [(Edit, &[&str]); 8] = [
        (|model| model["Jud"] = json!([[1, 2], [3, 4]]), &["Jud", "expected"]),
        (|model| model["Wn"] = json!([1, 2, 3]), &["Wn", "expected"]),
        (|model| model["Juu"][0][1] = json!(0.2), &["Juu", "symmetric"]),
        (|model| model["Juu"][0][0] = json!(-1), &["Juu", "positive definite"]),
        (|model| model["inputs"][1] = json!("F200"), &["inputs", "F200"]),
        (|model| model["groups"]["flow"][0] = json!("F22"), &["flow", "F22"]),
        (|model| model["measurments"] = json!([]), &["measurments", "measurements"]),
        (|model| model["Gy"] = json!(vec![[1, 2]; 10]), &["Gy", "rank"]),
    ];
    let shell = Shell::new();
    for (edit, words) in faults {
        shell.edited("bad.json", edit);
        shell.refuses("search bad.json", 1, &[words, &["bad.json"]].concat());
    }
    shell.write("nan.toml", shell.read("evaporator.toml").replace("11.678", "nan"));
    shell.refuses("search nan.toml", 1, &["Gy", "NaN"]);
    shell.refuses("search missing.toml", 1, &["missing.toml"]);
    shell.refuses("search -", 1, &["standard input", "empty"]);
    shell.refuses("evaluate evaporator.toml --subset F2,F5", 1, &["subset", "rank"]);
}

#[test]
fn bad_usage() {
    let shell = Shell::new();
    for (line, words) in [
        ("search evaporator.toml -n 1", &["found 1", "2 to 10"][..]),
        ("search evaporator.toml -n 11", &["found 11", "2 to 10"]),
        ("search evaporator.toml -n -3", &["-3"]),
        ("search evaporator.toml --top 100001", &["top", "100000"]),
        ("search evaporator.toml --threads 0", &["threads"]),
        ("search evaporator.toml --gap nan", &["gap"]),
        ("search evaporator.toml --time-limit -1", &["--time-limit", "zero or more"]),
        ("search evaporator.toml --criterion best", &["best", "average"]),
        ("search evaporator.toml --criterion worst --uncertainty normal", &["infinite"]),
        ("search evaporator.toml --require F22", &["require", "F22"]),
        ("search evaporator.toml --group flows=1", &["flows", "pressure"]),
        ("search evaporator.toml --group flow", &["flow=2"]),
        ("search evaporator.toml --budget 3", &["budget", "cost"]),
        ("search evaporator.toml -n 3 --max-loss 1", &["--max-loss"]),
        ("search evaporator.toml --checkpoint-every 1", &["--checkpoint "]),
        ("curve evaporator.toml --sizes 2..11", &["sizes", "2..10"]),
        ("curve evaporator.toml --criterion both --uncertainty normal", &["infinite"]),
        ("curve evaporator.toml --plot loss.png", &[".svg"]),
        ("evaluate evaporator.toml --subset F2,F22", &["F22"]),
        ("evaluate evaporator.toml --subset F2,F3 --h 1,0;1", &["H", "row 2"]),
        ("export evaporator.toml --criterion worst", &["worst", "average"]),
        ("export evaporator.toml -o evaporator.toml", &["the model itself"]),
        ("convert evaporator.toml -o ./evaporator.toml", &["the model itself"]),
        ("generate random --ny 2 --nu 3", &["ny", "found 2"]),
        ("stress --ny 3 --nu 4", &["ny"]),
    ] {
        shell.refuses(line, 2, words);
    }
}

#[test]
fn enumeration_past_its_limit_is_refused_with_the_count() {
    let shell = Shell::new();
    shell.ok("generate random --ny 40 -o large.toml");
    shell.refuses("search large.toml -n 20 --method exhaustive", 2, &["137846528820"]);
    shell.refuses("verify large.toml -n 20", 2, &["137846528820"]);
}
