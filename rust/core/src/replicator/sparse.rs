//! The payoff `W x` of a sparse graph, which follows the support as it shrinks.
//!
//! The subgraph on the remaining vertices is copied if it fits in memory. Otherwise their rows
//! are read in place, against a full-length vector. Both give the same bits. Under MPI a rank
//! copies only its own rows, until the subgraph is too small to be worth an exchange.

use super::Payoff;
use crate::graph::Selection;
use crate::kernel::{Sweep, multiply, multiply_rows};
use crate::{Control, Graph, Result};

/// A subgraph of fewer arcs than this is not split between ranks.
const DISTRIBUTE_FROM: u64 = 1 << 18;

enum Rows {
    /// The whole graph, or a copy of (this rank's part of) the remaining subgraph.
    Compact(Graph),
    /// The remaining vertices, and a vector that is 0 at all others.
    InPlace { vertices: Vec<u32>, scattered: Vec<f64> },
}

pub struct SparsePayoff {
    graph: Graph,
    rows: Rows,
    sweep: Sweep,
    distributed: bool,
}

impl SparsePayoff {
    /// The most that the payoff takes for each vertex, apart from a copy that fits.
    pub const BYTES_PER_VERTEX: u64 = 20;

    pub fn new(graph: &Graph, control: &Control) -> Self {
        let sweep = Sweep::new(graph.offsets(), control);
        let distributed = control.num_ranks() > 1;
        Self { graph: graph.clone(), rows: Rows::Compact(graph.clone()), sweep, distributed }
    }
}

impl Payoff for SparsePayoff {
    fn num_strategies(&self) -> usize {
        self.graph.num_vertices()
    }

    fn apply(&mut self, x: &[f64], out: &mut [f64], control: &Control) -> Result<()> {
        match &mut self.rows {
            Rows::Compact(graph) => multiply(graph, &self.sweep, x, out, control),
            Rows::InPlace { vertices, scattered } => {
                vertices.iter().zip(x).for_each(|(&v, &mass)| scattered[v as usize] = mass);
                multiply_rows(&self.graph, vertices, &self.sweep, scattered, out, control)
            }
        }
    }

    fn restrict(&mut self, kept: &[u32], control: &Control) -> Result<bool> {
        // Free the last copy first, so that there is never more than one.
        self.rows = Rows::Compact(self.graph.clone());
        let mut control = if self.distributed { control.clone() } else { control.alone() };
        let selection = Selection::new(&self.graph, kept);
        let offsets = selection.offsets(&control)?;
        let arcs = offsets[kept.len()];
        let fits = |arcs| control.fits(self.graph.bytes_for(kept.len(), arcs));
        if self.distributed && arcs < DISTRIBUTE_FROM && fits(arcs) {
            (self.distributed, control) = (false, control.alone());
        }
        self.sweep = Sweep::new(&offsets, &control);
        let own = self.sweep.own();
        let own_bytes = self.graph.bytes_for(kept.len(), offsets[own.end] - offsets[own.start]);
        self.rows = if control.fits(own_bytes) {
            Rows::Compact(selection.copy(offsets, own, &control)?)
        } else {
            Rows::InPlace {
                vertices: kept.to_vec(),
                scattered: vec![0.0; self.graph.num_vertices()],
            }
        };
        Ok(true)
    }

    fn is_distributed(&self) -> bool {
        self.distributed
    }
}
