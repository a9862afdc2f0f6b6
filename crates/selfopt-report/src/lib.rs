//! Results as tables, JSON, CSV, pictures and reports. Nothing here touches a file or a terminal.
//!
//! Programs use this crate through the `selfopt` crate.

#[doc(hidden)]
pub mod csv;
mod equations;
#[doc(hidden)]
pub mod format;
mod json;
pub mod pictures;
pub mod plant;
mod recommendation;
mod render;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod text;

pub use format::Format;
#[doc(hidden)]
pub use recommendation::deciding_curve;
pub use recommendation::recommended_size;
pub use render::Render;
#[doc(hidden)]
pub use render::{CrossCheck, LapackCheck, LossTarget, search_fields, search_rows};
