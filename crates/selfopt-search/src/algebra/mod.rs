//! The hot path's linear algebra. It knows nothing of bounds or of the tree.

mod factorise;
mod frame;
mod panel;
mod simd;
mod spectrum;
mod tableau;
mod update;

pub(crate) use factorise::{Factoriser, Recipe};
pub(crate) use frame::Frame;
pub(crate) use panel::{Compaction, Panel, Reflector};
pub use simd::InstructionSet;
pub(crate) use simd::{LANES, Lanes, Largest, Line, Vectors, vectorised};
pub(crate) use spectrum::Spectrum;
pub(crate) use tableau::Tableau;
