//! The search against enumeration, and the driver's limits.

mod constraints;
mod exactness;
mod large;
mod limits;
mod plants;
mod precision;
