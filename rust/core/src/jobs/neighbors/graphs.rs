//! Graphs of points. Their rows are written in place, without a list of edges in between.

use rayon::prelude::*;

use super::sink::{Sink, Store};
use super::tree::Tree;
use super::tuning::LEAF_COLUMNS;
use super::{Nearest, Points, weight};
use crate::graph::{Lists, NONE, rows_mut};
use crate::kernel::Sweep;
use crate::{Control, Graph, Result};

/// The rows of one task.
const TASK: usize = 1024;

impl Points<'_> {
    /// Joins the points that are at most `radius` apart. With a `bandwidth` h, an edge of length
    /// d weighs exp(-d²/h²). Also returns false if the deadline left edges out.
    pub fn radius_graph(
        &self,
        radius: f64,
        bandwidth: Option<f64>,
        control: &Control,
    ) -> Result<(Graph, bool)> {
        let (limit, control) =
            (self.metric.squared_limit(radius), &control.holding(self.search_bytes()));
        if self.suits_products()
            && self.is_crowded(limit)
            && let Some(built) = self.crowded_graph(limit, bandwidth, control)?
        {
            return Ok(built);
        }
        let graph = control.by_deadline(|| {
            if self.pattern.is_none() && self.dim <= LEAF_COLUMNS {
                return self.graph_by_leaves(radius, bandwidth, control);
            }
            let rows = self.within(radius, bandwidth.is_some(), control)?;
            let weights = bandwidth.map(|h| self.weights(&rows, h, control)).transpose()?;
            // SAFETY: `within` lists the other points in increasing order, distances are symmetric,
            // and `weight` is positive.
            Ok(unsafe { Graph::from_clean_rows(rows.offsets, rows.items, weights, false) })
        })?;
        // SAFETY: there are no arcs.
        let no_edges = || unsafe {
            Graph::from_clean_rows(vec![0; self.count + 1], vec![], None::<Vec<f64>>, false)
        };
        Ok(graph.map_or_else(|| (no_edges(), false), |graph| (graph, true)))
    }

    /// The sorted rows of the radius graph, if it fits.
    fn within(&self, radius: f64, weighted: bool, control: &Control) -> Result<Lists> {
        let bound = (self.metric.squared_limit(radius), NONE);
        let tree = self.suits_a_tree().then(|| Tree::new(self, self.count, control)).transpose()?;
        let search = |sinks: &mut [Sink]| match &tree {
            Some(tree) => tree.search(self, sinks, control),
            None => self.search(sinks, false, control),
        };
        // Counting first lets the rows be written in place, or be refused before they are made.
        // Without a tree a second search is dear, so lists are kept if even all pairs would fit.
        let all_pairs = (self.count as u64).pow(2);
        let listing = tree.is_none()
            && control.fits(all_pairs.saturating_mul(if weighted { 20 } else { 12 }));
        let store = || if listing { Store::List(Vec::new()) } else { Store::Count(0) };
        let mut found: Vec<Sink> =
            (0..self.count).map(|_| Sink { bound, store: store() }).collect();
        search(&mut found)?;
        let mut offsets = vec![0];
        for sink in &found {
            let length = match &sink.store {
                Store::List(rows) => rows.len(),
                Store::Count(count) => *count,
                _ => unreachable!("no other kind was made"),
            };
            offsets.push(offsets[offsets.len() - 1] + length as u64);
        }
        let mut items = vec![0; require_arcs(offsets[self.count], radius, weighted, control)?];
        if listing {
            for (row, sink) in rows_mut(&mut items, &offsets).zip(found) {
                if let Store::List(listed) = sink.store {
                    row.copy_from_slice(&listed);
                }
            }
        } else {
            drop(found);
            let rows = rows_mut(&mut items, &offsets);
            let sinks = rows.map(|row| Sink { bound, store: Store::Fill(row.iter_mut()) });
            search(&mut sinks.collect::<Vec<_>>())?;
        }
        let (start, control) = (|row: usize| offsets[row] as usize, &control.alone());
        Sweep::new(&offsets, control).run_own(&mut items, start, control, |rows, part| {
            if !control.expired() {
                rows_mut(part, &offsets[rows.start..=rows.end]).for_each(<[u32]>::sort_unstable);
            }
        })?;
        control.proceed().map(|()| Lists { offsets, items })
    }

    fn weights(&self, rows: &Lists, bandwidth: f64, control: &Control) -> Result<Vec<f64>> {
        let (mut weights, control) = (vec![0.0; rows.items.len()], &control.alone());
        let start = |row: usize| rows.offsets[row] as usize;
        Sweep::new(&rows.offsets, control).run_own(&mut weights, start, control, |part, out| {
            if control.expired() {
                return;
            }
            let arcs = part.flat_map(|u| rows.get(u).iter().map(move |&v| (u, v as usize)));
            // Two loops, so that the reads of the first can wait for memory together.
            arcs.zip(out.iter_mut()).for_each(|((u, v), out)| *out = self.squared(u, v));
            out.iter_mut().for_each(|x| *x = weight(self.metric.distance(*x), bandwidth));
        })?;
        control.proceed().map(|()| weights)
    }
}

