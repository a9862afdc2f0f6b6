//! Results as tables, JSON, CSV, pictures and reports. Nothing here touches a file or a terminal.
//!
//! Programs use this crate through the `selfopt` crate.

pub mod pictures;
pub mod plant;
