//! The report's opening: how many sensors, which ones, how to combine them, and what to beware of.

use selfopt_loss::{Model, Selection, Uncertainty};
use selfopt_parallel::Curve;

use super::Section;
use super::equations::in_full;
use super::section::paragraph;
use super::subsets::{MOST_COEFFICIENTS, members};
use crate::equations::Scheme;
use crate::pictures::canvas::escape;
use crate::pictures::loss_curve::worst_label;
use crate::plant::{Ranked, Ranking, verdicts};
use crate::recommendation::{Recommendation, WORTHWHILE};
use crate::text::{count, counted, list, number, percent};

/// The plant's mean loss may be this many times the local model's without a warning.
const MOST_EXCESS: f64 = 2.0;

/// `rankings` are the validations on the plant, if there is one. `warnings` concern the whole report.
pub(super) fn section(model: &Model, curves: &[Curve], rankings: &[Ranking], warnings: &[String]) -> Section {
    let warned = |section: Section, own: &[String]| {
        section.markup(&own.iter().chain(warnings).map(|warning| paragraph("warning", warning)).collect::<String>())
    };
    let section = Section::new("Recommendation");
    let found = Recommendation::new(model, curves);
    let Some((found, best)) = found.as_ref().and_then(|found| Some((found, found.result().best()?))) else {
        return warned(section, &[]);
    };
    let result = found.result();
    let ranked =
        rankings.iter().find(|ranking| ranking.search.n == result.n).and_then(|ranking| ranking.results.first());
    let ranked = ranked.filter(|ranked| !ranked.validation.scenarios.is_empty());
    let selection = ranked.map_or(best, |ranked| &ranked.selection);
    let scheme = (result.n * model.nu() <= MOST_COEFFICIENTS).then(|| Scheme::new(model, &selection.readable(model)));

    let mut own = Selection::rounding_notes([selection]);
    own.extend(ranked.map(plant_warnings).unwrap_or_default());
    own.extend(scheme.as_ref().and_then(Scheme::warning).map(str::to_owned));
    if found.sizes.len() > 1 && found.is_open_ended(model, curves) {
        own.push("The loss is still falling at the largest size searched, so more sensors may be worth having.".into());
    }
    let (sensors, names) = (counted(result.n as u64, "measurement"), escape(&members(model, selection)));
    let too_long =
        format!("The controlled variables are too long to show; selfopt search -n {} prints them.", result.n);
    let section = section
        .markup(&format!("<p class=\"verdict\"><b>Use {sensors}:</b> {names}</p>\n"))
        .paragraph(reason(found))
        .paragraph(losses(model, selection, result.uncertainty, ranked));
    warned(section, &own).markup(&scheme.map_or(paragraph("aside", &too_long), |scheme| in_full(model, &scheme)))
}

fn reason(found: &Recommendation<'_>) -> String {
    let (sizes, here) = (&found.sizes, found.position);
    if sizes.len() == 1 {
        return "It is the only size with a subset in this report.".to_owned();
    }
    let (loss, whole) = (sizes[here].1, |share: f64| format!("{:.0}%", (100.0 * share).max(0.0)));
    let mut parts = Vec::new();
    if let Some((smaller, more)) = here.checked_sub(1).map(|before| sizes[before]) {
        parts.push(format!(
            "The best {} lose {} less than the best {}.",
            found.result().n,
            whole(1.0 - loss / more),
            smaller.n
        ));
    }
    let saving = |&(larger, less): &(&selfopt_parallel::SearchResult, f64)| (larger.n, whole(1.0 - less / loss));
    match &sizes[here + 1..] {
        [] => {}
        _ if loss == 0.0 => parts.push("They lose nothing.".to_owned()),
        [next] => parts.push(format!("With {} the loss would fall by a further {}.", saving(next).0, saving(next).1)),
        [next, .., last] => {
            let ((next, little), (last, most)) = (saving(next), saving(last));
            parts.push(format!("With {next} the loss would fall by a further {little}, and with {last} by {most}."));
        }
    }
    parts.push(format!(
        "A sensor counts as worth having if it saves over {} of the {}, which is fair between sizes.",
        percent(WORTHWHILE),
        found.measure(),
    ));
    parts.join(" ")
}

fn losses(model: &Model, selection: &Selection, uncertainty: Uncertainty, ranked: Option<&Ranked>) -> String {
    let loss = |value: f64| number(value) + &model.loss_unit().map_or(String::new(), |unit| format!(" {unit}"));
    let mut text = format!("By the local model, the average loss is {}", loss(selection.average_loss));
    if uncertainty != Uncertainty::Normal {
        text += &format!(" and the {} {}", worst_label(uncertainty).to_lowercase(), loss(selection.worst_loss));
    }
    text += &format!(" ({uncertainty} uncertainty).");
    let Some(Ranked { local_rank, validation, .. }) = ranked else { return text };
    if !validation.mean_loss.is_nan() {
        text += &format!(
            " On the nonlinear plant, over {}, the mean loss is {} and the largest {}. For the same scenarios the \
             local model predicts a mean of {}.",
            counted(validation.scenarios.iter().filter(|outcome| outcome.loss.is_some()).count() as u64, "scenario"),
            loss(validation.mean_loss),
            loss(validation.max_loss),
            loss(validation.mean_local_loss),
        );
    }
    if !validation.cascades.is_empty() {
        let limits: Vec<String> = validation.cascades.iter().map(|cascade| cascade.constraint.clone()).collect();
        text += &format!(" This counts on a cascade that keeps {} within limits.", list(&limits));
    }
    if !validation.back_off.is_empty() {
        let extra = validation.back_off.iter().map(|one| one.loss.unwrap_or(one.local_loss)).sum();
        text += &format!(" Backing off from the active constraints loses a further {}.", loss(extra));
    }
    if *local_rank > 1 {
        text += &format!(" The local model ranks this subset number {local_rank}, but on the plant it does best.");
    }
    text
}

fn plant_warnings(Ranked { validation, .. }: &Ranked) -> Vec<String> {
    let (failed, all) = (count(validation.infeasible as u64), counted(validation.scenarios.len() as u64, "scenario"));
    let excess = validation.mean_loss / validation.mean_local_loss;
    let infeasible = (validation.infeasible > 0)
        .then(|| format!("Holding these variables is infeasible in {failed} of {all}. The validation below says why."));
    let nonlinear = (excess > MOST_EXCESS && excess.is_finite()).then(|| {
        format!(
            "The plant loses {excess:.1} times what the local model predicts, so another size or subset may do better."
        )
    });
    let unsolved = verdicts::unsolved(validation.unsolved, validation.scenarios.len());
    infeasible.into_iter().chain(unsolved).chain(nonlinear).collect()
}
