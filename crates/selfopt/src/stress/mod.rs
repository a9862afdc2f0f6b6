//! A sweep over generated plants that checks every method against enumeration, and measures it.

mod case;
mod check;
mod memory;
mod options;
mod render;
mod textbook;

use std::panic::{AssertUnwindSafe, catch_unwind};

use selfopt_search::count_subsets;

use self::case::Case;
pub use self::options::{Family, StressOptions};
use crate::{Criterion, Method, ModelError, SearchResult, Status, search};

/// What a sweep found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StressReport {
    /// The number of plants that were finished.
    pub plants: u64,
    /// How many of them were checked against enumeration, and that against the textbook formulas in high
    /// precision. On the rest, the methods check each other.
    pub enumerated: u64,
    /// Whether the monitor cut the sweep short.
    pub interrupted: bool,
    /// One entry for each plant, method and thread count.
    pub runs: Vec<StressRun>,
}

/// One search of a sweep.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct StressRun {
    /// The kind of plant.
    pub family: Family,
    /// The seed of the plant and of its question.
    pub seed: u64,
    /// The number of candidates.
    pub ny: usize,
    /// The number of inputs.
    pub nu: usize,
    /// The number of disturbances.
    pub nd: usize,
    /// The subset size.
    pub n: usize,
    /// What was minimised.
    pub criterion: Criterion,
    /// Which bounds were used.
    pub method: Method,
    /// The number of threads.
    pub threads: usize,
    /// How the search ended; `None` if it failed.
    pub status: Option<Status>,
    /// The time that the search took.
    pub seconds: f64,
    /// The nodes that it visited.
    pub nodes: u64,
    /// The gap that it left.
    pub gap: f64,
    /// The most bytes that the whole process held during the search. Only Linux tells.
    pub peak_memory: Option<u64>,
    /// What is wrong with the answer, if anything is.
    pub mismatch: Option<String>,
    /// The shell command that repeats the search.
    pub command: String,
}

impl StressReport {
    /// The runs whose answer is wrong.
    pub fn mismatches(&self) -> impl Iterator<Item = &StressRun> {
        self.runs.iter().filter(|run| run.mismatch.is_some())
    }
}

/// Asks each of many seeded plants one seeded question, by every method and thread count.
///
/// `on_plant` gets the report so far after each plant. Fails if the options allow no plant.
pub fn stress(options: &StressOptions, mut on_plant: impl FnMut(&StressReport)) -> Result<StressReport, ModelError> {
    options.check()?;
    let mut report = StressReport { plants: 0, enumerated: 0, interrupted: false, runs: Vec::new() };
    for seed in (0..options.plants).map(|plant| options.seed.wrapping_add(plant)) {
        let (runs, enumerated) = try_case(&Case::draw(options, seed)?, options);
        if options.monitor.is_interrupted() {
            report.interrupted = true;
            break;
        }
        report.runs.extend(runs);
        report.plants += 1;
        report.enumerated += u64::from(enumerated);
        on_plant(&report);
    }
    Ok(report)
}

/// The case's runs, and whether enumeration judged them.
fn try_case(case: &Case, options: &StressOptions) -> (Vec<StressRun>, bool) {
    let question = case.options.clone().time_limit(options.time_limit).monitor(options.monitor.clone());
    let answer = |method: Method, threads: Option<usize>| {
        let mut question = question.clone().method(method);
        question.threads = threads;
        let answer = catch_unwind(AssertUnwindSafe(|| search(&case.model, &question)));
        answer.map_err(|_| "the search panicked".to_owned())?.map_err(|error| error.to_string())
    };
    let finished = |result: &&SearchResult| !result.status.stopped_early();
    let is_small = count_subsets(case.model.ny(), case.n).0 <= options.enumerate_up_to as f64;
    let enumeration = is_small.then(|| answer(Method::Exhaustive, None).ok()).flatten();
    let enumeration = enumeration.as_ref().filter(finished);

    let settings = options.methods.iter().flat_map(|&method| options.threads.iter().map(move |&count| (method, count)));
    let answers: Vec<_> =
        settings.clone().map(|(method, count)| memory::peak(|| answer(method, Some(count)))).collect();
    let reference = enumeration.or_else(|| answers.iter().filter_map(|answer| answer.0.as_ref().ok()).find(finished));
    // The methods share the evaluation of a subset with enumeration, so a fault in it would pass unseen.
    let refuted = enumeration.and_then(|answer| textbook::mismatch(&case.model, &question, answer));
    let runs = settings.zip(&answers).map(|((method, threads), (answer, peak_memory))| {
        let result = answer.as_ref().ok();
        StressRun {
            family: case.family,
            seed: case.seed,
            ny: case.model.ny(),
            nu: case.model.nu(),
            nd: case.model.nd(),
            n: case.n,
            criterion: question.criterion,
            method,
            threads,
            status: result.map(|result| result.status),
            seconds: result.map_or(0.0, |result| result.seconds),
            nodes: result.map_or(0, |result| result.nodes),
            gap: result.map_or(1.0, |result| result.gap),
            peak_memory: *peak_memory,
            mismatch: match answer {
                Ok(found) => check::mismatch(&case.model, &question, found, reference).or_else(|| refuted.clone()),
                Err(failure) => Some(failure.clone()),
            },
            command: case.command(if enumeration.is_some() { "verify" } else { "search" }, method, threads),
        }
    });
    (runs.collect(), enumeration.is_some())
}
