//! The fewest or cheapest sensors that meet a loss.

use selfopt_loss::Model;

use crate::{SearchError, SearchOptions, SearchResult, search};

/// The fewest sensors whose score is at most `max_loss` or, if the model has prices, the cheapest.
pub fn meet_loss(model: &Model, max_loss: f64, options: &SearchOptions) -> Result<SearchResult, SearchError> {
    let mut n = model.nu();
    loop {
        let result = search(model, &options.clone().n(n))?;
        if n == model.ny() || result.best().is_some_and(|best| best.score <= max_loss) {
            return Ok(result);
        }
        n += 1;
    }
}
