//! Branch and bound beside enumeration, and beside the textbook formulas.

use selfopt_loss::Model;
use selfopt_parallel::{Recomputed, SearchResult, Verification};
use serde_json::{Value, json};

use super::{Render, search_fields, search_rows, wording};
use crate::csv::Csv;
use crate::format::JSON_VERSION;
use crate::table::{Align, Table};
use crate::text::{count, counted, duration, list, number, significant};

/// A verification with its verdict.
#[derive(Debug, Clone)]
pub struct CrossCheck {
    /// The two answers, and the textbook's figures.
    pub verification: Verification,
    /// `None` if LAPACK is not built in, or could check nothing.
    pub lapack: Option<LapackCheck>,
    /// Whether both answers are finished, and every check agrees.
    pub passed: bool,
    /// Whether a limit or an interrupt left nothing to compare.
    pub stopped_early: bool,
}

/// The search's losses beside the textbook formulas on LAPACK, in double precision.
#[derive(Debug, Clone)]
pub struct LapackCheck {
    /// On how many subsets those are accurate.
    pub subsets: usize,
    /// The largest relative difference.
    pub difference: f64,
    /// Whether that is small enough.
    pub agrees: bool,
}

impl CrossCheck {
    fn answers(&self) -> [(&'static str, &SearchResult); 2] {
        [("branch and bound", &self.verification.search), ("enumeration", &self.verification.enumeration)]
    }

    fn efforts(&self) -> Table {
        let mut table =
            Table::new([("method", Align::Left), ("nodes", Align::Right), ("time", Align::Right), ("", Align::Left)]);
        for (method, result) in self.answers() {
            table.row([method, &count(result.nodes), &duration(result.seconds), &wording::status(result)]);
        }
        table
    }

    fn scores(&self) -> Table {
        let [(first, search), (second, enumeration)] = self.answers();
        let mut table = Table::new([
            ("rank", Align::Right),
            (first, Align::Right),
            (second, Align::Right),
            ("measurements", Align::Left),
        ]);
        for rank in 0..search.results.len().max(enumeration.results.len()) {
            let pair = [search.results.get(rank), enumeration.results.get(rank)];
            let [found, exact] = pair.map(|selection| selection.map_or("-".to_owned(), |s| significant(s.score, 10)));
            let mut names: Vec<String> = pair.iter().flatten().map(|selection| list(&selection.measurements)).collect();
            names.dedup();
            table.row([(rank + 1).to_string(), found, exact, names.join("  |  ")]);
        }
        table
    }
}

impl Render for CrossCheck {
    fn notes(&self, model: &Model) -> Vec<String> {
        let search = &self.verification.search;
        search.conflict.iter().cloned().chain(search.notes(model)).collect()
    }

    fn table(&self, model: &Model) -> String {
        let search = &self.verification.search;
        let verdict = match (self.stopped_early, self.verification.searches_agree) {
            (true, _) => "not verified, stopped early",
            (false, true) => "branch and bound agrees with enumeration",
            (false, false) => "branch and bound DISAGREES with enumeration",
        };
        let by = wording::criterion(search.criterion, search.uncertainty) + &wording::assumptions(search);
        let ny = count(model.ny() as u64);
        let mut text = format!("Best {} of {ny} measurements by {by}: {verdict}\n\n{}", search.n, self.efforts());
        if self.answers().iter().any(|(_, result)| result.best().is_some()) {
            text += &format!("\n{}", self.scores());
        }
        let mut opinion = |by: &str, agrees: bool, subsets: usize, difference: f64| {
            let (verdict, subsets) = (if agrees { "agree" } else { "DISAGREE" }, counted(subsets as u64, "subset"));
            let difference = number(difference);
            text += &format!(
                "\nThe textbook formulas {by} {verdict} on {subsets}: the largest relative difference is {difference}.\n"
            );
        };
        let textbook = &self.verification.textbook;
        if let Some(largest) = textbook.iter().map(|subset| subset.difference).reduce(f64::max) {
            opinion("in high precision", textbook.iter().all(|subset| subset.agrees), textbook.len(), largest);
        }
        if let Some(lapack) = &self.lapack {
            opinion("on LAPACK", lapack.agrees, lapack.subsets, lapack.difference);
        }
        text
    }

    fn json(&self, model: &Model) -> Value {
        let entry = |Recomputed { average_loss, worst_loss, score, agrees, .. }: &Recomputed| json!({"average_loss": average_loss, "worst_loss": worst_loss, "score": score, "agrees": agrees});
        json!({
            "format_version": JSON_VERSION,
            "agrees": self.passed,
            "search": self.verification.search.json(model),
            "enumeration": self.verification.enumeration.json(model),
            "textbook": self.verification.textbook.iter().map(entry).collect::<Value>(),
        })
    }

    fn csv(&self, _: &Model) -> String {
        let mut csv = Csv::new(["method"].into_iter().chain(search_fields()).chain(["agrees"]));
        for (method, result) in self.answers() {
            for row in search_rows(result) {
                csv.row([method.into()].into_iter().chain(row).chain([self.passed.into()]));
            }
        }
        csv.finish()
    }
}
