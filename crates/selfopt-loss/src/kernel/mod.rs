//! The loss kernel, shared with the search crates. It is not part of the stable interface.

mod design;
mod eigen;
mod evaluator;
mod objective;
mod stiff_qr;

pub use design::{Design, PERFECT_WEIGHT};
pub use eigen::largest_eigenvalue;
pub use evaluator::Evaluator;
pub use objective::{Measure, Objective};
pub use stiff_qr::StiffQr;
