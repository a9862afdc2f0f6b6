//! Nonlinear plants: from equations to a validated control structure.
