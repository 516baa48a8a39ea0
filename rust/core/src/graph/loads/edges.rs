//! The edges of a graph as items, and the pass that evens their loads.

use std::hint::select_unpredictable;
use std::ops::Range;

use rayon::prelude::*;

use super::{Item, Items, Loads};
use crate::{Control, Graph, Result};

/// A pass works on at most this many blocks of rows at once, each of at least `MIN_BLOCK` edges.
/// More blocks use more threads, but leave more edges between blocks to one thread. Not tuned.
const BLOCKS: usize = 32;
const MIN_BLOCK: usize = 1 << 15;

/// The fewest rows that are worth handing to another thread.
const ROWS_AT_ONCE: usize = 1 << 11;

/// The arcs that lead to a lower vertex, read in place. In an undirected graph that is each edge
/// once. It takes 12 bytes a vertex.
#[derive(Clone)]
pub struct EdgeItems {
    pub graph: Graph,
    /// Where the shares of each row begin. A share is what the row's vertex holds.
    firsts: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// How many edges of each row lead to an earlier block. They come first.
    crossing: Vec<u32>,
}

impl EdgeItems {
    pub fn new(graph: &Graph) -> Self {
        let n = graph.num_vertices();
        let below = |u: usize, end: usize| {
            graph.neighbors(u as u32).partition_point(|&v| (v as usize) < end)
        };
        let mut firsts = vec![0; n + 1];
        let rows = firsts[1..].par_iter_mut().enumerate().with_min_len(ROWS_AT_ONCE);
        rows.for_each(|(u, count)| *count = below(u, u));
        (0..n).for_each(|u| firsts[u + 1] += firsts[u]);
        let blocks = blocks(graph, &firsts);
        let mut crossing = vec![0; n];
        for block in &blocks[1..] {
            let rows = crossing[block.clone()].par_iter_mut().zip(block.clone());
            rows.with_min_len(ROWS_AT_ONCE)
                .for_each(|(count, u)| *count = below(u, block.start) as u32);
        }
        Self { graph: graph.clone(), firsts, blocks, crossing }
    }
}

