//! A plant over the whole range of its disturbances: optima at sampled points, and structures tuned on them.
//!
//! `selfopt::plant::design` puts these together with the search.

mod descent;
mod freedoms;
mod samples;
mod spread;
mod tuning;

pub use self::samples::Samples;
pub use self::tuning::Tuned;
