//! The graph, as compressed rows.
//!
//! A graph is cleaned once, when it is built. Every kernel then relies on these facts: each row is
//! strictly increasing and holds only vertices below `num_vertices`; there are no loops; weights
//! are positive and finite; an undirected graph holds each edge in both rows, with one weight.
//! In a two-sided graph the vertices of side 0 come first, and every edge joins the two sides.
//! Subgraphs, views and reversals keep the sides.
//!
//! A graph takes 8 bytes a vertex and 4 an arc, or 12 with weights.

mod blocks;
mod buffer;
mod build;
pub(crate) mod check;
mod components;
mod flow;
pub(crate) mod grouping;
mod induced;
mod intake;
mod lists;
pub mod loads;
mod local;
pub(crate) mod peel;
mod reverse;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use buffer::Buffer;
pub(crate) use build::sort_by_key;
pub use build::{Cleaning, Duplicates, EdgeList, Edges};
pub use components::Components;
pub(crate) use induced::Selection;
pub use lists::Lists;
pub use local::Local;
pub(crate) use peel::levels;
pub(crate) use reverse::reversed;

use crate::kernel::Rows;
use crate::runtime::random::mix;
pub(crate) use crate::toolkit::NONE;
use crate::{Control, Error, Result};

/// The top bit of a vertex id is free, for marks and for SciPy's signed indices.
pub(crate) const MAX_VERTICES: usize = i32::MAX as usize;

/// Fails if `count` of `what` are too many to be the vertices of a graph.
pub(crate) fn check_count(count: usize, what: &str) -> Result<()> {
    if count > MAX_VERTICES {
        return Err(Error::input(format!("{count} {what} are over the limit of {MAX_VERTICES}")));
    }
    Ok(())
}

/// Consecutive rows of `rest`, as long as the steps of `offsets`.
pub(crate) fn rows_mut<'a, T>(
    mut rest: &'a mut [T],
    offsets: &[u64],
) -> impl Iterator<Item = &'a mut [T]> {
    offsets.windows(2).filter_map(move |span| rest.split_off_mut(..(span[1] - span[0]) as usize))
}

/// A file that holds a graph's rows, and that another program could overwrite.
pub(crate) trait Backing: Send + Sync {
    /// Fails unless the file still holds the rows that were verified.
    fn confirm(&self, control: &Control) -> Result<()>;
}

/// Clones share the arrays.
#[derive(Clone)]
pub struct Graph {
    offsets: Buffer<u64>,
    targets: Buffer<u32>,
    weights: Option<Buffer<f64>>,
    directed: bool,
    first_side: Option<u32>,
    backing: Option<Arc<dyn Backing>>,
}

impl Graph {
    /// Wraps rows that are already clean. A build with debug assertions checks them.
    ///
    /// # Safety
    /// The rows must have all the properties in the module's header.
    pub(crate) unsafe fn from_clean_rows(
        offsets: impl Into<Buffer<u64>>,
        targets: impl Into<Buffer<u32>>,
        weights: Option<impl Into<Buffer<f64>>>,
        directed: bool,
    ) -> Self {
        // SAFETY: the caller vouches for the rows.
        let graph = unsafe { Self::from_unverified_rows(offsets, targets, weights, directed) };
        debug_assert_eq!(check::verify(graph.rows(), directed), Ok(()));
        graph
    }

    /// Wraps rows from outside, so that they can be verified.
    ///
    /// # Safety
    /// No kernel may get the graph before it has passed the checks of `check`.
    pub(crate) unsafe fn from_unverified_rows(
        offsets: impl Into<Buffer<u64>>,
        targets: impl Into<Buffer<u32>>,
        weights: Option<impl Into<Buffer<f64>>>,
        directed: bool,
    ) -> Self {
        let weights = weights.map(Into::into);
        Self {
            offsets: offsets.into(),
            targets: targets.into(),
            weights,
            directed,
            first_side: None,
            backing: None,
        }
    }

    /// The same graph with two sides, or with `None` without them. Every edge must join a vertex
    /// below `first_side` to one that is not. Copies nothing.
    pub fn with_sides(&self, first_side: Option<u32>) -> Self {
        assert!(first_side.is_none_or(|count| count as usize <= self.num_vertices()));
        Self { first_side, ..self.clone() }
    }

    /// In a two-sided graph, the number of vertices on side 0. They come before those of side 1.
    pub fn first_side(&self) -> Option<u32> {
        self.first_side
    }

    /// Whether every edge joins a vertex below `split` to one that is not.
    pub fn splits_at(&self, split: u32) -> bool {
        // Rows are increasing, so the first and the last target of each tell its side.
        let crosses = |vertex: u32| match self.neighbors(vertex) {
            [first, ..] if vertex < split => *first >= split,
            [.., last] => *last < split,
            [] => true,
        };
        let n = self.num_vertices() as u32;
        split <= n && (0..n).into_par_iter().all(crosses)
    }

    /// The same graph, which with every view of it stays tied to `backing`.
    pub(crate) fn backed_by(&self, backing: Arc<dyn Backing>) -> Self {
        Self { backing: Some(backing), ..self.clone() }
    }

    /// Fails if the rows lie in a file that has been overwritten. Call it before using a graph
    /// that was kept while other code ran.
    pub fn confirm(&self, control: &Control) -> Result<()> {
        self.backing.as_ref().map_or(Ok(()), |backing| backing.confirm(control))
    }

