//! The HTML report, as the command line assembles it.

use selfopt_report::text::duration;

use crate::{Combination, Curve, HtmlReport, Model, SearchOptions};

/// A report on `curves` that states the constraints and limits of `options`, which they were searched with.
pub fn report<'a>(model: &'a Model, curves: &'a [Curve], options: &SearchOptions) -> HtmlReport<'a> {
    let constraints: Vec<String> = options.constraints.parts().into_iter().map(|part| part.0).collect();
    let combination = options.combination;
    let notes = [
        (!constraints.is_empty()).then(|| format!("Constraints: {}.", constraints.join("; "))),
        (combination != Combination::Optimal).then(|| format!("Subsets are ranked under the {combination} H.")),
        (options.gap > SearchOptions::new().gap).then(|| format!("Proofs hold to a relative gap of {}.", options.gap)),
        options.time_limit.map(|limit| format!("Time limit: {}.", duration(limit.as_secs_f64()))),
    ];
    notes.into_iter().flatten().fold(HtmlReport::new(model, curves), HtmlReport::note)
}
