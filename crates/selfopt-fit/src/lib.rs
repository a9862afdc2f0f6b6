//! Plans of runs, and the derivatives of polynomial surfaces through their results.
//!
//! A *factor* is an input or a disturbance, and a *run* is a value for each. The inputs come first.
//! This crate knows nothing of names, files or models. Programs use it through the `selfopt` crate.

mod basis;
mod curvature;
mod misfit;
mod outliers;
mod plan;
mod probe;
mod surface;
mod terms;

pub use curvature::Curvature;
pub use outliers::Outlier;
pub use plan::{MAX_FACTORS, fewest_runs, most_runs, plan, usual_runs};
pub use probe::{Derivatives, Probe};
pub use surface::{Gap, Surface, Surfaces};
