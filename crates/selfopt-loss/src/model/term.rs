//! A model's criterion as a term to minimise.

use super::Model;
use crate::kernel::signals::Kind;
use crate::kernel::{Measure, Term};
use crate::{Criterion, ModelError, Uncertainty};

impl Term {
    /// Fails if these two have no finite value for any model.
    pub fn check(criterion: Criterion, uncertainty: Uncertainty) -> Result<(), ModelError> {
        if (criterion, uncertainty) == (Criterion::Worst, Uncertainty::Normal) {
            let problem =
                "normal errors make every worst-case loss infinite; expected ball or box with the worst criterion";
            return Err(ModelError::new("uncertainty", problem));
        }
        Ok(())
    }

    /// Fails if the model or the uncertainty leaves the criterion without a finite value.
    pub fn new(model: &Model, criterion: Criterion, uncertainty: Uncertainty) -> Result<Self, ModelError> {
        if model.juu().is_none() {
            let problem = "comparing subsets needs the cost's Hessian (a given subset's optimal H does not)";
            return Err(ModelError::missing("Juu", problem));
        }
        Self::check(criterion, uncertainty)?;
        let (kind, measure) = match criterion {
            Criterion::Average => (Kind::Loss, Measure::Trace),
            Criterion::Worst => (Kind::Loss, Measure::LargestEigenvalue),
            Criterion::Msv => (Kind::Msv, Measure::LargestEigenvalue),
            Criterion::Gradient => (Kind::Gradient, Measure::Trace),
        };
        Ok(Self { information: model.information_of(kind)?, measure, criterion, uncertainty, nd: model.nd() })
    }
}
