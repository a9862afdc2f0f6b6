//! What the commands say of the plants in `fixtures/plants/faults/`.

use crate::shell::{Shell, assert_close, number, subset};

fn shell(fault: &str) -> Shell {
    Shell::new().with(&format!("plants/faults/{fault}.toml"))
}

#[test]
fn a_ranking_lets_a_valve_rest_and_says_when_the_draws_cannot_tell() {
    let (shell, line) = (shell("ranking"), "validate ranking.toml -n 1 --monte-carlo 1000");
    let found = shell.json(line);
    let [best, other] = [0, 1].map(|rank| &found["results"][rank]);
    assert_eq!(
        (subset(best), &best["infeasible"], &other["tied_with_best"]),
        ("u - d".into(), &0.into(), &false.into())
    );
    assert_close(&best["mean_loss"], 1e-4 / 3.0, 0.1);
    assert_close(&other["mean_loss"], 0.25 / 3.0, 0.1);
    let strict = &shell.json(&format!("{line} --no-saturate"))["results"][0];
    assert!(subset(strict) == "u - d" && number(&strict["infeasible"]) > 0.0);

    shell.write("twins.toml", shell.read("ranking.toml").replace("\"u - d\"", "\"1.01*u\""));
    assert!(shell.run("validate twins.toml --monte-carlo 20").stderr.contains("rank 2 cannot be told apart"));
}

#[test]
fn a_valve_at_its_stop_is_named_unless_it_may_rest() {
    let (shell, line) = (shell("saturation"), "validate saturation.toml --subset y --no-errors");
    let run = shell.run(line);
    assert!(run.stdout.contains("u reaches its stop (u >= 0.1)") && run.stderr.contains("--saturate"), "{run:?}");
    let resting = shell.json(&format!("{line} --saturate"));
    assert!(resting["infeasible"] == 0 && number(&resting["max_loss"]) < 1e-12);
}

#[test]
fn the_back_off_stands_beside_the_subsets_own_loss() {
    let (shell, line) = (shell("constraint-sensor"), "validate constraint-sensor.toml --subset u");
    let found = shell.json(line);
    assert_close(&found["back_off_loss"], 1.0, 1e-12);
    assert_close(&found["max_loss"], 0.01, 1e-9);
    for line in [line, "validate constraint-sensor.toml", "report constraint-sensor.toml -o -"] {
        assert!(shell.ok(line).contains("backing off from"), "{line}");
    }
}

#[test]
fn every_command_says_that_the_optimum_is_unstable() {
    let shell = shell("unstable-optimum");
    for (command, options) in [
        ("linearize", ""),
        ("validate", ""),
        ("validate", "--subset x"),
        ("design", ""),
        ("report", "-o -"),
        ("simulate", ""),
    ] {
        let run = shell.run(&format!("{command} unstable-optimum.toml {options}"));
        let said = run.stdout + &run.stderr;
        assert!(said.contains("open-loop unstable (eigenvalue +1)") && !said.contains("Lengthen"), "{command}: {said}");
    }
}
