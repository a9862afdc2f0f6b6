//! A search's winners, ranked again by their losses on the nonlinear plant.

use selfopt_loss::{Criterion, Model, Selection};
use selfopt_parallel::SearchResult;
use selfopt_plant::Validation;
use serde_json::{Value, json};

use super::{joined, validation};
use crate::csv::Csv;
use crate::format::JSON_VERSION;
use crate::table::{Align, Table};
use crate::text::{count, counted, list, number};
use crate::{Render, equations};

/// The best subsets by the local model, in the order that the nonlinear plant puts them in.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ranking {
    /// The search that found them.
    pub search: SearchResult,
    /// Best first: by fewer infeasible scenarios, and then by less mean loss.
    pub results: Vec<Ranked>,
}

/// One subset of a [`Ranking`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Ranked {
    /// Its place in the search, from 1.
    pub local_rank: usize,
    /// The subset, with its local losses.
    pub selection: Selection,
    /// Its losses on the nonlinear plant.
    pub validation: Validation,
}

impl Ranking {
    /// `validations` has one entry for each of the search's results, in their order.
    #[doc(hidden)]
    pub fn new(search: SearchResult, validations: Vec<Validation>) -> Self {
        let mut results: Vec<Ranked> = ((1..).zip(&search.results).zip(validations))
            .map(|((local_rank, selection), validation)| Ranked {
                local_rank,
                selection: selection.clone(),
                validation,
            })
            .collect();
        results.sort_by(|a, b| a.validation.compare(&b.validation));
        Self { search, results }
    }

    /// Whether a deadline or a cancellation cut any scenario.
    pub fn was_cut(&self) -> bool {
        self.results.iter().any(|ranked| ranked.validation.skipped > 0)
    }
}

impl Render for Ranking {
    fn notes(&self, _: &Model) -> Vec<String> {
        let unproved = "The search stopped early, so these subsets are not proved to be the best by the local model.";
        let partial = "Subsets with fewer infeasible scenarios rank first. Each one's losses cover its feasible \
                       scenarios only; --subset shows why the others fail, and --cascade protects a limit.";
        let any_infeasible = self.results.iter().any(|ranked| ranked.validation.infeasible > 0);
        let notes = [self.search.status.stopped_early().then_some(unproved), any_infeasible.then_some(partial)];
        let cut = self.results.iter().find_map(|ranked| validation::cut(&ranked.validation));
        notes.into_iter().flatten().map(str::to_owned).chain(cut).collect()
    }

    fn table(&self, model: &Model) -> String {
        let Some(best) = self.results.first() else { return self.search.table(model) };
        let local = match self.search.criterion {
            Criterion::Average | Criterion::Worst => format!("local {} loss", self.search.criterion),
            other => format!("{other} score"),
        };
        let headings = ["rank", "mean loss", "largest loss", "infeasible", "local mean", "local rank", &local];
        let headings = headings.into_iter().map(|heading| (heading, Align::Right));
        let mut table = Table::new(headings.chain([("measurements", Align::Left)]));
        for (rank, Ranked { local_rank, selection, validation }) in (1_usize..).zip(&self.results) {
            table.row([
                rank.to_string(),
                number(validation.mean_loss),
                number(validation.max_loss),
                count(validation.infeasible as u64),
                number(validation.mean_local_loss),
                local_rank.to_string(),
                number(selection.score),
                list(&selection.measurements),
            ]);
        }
        let mut text = format!(
            "The search's best {} of {} measurements, ranked on the nonlinear plant over {}\n\n{table}",
            counted(self.results.len() as u64, "subset"),
            self.search.n,
            counted(best.validation.scenarios.len() as u64, "scenario"),
        );
        text += "\nThe local mean is what the local model predicts for the same scenarios.\n";
        text += &equations::section("Controlled variables of the best subset", model, &best.selection);
        if !best.validation.cascades.is_empty() {
            text += &format!("  Cascade: {}\n", validation::cascades(&best.validation.cascades));
        }
        text
    }

    fn json(&self, model: &Model) -> Value {
        let entry = |Ranked { local_rank, selection, validation }: &Ranked| {
            let local = json!({
                "measurements": selection.measurements,
                "local_rank": local_rank,
                "average_loss": selection.average_loss,
                "worst_loss": selection.worst_loss,
                "score": selection.score,
            });
            joined(local, validation::fields(model, validation))
        };
        let mut fields = json!({
            "format_version": JSON_VERSION,
            "criterion": self.search.criterion.as_str(),
            "uncertainty": self.search.uncertainty.as_str(),
            "n": self.search.n,
            "status": self.search.status.as_str(),
        });
        fields["results"] = self.results.iter().map(entry).collect();
        fields
    }

    fn csv(&self, _: &Model) -> String {
        let headings = "rank measurements mean_loss max_loss std_loss scenarios infeasible mean_local_loss local_rank \
                        average_loss worst_loss score";
        let mut csv = Csv::new(headings.split(' '));
        for (rank, Ranked { local_rank, selection, validation }) in (1_usize..).zip(&self.results) {
            csv.row([
                rank.into(),
                selection.measurements.join(", ").as_str().into(),
                validation.mean_loss.into(),
                validation.max_loss.into(),
                validation.std_loss.into(),
                validation.scenarios.len().into(),
                validation.infeasible.into(),
                validation.mean_local_loss.into(),
                (*local_rank).into(),
                selection.average_loss.into(),
                selection.worst_loss.into(),
                selection.score.into(),
            ]);
        }
        csv.finish()
    }
}
