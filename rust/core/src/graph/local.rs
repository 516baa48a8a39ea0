//! The subgraph on a few vertices of a large graph, as rows or as a bit matrix.
//!
//! Its cost follows the number of those vertices, and neither the size of the graph nor the degree
//! of a hub. `Graph::induced` is for a large share of the vertices.

use super::{Graph, Lists, NONE};
use crate::kernel::bits::{self, BitMatrix};

/// A row that is more than this many times as long as the list of vertices is searched, not read.
const LOPSIDED: usize = 16;

/// Some vertices, numbered from 0 by their places in a list. It is a workspace: keep it, and
/// `select` one list after another.
///
/// Most lookups miss, so it has maps of its own. With `Slots` in their place, listing the cliques of
/// real graphs took 1.1 to 1.8 times as long.
pub struct Local {
    vertices: Vec<u32>,
    /// For each vertex of the graph, one more than its place, or 0. Unused if there is a `table`.
    marks: Vec<u8>,
    /// The same as a hash table that is mostly empty, if `marks` is missing or a byte is too small.
    table: Vec<(u32, u32)>,
}

impl Local {
    /// With the graph's number of vertices as `ids`, it takes a byte for each. With 0, it takes
    /// memory only for those that are selected, and is slower.
    pub fn new(ids: usize) -> Self {
        Self { vertices: Vec::new(), marks: vec![0; ids], table: Vec::new() }
    }

    /// Replaces the vertices. They may be in any order, and none may come twice.
    #[inline(always)]
    pub fn select(&mut self, vertices: &[u32]) {
        if self.table.is_empty() {
            self.vertices.iter().for_each(|&vertex| self.marks[vertex as usize] = 0);
        }
        self.vertices.clear();
        self.vertices.extend_from_slice(vertices);
        self.table.clear();
        if vertices.len() <= usize::from(u8::MAX) && !self.marks.is_empty() {
            for (place, &vertex) in vertices.iter().enumerate() {
                self.marks[vertex as usize] = place as u8 + 1;
            }
        } else {
            self.table.resize((8 * vertices.len()).next_power_of_two(), (NONE, 0));
            for (place, &vertex) in vertices.iter().enumerate() {
                let slot = self.slot(vertex);
                self.table[slot] = (vertex, place as u32 + 1);
            }
        }
    }

    /// Where `vertex` is in the table, or would go.
    #[inline(always)]
    fn slot(&self, vertex: u32) -> usize {
        let mask = self.table.len() - 1;
        let mut slot =
            (u64::from(vertex).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize & mask;
        while (self.table[slot].0 != vertex) & (self.table[slot].0 != NONE) {
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// The place of `vertex`, if the last call of `select` had it.
    #[inline(always)]
    pub fn place(&self, vertex: u32) -> Option<usize> {
        let number = if self.table.is_empty() {
            usize::from(self.marks[vertex as usize])
        } else {
            self.table[self.slot(vertex)].1 as usize
        };
        number.checked_sub(1)
    }

    /// Calls `visit(place, at)` for each selected vertex that is `row[at]`. The row must be
    /// increasing. If the selected vertices are too, they are visited in order.
    #[inline(always)]
    pub fn for_each_in(&self, row: &[u32], mut visit: impl FnMut(usize, usize)) {
        if row.len() > LOPSIDED * self.vertices.len() {
            for (place, vertex) in self.vertices.iter().enumerate() {
                if let Ok(at) = row.binary_search(vertex) {
                    visit(place, at);
                }
            }
        } else {
            for (at, &vertex) in row.iter().enumerate() {
                if let Some(place) = self.place(vertex) {
                    visit(place, at);
                }
            }
        }
    }

    /// Sets the bitset `out` to the places of the selected vertices that are in the increasing `row`.
    #[inline(always)]
    pub fn bits_in(&self, row: &[u32], out: &mut [u64]) {
        out.fill(0);
        if row.len() > LOPSIDED * self.vertices.len() {
            self.for_each_in(row, |place, _| bits::insert(out, place));
        } else if self.table.is_empty() {
            let marks = &self.marks[..];
            self.scan(
                row,
                out,
                #[inline(always)]
                |vertex| usize::from(marks[vertex as usize]),
            );
        } else {
            self.scan(
                row,
                out,
                #[inline(always)]
                |vertex| self.table[self.slot(vertex)].1 as usize,
            );
        }
    }

    /// The loops of `bits_in`, which have no branch on whether a vertex is selected.
    #[inline(always)]
    fn scan(&self, row: &[u32], out: &mut [u64], number: impl Fn(u32) -> usize) {
        if self.vertices.len() < 64 {
            // Other vertices set bit 0, which is shifted out. This loop is most of the time of a
            // listing on a sparse graph, so it takes four entries a turn.
            let bit = |vertex: u32| 1u64 << (number(vertex) % 64);
            let (fours, rest) = row.as_chunks::<4>();
            let mut found = 0;
            for &[a, b, c, d] in fours {
                found |= (bit(a) | bit(b)) | (bit(c) | bit(d));
            }
            for &vertex in rest {
                found |= bit(vertex);
            }
            out[0] = found >> 1;
            return;
        }
        let mut numbers = [0; 64];
        for part in row.chunks(64) {
            let mut found = 0;
            for &vertex in part {
                numbers[found % 64] = number(vertex);
                found += usize::from(numbers[found % 64] != 0);
            }
            for &number in &numbers[..found] {
                bits::insert(out, number - 1);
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
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::subsequence;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(8))]

        #[test]
        fn both_forms_hold_exactly_the_inner_arcs(all in subsequence(Vec::from_iter(0..280u32), 270), ids in 0..2usize) {
            let graph = Graph::random(280, 0.3, true, 1);
            let mut local = Local::new(280 * ids);
            let mut matrix = BitMatrix::default();
            for count in [255, 270, 3, 64, 0, 63] {
                let kept = &all[..count];
                local.select(kept);
                local.matrix(&graph, &mut matrix);
                let (rows, weights) = local.rows(&graph, kept);
                // SAFETY: the rows are those of a graph, cut to `kept` and numbered in the same order.
                let inner = unsafe { Graph::from_clean_rows(rows.offsets, rows.items, weights, false) };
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
