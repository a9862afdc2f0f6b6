//! The terms of a polynomial. Each lists its factors in rising order, so `[0, 0, 2]` is `x0^2 x2`.

use ndarray::{Array1, ArrayView2};

pub(crate) type Term = Vec<usize>;

/// How many terms a polynomial of this degree has.
pub(crate) fn count(factors: usize, degree: usize) -> usize {
    (1..=degree).fold(1, |count, i| count * (factors + i) / i)
}

/// The terms of exactly this degree.
pub(crate) fn of_degree(factors: usize, degree: usize) -> Vec<Term> {
    let longer = |term: Term| (term.last().copied().unwrap_or(0)..factors).map(move |i| [&term[..], &[i]].concat());
    (0..degree).fold(vec![Term::new()], |terms, _| terms.into_iter().flat_map(longer).collect())
}

/// The term's value in each run.
pub(crate) fn values(term: &[usize], runs: ArrayView2<'_, f64>) -> Array1<f64> {
    runs.rows().into_iter().map(|run| term.iter().map(|&i| run[i]).product()).collect()
}

/// The term's derivative by each of the factors `by` in turn, at a point.
pub(crate) fn derivative(term: &[usize], by: &[usize], at: &[f64]) -> f64 {
    let Some((factor, by)) = by.split_first() else { return term.iter().map(|&i| at[i]).product() };
    let Some(first) = term.iter().position(|i| i == factor) else { return 0.0 };
    let power = term.iter().filter(|i| *i == factor).count();
    power as f64 * derivative(&[&term[..first], &term[first + 1..]].concat(), by, at)
}