/// Ranges of rows that end where few edges cross, since those are left to one thread. A graph
/// without such places is one block, and so is a directed graph.
fn blocks(graph: &Graph, firsts: &[usize]) -> Vec<Range<usize>> {
    let n = graph.num_vertices();
    let count = (firsts[n] / MIN_BLOCK).clamp(1, if graph.is_directed() { 1 } else { BLOCKS });
    let edges = firsts[n] / count;
    let row = |half_blocks: usize| firsts.partition_point(|&first| first < half_blocks * edges / 2);
    let crossing = |&row: &usize| graph.offsets()[row] as usize - 2 * firsts[row];
    let ends = (1..count).filter_map(|at| (row(2 * at - 1)..row(2 * at + 1)).min_by_key(crossing));
    let ends = ends.filter(|end| 2 * crossing(end) <= edges).chain([n]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
}

impl Items for EdgeItems {
    fn num_vertices(&self) -> usize {
        self.graph.num_vertices()
    }

    fn num_shares(&self) -> usize {
        self.firsts[self.num_vertices()]
    }

    fn is_weighted(&self) -> bool {
        self.graph.is_weighted()
    }

    #[inline(always)]
    fn for_each(
        &self,
        vertices: impl Iterator<Item = u32>,
        control: &Control,
        mut visit: impl FnMut(Item),
    ) -> Result<()> {
        let rows = self.graph.rows();
        for u in vertices {
            control.check()?;
            let places = self.firsts[u as usize]..self.firsts[u as usize + 1];
            let first = rows.span(u as usize).start;
            for (at, &v) in rows.targets[first..][..places.len()].iter().enumerate() {
                let weight = rows.weights.map_or(1.0, |weights| weights[first + at]);
                visit(Item { members: &[u, v], weight, place: places.start + at });
            }
        }
        Ok(())
    }
}

impl Loads<EdgeItems> {
    /// The part of the edge between `u` and `v` that `u` holds. The edge must exist.
    pub fn fraction(&self, u: u32, v: u32) -> f64 {
        let EdgeItems { graph, firsts, .. } = &self.items;
        let row = u.max(v);
        let at = graph.neighbors(row).partition_point(|&to| to < u.min(v));
        let units = self.scale.units(graph.weight(u, v)) as f64;
        let held = f64::from(self.shares[firsts[row as usize] + at]);
        (if u == row { held } else { units - held }) / units
    }

    /// Shifts each edge in turn toward the end with the lower level: first the edges inside each
    /// block, in parallel, and then those between blocks. The higher end of every edge has the
    /// first of `costs`, and the lower end the second. It skips the rows of the vertices whose load
    /// is under `floor`, in fixed point, and returns the number of edges that it visited.
    ///
    /// With `pour` in its place, the densest subgraphs of six public graphs took 1.5 times as long.
    pub fn shift(&mut self, costs: [f64; 2], floor: i64, control: &Control) -> Result<u64> {
        // An edge moves one and a half times as far as would level its ends, which converges
        // faster.
        if costs[0] == costs[1] {
            return self.shift_by::<true>(|own, other| ((other - own) * 3) >> 2, floor, control);
        }
        let [pull, push] = costs.map(|cost| 1.5 * cost / (costs[0] + costs[1]) * 2f64.powi(62));
        let (pull, push) = (pull as i64, push as i64);
        let times = |load: i64, part: i64| ((i128::from(4 * load) * i128::from(part)) >> 64) as i64;
        let wanted = move |own, other| times(other, pull) - times(own, push);
        self.shift_by::<false>(wanted, floor, control)
    }

    /// `wanted` says what a vertex should take from another, given their loads. With equal costs
    /// most edges soon lie whole with one end, and it pays to `SKIP` those.
    fn shift_by<const SKIP: bool>(
        &mut self,
        wanted: impl Fn(i64, i64) -> i64 + Sync + Copy,
        floor: i64,
        control: &Control,
    ) -> Result<u64> {
        let scale = self.scale;
        let EdgeItems { graph, firsts, blocks, crossing } = &self.items;

        // Shifts the edges of some rows, either those that cross or the others. `loads` begins at
        // the first of these rows, and so does `shares`.
        let shift_rows =
            |block: Range<usize>, cross: bool, shares: &mut [u32], loads: &mut [i64]| {
                // Copies of their own let the compiler keep these in registers.
                let (scale, wanted) = (scale, wanted);
                let rows = graph.rows();
                let unit = scale.units(1.0);
                let base = block.start;
                let mut visits = 0;
                for u in block {
                    let split = crossing[u] as usize;
                    let part = if cross { 0..split } else { split..firsts[u + 1] - firsts[u] };
                    let mut own = loads[u - base];
                    if part.is_empty() || own < floor {
                        continue;
                    }
                    control.check()?;
                    visits += part.len() as u64;
                    let first = rows.span(u).start + part.start;
                    let row = &mut shares[firsts[u] - firsts[base]..][part];
                    for (at, &v) in rows.targets[first..][..row.len()].iter().enumerate() {
                        let other = &mut loads[v as usize - base];
                        let wanted = wanted(own, *other);
                        let held = i64::from(row[at]);
                        let room =
                            rows.weights.map_or(unit, |all| scale.units(all[first + at])) - held;
                        if SKIP && select_unpredictable(wanted < 0, held, room) == 0 {
                            continue;
                        }
                        let step = select_unpredictable(wanted > room, room, wanted);
                        let step = select_unpredictable(wanted < -held, -held, step);
                        row[at] = (held + step) as u32;
                        *other -= step;
                        own += step;
                    }
                    loads[u - base] = own;
                }
                Ok(visits)
            };
        let mut shares = &mut self.shares[..];
        let mut loads = &mut self.loads[..];
        let tasks = Vec::from_iter(blocks.iter().filter_map(|block| {
            let shares = shares.split_off_mut(..firsts[block.end] - firsts[block.start])?;
            Some((block.clone(), shares, loads.split_off_mut(..block.len())?))
        }));
        let tasks = tasks.into_par_iter().with_max_len(1);
        let inside = tasks.map(|(block, shares, loads)| shift_rows(block, false, shares, loads));
        let visits = inside.sum::<Result<u64>>()?;
        let all = 0..if blocks.len() > 1 { graph.num_vertices() } else { 0 };
        Ok(visits + shift_rows(all, true, &mut self.shares, &mut self.loads)?)
    }
}
