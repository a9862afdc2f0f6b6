//! Branch and bound beside enumeration, and beside the textbook formulas.

use selfopt_loss::{Model, Selection};
use selfopt_parallel::{SearchResult, Verification};
use serde_json::{Value, json};

use super::{Render, search_fields, search_rows, wording};
use crate::csv::Csv;
use crate::format::JSON_VERSION;
use crate::table::{Align, Table};
use crate::text::{count, counted, duration, list, number, significant};

/// The textbook formulas are trusted to eight digits; this leaves them two to spare.
const TEXTBOOK_TOLERANCE: f64 = 1e-6;

/// A verification, with the losses of the search's subsets by the textbook formulas.
#[derive(Debug, Clone)]
pub struct CrossCheck {
    /// The two answers.
    pub verification: Verification,
    /// The average and worst-case loss of each subset, where those formulas are accurate. `None`
    /// if they are not built in, or do not apply.
    pub textbook: Option<Vec<Option<(f64, f64)>>>,
}

impl CrossCheck {
    /// Whether both answers are finished, and every check agrees.
    pub fn passed(&self) -> bool {
        self.verification.agrees && self.textbook_agrees()
    }

    /// Whether a limit or an interrupt left nothing to compare.
    pub fn stopped_early(&self) -> bool {
        self.answers().iter().any(|(_, result)| result.status.stopped_early())
    }

    fn answers(&self) -> [(&'static str, &SearchResult); 2] {
        [("branch and bound", &self.verification.search), ("enumeration", &self.verification.enumeration)]
    }

    fn textbook_agrees(&self) -> bool {
        self.textbook_differences().iter().all(|&difference| difference <= TEXTBOOK_TOLERANCE)
    }

    /// One relative difference for each subset that the formulas could evaluate.
    fn textbook_differences(&self) -> Vec<f64> {
        let relative = |a: f64, b: f64| if a == b { 0.0 } else { (a - b).abs() / a.max(b) };
        let difference = |(ours, textbook): (&Selection, &Option<(f64, f64)>)| {
            textbook.map(|(average, worst)| relative(ours.average_loss, average).max(relative(ours.worst_loss, worst)))
        };
        self.verification.search.results.iter().zip(self.textbook.iter().flatten()).filter_map(difference).collect()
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
    fn notes(&self, _: &Model) -> Vec<String> {
        self.verification.search.conflict.iter().cloned().collect()
    }

    fn table(&self, model: &Model) -> String {
        let search = &self.verification.search;
        let verdict = match (self.stopped_early(), self.verification.agrees) {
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
        let differences = self.textbook_differences();
        if let Some(largest) = differences.iter().copied().reduce(f64::max) {
            text += &format!(
                "\nThe textbook formulas on LAPACK {} on {}: the largest relative difference is {}.\n",
                if self.textbook_agrees() { "agree" } else { "DISAGREE" },
                counted(differences.len() as u64, "subset"),
                number(largest),
            );
        } else if self.textbook.as_ref().is_some_and(|losses| !losses.is_empty()) {
            text += "\nThe textbook formulas on LAPACK lose too many digits on these subsets to check them.\n";
        }
        text
    }

    fn json(&self, model: &Model) -> Value {
        let entry = |losses: &Option<(f64, f64)>| {
            losses.map(|(average, worst)| json!({"average_loss": average, "worst_loss": worst}))
        };
        json!({
            "format_version": JSON_VERSION,
            "agrees": self.passed(),
            "search": self.verification.search.json(model),
            "enumeration": self.verification.enumeration.json(model),
            "textbook": self.textbook.as_ref().map(|losses| losses.iter().map(entry).collect::<Value>()),
        })
    }

    fn csv(&self, _: &Model) -> String {
        let mut csv = Csv::new(["method"].into_iter().chain(search_fields()).chain(["agrees"]));
        for (method, result) in self.answers() {
            for row in search_rows(result) {
                csv.row([method.into()].into_iter().chain(row).chain([self.passed().into()]));
            }
        }
        csv.finish()
    }
}
