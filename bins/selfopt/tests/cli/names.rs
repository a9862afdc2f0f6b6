//! A name from a model stays text wherever it is printed.

use serde_json::json;

use crate::shell::Shell;

const NAME: &str = "=SUM(1,2)\u{1b}[2J\n<b>\u{202e}End";

fn shell() -> Shell {
    let shell = Shell::new();
    shell.edited("names.json", |model| {
        model["measurements"][3] = json!(NAME);
        model["disturbances"][0] = json!(format!("@{NAME}"));
        model["groups"] = json!({NAME: [NAME]});
    });
    shell
}

#[test]
fn in_a_terminal_and_in_csv() {
    let shell = shell();
    for format in ["table", "json", "csv"] {
        // A command that failed by mistake would print the name too, and have no table to check.
        for (line, status) in [
            ("search names.json -n 3 --criterion gradient --require", 0),
            ("search names.json -n 9 --exclude P2,T2 --require", 1),
            ("search names.json --group nothing=1 --require", 2),
            ("search names.json --require F3,F5 --require", 1),
            ("curve names.json --require", 0),
            ("verify names.json -n 3 --require", 0),
            ("evaluate names.json --subset F100,F200 --subset", 0),
        ] {
            let output = shell.command(line).args([NAME, "--format", format]).output().unwrap();
            assert_eq!(output.status.code(), Some(status), "{line}");
            let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            assert!(!text.contains(['\u{1b}', '\u{202e}']) && !text.contains("\n<b>"), "{line}: {text}");
            assert!(text.contains("SUM(1,2)") || line.contains("--exclude"), "{line}: {text}");
            let formula = [",=", ",\"=", ",@", ",\"@"].iter().any(|start| text.contains(start));
            assert!(format != "csv" || !formula, "{line}: {text}");
        }
    }
}

#[test]
fn in_lp_and_html() {
    let shell = shell();
    let program = shell.ok("export names.json -n 3");
    let naming: Vec<&str> = program.lines().filter(|line| line.contains("SUM") || line.contains("<b>")).collect();
    assert!(program.is_ascii() && naming.len() == 1 && naming[0].starts_with('\\'), "{naming:?}");
    let html = shell.ok("report names.json --title <b> -o -");
    assert!(html.contains("&lt;b&gt;") && !html.contains("<b>\u{202e}") && !html.contains("<b></h1>"));
}
