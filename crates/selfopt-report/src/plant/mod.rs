//! The results of nonlinear plants.
