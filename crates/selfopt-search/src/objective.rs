//! What a search minimises: terms, a way to join them, and the value of a whole subset.

use std::ops::Range;

use selfopt_loss::kernel::Term;

use crate::failures::{Failures, Hazards};

/// How the terms' losses become one number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Join {
    /// The sum of each loss times its share.
    Mean,
    /// The largest of each loss times its share.
    Largest,
}

/// Terms on the same candidates, joined, in health or after the worst failure. More sensors never raise a term.
#[derive(Debug, Clone)]
pub struct Objective {
    /// Each with the weight that takes its measure to the objective's units.
    terms: Vec<(Term, f64)>,
    join: Join,
    factor: f64,
    hazards: Option<Hazards>,
}

impl Objective {
    /// For subsets of size `n`. There must be a term, and each must come with a positive share.
    pub fn new(terms: impl IntoIterator<Item = (Term, f64)>, join: Join, n: usize) -> Self {
        let mut terms = Vec::from_iter(terms);
        terms.iter_mut().for_each(|(term, weight)| *weight *= term.factor(n));
        let factor = terms[0].1;
        terms.iter_mut().for_each(|(_, weight)| *weight /= factor);
        Self { terms, join, factor, hazards: None }
    }

    /// The same, for subsets that have to survive these failures.
    pub fn surviving(self, failures: Failures) -> Self {
        Self { hazards: Some(Hazards::new(&failures, self.ny(), self.factor)), ..self }
    }

    /// The plain search.
    pub fn of(term: Term, n: usize) -> Self {
        Self::new([(term, 1.0)], Join::Largest, n)
    }

    /// Each term with its weight. The first has weight 1.
    pub fn terms(&self) -> &[(Term, f64)] {
        &self.terms
    }

    /// Turns the search's units into the criterion's.
    pub fn factor(&self) -> f64 {
        self.factor
    }

    pub(crate) fn ny(&self) -> usize {
        self.terms[0].0.information.ny()
    }

    #[inline]
    pub(crate) fn hazards(&self) -> Option<&Hazards> {
        self.hazards.as_ref()
    }

    /// Whether it takes more than one term's bounds to see it whole.
    #[inline]
    pub(crate) fn is_joint(&self) -> bool {
        self.terms.len() > 1 || self.hazards.is_some()
    }

    /// Whether subsets are ranked by their worst failure, and then by their healthy loss.
    #[inline]
    pub(crate) fn ranks_by_failure(&self) -> bool {
        self.hazards().is_some_and(|hazards| hazards.limit.is_none())
    }

    /// The runs of terms that are added up. The joined loss is the largest of these sums.
    pub(crate) fn sums(&self) -> impl Iterator<Item = Range<usize>> + Clone + use<> {
        let length = if self.join == Join::Mean { self.terms.len() } else { 1 };
        (0..self.terms.len()).step_by(length).map(move |first| first..first + length)
    }

    /// The joined loss with every sensor working. One above `ceiling` need only be known to be so.
    pub(crate) fn healthy_below(&self, subset: &[usize], ceiling: f64) -> f64 {
        let measure = |(term, weight): &(Term, f64)| match subset.len() < term.information.nu() {
            true => f64::INFINITY,
            false => term.information.value_below(subset, term.measure, ceiling / weight),
        };
        self.joined(self.terms.iter().map(measure))
    }

    /// If none of the subset can fail, that is its healthy loss.
    fn worst_failure_below(&self, hazards: &Hazards, subset: &[usize], ceiling: f64) -> f64 {
        let mut worst = None::<f64>;
        for failed in hazards.instruments(subset) {
            let value = self.healthy_below(&Vec::from_iter(hazards.survivors(subset, failed)), ceiling);
            if *worst.insert(worst.map_or(value, |worst| worst.max(value))) > ceiling {
                break;
            }
        }
        worst.unwrap_or_else(|| self.healthy_below(subset, ceiling))
    }

    /// The objective of the terms' measures, or a bound on it of bounds on them.
    #[inline]
    pub(crate) fn joined(&self, measures: impl IntoIterator<Item = f64>) -> f64 {
        let weighted = self.terms.iter().zip(measures).map(|((_, weight), measure)| weight * measure);
        match self.join {
            Join::Mean => weighted.sum(),
            Join::Largest => weighted.fold(0.0, f64::max),
        }
    }

    /// What one term must be under for the objective to be under `cutoff`, given a bound on every term.
    #[inline]
    pub(crate) fn cutoff_of(&self, term: usize, cutoff: f64, bounds: impl IntoIterator<Item = f64>) -> f64 {
        let others = || self.joined((0..).zip(bounds).map(|(other, bound)| if other == term { 0.0 } else { bound }));
        match self.join {
            Join::Mean => (cutoff - (1.0 - 1e-12) * others()) / self.terms[term].1,
            Join::Largest => cutoff / self.terms[term].1,
        }
    }
}

/// What subsets are ranked by. The bounds see only its objective, and the judge alone asks for values.
pub trait SubsetValue: Sync {
    /// No subset's value is less than this objective.
    fn objective(&self) -> &Objective;

    /// Whether sensors with the same numbers in every term can stand in for each other.
    fn is_symmetric(&self) -> bool;

    /// The value of a sorted subset, evaluated afresh. One above `ceiling` need only be known to be so.
    fn value_below(&self, subset: &[usize], ceiling: f64) -> f64;
}

impl SubsetValue for Objective {
    fn objective(&self) -> &Objective {
        self
    }

    fn is_symmetric(&self) -> bool {
        true
    }

    fn value_below(&self, subset: &[usize], ceiling: f64) -> f64 {
        let Some(hazards) = self.hazards() else { return self.healthy_below(subset, ceiling) };
        match hazards.limit {
            None => self.worst_failure_below(hazards, subset, ceiling),
            Some(limit) if self.worst_failure_below(hazards, subset, limit) > limit.min(f64::MAX) => f64::INFINITY,
            Some(_) => self.healthy_below(subset, ceiling),
        }
    }
}
