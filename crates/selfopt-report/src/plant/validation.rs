//! One structure's losses on the nonlinear plant.

use selfopt_loss::Model;
use selfopt_plant::{Cascade, Outcome, Validation, Violation};
use serde_json::{Value, json};

use super::{by_name, joined, pairs, precise, structure};
use crate::Render;
use crate::csv::{Cell, Csv};
use crate::format::JSON_VERSION;
use crate::table::{Align, Table};
use crate::text::{count, counted, list, number, plain};

/// Of more scenarios than this, a table lists only some of the worst and of the infeasible.
const MOST_ROWS: usize = 60;
const EXAMPLES: usize = 5;

impl Render for Validation {
    fn notes(&self, _: &Model) -> Vec<String> {
        if self.infeasible == 0 {
            return Vec::from_iter(cut(self));
        }
        let (infeasible, all) = (count(self.infeasible as u64), counted(self.scenarios.len() as u64, "scenario"));
        let mut note = format!("Infeasible: {infeasible} of {all}. The statistics cover only the others.");
        if self.cascades.is_empty() && self.scenarios.iter().any(|outcome| !outcome.violations.is_empty()) {
            note += " With --cascade, the controlled variables give way to keep a limit.";
        }
        cut(self).into_iter().chain([note]).collect()
    }

    fn table(&self, model: &Model) -> String {
        let all = counted(self.scenarios.len() as u64, "scenario");
        let standing = if self.infeasible == 0 { "none".to_owned() } else { count(self.infeasible as u64) };
        let held = structure::name(&self.structure);
        let mut text = format!("Holding {held} on the nonlinear plant: {all}, {standing} infeasible\n");
        if self.scenarios.len() <= MOST_ROWS {
            text += &format!("\n{}", outcomes(&self.scenarios.iter().collect::<Vec<_>>()));
        } else {
            text += &format!("\nThe worst scenarios; --format csv lists all\n{}", outcomes(&examples(self)));
        }
        if self.infeasible < self.scenarios.len() {
            let mut statistics = Table::fields();
            statistics.row(["Mean loss", &number(self.mean_loss)]);
            statistics.row(["  by the local model", &number(self.mean_local_loss)]);
            statistics.row(["Largest loss", &number(self.max_loss)]);
            statistics.row(["Standard deviation", &number(self.std_loss)]);
            statistics.row(["Mean cost", &precise(self.mean_cost)]);
            let feasible = counted((self.scenarios.len() - self.infeasible) as u64, "feasible scenario");
            text += &format!("\nOver the {feasible}\n{statistics}");
        }
        if self.infeasible > 0 {
            text += &format!("\nInfeasible scenarios\n{}", tallied(causes(self)));
        }
        if !self.cascades.is_empty() {
            let held =
                tally(self.scenarios.iter().flat_map(|outcome| &outcome.held_at).map(|at| format!("held at {at}")));
            text += &format!("\nCascade: {}\n{}", cascades(&self.cascades), tallied(held));
        }
        text + &structure::section("Controlled variables", model, &self.structure)
    }

    fn json(&self, model: &Model) -> Value {
        joined(json!({"format_version": JSON_VERSION}), fields(model, self))
    }

    fn csv(&self, model: &Model) -> String {
        let measurements = structure::measurements(&self.structure);
        let shown = shown(self.scenarios.iter());
        let fixed = ["name", "feasible", "loss", "local_loss", "cost", "optimal_cost", "problem", "held_at"];
        let mut csv = Csv::new(
            (fixed.into_iter().map(str::to_owned).chain(model.disturbances().iter().cloned()))
                .chain(measurements.iter().map(|name| format!("error:{name}")))
                .chain(model.inputs().iter().map(|name| format!("gradient:{name}")))
                .chain(shown.iter().map(|name| format!("value:{name}"))),
        );
        for outcome in &self.scenarios {
            let fixed: [Cell; 8] = [
                outcome.name.as_str().into(),
                outcome.feasible().into(),
                outcome.loss.into(),
                outcome.local_loss.into(),
                outcome.cost.into(),
                outcome.optimal_cost.into(),
                outcome.problem.as_deref().into(),
                outcome.held_at.join(", ").as_str().into(),
            ];
            let given = outcome.disturbances.iter().chain(&outcome.errors).map(|value| Some(*value));
            let gradient = (0..model.nu()).map(|j| outcome.gradient.get(j).copied());
            let values = (0..shown.len()).map(|k| outcome.values.get(k).map(|(_, value)| *value));
            csv.row(fixed.into_iter().chain(given.chain(gradient).chain(values).map(Cell::from)));
        }
        csv.finish()
    }
}

/// What a deadline or a cancellation left out.
pub(super) fn cut(validation: &Validation) -> Option<String> {
    let (done, skipped) = (validation.scenarios.len() as u64, validation.skipped as u64);
    (skipped > 0).then(|| {
        format!("The validation stopped early, after {} of {}.", count(done), counted(done + skipped, "scenario"))
    })
}

