//! The hot path's linear algebra. It knows nothing of bounds or of the tree.

mod aligned;
mod dense;
mod factorise;
mod frame;
mod panel;
mod program;
mod simd;
mod spectrum;
mod sweeps;
mod tableau;
mod update;

pub(crate) use aligned::Aligned;
pub(crate) use dense::Dense;
pub(crate) use factorise::{Factoriser, Recipe};
pub(crate) use frame::Frame;
pub(crate) use panel::{Compaction, Panel, Reflector};
pub(crate) use program::{Program, Variable};
pub use simd::InstructionSet;
pub(crate) use simd::{LANES, Lanes, Largest, Line, Mask, Vectors, called_once, fill_columns, vectorised};
pub(crate) use spectrum::Spectrum;
pub(crate) use tableau::{Tableau, padded};
