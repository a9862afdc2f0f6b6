//! A parser and a writer for each format.

pub(crate) mod json;
pub(crate) mod toml;
mod tree;