/// The names whose values the scenarios list. One without a steady state lists none.
fn shown<'a>(outcomes: impl Iterator<Item = &'a Outcome>) -> Vec<&'a str> {
    let values = outcomes.map(|outcome| &outcome.values).find(|values| !values.is_empty());
    values.into_iter().flatten().map(|(name, _)| name.as_str()).collect()
}

fn examples(validation: &Validation) -> Vec<&Outcome> {
    let (mut feasible, infeasible): (Vec<_>, Vec<_>) = validation.scenarios.iter().partition(|o| o.feasible());
    feasible.sort_by(|a, b| b.loss.unwrap_or(0.0).total_cmp(&a.loss.unwrap_or(0.0)));
    infeasible.into_iter().take(EXAMPLES).chain(feasible.into_iter().take(EXAMPLES)).collect()
}

fn outcomes(outcomes: &[&Outcome]) -> Table {
    let shown = shown(outcomes.iter().copied());
    let numbers = ["loss", "local loss"].into_iter().chain(shown.iter().copied()).map(|name| (name, Align::Right));
    let mut table = Table::new([("scenario", Align::Left)].into_iter().chain(numbers).chain([("", Align::Left)]));
    for outcome in outcomes {
        let loss = outcome.loss.map_or("infeasible".to_owned(), number);
        let values =
            (0..shown.len()).map(|k| outcome.values.get(k).map(|(_, value)| number(*value)).unwrap_or_default());
        let held = (!outcome.held_at.is_empty()).then(|| format!("held at {}", outcome.held_at.join(", ")));
        let remark = held.into_iter().chain(outcome.problem.clone()).collect::<Vec<_>>().join("; ");
        table.row([outcome.name.clone(), loss, number(outcome.local_loss)].into_iter().chain(values).chain([remark]));
    }
    table
}

/// How often each text occurs, the commonest first.
fn tally(texts: impl Iterator<Item = String>) -> Vec<(String, u64)> {
    let mut counts = std::collections::BTreeMap::new();
    texts.for_each(|text| *counts.entry(text).or_insert(0) += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, times)| std::cmp::Reverse(*times));
    counts
}

fn tallied(counts: Vec<(String, u64)>) -> Table {
    let mut table = Table::fields();
    counts.into_iter().for_each(|(text, times)| table.row([counted(times, "scenario"), text]));
    table
}

/// Why scenarios are infeasible, and how many for each reason.
pub(super) fn causes(validation: &Validation) -> Vec<(String, u64)> {
    tally(validation.scenarios.iter().filter_map(|outcome| {
        let broken: Vec<&str> = outcome.violations.iter().map(|violation| violation.constraint.as_str()).collect();
        let problem = outcome.problem.as_ref()?;
        Some(if broken.is_empty() { problem.clone() } else { format!("breaks {}", broken.join(", ")) })
    }))
}

pub(super) fn cascades(cascades: &[Cascade]) -> String {
    let mut together = Vec::new();
    let mut phrases = Vec::new();
    for Cascade { constraint, gives_way, .. } in cascades {
        match gives_way {
            Some(variable) => phrases.push(format!("{} gives way for {}", plain(variable), plain(constraint))),
            None => together.push(constraint.clone()),
        }
    }
    if !together.is_empty() {
        phrases.push(format!("the controlled variables give way for {}, at the least local loss", list(&together)));
    }
    phrases.join("; ")
}

pub(super) fn fields(model: &Model, validation: &Validation) -> Value {
    let measurements = structure::measurements(&validation.structure);
    let violation = |violation: &Violation| json!({"constraint": violation.constraint, "value": violation.value});
    let scenario = |outcome: &Outcome| {
        json!({
            "name": outcome.name,
            "loss": outcome.loss,
            "feasible": outcome.feasible(),
            "problem": outcome.problem,
            "local_loss": outcome.local_loss,
            "cost": outcome.cost,
            "optimal_cost": outcome.optimal_cost,
            "disturbances": by_name(model.disturbances().iter().zip(&outcome.disturbances)),
            "errors": by_name(measurements.iter().zip(&outcome.errors)),
            "violations": outcome.violations.iter().map(violation).collect::<Value>(),
            "held_at": outcome.held_at,
            "gradient": by_name(model.inputs().iter().zip(&outcome.gradient)),
            "values": pairs(&outcome.values),
        })
    };
    let cascade = |cascade: &Cascade| json!({"constraint": cascade.constraint, "gives_way": cascade.gives_way});
    let mut fields = joined(
        structure::json(&validation.structure),
        json!({
            "cascades": validation.cascades.iter().map(cascade).collect::<Value>(),
            "infeasible": validation.infeasible,
            "skipped": validation.skipped,
            "mean_loss": validation.mean_loss,
            "max_loss": validation.max_loss,
            "std_loss": validation.std_loss,
            "mean_local_loss": validation.mean_local_loss,
            "mean_cost": validation.mean_cost,
        }),
    );
    fields["scenarios"] = validation.scenarios.iter().map(scenario).collect();
    fields
}
