//! Phrases that several tables share.

use selfopt_loss::{Combination, Criterion, Uncertainty};
use selfopt_parallel::{SearchResult, Status};

use crate::text::{counted, duration};

pub(super) fn criterion(criterion: Criterion, uncertainty: Uncertainty) -> String {
    match (criterion, uncertainty) {
        (Criterion::Average, _) => "average loss".to_owned(),
        (Criterion::Worst, Uncertainty::Box) => "worst-case bound".to_owned(),
        (Criterion::Worst, _) => "worst-case loss".to_owned(),
        (other, _) => format!("{other} score"),
    }
}

/// Whether the criterion's score is one of the two losses, which are shown anyway.
pub(super) fn is_loss(criterion: Criterion) -> bool {
    matches!(criterion, Criterion::Average | Criterion::Worst)
}

/// Nothing for the default.
pub(super) fn uncertainty(uncertainty: Uncertainty) -> String {
    if uncertainty == Uncertainty::Ball { String::new() } else { format!(" ({uncertainty} uncertainty)") }
}

pub(super) fn status(status: Status) -> &'static str {
    match status {
        Status::Optimal => "proved optimal",
        Status::TimeLimit => "not proved, out of time",
        Status::Infeasible => "there are none",
        _ => "not proved, interrupted",
    }
}

pub(super) fn effort<'a>(results: impl IntoIterator<Item = &'a SearchResult>) -> String {
    let (nodes, seconds) =
        results.into_iter().fold((0, 0.0), |sum, result| (sum.0 + result.nodes, sum.1 + result.seconds));
    format!("{}, {}", counted(nodes, "node"), duration(seconds))
}

pub(super) fn capitalised(phrase: &str) -> String {
    match phrase.strip_prefix("msv") {
        Some(rest) => format!("MSV{rest}"),
        None => phrase[..1].to_uppercase() + &phrase[1..],
    }
}

pub(crate) const BALL_AVERAGE_CAVEAT: &str = "The ball's average loss divides by n + nd, so even a useless extra \
    sensor seems to lower it. To compare sizes fairly, use --uncertainty box.";

/// What a search's losses assume, where that is not the default.
pub(super) fn assumptions(result: &SearchResult) -> String {
    match result.combination {
        Combination::Optimal => uncertainty(result.uncertainty),
        other => format!(" under the {other} H{}", uncertainty(result.uncertainty)),
    }
}
