//! What the gradient criterion's score is made of.

use selfopt_loss::{Criterion, EvaluateOptions, LossSource, Model, Selection, evaluate};
use selfopt_parallel::SearchResult;
use serde_json::{Map, Value, json};

use crate::table::{Align, Table};
use crate::text::number;

fn sources(model: &Model, selection: &Selection) -> Option<(Vec<LossSource>, Vec<LossSource>)> {
    let evaluation = evaluate(model, &selection.measurements, &EvaluateOptions::new()).ok()?;
    Some((evaluation.disturbances, evaluation.errors))
}

/// Empty for any other criterion.
pub(super) fn section(model: &Model, result: &SearchResult) -> String {
    if result.criterion != Criterion::Gradient {
        return String::new();
    }
    let disturbances = model.disturbances().iter().map(String::as_str);
    let mut table =
        Table::new(["rank"].into_iter().chain(disturbances).chain(["errors"]).map(|name| (name, Align::Right)));
    for (rank, selection) in (1_usize..).zip(&result.results) {
        let Some((disturbances, errors)) = sources(model, selection) else { continue };
        let together = errors.iter().fold(0.0, |sum: f64, source| sum.hypot(source.gradient_sensitivity));
        let values = disturbances.iter().map(|source| source.gradient_sensitivity).chain([together]);
        table.row([rank.to_string()].into_iter().chain(values.map(number)));
    }
    format!("\nSensitivity of the cost's gradient to each disturbance, and to the sensors' errors\n{table}")
}

pub(super) fn json(model: &Model, selection: &Selection) -> Value {
    let by_name = |sources: Vec<LossSource>| {
        sources.into_iter().map(|source| (source.name, source.gradient_sensitivity.into())).collect::<Map<_, _>>()
    };
    sources(model, selection)
        .map(|(disturbances, errors)| json!({"disturbances": by_name(disturbances), "errors": by_name(errors)}))
        .into()
}
