//! Runs searches: subtrees across threads, limits, progress, curves and verification.
//!
//! Programs use this crate through the `selfopt` crate.

mod conflict;
mod curve;
mod driver;
mod error;
mod monitor;
mod options;
mod pool;
mod question;
mod result;
mod search;
mod state;
mod target;
mod verify;

pub use curve::{Curve, curve, curve_by};
pub use error::SearchError;
pub use monitor::{Monitor, Progress};
pub use options::{MAX_TOP, SearchOptions};
pub use result::{SearchResult, Status};
pub use search::search;
pub use state::SearchState;
pub use target::meet_loss;
pub use verify::{Verification, verify};
