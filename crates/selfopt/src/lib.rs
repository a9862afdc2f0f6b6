//! The best measurements for self-optimizing control, proved optimal.

pub mod plant;
