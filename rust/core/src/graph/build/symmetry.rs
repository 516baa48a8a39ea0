//! Makes a graph symmetric, or finds whether it is.
//!
//! A walk over the rows in order meets the arcs into each vertex in order too, so one cursor a
//! vertex replaces a search for each reverse arc. Each thread takes the arcs into one range of
//! vertices, and needs no atomics.

use std::ops::Range;

use rayon::prelude::*;

use super::{Duplicates, EdgeList, row_ranges};
use crate::{Control, Graph, Result};

/// Calls `visit(from, to, position)` for the arcs with `to` in `range` and below `from`, in order,
/// until it returns false. Returns whether it never did.
#[inline]
fn downward_arcs(
    graph: &Graph,
    range: &Range<usize>,
    control: &Control,
    mut visit: impl FnMut(u32, usize, usize) -> bool,
) -> Result<bool> {
    let (offsets, targets) = (graph.offsets(), graph.targets());
    for from in range.start..graph.num_vertices() {
        control.check()?;
        let start = offsets[from] as usize;
        let row = &targets[start..offsets[from + 1] as usize];
        let skipped = match range.start {
            0 => 0,
            low => row.partition_point(|&to| (to as usize) < low),
        };
        let high = range.end.min(from);
        for (at, &to) in row.iter().enumerate().skip(skipped) {
            if to as usize >= high {
                break;
            }
            if !visit(from as u32, to as usize, start + at) {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

impl Graph {
    /// The same arcs as a directed graph. Copies nothing.
    pub fn with_direction(&self) -> Self {
        Self { directed: true, ..self.clone() }
    }

    /// The undirected graph in which an edge has the larger weight of its two arcs.
    /// Also returns whether the graph was symmetric, in which case nothing is copied.
    pub fn undirected(&self, control: &Control) -> Result<(Self, bool)> {
        if self.is_symmetric(control)? {
            return Ok((Self { directed: false, ..self.clone() }, true));
        }
        let n = self.num_vertices();
        control.require(3 * self.bytes_for(n, self.num_arcs()), "symmetrising the graph")?;
        let list = EdgeList::of_rows(self.offsets(), self.targets(), self.weights(), control)?;
        let (graph, _) = list.build(n, false, Duplicates::Max, control)?;
        Ok((graph.with_sides(self.first_side()), false))
    }

    /// Whether every arc has a reverse arc of the same weight. It takes 8 bytes a vertex.
    pub fn is_symmetric(&self, control: &Control) -> Result<bool> {
        if !self.is_directed() {
            return Ok(true);
        }
        let (offsets, targets, weights) = (self.offsets(), self.targets(), self.weights());
        let mirrors = |range: Range<usize>| {
            let first_upward = |vertex: usize| {
                let row = self.neighbors(vertex as u32);
                offsets[vertex] as usize + row.partition_point(|&to| (to as usize) < vertex)
            };
            let mut cursors: Vec<usize> = range.clone().map(first_upward).collect();
            let matched = downward_arcs(self, &range, control, |from, to, position| {
                let at = cursors[to - range.start];
                cursors[to - range.start] += 1;
                targets.get(at) == Some(&from) && weights.is_none_or(|w| w[at] == w[position])
            })?;
            // A cursor that ran past its row, or stopped short, shows here.
            let ends = offsets[range.start + 1..].iter();
            Ok(matched && cursors.iter().zip(ends).all(|(&at, &end)| at as u64 == end))
        };
        row_ranges(offsets).into_par_iter().map(mirrors).try_reduce(|| true, |a, b| Ok(a && b))
    }
}
