//! The loss kernel, shared with the search crates. It is not part of the stable interface.

mod basis;
mod correlation;
mod design;
mod eigen;
pub(crate) mod estimate;
mod evaluator;
pub(crate) mod metric;
mod objective;
mod preparation;
pub(crate) mod rank;
pub(crate) mod signals;

pub use basis::{BASIS_COLUMNS, Basis};
pub use design::Design;
pub use eigen::largest_eigenvalue;
pub(crate) use evaluator::ACCURACY;
pub use objective::{Measure, Objective};
