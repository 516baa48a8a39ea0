//! The part of a graph that can hold a clique of some size, in smallest-last order.
//!
//! Matula and Beck, "Smallest-last ordering and clustering and graph coloring algorithms". What
//! `prune` leaves is taken apart one vertex at a time, always one of the least degree, in O(n + m)
//! time. A vertex's later neighbours are those that are taken out after it, and they are few. Every
//! clique lies among the later neighbours of its first vertex, which is called its root. The later
//! neighbours are copied if they fit in memory, and otherwise picked out of the graph's own rows.
//!
//! Whatever takes a `Control` fails at the deadline, as `Control::proceed` does.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::peel;
use super::prune::{degrees_within, prune};
use crate::graph::{Lists, Local, rows_mut};
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::toolkit::Buckets;
use crate::{Control, Graph, Result};

/// The vertices of one parallel task.
const CHUNK: usize = 256;

pub struct Peeled {
    pub graph: Graph,
    /// All vertices have been taken out of it, each with its number of later neighbours as its key.
    queue: Buckets,
    /// The vertices before this position have been dropped.
    first: usize,
    /// The later neighbours of each vertex, by its depth.
    copy: Option<Lists>,
    /// The workspaces that no thread is using.
    locals: Mutex<Vec<Local>>,
}

impl Peeled {
    /// Keeps every clique of at least `size` among `vertices`, which are increasing. Takes 20 bytes
    /// a vertex at the peak.
    pub fn new(graph: &Graph, vertices: Vec<u32>, size: usize, control: &Control) -> Result<Self> {
        let vertices = prune(graph, vertices, size.saturating_sub(1), control)?;
        let count = if vertices.is_empty() { 0 } else { graph.num_vertices() };
        let mut left = bits::set_of(&vertices, count);
        let degrees = degrees_within(graph, &vertices, &left, control)?;
        let mut queue = Buckets::new(count, vertices.iter().copied().zip(degrees.iter().copied()));
        let mut room = Vec::new();
        peel(&mut queue, 0, control, |queue, vertex| {
            let count = queue.key(vertex) as usize;
            room.resize(room.len().max(count), 0);
            bits::remove(&mut left, vertex as usize);
            let row = graph.neighbors(vertex);
            select(row, &mut room[..count], |to| bits::contains(&left, to as usize));
            room[..count].iter().for_each(|&later| queue.lower(later));
            8 * row.len()
        })?;
        let mut peeled =
            Self { graph: graph.clone(), queue, first: 0, copy: None, locals: Mutex::default() };
        peeled.narrow(size);
        Ok(peeled)
    }

    /// Drops the vertices that the order shows to be in no clique of `size` vertices.
    pub fn narrow(&mut self, size: usize) {
        self.first += self.vertices().iter().take_while(|&&v| self.num_later(v) + 1 < size).count();
    }

    /// The vertices that are left, in order.
    #[inline]
    pub fn vertices(&self) -> &[u32] {
        &self.queue.taken()[self.first..]
    }

    /// The number of vertices after this one in the order. For a vertex that was dropped, it is at
    /// least the number of vertices that are left.
    #[inline(always)]
    pub fn depth(&self, vertex: u32) -> usize {
        self.queue.taken().len() - self.queue.rank(vertex)
    }

    #[inline(always)]
    pub fn at_depth(&self, depth: usize) -> u32 {
        let order = self.queue.taken();
        order[order.len() - 1 - depth]
    }

    #[inline(always)]
    pub fn num_later(&self, vertex: u32) -> usize {
        self.queue.key(vertex) as usize
    }

    pub fn num_edges(&self) -> u64 {
        self.vertices().iter().map(|&vertex| self.num_later(vertex) as u64).sum()
    }

    /// A size that no clique among the vertices that are left exceeds.
    pub fn size_bound(&self) -> usize {
        self.vertices().iter().map(|&vertex| self.num_later(vertex) + 1).max().unwrap_or(0)
    }

    /// The longest end of the order that is a clique.
    pub fn last_clique(&self) -> Vec<u32> {
        let order = self.queue.taken().iter().rev().copied();
        order.take_while(|&vertex| self.num_later(vertex) == self.depth(vertex)).collect()
    }

    /// The later neighbours of `vertex`, perhaps among its other neighbours; increasing.
    #[inline(always)]
    pub fn row(&self, vertex: u32) -> &[u32] {
        match &self.copy {
            Some(lists) => lists.get(self.depth(vertex)),
            None => self.graph.neighbors(vertex),
        }
    }

    /// Sets `out` to the later neighbours of `vertex`, increasing.
    #[inline]
    pub fn later(&self, vertex: u32, out: &mut Vec<u32>) {
        out.resize(self.num_later(vertex), 0);
        let row = self.row(vertex);
        if row.len() == out.len() {
            out.copy_from_slice(row);
        } else {
            self.pick_later(vertex, out);
        }
    }

    #[inline(always)]
    fn pick_later(&self, vertex: u32, out: &mut [u32]) {
        let own = self.queue.rank(vertex);
        select(self.graph.neighbors(vertex), out, |to| self.queue.rank(to) > own);
    }

