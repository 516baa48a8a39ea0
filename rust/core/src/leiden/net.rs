//! The graph that one level of the Leiden method works on: the input, or groups of its vertices.
//!
//! The graph of some groups is stored only if it fits the memory limit and, where it is large, has
//! few enough arcs. Otherwise a group's row is read from its members' rows.

use super::tuning::{LARGE_COPY, RUN_LENGTH, RUNS, VERTEX_ARCS};
use crate::graph::grouping::{ARC, FAR_ROWS, Grouping, request, rows_of};
use crate::graph::{Lists, NONE};
use crate::kernel::prefetch::prefetch;
use crate::kernel::{Rows, Sweep};
use crate::runtime::random::mix;
use crate::toolkit::{Tallies, Tally, Weight};
use crate::{Control, Graph, Result};

/// The total weight of each row, in units of the largest weight, so that no sum of them overflows.
pub struct Strengths {
    /// What a stored weight is multiplied by.
    pub unit: f64,
    pub values: Vec<f64>,
}

impl Strengths {
    /// All ranks call this together.
    pub fn of(graph: &Graph, control: &Control) -> Result<Self> {
        let rows = graph.rows();
        let mut largest = if graph.is_weighted() { f64::MIN_POSITIVE } else { 1.0 };
        for weights in graph.weights().unwrap_or_default().chunks(1 << 20) {
            control.check()?;
            largest = weights.iter().fold(largest, |largest, &weight| largest.max(weight));
        }
        let unit = 1.0 / largest;
        let mut values = vec![0.0; rows.count()];
        Sweep::new(rows.offsets, control).run(&mut values, 1, control, |range, out| {
            for (span, out) in range.map(|row| rows.span(row)).zip(out) {
                let total = |all: &[f64]| all[span.clone()].iter().map(|w| w * unit).sum();
                *out = rows.weights.map_or(span.len() as f64, total);
            }
        })?;
        Ok(Self { unit, values })
    }
}

/// A view of a graph whose vertices have masses. It has no loops.
#[derive(Clone, Copy)]
pub struct Net<'a> {
    rows: Rows<'a>,
    /// What a stored weight is multiplied by.
    pub unit: f64,
    /// If the vertices are groups of rows, this holds the groups and the weight that leaves each.
    /// It is `None` if each row is a vertex.
    groups: Option<(&'a Grouping<'a>, &'a [f64])>,
    /// The running total of the arcs that are read for each vertex.
    offsets: &'a [u64],
    pub mass: &'a [f64],
    /// False for the input.
    pub is_coarse: bool,
}

/// What a coarser `Net` is a view of.
pub struct Coarse<'a> {
    storage: Storage<'a>,
    mass: Vec<f64>,
}

enum Storage<'a> {
    Copied(Lists, Vec<f64>),
    Grouped(Grouping<'a>, Vec<f64>),
}

impl<'a> Net<'a> {
    pub fn new(rows: Rows<'a>, unit: f64, mass: &'a [f64]) -> Self {
        Self { rows, unit, groups: None, offsets: rows.offsets, mass, is_coarse: false }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.mass.len()
    }

    /// The arcs that are read for `vertex`.
    #[inline]
    pub fn arcs(&self, vertex: u32) -> usize {
        (self.offsets[vertex as usize + 1] - self.offsets[vertex as usize]) as usize
    }

    /// The cost of a visit to `vertex`, in arcs.
    #[inline]
    pub fn cost(&self, vertex: u32) -> u64 {
        self.arcs(vertex) as u64 + VERTEX_ARCS
    }

    /// The cost of a visit to every vertex.
    pub fn total_cost(&self) -> u64 {
        self.offsets[self.len()] + VERTEX_ARCS * self.len() as u64
    }

    /// Calls `visit(target, weight)` for each arc of `vertex`. A target may come several times.
    #[inline(always)]
    pub fn for_each(&self, vertex: u32, mut visit: impl FnMut(u32, f64)) {
        let (rows, unit) = (self.rows, self.unit);
        let Some((groups, _)) = self.groups else {
            return rows.for_each(vertex as usize, |to, weight| visit(to, weight * unit));
        };
        for row in groups.rows_in(vertex as usize) {
            rows.for_each(row, |to, weight| {
                if groups.of_row[to as usize] != vertex {
                    visit(groups.of_row[to as usize], weight * unit);
                }
            });
        }
    }

    /// In a large graph, prefetches what the visits to the `coming` vertices will read: their rows,
    /// and the `values` of their neighbours.
    #[inline(always)]
    pub fn request<T>(&self, coming: &[u32], values: &[T]) {
        if self.len() > FAR_ROWS
            && self.groups.is_none()
            && let &[_, next, _, _, later, _, _, _, last, ..] = coming
        {
            prefetch(&self.rows.offsets[last as usize]);
            prefetch(self.rows.neighbors(later as usize).as_ptr());
            request(values, self.rows.neighbors(next as usize));
        }
    }