    #[inline]
    pub fn num_vertices(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn num_arcs(&self) -> u64 {
        self.targets.len() as u64
    }

    pub fn num_edges(&self) -> u64 {
        if self.directed { self.num_arcs() } else { self.num_arcs() / 2 }
    }

    pub fn is_directed(&self) -> bool {
        self.directed
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    #[inline]
    pub fn offsets(&self) -> &[u64] {
        &self.offsets
    }

    #[inline]
    pub fn targets(&self) -> &[u32] {
        &self.targets
    }

    #[inline]
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref()
    }

    /// The view that the kernels take.
    #[inline]
    pub fn rows(&self) -> Rows<'_> {
        Rows { offsets: self.offsets(), targets: self.targets(), weights: self.weights() }
    }

    /// Where the row of `vertex` lies in `targets` and `weights`.
    #[inline]
    pub fn span(&self, vertex: u32) -> Range<usize> {
        let offsets = self.offsets();
        offsets[vertex as usize] as usize..offsets[vertex as usize + 1] as usize
    }

    #[inline]
    pub fn degree(&self, vertex: u32) -> usize {
        self.span(vertex).len()
    }

    pub fn max_degree(&self) -> usize {
        self.offsets().windows(2).map(|span| span[1] - span[0]).max().unwrap_or(0) as usize
    }

    #[inline]
    pub fn neighbors(&self, vertex: u32) -> &[u32] {
        &self.targets[self.span(vertex)]
    }

    /// The neighbours of `vertex` with their weights, which are 1 in an unweighted graph.
    #[inline]
    pub fn arcs(&self, vertex: u32) -> impl Iterator<Item = (u32, f64)> + '_ {
        let weights = self.weights().map(|weights| &weights[self.span(vertex)]);
        let weight = move |at: usize| weights.map_or(1.0, |weights| weights[at]);
        self.neighbors(vertex).iter().enumerate().map(move |(at, &to)| (to, weight(at)))
    }

    /// The total weight of the arcs that leave `vertex`.
    pub fn strength(&self, vertex: u32) -> f64 {
        let span = self.span(vertex);
        self.weights().map_or(span.len() as f64, |w| w[span].iter().fold(0.0, |sum, w| sum + w))
    }

    /// The weight of the arc, or 0 if there is none.
    pub fn weight(&self, from: u32, to: u32) -> f64 {
        let found = self.neighbors(from).binary_search(&to);
        found.map_or(0.0, |at| self.weights().map_or(1.0, |w| w[self.span(from).start + at]))
    }

    /// The number of edges between `vertices`, which must be increasing.
    pub fn edges_among(&self, vertices: &[u32], control: &Control) -> Result<u64> {
        let arcs = Selection::new(self, vertices).offsets(&control.alone())?[vertices.len()];
        Ok(if self.directed { arcs } else { arcs / 2 })
    }

    pub fn degrees(&self) -> Vec<u32> {
        self.offsets.windows(2).map(|span| (span[1] - span[0]) as u32).collect()
    }

    /// The least and the greatest weight, which are 1 in an unweighted graph.
    pub fn weight_range(&self) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), &weight: &f64| (low.min(weight), high.max(weight));
        self.weights().unwrap_or(&[1.0]).iter().fold((f64::INFINITY, 0.0), widen)
    }

    /// Whether both graphs have the same arcs with the same weights, directed or not.
    pub fn has_arcs_of(&self, other: &Self) -> bool {
        self.offsets() == other.offsets()
            && self.targets() == other.targets()
            && self.weights() == other.weights()
    }

    /// A 64-bit hash of the rows, by which ranks learn whether they hold the same graph.
    pub fn fingerprint(&self, control: &Control) -> Result<u64> {
        let weights = bytemuck::cast_slice(self.weights().unwrap_or_default());
        let arrays =
            [bytemuck::cast_slice(self.offsets()), bytemuck::cast_slice(self.targets()), weights];
        arrays.iter().try_fold(u64::from(self.directed), |hash, bytes: &&[u8]| {
            let checksum = |block| control.check().map(|()| u64::from(crc32fast::hash(block)));
            let sums: Vec<u64> = bytes.par_chunks(1 << 20).map(checksum).collect::<Result<_>>()?;
            Ok(sums.into_iter().fold(mix(hash), |hash, sum| mix(hash ^ sum)))
        })
    }

    /// The same arcs without their weights. Copies nothing.
    pub fn unweighted(&self) -> Self {
        Self { weights: None, ..self.clone() }
    }

    /// The anonymous memory that the graph holds: 0 if it is mapped.
    pub fn heap_bytes(&self) -> u64 {
        let weights = self.weights.as_ref().map_or(0, Buffer::heap_bytes);
        self.offsets.heap_bytes() + self.targets.heap_bytes() + weights
    }

    /// The memory that a copy of `vertices` rows and `arcs` arcs of this graph would take.
    pub fn bytes_for(&self, vertices: usize, arcs: u64) -> u64 {
        8 * (vertices as u64 + 1) + arcs * if self.is_weighted() { 12 } else { 4 }
    }
}

#[cfg(test)]
impl Graph {
    /// An undirected G(n, p) graph, with weights in (0, 1] if `weighted`.
    pub(crate) fn random(n: usize, p: f64, weighted: bool, seed: u64) -> Self {
        use rand::RngExt;
        let mut generator = crate::runtime::random::stream(seed, 0);
        let pairs = (0..n as u32).flat_map(|u| (0..u).map(move |v| (u, v)));
        let (sources, targets): (Vec<_>, Vec<_>) =
            pairs.filter(|_| generator.random_bool(p)).unzip();
        let weights: Vec<f64> = sources.iter().map(|_| 1.0 - generator.random::<f64>()).collect();
        let weights = weighted.then_some(&weights[..]);
        let edges = Edges { num_vertices: n, sources: &sources, targets: &targets, weights };
        edges.build(false, Duplicates::Max, &crate::Control::default()).unwrap().0
    }
}
