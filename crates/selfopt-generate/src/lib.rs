//! Seeded test plants of any size, and the evaporator of the literature.
//!
//! Programs use this crate through the `selfopt` crate.

mod column;
mod evaporator;
mod field;
mod flaws;
mod generator;
mod random;
mod structure;
mod train;

pub use flaws::Flaw;
pub use generator::Generator;
