//! The questions that the library answers, one folder each.

pub mod block;
pub mod clique;
pub mod cluster;
pub mod densest;
pub mod density;
pub mod dominant;
pub mod fit;
pub mod groups;
pub mod hypergraph;
pub mod lockstep;
pub mod matching;
pub mod neighbors;
pub mod regions;
