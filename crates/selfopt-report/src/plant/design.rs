//! A structure that is chosen and tuned for the whole range of the disturbances.

use selfopt_loss::Model;
use selfopt_parallel::{SearchResult, Status};
use selfopt_plant::{Structure, Validation};
use serde_json::{Value, json};

use super::{joined, structure, validation, verdicts};
use crate::Render;
use crate::csv::Csv;
use crate::table::{Align, Table};
use crate::text::{count, counted, list, number, percent, trimmed};

/// What `selfopt::plant::design` found. Its JSON is the design file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Design {
    /// The design, and its losses on draws that had no part in choosing or tuning it.
    pub validation: Validation,
    /// The local model's best subset, with its own `H`, on the same draws.
    pub local_winner: Validation,
    /// False if nothing did better on those draws, so that the design is the local winner.
    pub is_tuned: bool,
    /// The subsets that were tuned, best first.
    pub candidates: Vec<Candidate>,
    /// The search of the samples' model; `None` if there were too few samples.
    pub search: Option<SearchResult>,
    /// The number of sampled optima.
    pub samples: usize,
    /// The number of further samples that gave no optimum.
    pub failed_samples: usize,
    /// Whether the time limit or an interruption cut any stage.
    pub stopped_early: bool,
}

/// A subset that was tuned on the plant.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Its `H` and setpoints after tuning.
    pub structure: Structure,
    /// Its place in the search of the samples' model, from 1; `None` for a local winner that has none.
    pub sample_rank: Option<usize>,
    /// Its mean loss over the samples before tuning, with a charge for broken limits.
    pub start_loss: f64,
    /// The same after tuning.
    pub tuned_loss: f64,
}

impl Candidate {
    #[doc(hidden)]
    pub fn new(tuned: selfopt_plant::Tuned, sample_rank: Option<usize>) -> Self {
        Self { structure: tuned.structure, sample_rank, start_loss: tuned.start_loss, tuned_loss: tuned.loss }
    }
}

impl Design {
    /// The `format_version` of a design file.
    pub const FORMAT_VERSION: u64 = 1;

    /// With nothing sampled or tuned yet. Without `tuned`, the design is the local winner.
    #[doc(hidden)]
    pub fn new(tuned: Option<Validation>, local_winner: Validation) -> Self {
        let (candidates, search, samples, failed_samples, stopped_early) = Default::default();
        let (is_tuned, validation) = (tuned.is_some(), tuned.unwrap_or_else(|| local_winner.clone()));
        Self { validation, local_winner, is_tuned, candidates, search, samples, failed_samples, stopped_early }
    }

    /// The measurements, `H` and the setpoints.
    pub fn structure(&self) -> &Structure {
        &self.validation.structure
    }

    /// The design's mean loss over the local winner's, and the standard error of that.
    pub fn ratio(&self) -> (f64, f64) {
        (
            self.validation.mean_loss / self.local_winner.mean_loss,
            self.validation.ratio_standard_error(&self.local_winner),
        )
    }

    fn comparison(&self) -> String {
        let headings = ["mean loss", "standard error", "largest loss", "infeasible"].map(|name| (name, Align::Right));
        let mut table =
            Table::new([("", Align::Left)].into_iter().chain(headings).chain([("measurements", Align::Left)]));
        for (name, own) in [("design", &self.validation), ("local winner", &self.local_winner)] {
            let losses = [own.mean_loss, own.standard_error.unwrap_or(f64::NAN), own.max_loss].map(number);
            let rest = [count(own.infeasible as u64), list(structure::measurements(&own.structure))];
            table.row([name.to_owned()].into_iter().chain(losses).chain(rest));
        }
        let mut text = format!("\nOn {}\n{table}", counted(self.validation.draws as u64, "fresh draw"));
        if let (ratio, error) = self.ratio()
            && self.is_tuned
            && error.is_finite()
        {
            let [ratio, error] = [(ratio, 3), (error, 2)].map(|(value, digits)| trimmed(value, digits));
            text +=
                &format!("The design loses {ratio} of what the local winner does, with a standard error of {error}.\n");
        }
        text + &verdicts::back_off_table(&self.validation)
    }

