//! The part of a graph that can hold a clique of some size, in smallest-last order.
//!
//! What `prune` leaves is peeled: taken apart one vertex at a time, always one of the least degree.
//! A vertex's later neighbours are those that are taken out after it, and they are few. Every
//! clique lies among the later neighbours of its first vertex, which is called its root. The later
//! neighbours are copied if they fit in memory, and otherwise picked out of the graph's own rows.
//!
//! Functions that return an `Option` give `None` when the deadline passes or work is cancelled.

use rayon::prelude::*;

use super::degrees::Degrees;
use super::greedy::intersect;
use super::pool::Pool;
use super::prune::{Pruned, prune};
use super::weights::{Weight, Weights};
use crate::graph::Lists;
use crate::graph::order::{Scope, SmallestLast, select};
use crate::kernel::bits::{self, BitMatrix};
use crate::runtime::meter::Meter;
use crate::{Control, Graph};

/// The vertices of one parallel task.
const CHUNK: usize = 256;

pub struct Peeled {
    pub graph: Graph,
    /// As in `SmallestLast`.
    slots: Vec<(u32, u32)>,
    order: Vec<u32>,
    /// The vertices before this position have been dropped.
    first: usize,
    /// The later neighbours of each vertex, by its depth.
    copy: Option<Lists>,
}

impl Peeled {
    /// Keeps every clique of at least `size` vertices. Takes 20 bytes a vertex at the peak.
    pub fn new(all: &Degrees, size: usize, control: &Control) -> Option<Self> {
        let graph = all.graph;
        let Pruned { vertices, degrees, set } = prune(all, size.saturating_sub(1), control)?;
        let (degrees, mut meter) =
            (vertices.iter().copied().zip(degrees.iter().copied()), Meter::unlimited(control));
        let SmallestLast { order, slots, done } =
            SmallestLast::new(graph, Scope::Exactly(set), degrees, control, |work| {
                meter.tick_option(work).is_some()
            });
        (done == order.len()).then_some(())?;
        let mut peeled = Self { graph: graph.clone(), slots, order, first: 0, copy: None };
        peeled.narrow(size);
        Some(peeled)
    }

    /// Drops the vertices that the order shows to be in no clique of `size` vertices.
    pub fn narrow(&mut self, size: usize) {
        self.first += self.vertices().iter().take_while(|&&v| self.num_later(v) + 1 < size).count();
    }

    /// The vertices that are left, in order.
    #[inline]
    pub fn vertices(&self) -> &[u32] {
        &self.order[self.first..]
    }

    /// The number of vertices after this one in the order. For a vertex that was dropped, it is at
    /// least the number of vertices that are left.
    #[inline(always)]
    pub fn depth(&self, vertex: u32) -> usize {
        self.order.len() - self.slots[vertex as usize].0 as usize
    }

    #[inline(always)]
    pub fn at_depth(&self, depth: usize) -> u32 {
        self.order[self.order.len() - 1 - depth]
    }

    #[inline(always)]
    pub fn num_later(&self, vertex: u32) -> usize {
        self.slots[vertex as usize].1 as usize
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
        let order = self.order.iter().rev().copied();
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
        let (row, depth) = (self.row(vertex), self.depth(vertex));
        if row.len() == out.len() {
            out.copy_from_slice(row);
        } else {
            select(row, out, |to| self.depth(to) < depth);
        }
    }

    /// Sets `out` to the earlier neighbours of `vertex` that have at least `least` later ones. The
    /// nearest comes first: it is the most likely to be joined to all later neighbours of `vertex`.
    #[inline]
    pub fn earlier(&self, vertex: u32, least: usize, out: &mut Vec<u32>) {
        let (row, own) = (self.graph.neighbors(vertex), self.slots[vertex as usize].0);
        let (mut count, mut nearest) = (0, 0);
        out.resize(row.len(), 0);
        for &other in row {
            let (rank, later) = self.slots[other as usize];
            let kept = (rank > self.first as u32) & (rank < own) & (later as usize >= least);
            out[count] = other;
            nearest = nearest.max(u64::from(kept) * (u64::from(rank) << 32 | count as u64));
            count += usize::from(kept);
        }
        out.truncate(count);
        if count > 0 {
            out.swap(0, nearest as u32 as usize);
        }
    }

    /// Copies the later neighbours, if they fit. No result depends on it.
    pub fn copy_rows(&mut self, control: &Control) -> Option<()> {
        let (vertices, edges) = (self.vertices(), self.num_edges());
        if self.copy.is_some() || !control.fits(8 * vertices.len() as u64 + 4 * edges) {
            return Some(());
        }
        let ends = vertices.iter().rev().scan(0, |end, &vertex| {
            *end += self.num_later(vertex) as u64;
            Some(*end)
        });
        let offsets = std::iter::once(0).chain(ends).collect();
        let mut items = vec![0; edges as usize];
        let (mut rest, mut tasks) = (&mut items[..], Vec::new());
        for chunk in vertices.rchunks(CHUNK) {
            let length = chunk.iter().map(|&vertex| self.num_later(vertex)).sum();
            tasks.push((chunk, rest.split_off_mut(..length)?));
        }
        tasks.into_par_iter().try_for_each(|(chunk, mut rest)| {
            let mut meter = Meter::unlimited(control);
            chunk.iter().rev().try_for_each(|&vertex| {
                let (row, depth) = (self.graph.neighbors(vertex), self.depth(vertex));
                let out = rest.split_off_mut(..self.num_later(vertex))?;
                select(row, out, |to| self.depth(to) < depth);
                meter.tick_option(2 * row.len())
            })
        })?;
        self.copy = Some(Lists { offsets, items });
        Some(())
    }

