//! Induced subgraphs, in two parallel passes: count, then copy.
//!
//! Membership is a bitset with a running count per word (2 bits a vertex), which stays in cache
//! where a table of new ids would not.

use std::ops::Range;

use super::Graph;
use crate::kernel::{Sweep, bits, zeros};
use crate::{Control, Result};

/// Some vertices of a graph, in increasing order, numbered from 0.
pub(crate) struct Selection<'a> {
    graph: &'a Graph,
    vertices: &'a [u32],
    words: Vec<u64>,
    before: Vec<u32>,
}

impl<'a> Selection<'a> {
    pub fn new(graph: &'a Graph, vertices: &'a [u32]) -> Self {
        assert!(vertices.is_sorted_by(|a, b| a < b), "a selection must be increasing");
        let words = bits::set_of(vertices, graph.num_vertices());
        let mut count = 0;
        let before = words.iter().map(|word| {
            count += word.count_ones();
            count - word.count_ones()
        });
        Self { graph, vertices, before: before.collect(), words }
    }

    #[inline(always)]
    pub fn contains(&self, vertex: u32) -> bool {
        bits::contains(&self.words, vertex as usize)
    }

    #[inline(always)]
    fn number(&self, vertex: u32) -> u32 {
        let lower = self.words[vertex as usize / 64] & ((1 << (vertex % 64)) - 1);
        self.before[vertex as usize / 64] + lower.count_ones()
    }

    /// The row offsets of the subgraph. Every rank must call it.
    pub fn offsets(&self, control: &Control) -> Result<Vec<u64>> {
        let mut offsets = vec![0; self.vertices.len() + 1];
        let sweep = Sweep::of_rows(self.graph.offsets(), self.vertices, control);
        sweep.run(&mut offsets[1..], 1, control, |rows, degrees| {
            for (&vertex, degree) in self.vertices[rows].iter().zip(degrees) {
                *degree = self.degree(vertex);
            }
        })?;
        (0..self.vertices.len()).for_each(|row| offsets[row + 1] += offsets[row]);
        Ok(offsets)
    }

    /// The weight that each selected vertex has to the others. Every rank must call it.
    pub fn strengths(&self, control: &Control) -> Result<Vec<f64>> {
        let sweep = Sweep::of_rows(self.graph.offsets(), self.vertices, control);
        let mut strengths = vec![0.0; self.vertices.len()];
        let all = self.vertices.len() == self.graph.num_vertices();
        sweep.run(&mut strengths, 1, control, |rows, strengths| {
            for (&vertex, strength) in self.vertices[rows].iter().zip(strengths) {
                *strength = if all {
                    self.graph.strength(vertex)
                } else if self.graph.is_weighted() {
                    let inside = |to| f64::from(u8::from(self.contains(to)));
                    self.graph.arcs(vertex).fold(0.0, |sum, (to, weight)| sum + weight * inside(to))
                } else {
                    self.degree(vertex) as f64
                };
            }
        })?;
        Ok(strengths)
    }

    #[inline(always)]
    fn degree(&self, vertex: u32) -> u64 {
        self.graph.neighbors(vertex).iter().map(|&to| u64::from(self.contains(to))).sum()
    }

    /// The subgraph with the given `offsets`, in which only the rows `own` are filled.
    pub fn copy(
        &self,
        mut offsets: Vec<u64>,
        own: Range<usize>,
        control: &Control,
    ) -> Result<Graph> {
        let (first, last) = (offsets[own.start], offsets[own.end]);
        offsets.iter_mut().for_each(|offset| *offset = (*offset).clamp(first, last) - first);
        let targets = self.fill(&offsets, control, |_, to| self.number(to))?;
        let weights = self.graph.weights().map(|w| self.fill(&offsets, control, |at, _| w[at]));
        let weights = weights.transpose()?;
        let directed = self.graph.is_directed();
        let is_partial = own.len() + 1 < offsets.len();
        // SAFETY: the rows are parts of clean rows, numbered in the same order. If some are left
        // empty, the ranks together hold both arcs of each edge, and each reads only its own rows.
        let copy =
            unsafe { Graph::from_clean_rows(offsets, targets, weights, directed || is_partial) };
        let kept_below = |split| self.vertices.partition_point(|&vertex| vertex < split) as u32;
        Ok(Graph { directed, first_side: self.graph.first_side.map(kept_below), ..copy })
    }

    fn fill<T: bytemuck::Pod + Send>(
        &self,
        offsets: &[u64],
        control: &Control,
        value: impl Fn(usize, u32) -> T + Sync,
    ) -> Result<Vec<T>> {
        let mut values = zeros(offsets[self.vertices.len()] as usize);
        let sweep = Sweep::new(offsets, &control.alone());
        sweep.run_own(
            &mut values,
            |row| offsets[row] as usize,
            control,
            |rows, out| {
                control.isa().run(
                    #[inline(always)]
                    || {
                        let mut filled = 0;
                        for row in rows.clone() {
                            let end = (offsets[row + 1] - offsets[rows.start]) as usize;
                            let span = self.graph.span(self.vertices[row]);
                            // Write every arc and advance past the kept ones: no branch to
                            // mispredict.
                            for (at, &to) in span.clone().zip(&self.graph.targets()[span]) {
                                if filled == end {
                                    break;
                                }
                                out[filled] = value(at, to);
                                filled += usize::from(self.contains(to));
                            }
                        }
                    },
                )
            },
        )?;
        Ok(values)
    }
}

impl Graph {
    /// The subgraph on `vertices`, which must be increasing. Vertex `i` of it is `vertices[i]`.
    /// Fails with `Error::Memory`, before it copies, if the subgraph does not fit.
    pub fn induced(&self, vertices: &[u32], control: &Control) -> Result<Self> {
        let selection = Selection::new(self, vertices);
        let offsets = selection.offsets(&control.alone())?;
        control.require(self.bytes_for(vertices.len(), offsets[vertices.len()]), "a subgraph")?;
        selection.copy(offsets, 0..vertices.len(), control)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_subgraph_keeps_exactly_the_inner_arcs() {
        let graph = Graph::random(700, 0.3, true, 1);
        let kept: Vec<u32> = (0..700).filter(|v| v % 3 != 1).collect();
        let inner = graph.induced(&kept, &Control::default()).unwrap();
        for (i, &u) in kept.iter().enumerate() {
            for (j, &v) in kept.iter().enumerate() {
                assert_eq!(inner.weight(i as u32, j as u32), graph.weight(u, v));
            }
        }
    }
}
