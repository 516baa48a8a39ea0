//! Matching by cliques. A vertex is a candidate pair, an edge says that two pairs agree, and so a
//! clique is a match.
//!
//! The rows of such a graph come out clean and in order, so nothing is sorted. They are computed
//! twice, to count and to fill: a graph that is too large is refused before it takes any memory.

mod chance;
mod pairs;
mod points;
mod pose;
mod screen;
mod subtrees;
#[cfg(test)]
mod tests;
mod trees;
mod tuning;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use pairs::{Ends, Pairs};
pub use points::{PointMatch, match_points};
pub use pose::Pose;
use rayon::prelude::*;
pub use subtrees::largest_match;
pub use trees::association_graph;

use crate::graph::rows_mut;
use crate::jobs::clique::bytes_to_list;
use crate::{Control, Error, Graph, Result};

/// The most arcs of such a graph. Their targets take 4 GiB.
const MAX_ARCS: u64 = 1 << 30;

/// Builds a graph of `n` vertices, where `row(vertex, out)` appends the neighbours of a vertex. If
/// the graph is too large, the error ends with `advice`. It fails as soon as `stop` does. A refusal
/// for memory names a limit that has room for the search of the graph too.
///
/// # Safety
/// `row` must give other vertices below `n`, in increasing order, and each edge from both ends.
unsafe fn from_rows(
    n: usize,
    advice: &str,
    control: &Control,
    stop: fn(&Control) -> Result<()>,
    row: &(dyn Fn(usize, &mut Vec<u32>) + Sync),
) -> Result<Graph> {
    let mut offsets = vec![0; n + 1];
    let arcs = AtomicU64::new(0);
    let progress = control.counter("comparing pairs", 2 * n);
    let list = |vertex: usize, neighbors: &mut Vec<u32>| {
        neighbors.clear();
        stop(control).map(|()| row(vertex, neighbors))?;
        if vertex.is_multiple_of(64) {
            progress(64.min(n - vertex));
        }
        Ok(())
    };
    let degrees = offsets[1..].par_iter_mut().enumerate();
    degrees.try_for_each_init(Vec::new, |neighbors, (vertex, degree)| {
        list(vertex, neighbors)?;
        *degree = neighbors.len() as u64;
        if arcs.fetch_add(*degree, Relaxed) + *degree > MAX_ARCS {
            let edges = MAX_ARCS / 2;
            return Err(Error::input(format!("over {edges} couples of pairs agree; {advice}")));
        }
        Ok(())
    })?;
    (0..n).for_each(|vertex| offsets[vertex + 1] += offsets[vertex]);
    let bytes = 8 * n as u64 + 4 * offsets[n];
    if !control.fits(bytes + 16 * n as u64) {
        control
            .require(bytes + bytes_to_list(n, offsets[n]), "the graph of the pairs that agree")?;
    }
    let mut targets = vec![0; offsets[n] as usize];
    let rows: Vec<_> = rows_mut(&mut targets, &offsets).collect();
    rows.into_par_iter().enumerate().try_for_each_init(Vec::new, |neighbors, (vertex, row)| {
        list(vertex, neighbors).map(|()| row.copy_from_slice(neighbors))
    })?;
    // SAFETY: the caller vouches for `row`.
    Ok(unsafe { Graph::from_clean_rows(offsets, targets, None::<Vec<f64>>, false) })
}
