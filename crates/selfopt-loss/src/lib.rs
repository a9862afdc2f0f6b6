//! The validated plant model, and the loss of holding a combination of its measurements constant.
//!
//! This crate knows nothing of searching or of files. Programs use it through the `selfopt` crate.

mod choices;
mod dense;
mod error;
#[doc(hidden)]
pub mod kernel;
mod model;
mod selection;

pub use choices::{Criterion, Uncertainty};
pub use error::ModelError;
pub use model::{MAX_INPUTS_AND_DISTURBANCES, MAX_MEASUREMENTS, Model, ModelBuilder, ModelData, Weight};
pub use selection::Selection;