    /// The memory of the copied neighbours.
    pub fn copied_bytes(&self) -> u64 {
        self.copy.as_ref().map_or(0, Lists::heap_bytes)
    }

    /// The adjacency matrix of the last `count` vertices, numbered by depth.
    pub fn matrix(&self, count: usize, control: &Control) -> Option<BitMatrix> {
        let mut matrix = BitMatrix::new(count, count);
        let words = matrix.words();
        let rows = matrix.flat_mut().par_chunks_mut(words).enumerate().with_min_len(64);
        rows.try_for_each(|(depth, row)| {
            let neighbors = self.graph.neighbors(self.at_depth(depth)).iter();
            let inside = neighbors.map(|&to| self.depth(to)).filter(|&to| to < count);
            inside.for_each(|to| bits::insert(row, to));
            (!control.halted()).then_some(())
        })?;
        Some(matrix)
    }

    /// Grows a clique from each vertex by always adding the earliest candidate, which is the one
    /// least likely to be a hub. Stops after the work of a few passes over the edges.
    pub fn dive(&self, weights: &Weights, pool: &mut Pool, control: &Control) -> Option<()> {
        let (mut rest, mut wave, mut allowance) = (self.vertices(), 8, 16 * self.num_edges());
        while !rest.is_empty() && allowance > 0 {
            let roots = rest.split_off(rest.len().saturating_sub(wave)..)?;
            let task = |roots: &[u32]| {
                let (mut found, mut meter) = (pool.branch(), Meter::unlimited(control));
                let (mut clique, mut candidates) = (Vec::new(), Vec::new());
                for &root in roots {
                    let size = weights.size_to_beat(found.floor());
                    if self.num_later(root) + 1 < size {
                        continue;
                    }
                    clique.splice(.., [root]);
                    self.later(root, &mut candidates);
                    while let Some(&next) = candidates.iter().max_by_key(|&&v| self.depth(v))
                        && clique.len() + candidates.len() >= size
                    {
                        meter.tick_option(candidates.len() + self.num_later(next))?;
                        clique.push(next);
                        intersect(&mut candidates, self.row(next));
                    }
                    if clique.len() >= size {
                        found.offer(weights.total(&clique), clique.clone());
                    }
                }
                Some((found, meter.spent))
            };
            let tasks = roots.par_chunks(wave.div_ceil(64)).map(task).collect::<Vec<_>>();
            for (found, spent) in tasks.into_iter().flatten() {
                pool.merge(found);
                allowance = allowance.saturating_sub(spent);
            }
            (!control.halted()).then_some(())?;
            wave = (2 * wave).min(1 << 16);
        }
        Some(())
    }

    /// The vertices that can be the first of a clique heavier than `floor`, each with a bound on
    /// that weight from a greedy colouring. The highest bounds come first.
    pub fn roots(&self, weights: &Weights, floor: Weight, control: &Control) -> Option<Vec<Root>> {
        let mut colours = vec![0u32; self.graph.num_vertices()];
        // For each colour, this holds the last vertex that had a later neighbour of that colour,
        // and the weight of its heaviest such neighbour.
        let mut seen = vec![(u32::MAX, 0); self.size_bound() + 1];
        let (mut roots, mut later) = (Vec::with_capacity(self.vertices().len()), Vec::new());
        let mut meter = Meter::unlimited(control);
        for &vertex in self.vertices().iter().rev() {
            meter.tick_option(20 + 2 * self.row(vertex).len())?;
            self.later(vertex, &mut later);
            let mut bound = weights.of(vertex);
            for &neighbor in &later {
                let (by, heaviest) = &mut seen[colours[neighbor as usize] as usize];
                let before = if *by == vertex { *heaviest } else { 0 };
                (*by, *heaviest) = (vertex, before.max(weights.of(neighbor)));
                bound += *heaviest - before;
            }
            colours[vertex as usize] =
                seen.iter().take_while(|(by, _)| *by == vertex).count() as u32;
            if bound > floor {
                roots.push(Root { bound, vertex });
            }
        }
        roots.par_sort_unstable_by_key(|root| (-root.bound, root.vertex));
        Some(roots)
    }
}

#[derive(Clone, Copy)]
pub struct Root {
    pub bound: Weight,
    pub vertex: u32,
}

/// The degeneracy plus one, or a looser bound on the size of a clique if the deadline passes.
pub fn size_bound(degrees: &Degrees, control: &Control) -> usize {
    Peeled::new(degrees, 0, control).map_or(degrees.max() + 1, |peeled| peeled.size_bound())
}
