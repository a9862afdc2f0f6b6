//! A fit as a table, JSON and CSV.

use ndarray::Array2;
use selfopt_report::csv::Csv;
use selfopt_report::format::JSON_VERSION;
use selfopt_report::table::{Align, Table};
use selfopt_report::text::{counted, list, number, percent, trimmed};
use serde_json::{Value, json};

use super::{Fit, LeftOut, OutputFit, Stability};
use crate::{Criterion, Model, Render};

/// Longer lists are left to JSON.
const MOST_ROWS: usize = 50;

impl OutputFit {
    fn surface(&self) -> &'static str {
        ["linear", "quadratic", "cubic", "quartic"][self.degree - 1]
    }
}

impl Render for Fit {
    fn notes(&self, _: &Model) -> Vec<String> {
        [&self.notes[..], &self.warnings].concat()
    }

    fn table(&self, model: &Model) -> String {
        let heading = format!(
            "Fitted to {} of {}: {}, {}, {}\n",
            self.runs - self.left_out.len(),
            counted(self.runs as u64, "run"),
            counted(model.nu() as u64, "input"),
            counted(model.nd() as u64, "disturbance"),
            counted(model.ny() as u64, "measurement"),
        );
        let parts = [
            Some(heading),
            left_out(&self.left_out),
            Some(self.surfaces()),
            Some(self.point()),
            Some(self.hessian(model)),
            self.stability.as_ref().map(stability),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join("\n")
    }

    fn json(&self, model: &Model) -> Value {
        let pairs = |pairs: &[(String, f64)]| Value::from_iter(pairs.iter().cloned());
        let matrix = |matrix: &Array2<f64>| matrix.rows().into_iter().map(|row| row.to_vec()).collect::<Value>();
        let output = |output: &OutputFit| {
            let OutputFit { name, degree, value, error, relative_error } = output;
            json!({"name": name, "surface": output.surface(), "degree": degree, "value": value, "error": error, "relative_error": relative_error})
        };
        let left_out = |LeftOut { run, place, reason }: &LeftOut| json!({"run": run, "place": place, "reason": reason});
        let stability = |best: &Stability| {
            let rival =
                |(measurements, share): &(Vec<String>, f64)| json!({"measurements": measurements, "share": share});
            json!({
                "criterion": best.criterion.as_str(),
                "measurements": best.measurements,
                "score": best.score,
                "score_range": best.score_range,
                "resamples": best.resamples,
                "stays_best": best.stays_best,
                "regret": best.regret,
                "rivals": best.rivals.iter().map(rival).collect::<Value>(),
            })
        };
        let (data, optimum) = (model.data(), &self.optimum);
        let [gy, gyd, juu, jud] = [&data.gy, &data.gyd, &data.juu, &data.jud].map(|part| part.as_ref().map(matrix));
        json!({
            "format_version": JSON_VERSION,
            "runs": self.runs,
            "left_out": self.left_out.iter().map(left_out).collect::<Value>(),
            "at": pairs(&self.at),
            "cost": output(&self.cost),
            "outputs": self.outputs.iter().map(output).collect::<Value>(),
            "optimum": {
                "is_optimum": optimum.is_optimum,
                "inputs": pairs(&optimum.inputs),
                "saving": optimum.saving,
                "is_within_runs": optimum.is_within_runs,
            },
            "Gy": gy,
            "Gyd": gyd,
            "Juu": juu,
            "Jud": jud,
            "juu_errors": matrix(&self.juu_errors),
            "juu_uncertainty": self.juu_uncertainty,
            "stability": self.stability.as_ref().map(stability),
            "warnings": self.warnings,
        })
    }

    fn csv(&self, _: &Model) -> String {
        let mut csv = Csv::new(["name", "surface", "value", "error", "relative_error"]);
        for output in [&self.cost].into_iter().chain(&self.outputs) {
            csv.row([
                (&*output.name).into(),
                output.surface().into(),
                output.value.into(),
                output.error.into(),
                output.relative_error.into(),
            ]);
        }
        csv.finish()
    }
}

fn rest(count: usize) -> String {
    if count > MOST_ROWS { format!("  and {} more in --format json\n", count - MOST_ROWS) } else { String::new() }
}

fn left_out(runs: &[LeftOut]) -> Option<String> {
    let mut table = Table::fields();
    runs.iter().take(MOST_ROWS).for_each(|run| table.row([&format!("run {}", run.run), &run.place, &run.reason]));
    (!runs.is_empty()).then(|| format!("Left out\n{table}{}", rest(runs.len())))
}

/// Two digits are all that an estimate of an error has.
fn rough_percent(share: f64) -> String {
    match share {
        ..1e-5 => "under 0.001%".to_owned(),
        _ => format!("{}%", trimmed(100.0 * share, 2)),
    }
}

impl Fit {
    fn surfaces(&self) -> String {
        let right = ["at the point", "error", "of its spread"].map(|heading| (heading, Align::Right));
        let mut table = Table::new([("output", Align::Left), ("surface", Align::Left)].into_iter().chain(right));
        let mut outputs: Vec<&OutputFit> = self.outputs.iter().collect();
        if outputs.len() > MOST_ROWS {
            outputs.sort_by(|a, b| b.relative_error.total_cmp(&a.relative_error));
        }
        for output in [&self.cost].into_iter().chain(outputs.into_iter().take(MOST_ROWS)) {
            let (value, error) = (trimmed(output.value, 6), trimmed(output.error, 2));
            table.row([&output.name, output.surface(), &value, &error, &rough_percent(output.relative_error)]);
        }
        format!("Each run predicted from all the others\n{table}{}", rest(self.outputs.len()))
    }

