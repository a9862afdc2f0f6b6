//! What to ask of an evaluation.

use ndarray::{Array2, ArrayBase, Data, Ix2};

use crate::{Combination, Rows, Uncertainty};

/// The options of [`evaluate`](crate::evaluate). The default is the optimal `H` and the unit ball.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
#[must_use]
pub struct EvaluateOptions {
    /// How disturbances and errors are distributed.
    pub uncertainty: Uncertainty,
    /// How `H` is chosen.
    pub combination: Combination,
    /// An `H` to evaluate in place of a `combination`: a row for each input, and a column for each
    /// measurement in the order that the subset names them.
    pub h: Option<Array2<f64>>,
    /// How `H` is written. By default a given `h` stays as it is, and any other is decoupled.
    pub rows: Option<Rows>,
}

impl EvaluateOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`uncertainty`](field@Self::uncertainty).
    pub fn uncertainty(self, uncertainty: Uncertainty) -> Self {
        Self { uncertainty, ..self }
    }

    /// Sets [`combination`](field@Self::combination).
    pub fn combination(self, combination: Combination) -> Self {
        Self { combination, ..self }
    }

    /// Sets [`rows`](field@Self::rows).
    pub fn rows(self, rows: Rows) -> Self {
        Self { rows: Some(rows), ..self }
    }

    /// Sets [`h`](field@Self::h).
    pub fn h(self, h: ArrayBase<impl Data<Elem = f64>, Ix2>) -> Self {
        Self { h: Some(h.into_owned()), ..self }
    }
}