/// Returns `arcs`, if a radius graph of so many fits.
pub fn require_arcs(arcs: u64, radius: f64, weighted: bool, control: &Control) -> Result<usize> {
    let what = format!("a graph of the {} pairs within the radius {radius}", arcs / 2);
    control
        .require(arcs.saturating_mul(if weighted { 12 } else { 4 }), &what)
        .map(|()| arcs as usize)
}

impl Nearest {
    /// Joins two points if either is among the other's nearest. With a `bandwidth` h, an edge of
    /// length d weighs exp(-d²/h²).
    pub fn graph(&self, bandwidth: Option<f64>, control: &Control) -> Result<Graph> {
        let (n, k) = (self.count(), self.k);
        // For each point, those that list it and its rank among their neighbours.
        let listed = self.rows.chunks(k).zip(0u32..).flat_map(|(others, row)| {
            others.iter().zip(0u32..).map(move |(&to, rank)| (to, (row, rank)))
        });
        let listers = Lists::grouped(n, listed.filter(|pair| pair.0 != NONE), control)?;
        let part = |task: usize| {
            control.check()?;
            let (mut rows, mut weights, mut arcs) = (Lists::default(), Vec::new(), Vec::new());
            for row in task * TASK..n.min((task + 1) * TASK) {
                // An arc is its target, and where its length is in `distances`.
                let own = (row * k..(row + 1) * k).map(|at| (self.rows[at], at));
                arcs.clear();
                arcs.extend(own.filter(|arc| arc.0 != NONE));
                let theirs = listers.get(row).iter();
                arcs.extend(theirs.map(|&(from, rank)| (from, from as usize * k + rank as usize)));
                arcs.sort_unstable_by_key(|arc| arc.0);
                arcs.dedup_by_key(|arc| arc.0);
                rows.push(arcs.iter().map(|arc| arc.0));
                if bandwidth.is_some() {
                    weights.extend(arcs.iter().map(|arc| self.distances[arc.1]));
                }
            }
            weights.iter_mut().for_each(|x| *x = weight(*x, bandwidth.unwrap_or(1.0)));
            Ok((rows, weights))
        };
        let parts = (0..n.div_ceil(TASK)).into_par_iter().map(part).collect::<Result<Vec<_>>>()?;
        drop(listers);
        let (mut all, mut weights) = (Lists::default(), Vec::new());
        all.items.reserve_exact(parts.iter().map(|part| part.0.items.len()).sum());
        weights.reserve_exact(parts.iter().map(|part| part.1.len()).sum());
        for (rows, own) in parts {
            rows.iter().for_each(|row| all.push(row.iter().copied()));
            weights.extend(own);
        }
        // SAFETY: each row is the sorted union of the points that it lists and
        // those that list it, and `weight` is positive.
        Ok(unsafe {
            Graph::from_clean_rows(all.offsets, all.items, bandwidth.map(|_| weights), false)
        })
    }
}
