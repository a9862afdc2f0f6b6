//! The column in which a simulator says whether a run converged.

use std::collections::HashMap;

use selfopt_files::RunCell;

/// Under these headings, yes or 1 means a good run.
const SUCCESS: &[&str] = &["converged", "success", "successful", "ok", "valid", "solved", "feasible"];
/// Under these it means a bad one.
const FAILURE: &[&str] = &["error", "errors", "failed", "fail", "failure", "diverged"];
/// Under these, only the word itself or its frequency tells.
const NEUTRAL: &[&str] = &["status", "convergence", "exitflag", "retcode", "returncode", "flag"];

#[rustfmt::skip]
const GOOD: &[&str] = &[
    "ok", "okay", "converged", "success", "successful", "succeeded", "solved", "optimal", "done", "complete",
    "completed", "finished", "passed", "valid", "good", "available", "warning", "warnings",
];
#[rustfmt::skip]
const BAD: &[&str] = &[
    "error", "errors", "err", "fail", "failed", "failure", "not", "non", "unconverged", "nonconverged", "diverged",
    "infeasible", "invalid", "timeout", "aborted", "crashed", "exceeded", "bad",
];

fn mentions(text: &str, known: &[&str]) -> bool {
    text.split(|c: char| !c.is_alphanumeric()).any(|word| known.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

fn written(cell: &RunCell) -> String {
    match cell {
        RunCell::Number(value) => value.to_string(),
        RunCell::Text(text) => text.to_string(),
        RunCell::Empty => String::new(),
    }
}

/// Whether the words say that a run is good, if they say anything.
fn verdict(text: &str) -> Option<bool> {
    match (mentions(text, BAD), mentions(text, &["no", "without"])) {
        (true, is_denied) => Some(is_denied && mentions(text, &["error", "errors"])),
        (false, _) => mentions(text, GOOD).then_some(true),
    }
}

/// By its heading or by its words. An output such as `error`, with many different numbers, is none.
pub(super) fn is_status((heading, cells): &(String, Vec<RunCell>)) -> bool {
    let is_code =
        |cell: &RunCell| !matches!(cell, RunCell::Number(value) if value.fract() != 0.0 || value.abs() > 99.0);
    let is_headed = [SUCCESS, FAILURE, NEUTRAL].iter().any(|words| mentions(heading, words));
    let is_worded = |cell: &RunCell| matches!(cell, RunCell::Text(text) if verdict(text).is_some());
    (is_headed && cells.iter().all(is_code)) || cells.iter().all(is_worded)
}

/// Why each run failed, if it did. A value of unknown meaning is good only if it is the usual one, and that is noted.
pub(super) fn failures((heading, cells): &(String, Vec<RunCell>), notes: &mut Vec<String>) -> Vec<Option<String>> {
    let yes_is_good = match (mentions(heading, SUCCESS), mentions(heading, FAILURE)) {
        (true, false) => Some(!mentions(heading, &["not"])),
        (false, true) => Some(false),
        _ => None,
    };
    let meaning = |text: &str| match (text.to_lowercase().as_str(), yes_is_good) {
        ("true" | "yes" | "y", _) => Some(yes_is_good.unwrap_or(true)),
        ("false" | "no" | "n", _) => Some(!yes_is_good.unwrap_or(true)),
        ("1", Some(yes)) => Some(yes),
        ("0", Some(yes)) => Some(!yes),
        ("" | "none", Some(false)) => Some(true),
        _ => verdict(text),
    };
    let texts: Vec<String> = cells.iter().map(written).collect();
    let mut counts = HashMap::<&str, usize>::new();
    texts.iter().filter(|text| meaning(text).is_none()).for_each(|text| *counts.entry(text).or_default() += 1);
    let has_good = texts.iter().any(|text| meaning(text) == Some(true));
    let usual = texts
        .iter()
        .rev()
        .filter(|text| !has_good && counts.contains_key(text.as_str()))
        .max_by_key(|text| counts[text.as_str()]);
    if let Some(usual) = usual.filter(|_| counts.len() > 1) {
        notes.push(format!("{heading} is most often {usual:?}, which was taken to mean a good run"));
    }
    let warned =
        texts.iter().filter(|text| meaning(text) == Some(true) && mentions(text, &["warning", "warnings"])).count();
    notes.extend((warned > 0).then(|| format!("{heading} has a warning for {warned} of the runs, which were kept")));
    let failure = |text: &String| match meaning(text).unwrap_or(Some(text) == usual) {
        true => None,
        false if text.is_empty() => Some(format!("{heading} is empty")),
        false => Some(format!("{heading} is {text:?}")),
    };
    texts.iter().map(failure).collect()
}
