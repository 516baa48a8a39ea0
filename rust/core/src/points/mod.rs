//! Neighbour graphs of points.
