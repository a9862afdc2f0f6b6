//! The best subsets of one size.

use selfopt_loss::kernel::{Evaluator, Objective};
use selfopt_loss::{Model, Selection};
use selfopt_search::Rules;

use crate::{SearchError, SearchOptions, SearchResult, SearchState, Status};

pub(crate) fn check(model: &Model, options: &SearchOptions) -> Result<(), SearchError> {
    options.checked_size(model).map(drop)
}

/// Finds the best subsets of one size.
pub fn search(model: &Model, options: &SearchOptions) -> Result<SearchResult, SearchError> {
    let started = std::time::Instant::now();
    let n = options.checked_size(model)?;
    let objective = Objective::new(model, options.criterion, options.uncertainty).map_err(SearchError::Model)?;
    let rules = Rules::new(model, &options.constraints).map_err(SearchError::Option)?;
    let mut evaluator = Evaluator::new(&objective.design);
    let (mut subset, mut found, mut nodes): (Vec<usize>, _, _) = ((0..n).collect(), Vec::new(), 0);
    loop {
        nodes += 1;
        let value = evaluator.value(&subset, objective.measure);
        if value.is_finite() && rules.allows(&subset) {
            found.insert(found.partition_point(|other: &(f64, _)| other.0 <= value), (value, subset.clone()));
            found.truncate(options.top);
        }
        let Some(i) = (0..n).rfind(|&i| subset[i] < model.ny() - n + i) else { break };
        subset[i] += 1;
        (i + 1..n).for_each(|j| subset[j] = subset[j - 1] + 1);
    }
    let select = |(value, subset): &(f64, Vec<usize>)| {
        let mut selection = Selection::optimal(model, subset, options.uncertainty)?;
        selection.score = value * objective.factor(n);
        Some(selection)
    };
    let results: Vec<Selection> = found.iter().filter_map(select).collect();
    Ok(SearchResult {
        criterion: options.criterion,
        uncertainty: options.uncertainty,
        n,
        status: if results.is_empty() { Status::Infeasible } else { Status::Optimal },
        lower_bound: results.first().map_or(f64::INFINITY, |best| best.score),
        gap: 0.0,
        nodes,
        seconds: started.elapsed().as_secs_f64(),
        results,
        conflict: None,
        state: SearchState::default(),
    })
}
