//! The subgraph on a few vertices of a large graph, as rows or as a bit matrix.
//!
//! Its cost follows the number of those vertices, and neither the size of the graph nor the degree
//! of a hub. `Graph::induced` is for a large share of the vertices.

use super::{Graph, Lists};
use crate::kernel::bits::{self, BitMatrix};
use crate::toolkit::Slots;

/// A row that is more than this many times as long as the list of vertices is searched, not read.
const LOPSIDED: usize = 16;

/// Some vertices, numbered from 0 by their places in a list. It is a workspace: keep it, and
/// `select` one list after another.
pub struct Local {
    vertices: Vec<u32>,
    /// One more than the place of each vertex.
    places: Slots,
}

impl Local {
    /// With the graph's number of vertices as `ids`, it takes 4 bytes for each. With 0, it takes
    /// memory only for those that are selected, and is slower.
    pub fn new(ids: usize) -> Self {
        Self { vertices: Vec::new(), places: Slots::new(ids) }
    }

    /// Replaces the vertices. They may be in any order, and none may come twice.
    #[inline]
    pub fn select(&mut self, vertices: &[u32]) {
        vertices.clone_into(&mut self.vertices);
        self.places.clear();
        self.places.allow(vertices.len());
        for (place, &vertex) in (1..).zip(vertices) {
            self.places.update(vertex, |_| place);
        }
    }

    #[inline(always)]
    pub fn place(&self, vertex: u32) -> Option<usize> {
        (self.places.get(vertex) as usize).checked_sub(1)
    }

    /// Calls `visit(place, at)` for each selected vertex that is `row[at]`. The row must be
    /// increasing. If the selected vertices are too, they are visited in order.
    #[inline(always)]
    pub fn for_each_in(&self, row: &[u32], mut visit: impl FnMut(usize, usize)) {
        if row.len() > LOPSIDED * self.vertices.len() {
            for (place, vertex) in self.vertices.iter().enumerate() {
                row.binary_search(vertex).into_iter().for_each(|at| visit(place, at));
            }
        } else {
            for (at, &vertex) in row.iter().enumerate() {
                self.place(vertex).into_iter().for_each(|place| visit(place, at));
            }
        }
    }

    /// Sets the bitset `out` to the places of the selected vertices that are in the increasing `row`.
    #[inline(always)]
    pub fn bits_in(&self, row: &[u32], out: &mut [u64]) {
        out.fill(0);
        if row.len() > LOPSIDED * self.vertices.len() {
            self.for_each_in(row, |place, _| bits::insert(out, place));
        } else if self.vertices.len() < 64 {
            // Other vertices set bit 0, which is shifted out, so the loop has no branch.
            let mut found = 0u64;
            for &vertex in row {
                found |= 1 << (self.places.get(vertex) % 64);
            }
            out[0] = found >> 1;
        } else {
            for &vertex in row {
                let number = self.places.get(vertex) as usize;
                let place = number.saturating_sub(1);
                out[place / 64] |= u64::from(number != 0) << (place % 64);
            }
        }
    }

    /// Sets `out` to the adjacency matrix of the selected vertices.
    pub fn matrix(&self, graph: &Graph, out: &mut BitMatrix) {
        out.reset(self.vertices.len(), self.vertices.len());
        for (place, &vertex) in self.vertices.iter().enumerate() {
            self.bits_in(graph.neighbors(vertex), out.row_mut(place));
        }
    }

    /// For each of `sources`, the places of the selected vertices that it has arcs to; and the
    /// weights of those arcs, if the graph has any.
    pub fn rows(&self, graph: &Graph, sources: &[u32]) -> (Lists, Option<Vec<f64>>) {
        let mut rows = Lists::default();
        let mut weights = Vec::new();
        for &from in sources {
            let own = graph.weights().map(|all| &all[graph.span(from)]);
            self.for_each_in(graph.neighbors(from), |place, at| {
                rows.items.push(place as u32);
                weights.extend(own.map(|own| own[at]));
            });
            rows.offsets.push(rows.items.len() as u64);
        }
        (rows, graph.is_weighted().then_some(weights))
    }

    /// The subgraph on the selected vertices, which must be increasing.
    pub fn graph(&self, graph: &Graph) -> Graph {
        assert!(self.vertices.is_sorted_by(|a, b| a < b), "the vertices must be increasing");
        let (rows, weights) = self.rows(graph, &self.vertices);
        // SAFETY: the rows are those of a graph, cut to the vertices and numbered in the same order.
        unsafe { Graph::from_clean_rows(rows.offsets, rows.items, weights, graph.is_directed()) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::subsequence;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(24))]

        #[test]
        fn both_forms_hold_exactly_the_inner_arcs(all in subsequence(Vec::from_iter(0..150u32), 140), ids in 0..2usize) {
            let graph = Graph::random(150, 0.5, true, 1);
            let mut local = Local::new(150 * ids);
            let mut matrix = BitMatrix::default();
            for count in [140, 3, 64, 0, 63] {
                let kept = &all[..count];
                local.select(kept);
                local.matrix(&graph, &mut matrix);
                let inner = local.graph(&graph);
                prop_assert_eq!(bits::count(matrix.flat()) as u64, inner.num_arcs());
                for (i, &u) in kept.iter().enumerate() {
                    for (j, &v) in kept.iter().enumerate() {
                        prop_assert_eq!(inner.weight(i as u32, j as u32), graph.weight(u, v));
                        prop_assert_eq!(bits::contains(matrix.row(i), j), graph.weight(u, v) > 0.0);
                    }
                }
            }
        }
    }
}
