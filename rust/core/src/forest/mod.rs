//! Sum-over-Forests density.
