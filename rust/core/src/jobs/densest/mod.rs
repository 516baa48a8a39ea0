//! Densest subgraphs, with upper bounds.
//!
//! `graph::loads` splits each edge's weight between its two ends. The k largest loads add up to a
//! bound on every k-subgraph, and the more even the loads, the tighter it is.
//!
//! Peeling, which removes the vertices of low strength first, gives each vertex a level that
//! approximates its core number. Only the vertices with a high level can carry a large load, and
//! they are called the core. `bound` picks the core, `balance` and `cuts` even out its loads, and
//! `profile` reads bounds and candidate sets off them. `average` finds the highest average degree
//! that way. `forest` answers for a graph without cycles directly.
//!
//! For a given size, `search` runs the stages. `swaps` improves the candidates, `probe` tightens
//! the load bound, and `proof` works on the gap that remains, with stronger and costlier bounds.
//!
//! The graph must be undirected. The state takes at most `BYTES_PER_VERTEX`. Whatever takes memory
//! for each edge of the core, or each pair of its vertices, is used only where it fits.

mod average;
mod balance;
mod bound;
mod cuts;
mod forest;
mod improve;
mod instance;
mod probe;
mod profile;
mod proof;
mod refine;
mod search;
mod subset;
mod swaps;
#[cfg(test)]
mod tests;
mod tuning;
mod weights;

pub use average::highest_average_degree;
pub use search::SizeSearch;

pub const BYTES_PER_VERTEX: u64 = 64;

#[derive(Clone, Debug)]
pub struct Subgraph {
    /// Increasing.
    pub vertices: Vec<u32>,
    pub weight: f64,
    pub upper_bound: f64,
    pub optimal: bool,
}

impl Subgraph {
    /// The share of the bound by which the weight falls short of it.
    pub fn gap(&self) -> f64 {
        if self.optimal { 0.0 } else { 1.0 - self.weight / self.upper_bound }
    }
}
