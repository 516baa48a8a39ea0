//! Kernels that find the dense parts of a graph.
//!
//! Every long-running function takes a [`Control`], which carries the deadline, the memory budget,
//! cancellation, progress and the MPI ranks. Parallel work runs on the rayon pool it is called in.

pub mod clique;
mod control;
pub mod densest;
pub mod dominant;
mod error;
pub mod fit;
pub mod forest;
pub mod graph;
pub mod hypergraph;
pub mod io;
pub mod kernel;
pub mod matching;
pub mod points;
pub mod pool;
mod random;
mod ranks;
pub mod replicator;
pub mod reseed;
pub mod store;

pub use control::{Control, Progress};
pub use error::{Error, Result};
pub use graph::Graph;
pub use ranks::Ranks;
