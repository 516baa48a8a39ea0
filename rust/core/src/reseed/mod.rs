//! Clustering by incremental reseeding.