    /// Sets `out` to the earlier neighbours of `vertex` that have at least `least` later ones. The
    /// nearest comes first: it is the most likely to be joined to all later neighbours of `vertex`.
    #[inline]
    pub fn earlier(&self, vertex: u32, least: usize, out: &mut Vec<u32>) {
        let row = self.graph.neighbors(vertex);
        let own = self.queue.rank(vertex);
        let mut count = 0;
        let mut nearest = 0;
        out.resize(row.len(), 0);
        for &other in row {
            let rank = self.queue.rank(other);
            let kept = (rank > self.first) & (rank < own) & (self.num_later(other) >= least);
            out[count] = other;
            nearest = nearest.max(u64::from(kept) * ((rank as u64) << 32 | count as u64));
            count += usize::from(kept);
        }
        out.truncate(count);
        if count > 0 {
            out.swap(0, nearest as u32 as usize);
        }
    }

    /// Copies the later neighbours, if they fit. No result depends on it.
    pub fn copy_rows(&mut self, control: &Control) -> Result<()> {
        let vertices = self.vertices();
        let edges = self.num_edges();
        if self.copy.is_some() || !control.fits(8 * vertices.len() as u64 + 4 * edges) {
            return Ok(());
        }
        let mut offsets = vec![0; vertices.len() + 1];
        for (depth, &vertex) in vertices.iter().rev().enumerate() {
            offsets[depth + 1] = offsets[depth] + self.num_later(vertex) as u64;
        }
        let mut items = vec![0; edges as usize];
        let cuts: Vec<u64> = offsets.iter().copied().step_by(CHUNK).chain([edges]).collect();
        let parts: Vec<_> = rows_mut(&mut items, &cuts).collect();
        vertices.par_rchunks(CHUNK).zip(parts).try_for_each(|(chunk, mut part)| {
            let mut meter = Meter::unlimited(control);
            chunk.iter().rev().try_for_each(|&vertex| {
                let out = part.split_off_mut(..self.num_later(vertex));
                self.pick_later(vertex, out.unwrap_or_default());
                meter.tick(2 * self.graph.degree(vertex))
            })
        })?;
        self.copy = Some(Lists { offsets, items });
        Ok(())
    }

    /// The memory of the copied neighbours.
    pub fn copied_bytes(&self) -> u64 {
        self.copy.as_ref().map_or(0, Lists::heap_bytes)
    }

    /// Lends `work` a workspace for the subgraphs around roots. If none is idle, it makes one with
    /// `Local::new(ids)`, so there are as many as threads at most.
    pub fn with_local<T>(&self, ids: usize, work: impl FnOnce(&mut Local) -> T) -> T {
        let idle = || self.locals.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut local = spare.unwrap_or_else(|| Local::new(ids));
        let result = work(&mut local);
        idle().push(local);
        result
    }

    /// The adjacency matrix of the last `count` vertices, numbered by depth.
    pub fn matrix(&self, count: usize, control: &Control) -> Result<BitMatrix> {
        let mut matrix = BitMatrix::new(count, count);
        let words = matrix.words();
        let rows = matrix.flat_mut().par_chunks_mut(words).enumerate().with_min_len(64);
        rows.try_for_each(|(depth, row)| {
            let neighbors = self.graph.neighbors(self.at_depth(depth)).iter();
            let inside = neighbors.map(|&to| self.depth(to)).filter(|&to| to < count);
            inside.for_each(|to| bits::insert(row, to));
            control.proceed()
        })?;
        Ok(matrix)
    }
}

/// Fills `out` with the first entries of `row` that pass the test, without a branch on it.
#[inline(always)]
fn select(row: &[u32], out: &mut [u32], test: impl Fn(u32) -> bool) {
    let mut filled = 0;
    for &vertex in row {
        let Some(next) = out.get_mut(filled) else { break };
        *next = vertex;
        filled += usize::from(test(vertex));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{graphs, seeded};

    proptest! {
        #![proptest_config(seeded(60))]
        #[test]
        fn a_core_is_left_and_each_vertex_has_the_least_degree(graph in graphs(30), size in 0..7usize, copied: bool) {
            let control = Control::default();
            let all = Vec::from_iter(0..graph.num_vertices() as u32);
            let mut peeled = Peeled::new(&graph, all.clone(), size, &control).unwrap();
            if copied {
                peeled.copy_rows(&control).unwrap();
            }
            let cores = graph.core_numbers(&control).unwrap();
            let order = peeled.vertices();
            prop_assert!(all.iter().all(|v| order.contains(v) == (cores[*v as usize] as usize + 1 >= size)));
            let mut later = Vec::new();
            for (at, &vertex) in order.iter().enumerate() {
                let rest = &order[at..];
                let among = |v| Vec::from_iter(graph.neighbors(v).iter().copied().filter(|to| rest.contains(to)));
                peeled.later(vertex, &mut later);
                prop_assert_eq!(&later, &among(vertex));
                prop_assert!(rest.iter().all(|&other| among(other).len() >= later.len()));
            }
        }
    }
}
