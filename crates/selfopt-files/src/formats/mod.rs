//! A parser and a writer for each format.

pub(crate) mod archive;
mod arrays;
pub(crate) mod csv;
pub(crate) mod json;
pub(crate) mod mat;
pub(crate) mod npz;
pub(crate) mod octave;
pub(crate) mod toml;
mod tree;
pub(crate) mod xlsx;