    /// Puts the arcs of `vertex` in `tally`. For each target, `classify` gives a label below
    /// `labels` and whether to keep the arc.
    #[inline(always)]
    pub fn gather(
        &self,
        vertex: u32,
        labels: usize,
        tally: &mut Tally,
        classify: impl Fn(u32) -> (u32, bool),
    ) -> Weight {
        let (rows, unit) = (self.rows, self.unit);
        tally.start(rows, labels, self.arcs(vertex));
        let Some((groups, leaving)) = self.groups else {
            return tally.take(rows, unit, vertex as usize, classify);
        };
        let (of_row, mut total) = (&groups.of_row[..], Weight::default());
        for row in groups.rows_in(vertex as usize) {
            total.kept += tally
                .take(rows, unit, row, |to| {
                    let (label, keep) = classify(of_row[to as usize]);
                    (label, keep & (of_row[to as usize] != vertex))
                })
                .kept;
        }
        total.all = leaving[vertex as usize];
        total
    }

    /// The vertices that have arcs, in an order that `seed` picks. Runs of consecutive vertices
    /// stay together, because their rows are next to each other in memory.
    pub fn order(&self, seed: u64) -> Vec<u32> {
        let n = self.len() as u32;
        let run = (n / RUNS).clamp(1, RUN_LENGTH);
        let mut starts: Vec<u32> = (0..n).step_by(run as usize).collect();
        for last in 1..starts.len() {
            let other = ((mix(seed ^ last as u64) >> 32) * (last as u64 + 1)) >> 32;
            starts.swap(last, other as usize);
        }
        let mut order = Vec::with_capacity(self.len());
        for start in starts {
            order.extend((start..n.min(start + run)).filter(|&vertex| self.arcs(vertex) > 0));
        }
        order
    }

    /// The least memory that a coarser level of `count` vertices and the moves on it take.
    pub fn bytes_above(&self, count: usize) -> u64 {
        8 * self.rows.count() as u64 + 72 * count as u64
    }

    /// The graph of the `count` groups that `parent` puts the vertices in. Whole components may
    /// have the parent `NONE`, and are left out. It is not stored unless `beside` more bytes fit as
    /// well, nor if it is large and keeps more than this `share` of the arcs.
    pub fn coarsen(
        &self,
        parent: &[u32],
        count: usize,
        beside: u64,
        share: f64,
        tallies: &Tallies,
        control: &Control,
    ) -> Result<Coarse<'a>> {
        let mut mass = vec![0.0; count];
        let placed = parent.iter().zip(self.mass).filter(|pair| *pair.0 != NONE);
        placed.for_each(|(&group, own)| mass[group as usize] += own);
        let above = |&group: &u32| parent.get(group as usize).copied().unwrap_or(NONE);
        let of_row = match self.groups {
            Some((groups, _)) => groups.of_row.iter().map(above).collect(),
            None => parent.to_vec(),
        };
        let groups = Grouping::new(self.rows, self.unit, false, of_row, count, control)?;
        let arcs = groups.offsets[count];
        let fitting = control.holding(beside).memory_left().map_or(arcs, |bytes| bytes / ARC);
        let room = fitting.min(LARGE_COPY.max((arcs as f64 * share) as u64));
        if (arcs.min((count as u64).pow(2)) <= room
            || tallies.with(|tally| groups.estimate_arcs(tally)) <= room * 9 / 10)
            && let Some((lists, weights)) = groups.contract(room, tallies, control)?
        {
            return Ok(Coarse { storage: Storage::Copied(lists, weights), mass });
        }
        let leaving = groups.leaving(control)?;
        Ok(Coarse { storage: Storage::Grouped(groups, leaving), mass })
    }
}

impl Coarse<'_> {
    pub fn net(&self) -> Net<'_> {
        let net = match &self.storage {
            Storage::Copied(lists, weights) => {
                Net::new(rows_of(lists, Some(weights)), 1.0, &self.mass)
            }
            Storage::Grouped(groups, leaving) => Net {
                groups: Some((groups, leaving)),
                offsets: &groups.offsets,
                ..Net::new(groups.rows, groups.unit, &self.mass)
            },
        };
        Net { is_coarse: true, ..net }
    }

    pub fn is_stored(&self) -> bool {
        matches!(self.storage, Storage::Copied(..))
    }

    pub fn bytes(&self) -> u64 {
        let count = self.mass.len() as u64;
        8 * count
            + match &self.storage {
                Storage::Copied(lists, weights) => lists.heap_bytes() + 8 * weights.len() as u64,
                Storage::Grouped(groups, _) => 8 * groups.of_row.len() as u64 + 24 * count,
            }
    }
}
