//! Results as tables, JSON, CSV, pictures and reports. Nothing here touches a file or a terminal.
//!
//! Programs use this crate through the `selfopt` crate.

mod csv;
mod format;
pub mod pictures;
pub mod plant;
mod table;
#[doc(hidden)]
pub mod text;

pub use format::Format;
