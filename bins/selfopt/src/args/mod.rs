//! The options that several commands share.

mod checkpoint;
mod constraints;
mod matrix;
mod model;
mod search;
mod values;

pub(crate) use checkpoint::CheckpointArgs;
pub(crate) use constraints::ConstraintArgs;
pub(crate) use matrix::read_matrix;
pub(crate) use model::{ModelArgs, ModelOutputArgs, Source};
pub(crate) use search::{CriterionArgs, LossArgs, SearchArgs};
pub(crate) use selfopt::internal::jobs::Span;
pub(crate) use values::{choice, names, seconds};
