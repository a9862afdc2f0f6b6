//! Searches that are killed, and go on.

use std::fs;

use serde_json::Value;

use crate::shell::{Run, Shell, items};
use crate::stopping::{wait_until, with_hard_plant};

/// The answer of a command that is killed, with another thread count each time, soon after it has saved.
fn despite_kills(shell: &Shell, line: &str) -> Value {
    let saved = || fs::read(shell.path("state")).ok();
    let line = format!("{line} --checkpoint state --format json");
    let was_killed = |round: &usize| {
        let before = saved();
        let mut child = shell.start(&format!("{line} --checkpoint-every 0.005 --threads {}", 1 + round % 3));
        wait_until(|| saved() != before || child.try_wait().unwrap().is_some());
        child.kill().unwrap();
        Run::of(child).status.is_none()
    };
    assert!((0..12).take_while(was_killed).count() >= 3, "the search is too short to be killed again and again");
    let run = shell.run(&line);
    assert!(run.status == Some(0) && run.stderr.contains("continuing from"), "{run:?}");
    run.json()
}

#[test]
fn a_search_that_is_killed_again_and_again_reaches_the_same_top_ten() {
    let shell = Shell::new();
    shell.ok("generate column --stages 41 -o column.toml");
    let line = "search column.toml -n 9 --top 10 --method downward";
    assert_eq!(despite_kills(&shell, line)["results"], shell.json("search column.toml -n 9 --top 10")["results"]);
}

#[test]
fn so_does_a_curve() {
    let shell = Shell::new();
    shell.ok("generate column --stages 41 -o column.toml");
    let line = "curve column.toml --sizes 5..7 --top 3 --criterion both";
    let results = |curve: Value| items(&curve["sizes"]).iter().map(|size| size["results"].clone()).collect::<Vec<_>>();
    assert_eq!(results(despite_kills(&shell, &format!("{line} --method downward"))), results(shell.json(line)));
}

#[test]
fn a_foreign_or_damaged_file_is_refused_and_left_untouched() {
    let shell = Shell::new();
    shell.ok("search evaporator.toml -n 3 --checkpoint state");
    shell.edited("other.json", |model| model["Wn"][0] = 1.3.into());
    let whole = fs::read(shell.path("state")).unwrap();
    shell.write("cut", &whole[..whole.len() / 2]);
    for (question, file, cause) in [
        ("other.json -n 3", "state", "another model"),
        ("evaporator.toml -n 4", "state", "another question"),
        ("evaporator.toml -n 3 --exclude F2", "state", "another question"),
        ("evaporator.toml -n 3", "cut", "damaged"),
        ("evaporator.toml -n 3", "evaporator.toml", "checkpoint"),
    ] {
        let before = fs::read(shell.path(file)).unwrap();
        shell.refuses(&format!("search {question} --checkpoint {file}"), 1, &[file, cause]);
        assert_eq!(fs::read(shell.path(file)).unwrap(), before);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_a_warning_and_the_answer() {
    let run = Shell::new().run("search evaporator.toml -n 3 --checkpoint /dev/full");
    assert_eq!((run.status, run.stderr.matches("warning: ").count()), (Some(0), 1), "{run:?}");
    assert!(run.stdout.contains("F2, F100, F200") && run.stderr.contains("No space"), "{run:?}");
}

#[test]
fn a_file_in_use_is_refused_until_its_search_is_gone() {
    let shell = with_hard_plant();
    let mut first = shell.start("search hard.json --checkpoint state --checkpoint-every 0.05 --time-limit 100");
    wait_until(|| shell.path("state").exists());
    std::os::unix::fs::symlink("state", shell.path("link")).unwrap();
    let others = ["state", "./state", "link"]
        .map(|file| shell.run(&format!("search hard.json --checkpoint {file} --time-limit 0")));
    first.kill().unwrap();
    assert_eq!(Run::of(first).status, None);
    for run in others {
        assert!(run.status == Some(1) && run.stderr.contains("in use by another search"), "{run:?}");
    }
    let run = shell.run("search hard.json --checkpoint state --time-limit 0");
    assert!(run.status == Some(3) && run.stderr.contains("continuing from"), "{run:?}");
    assert_eq!(fs::read_dir(shell.path(".")).unwrap().count(), 4, "two models, the checkpoint and its link");
}
