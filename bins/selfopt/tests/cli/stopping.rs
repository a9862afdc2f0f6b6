//! Time limits, signals and closed pipes.

use std::io;
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::shell::{Run, Shell, items, number};

/// A folder with a plant whose best 30 sensors nothing proves in a lifetime.
pub fn with_hard_plant() -> Shell {
    let shell = Shell::new();
    shell.ok("generate random --ny 120 --nu 30 --nd 10 -o hard.json");
    shell
}

pub fn wait_until(mut is_ready: impl FnMut() -> bool) {
    let was_ready = (0..30_000).any(|_| {
        sleep(Duration::from_millis(2));
        is_ready()
    });
    assert!(was_ready, "still waiting after a minute");
}

pub fn send(signal: &str, child: &Child) {
    assert!(Command::new("sh").arg("-c").arg(format!("kill -{signal} {}", child.id())).status().unwrap().success());
}

fn assert_best_so_far(found: &Value, status: &str) {
    assert_eq!(found["status"], status);
    let (bound, best) = (number(&found["lower_bound"]), number(&found["results"][0]["average_loss"]));
    assert!(0.0 < bound && bound < best, "{found}");
    assert!((number(&found["gap"]) - (1.0 - bound / best)).abs() < 1e-9);
}

#[test]
fn a_time_limit_prints_the_best_so_far_and_no_progress_in_a_pipe() {
    let shell = with_hard_plant();
    let run = shell.run("search hard.json --time-limit 0.5 --format json");
    assert_eq!((run.status, run.stderr.as_str()), (Some(3), ""));
    assert_best_so_far(&run.json(), "time_limit");

    let run = shell.run("curve hard.json --sizes 30..32 --criterion both --time-limit 0.3 --format json");
    assert_eq!((run.status, items(&run.json()["sizes"]).len()), (Some(3), 6));
    assert_eq!(shell.run("report hard.json --sizes 30..31 --time-limit 0.1 -o r.html").status, Some(3));
    assert!(shell.read("r.html").contains("</html>"));
}

#[test]
fn a_signal_prints_the_best_so_far_and_saves_it() {
    let shell = with_hard_plant();
    for signal in ["INT", "TERM"] {
        let line = format!("search hard.json --checkpoint {signal} --format json");
        let child = shell.start(&format!("{line} --checkpoint-every 0.2 --time-limit 100"));
        wait_until(|| shell.path(signal).exists());
        send(signal, &child);
        let run = Run::of(child);
        assert_eq!(run.status, Some(3), "{run:?}");
        assert_best_so_far(&run.json(), "interrupted");
        let resumed = shell.run(&format!("{line} --time-limit 0"));
        assert!(resumed.stderr.contains(&format!("after {} nodes", run.json()["nodes"])), "{resumed:?}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let shell = Shell::new();
    for line in ["curve evaporator.toml", "generate column", "export evaporator.toml", "completions zsh", "--help"] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let status = shell.command(line).stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_standard_output_is_one() {
    let shell = Shell::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let run = Run::of(shell.command("search evaporator.toml").stdout(full).spawn().unwrap());
    assert!(run.status == Some(1) && run.stderr.contains("standard output"), "{run:?}");
}
