//! The radius graph of dense points in many dimensions, when a good share of all pairs are edges.
//!
//! Measuring every edge from its differences would cost ten times as much as the products. So here
//! products in double precision also rule pairs in, and give their weights. A pair is measured only
//! if its distance is within rounding of the radius, or is so small that the product has lost too
//! many digits. Each tile keeps its edges once, and the rows are then gathered from the tiles,
//! already in order.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Points;
use super::products::Products;
use super::tuning::{CROWDED, PRODUCT_ERROR, SIDE};
use crate::graph::{Lists, rows_mut};
use crate::runtime::random::mix;
use crate::{Control, Graph, Result};

/// The pairs from which the share of edges is estimated.
const PROBES: u64 = 1024;

const _: () = assert!(SIDE <= 256, "a place in a tile is two bytes");

/// The edges from one block of points to the same block or a later one, row by row.
struct Tile {
    blocks: [usize; 2],
    places: Vec<[u8; 2]>,
    weights: Vec<f64>,
}

impl Points<'_> {
    /// Whether enough pairs have a squared distance of at most `limit`.
    pub(super) fn is_crowded(&self, limit: f64) -> bool {
        let row = |probe: u64| (mix(probe) % self.count as u64) as usize;
        let within = |&at: &u64| self.squared(row(at), row(at + PROBES)) <= limit;
        self.count > 1 && (0..PROBES).filter(within).count() as f64 >= CROWDED * PROBES as f64
    }

    /// The graph, and whether the deadline left it complete. `None` if the tiles do not fit.
    pub(super) fn crowded_graph(
        &self,
        limit: f64,
        bandwidth: Option<f64>,
        control: &Control,
    ) -> Result<Option<(Graph, bool)>> {
        let Some(products) = control.by_deadline(|| Products::new(self, control))? else {
            return Ok(None);
        };
        let blocks = self.count.div_ceil(SIDE);
        let (edge_bytes, edges) = (if bandwidth.is_some() { 34 } else { 10 }, AtomicU64::new(0));
        let fits = || control.fits(edges.load(Relaxed) * edge_bytes);
        let progress = control.counter("finding neighbours", blocks * (blocks + 1) / 2);
        let pairs: Vec<[usize; 2]> =
            (0..blocks).flat_map(|a| (a..blocks).map(move |b| [a, b])).collect();
        // Gathering the rows takes up to as long as finding their edges.
        let finding =
            control.time_left().map_or(control.clone(), |t| control.with_time_limit(t * 2 / 3));
        let visit = |room: &mut Vec<f64>, &pair: &[usize; 2]| {
            (!finding.halted() && fits()).then(|| {
                let tile = self.tile(&products, pair, limit, bandwidth, room);
                edges.fetch_add(tile.places.len() as u64, Relaxed);
                progress(1);
                tile
            })
        };
        let tiles = pairs.par_iter().map_init(|| vec![0.0; SIDE * SIDE], visit);
        let tiles: Vec<Tile> = tiles.flatten_iter().collect();
        control.check()?;
        drop(products);
        if !fits() {
            return Ok(None);
        }
        let graph = gather(&tiles, self.count, bandwidth.is_some(), control)?;
        Ok(Some((graph, tiles.len() == pairs.len())))
    }

    fn tile(
        &self,
        products: &Products<f64>,
        blocks: [usize; 2],
        limit: f64,
        bandwidth: Option<f64>,
        room: &mut [f64],
    ) -> Tile {
        let [rows, columns] = blocks.map(|block| block * SIDE..self.count.min((block + 1) * SIDE));
        let lines = products.tile(&rows, &columns, room).chunks(columns.len());
        let (mut places, mut weights) = (Vec::with_capacity(SIDE * SIDE), Vec::new());
        weights.reserve(if bandwidth.is_some() { SIDE * SIDE } else { 0 });
        let share = products.rounding / (1.0 - products.rounding);
        for (i, (row, line)) in rows.zip(lines).enumerate() {
            let first = if blocks[0] == blocks[1] { i + 1 } else { 0 };
            for (j, (column, product)) in columns.clone().zip(line).enumerate().skip(first) {
                let lengths = products.lengths[row] + products.lengths[column];
                if product + lengths > limit {
                    continue;
                }
                let error = share * lengths.abs() + 1e-290;
                let mut squared = product + lengths + error;
                if squared + error > limit || error > PRODUCT_ERROR * squared {
                    squared = self.squared(row, column);
                }
                if squared <= limit {
                    places.push([i as u8, j as u8]);
                    weights.extend(bandwidth.map(|_| squared));
                }
            }
        }
        if let Some(bandwidth) = bandwidth {
            weights
                .iter_mut()
                .for_each(|x| *x = super::weight(self.metric.distance(*x), bandwidth));
        }
        places.shrink_to_fit();
        weights.shrink_to_fit();
        Tile { blocks, places, weights }
    }
}

/// Writes each edge of the tiles, which are in increasing order, into both of its rows.
fn gather(tiles: &[Tile], n: usize, weighted: bool, control: &Control) -> Result<Graph> {
    // For each block, its tiles and the side of each on which it lies. Side 1 comes first, because
    // its neighbours have the lower numbers.
    let sides = [1, 0].into_iter().flat_map(|side| {
        tiles.iter().enumerate().map(move |(at, tile)| (tile.blocks[side] as u32, (at, side)))
    });
    let sides = Lists::grouped(n.div_ceil(SIDE), sides, control)?;
    let mut offsets = vec![0; n + 1];
    offsets[1..].par_chunks_mut(SIDE).enumerate().try_for_each(|(block, degrees)| {
        for &(at, side) in sides.get(block) {
            tiles[at].places.iter().for_each(|place| degrees[usize::from(place[side])] += 1);
        }
        control.check()
    })?;
    (0..n).for_each(|row| offsets[row + 1] += offsets[row]);
    let starts: Vec<u64> = (0..=sides.count()).map(|block| offsets[n.min(block * SIDE)]).collect();
    let arcs = offsets[n] as usize;
    let (mut targets, mut weights) = (vec![0; arcs], vec![0.0; if weighted { arcs } else { 0 }]);
    let weight_parts = rows_mut(&mut weights, if weighted { &starts } else { &[] });
    let weight_parts = weight_parts.chain(std::iter::repeat_with(Default::default));
    let parts: Vec<_> = rows_mut(&mut targets, &starts).zip(weight_parts).collect();
    parts.into_par_iter().enumerate().try_for_each(|(block, (targets, weights))| {
        let own = offsets[block * SIDE..].iter().take(SIDE);
        let mut next: Vec<usize> = own.map(|start| (start - starts[block]) as usize).collect();
        for &(at, side) in sides.get(block) {
            control.check()?;
            let tile = &tiles[at];
            for (edge, place) in tile.places.iter().enumerate() {
                let slot = &mut next[usize::from(place[side])];
                targets[*slot] =
                    (tile.blocks[1 - side] * SIDE + usize::from(place[1 - side])) as u32;
                if weighted {
                    weights[*slot] = tile.weights[edge];
                }
                *slot += 1;
            }
        }
        Ok(())
    })?;
    // SAFETY: each pair is in one tile and is written to both rows, and a row meets its tiles and
    // their pairs in increasing order.
    Ok(unsafe { Graph::from_clean_rows(offsets, targets, weighted.then_some(weights), false) })
}