    fn point(&self) -> String {
        let mut table = Table::new([("", Align::Left), ("point", Align::Right), ("fitted optimum", Align::Right)]);
        for (i, (name, value)) in self.at.iter().enumerate() {
            let optimum = self.optimum.inputs.get(i).map_or_else(String::new, |(_, value)| trimmed(*value, 6));
            table.row([name, &trimmed(*value, 6), &optimum]);
        }
        let verdict = if self.optimum.is_optimum { "an optimum" } else { "not an optimum" };
        format!("The point is {verdict}: the fitted optimum saves {}\n{table}", trimmed(self.optimum.saving, 2))
    }

    fn hessian(&self, model: &Model) -> String {
        let mut text = format!(
            "Juu is sure to {} in its least sure direction (95% of resamples)\n",
            rough_percent(self.juu_uncertainty)
        );
        if let Some(juu) = model.juu().filter(|_| model.nu() <= 6) {
            let columns = model.inputs().iter().map(|name| (name.as_str(), Align::Right));
            let mut table = Table::new([("", Align::Left)].into_iter().chain(columns));
            for (i, name) in model.inputs().iter().enumerate() {
                let entry =
                    |j: usize| format!("{} +- {}", trimmed(juu[[i, j]], 5), trimmed(self.juu_errors[[i, j]], 2));
                table.row([name.clone()].into_iter().chain((0..model.nu()).map(entry)));
            }
            text += &table.to_string();
        }
        text
    }
}

fn stability(best: &Stability) -> String {
    let score = match best.criterion {
        Criterion::Average => "Average loss",
        Criterion::Worst => "Worst-case loss",
        _ => "Score",
    };
    let [low, high] = best.score_range.map(number);
    let mut table = Table::fields();
    table.row([score, &format!("{}, and {low} to {high} in 95% of them", number(best.score))]);
    if best.stays_best < 1.0 {
        let regret = if best.regret.is_finite() {
            format!("at most {} in 95% of them", rough_percent(best.regret))
        } else {
            "unknown, since many of them have no minimum".to_owned()
        };
        table.row(["Above their best", &regret]);
    }
    best.rivals.iter().for_each(|(names, share)| table.row([format!("Best in {}", percent(*share)), list(names)]));
    format!(
        "The best {}, {}, stays best in {} of {}\n{table}",
        match best.measurements.len() {
            1 => "measurement".to_owned(),
            n => format!("subset of {n}"),
        },
        list(&best.measurements),
        percent(best.stays_best),
        counted(best.resamples as u64, "resample"),
    )
}
