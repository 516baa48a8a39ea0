//! Kernels that find the dense parts of a graph.
//!
//! The layers, from the bottom: `runtime`, `kernel`, `toolkit`, `graph`, `leiden`, `replicator`,
//! `io` and `jobs`. Each uses only those before it.
//!
//! Every long-running function takes a [`Control`], which carries the deadline, the memory budget,
//! cancellation, progress and the MPI ranks. Parallel work runs on the rayon pool it is called in.

pub mod graph;
pub mod io;
pub mod jobs;
pub mod kernel;
pub mod leiden;
pub mod replicator;
pub mod runtime;
#[cfg(test)]
mod testing;
pub mod toolkit;

pub use graph::Graph;
pub use runtime::{Control, Error, Progress, Ranks, Result};
