//! Makes a graph symmetric, or finds whether it is.
//!
//! A walk over the rows in order meets the arcs into each vertex in order too, so one cursor a
//! vertex replaces all sorting and searching. Each thread takes the arcs into one range of
//! vertices, and needs no atomics.

use std::ops::Range;

use rayon::prelude::*;

use super::{Duplicates, EdgeList, STRIDE};
use crate::{Control, Graph, Result};

/// Every range walks all later rows, so more of them stop paying.
const MAX_RANGES: usize = 16;

/// Ranges of vertices that hold about equal parts of `offsets`, one for each thread.
fn ranges(offsets: &[u64]) -> Vec<Range<usize>> {
    let (n, total) = (offsets.len() - 1, offsets[offsets.len() - 1]);
    let count = rayon::current_num_threads().min(MAX_RANGES).min(1 + total as usize / STRIDE);
    let start =
        |part: usize| offsets.partition_point(|&at| at < total / count as u64 * part as u64);
    (0..count)
        .map(|part| start(part)..if part + 1 == count { n } else { start(part + 1) })
        .collect()
}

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

/// The undirected graph of `lower`, whose arcs all point to their smaller end.
pub(super) fn mirrored(lower: &Graph, control: &Control) -> Result<Graph> {
    control.report("building the graph", 0, 0);
    let n = lower.num_vertices();

    let mut incoming = vec![0u32; n];
    for chunk in lower.targets().chunks(STRIDE) {
        control.check()?;
        chunk.iter().for_each(|&to| incoming[to as usize] += 1);
    }
    let mut offsets = Vec::with_capacity(n + 1);
    let mut upper = 0;
    offsets.push(0);
    offsets.extend(incoming.iter().zip(&lower.offsets()[1..]).map(|(&count, &end)| {
        upper += u64::from(count);
        upper + end
    }));
    drop(incoming);

    let old_weights = lower.weights();
    let mut targets = vec![0; offsets[n] as usize];
    let mut weights = old_weights.map(|_| vec![0.0; targets.len()]);
    let (mut free_targets, mut free_weights) = (&mut targets[..], weights.as_deref_mut());
    let mut parts = Vec::new();
    for range in ranges(&offsets) {
        let own = ..(offsets[range.end] - offsets[range.start]) as usize;
        let weights = free_weights.as_mut().and_then(|free| free.split_off_mut(own));
        parts.push((range, free_targets.split_off_mut(own).unwrap_or_default(), weights));
    }
    parts.into_par_iter().try_for_each(|(range, targets, weights)| {
        let mut weights = weights.zip(old_weights);
        let mut cursors = Vec::with_capacity(range.len());
        for vertex in range.clone() {
            control.check()?;
            let old = lower.span(vertex as u32);
            let start = (offsets[vertex] - offsets[range.start]) as usize;
            let new = start..start + old.len();
            cursors.push(new.end);
            targets[new.clone()].copy_from_slice(&lower.targets()[old.clone()]);
            if let Some((weights, old_weights)) = &mut weights {
                weights[new].copy_from_slice(&old_weights[old]);
            }
        }
        let place = |from: u32, to: usize, position: usize| {
            let cursor = &mut cursors[to - range.start];
            targets[*cursor] = from;
            if let Some((weights, old_weights)) = &mut weights {
                weights[*cursor] = old_weights[position];
            }
            *cursor += 1;
            true
        };
        downward_arcs(lower, &range, control, place).map(drop)
    })?;
    Ok(Graph::from_clean_rows(offsets, targets, weights, false))
}

impl Graph {
    /// The same arcs as a directed graph. Copies nothing.
    pub fn with_direction(&self) -> Self {
        Self { directed: true, ..self.clone() }
    }

    /// The undirected graph in which an edge has the larger weight of its two arcs.
    pub fn symmetrized(&self, control: &Control) -> Result<Self> {
        Ok(self.undirected(control)?.0)
    }

    /// `symmetrized`, and whether the graph was symmetric, in which case nothing is copied.
    pub fn undirected(&self, control: &Control) -> Result<(Self, bool)> {
        if self.check_symmetry(control)? {
            return Ok((Self { directed: false, ..self.clone() }, true));
        }
        let n = self.num_vertices();
        control.require(3 * self.bytes_for(n, self.num_arcs()), "symmetrising the graph")?;
        let list = EdgeList::of_rows(self.offsets(), self.targets(), self.weights(), control)?;
        Ok((list.build(n, false, Duplicates::Max, control)?.0, false))
    }

    /// Whether every arc has a reverse arc of the same weight.
    pub fn is_symmetric(&self) -> bool {
        self.check_symmetry(&Control::default()).is_ok_and(|symmetric| symmetric)
    }

    /// `is_symmetric` that can be cancelled. It takes 8 bytes a vertex.
    pub fn check_symmetry(&self, control: &Control) -> Result<bool> {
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
        ranges(offsets).into_par_iter().map(mirrors).try_reduce(|| true, |a, b| Ok(a && b))
    }
}