    fn provenance(&self, search: &SearchResult) -> String {
        let headings = ["tuned loss", "before", "search's rank"].map(|name| (name, Align::Right));
        let mut table = Table::new(headings.into_iter().chain([("measurements", Align::Left)]));
        for Candidate { structure, sample_rank, start_loss, tuned_loss } in &self.candidates {
            let rank = sample_rank.map_or("local".to_owned(), |rank| rank.to_string());
            table.row([number(*tuned_loss), number(*start_loss), rank, list(structure::measurements(structure))]);
        }
        let proof = match search.status {
            Status::Optimal => "Proved: the search's subsets are the best".to_owned(),
            _ => format!("Not proved: the search stopped at a gap of {} from the best subsets", percent(search.gap)),
        };
        format!(
            "\nTuned on {}\n{table}{proof} for those optima, with the nominal gains and Hessian.\n\
             Tuned, not proved: H and the setpoints are a local minimum, and another subset might tune better.\n",
            counted(self.samples as u64, "sampled optimum").replace("optimums", "optima"),
        )
    }
}

impl Render for Design {
    fn notes(&self, _: &Model) -> Vec<String> {
        let own = &self.validation;
        let kept = match (self.is_tuned, self.candidates.is_empty()) {
            (true, _) => None,
            (_, true) => Some("No subset could be tuned, so the design is the local winner."),
            _ => Some("Tuning gained nothing on the fresh draws, so the design is the local winner."),
        };
        let cut = "The work stopped early, so this is the best design so far.";
        let failed = format!(
            "No optimum was found at {}, so they were left out.",
            counted(self.failed_samples as u64, "sample")
        );
        let causes: Vec<String> = verdicts::causes(own).into_iter().map(|(cause, _)| cause).take(3).collect();
        let infeasible = format!(
            "The design is infeasible in {} ({}), which its losses leave out. --cascade protects a limit.",
            counted(own.infeasible as u64, "draw"),
            causes.join("; "),
        );
        let notes = [
            self.stopped_early.then(|| cut.to_owned()),
            kept.map(str::to_owned),
            (self.failed_samples > 0).then_some(failed),
            (own.infeasible > 0).then_some(infeasible),
            verdicts::unsolved(own.unsolved, own.draws),
            verdicts::unstable(own.instability),
        ];
        notes.into_iter().flatten().collect()
    }

    fn table(&self, model: &Model) -> String {
        let own = &self.validation;
        let mut text = format!("A design for the whole range: {}\n", structure::name(&own.structure));
        text.extend((own.draws > 0).then(|| self.comparison()));
        text += &structure::section("Controlled variables", model, &own.structure, &own.setpoints);
        if !own.cascades.is_empty() {
            text += &format!("  Cascade: {}\n", verdicts::cascades(&own.cascades));
        }
        text.extend(self.search.as_ref().filter(|_| !self.candidates.is_empty()).map(|search| self.provenance(search)));
        text
    }

    fn json(&self, _: &Model) -> Value {
        let candidate = |Candidate { structure, sample_rank, start_loss, tuned_loss }: &Candidate| {
            json!({
                "measurements": structure::measurements(structure),
                "sample_rank": sample_rank,
                "start_loss": start_loss,
                "tuned_loss": tuned_loss,
            })
        };
        let (ratio, ratio_standard_error) = self.ratio();
        let rest = json!({
            "draws": self.validation.draws,
            "ratio": ratio,
            "ratio_standard_error": ratio_standard_error,
            "local_winner": validation::summary(&self.local_winner),
            "is_tuned": self.is_tuned,
            "candidates": self.candidates.iter().map(candidate).collect::<Value>(),
            "samples": self.samples,
            "failed_samples": self.failed_samples,
            "search_status": self.search.as_ref().map(|search| search.status.as_str()),
            "search_gap": self.search.as_ref().map(|search| search.gap),
            "stopped_early": self.stopped_early,
        });
        joined(joined(json!({"format_version": Self::FORMAT_VERSION}), validation::summary(&self.validation)), rest)
    }

    fn csv(&self, _: &Model) -> String {
        let names = structure::measurements(self.structure());
        let mut csv = Csv::new(["variable", "setpoint"].into_iter().chain(names.iter().map(String::as_str)));
        let rows = self.structure().parts().map(|(_, h)| h.to_owned()).unwrap_or_default();
        for ((j, row), setpoint) in (1..).zip(rows.rows()).zip(&self.validation.setpoints) {
            let numbers = [setpoint].into_iter().chain(row).map(|value| (*value).into());
            csv.row([format!("c{j}").as_str().into()].into_iter().chain(numbers));
        }
        csv.finish()
    }
}
