//! Geometric models in noisy points.
