//! Maximum cliques and clique enumeration. Edge weights are ignored.
//!
//! `dynamics` holds the papers' methods. The solver behind [`maximum`], [`Family::top`] and
//! [`quick`] peels the graph and bounds each vertex (`roots`), then alternates local search (`walk`)
//! with branch and bound (`search`) in rounds of fixed work (`solver`). `maximal` lists all maximal
//! cliques, and `tuning` holds the constants.

mod around;
mod degrees;
mod dynamics;
mod enumerate;
mod greedy;
mod maximal;
mod memory;
mod partition;
mod pool;
mod roots;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod tiny;
mod tuning;
mod walk;
mod weights;

pub use around::{maximum_containing, missing_edge};
pub use dynamics::{Dynamic, Method, by_dynamics};
pub use enumerate::{Enumerator, Family, Listing, Top, bytes_to_list};
pub use maximal::{BySize, Listed, Stream, largest_sizes, maximal_cliques};
pub use solver::{Settings, maximum, quick};

/// Why a method stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It proved its answer.
    Optimal,
    /// It reached the size or weight that was asked for.
    Target,
    /// It is a heuristic, and ran to its end.
    Finished,
    IterationLimit,
    TimeLimit,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Target => "target",
            Self::Finished => "finished",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
        }
    }
}

/// A maximal clique, and what is known about the best one.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Increasing.
    pub vertices: Vec<u32>,
    /// No clique is larger, or with vertex weights heavier.
    pub upper_bound: f64,
    pub status: Status,
    /// The iterations of a paper's dynamic; 0 for the solver.
    pub iterations: u64,
}
