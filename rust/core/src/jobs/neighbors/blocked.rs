//! The exact search among dense points of many dimensions: all pairs, one tile at a time.
//!
//! [`Products`] only rule pairs out; the few that remain are measured from their differences. Each
//! tile serves both its rows and its columns, so half of the products suffice. They are taken in
//! single precision, at twice the speed, unless its margin for rounding lets too many pairs pass.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rayon::prelude::*;

use super::Points;
use super::products::{Float, Products};
use super::sink::Sink;
use super::tuning::{SIDE, WASTE};
use crate::{Control, Error, Result};

/// The entries that are tested at once, without a branch.
pub const LANES: usize = 32;

struct AllPairs<'a, 'b> {
    points: &'a Points<'a>,
    /// The sinks of each block of queries.
    sinks: Vec<Mutex<&'a mut [Sink<'b>]>>,
    /// The row of the first query. If it is not 0, only the rows before it can be neighbours.
    first: usize,
    control: &'a Control,
}

/// As [`Points::search`]. If `hasty`, it gives up as soon as it is sure to miss the deadline.
pub fn search(points: &Points, sinks: &mut [Sink], hasty: bool, control: &Control) -> Result<()> {
    let first = points.count - sinks.len();
    let sinks = sinks.chunks_mut(SIDE).map(Mutex::new).collect();
    let search = AllPairs { points, sinks, first, control };
    let done = search.rounds::<f32>(0, hasty)?;
    if done < search.num_rounds() {
        search.rounds::<f64>(done, hasty)?;
    }
    Ok(())
}

impl<'a, 'b> AllPairs<'a, 'b> {
    fn num_rounds(&self) -> usize {
        if self.first == 0 { self.sinks.len() } else { self.first.div_ceil(SIDE) }
    }

    /// The tiles of a round. Among all points, those near the diagonal come first: rows that are
    /// listed together are often close, and tighten the bounds.
    fn num_tiles(&self, round: usize) -> usize {
        self.sinks.len() - if self.first == 0 { round } else { 0 }
    }

    /// Runs the rounds from `start` on. Returns the first that it leaves to double precision.
    fn rounds<T: Float>(&self, start: usize, hasty: bool) -> Result<usize> {
        let products = Products::<T>::new(self.points, self.control)?;
        let total: usize = (start..self.num_rounds()).map(|round| self.num_tiles(round)).sum();
        let (progress, mut left) = (self.control.counter("finding neighbours", total), total);
        let mut fastest = f64::INFINITY;
        for round in start..self.num_rounds() {
            let (tiles, wasted, begun) =
                (self.num_tiles(round), AtomicUsize::new(0), Instant::now());
            let room = || (vec![T::of(0.0); SIDE * SIDE], Vec::new());
            let per_task = tiles.div_ceil(8 * rayon::current_num_threads()).max(1);
            let blocks = (0..tiles).into_par_iter().with_min_len(per_task);
            blocks.try_for_each_init(room, |(tile, close), block| {
                self.control.proceed()?;
                let other = if self.first == 0 { block + round } else { round };
                wasted.fetch_add(self.visit(&products, block, other, tile, close), Relaxed);
                progress(1);
                Ok(())
            })?;
            if T::SINGLE && wasted.into_inner() * WASTE > tiles * SIDE * SIDE {
                return Ok(round + 1);
            }
            // The first rounds are slow, because their bounds are loose.
            left -= tiles;
            fastest = fastest.min(begun.elapsed().as_secs_f64() / tiles.max(1) as f64);
            let time = self.control.time_left().map_or(f64::INFINITY, |time| time.as_secs_f64());
            let slack = 1.0 + 16.0 / (round + 1) as f64;
            if hasty && fastest * left as f64 > slack * time {
                return Err(Error::Interrupted);
            }
        }
        Ok(self.num_rounds())
    }

    fn lock(&self, block: usize) -> MutexGuard<'_, &'a mut [Sink<'b>]> {
        self.sinks[block].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Offers the pairs of one tile. Returns how many were measured and then not wanted.
    fn visit<T: Float>(
        &self,
        products: &Products<T>,
        block: usize,
        other: usize,
        tile: &mut [T],
        close: &mut Vec<(u16, u16, T)>,
    ) -> usize {
        let (n, first) = (self.points.count, self.first);
        let rows = first + block * SIDE..n.min(first + (block + 1) * SIDE);
        let columns = other * SIDE..if first == 0 { n } else { first }.min((other + 1) * SIDE);
        let both_ways = first == 0 && block != other;
        let bounds = |block: usize| {
            let mut bounds = [T::of(f64::NEG_INFINITY); SIDE];
            for (bound, sink) in bounds.iter_mut().zip(self.lock(block).iter()) {
                // Rounding keeps order, so no pair within the true bound is lost.
                *bound = T::of(sink.bound.0 * products.unit);
            }
            bounds
        };
        let tile = products.tile(&rows, &columns, tile);
        let theirs = if both_ways { bounds(other) } else { [T::of(f64::NEG_INFINITY); SIDE] };
        let own = bounds(block);
        close.clear();
        self.control.isa().run(
            #[inline(always)]
            || scan(tile, &products.lengths, [&rows, &columns], [&own, &theirs], close),
        );
        if close.is_empty() {
            return 0;
        }
        // Every task locks the lower block first.
        let (mut own, mut wasted) = (self.lock(block), 0);
        let mut theirs = both_ways.then(|| self.lock(other));
        for &(i, j, least) in close.iter() {
            let (row, column) = (rows.start + usize::from(i), columns.start + usize::from(j));
            let sink = &mut own[usize::from(i)];
            let mirror = theirs.as_mut().map(|sinks| &mut sinks[usize::from(j)]);
            let bound = mirror.as_ref().map_or(sink.bound.0, |s| s.bound.0.max(sink.bound.0));
            if row != column && least.into() <= bound * products.unit {
                let squared = self.points.squared(row, column);
                wasted += usize::from(squared > bound);
                sink.offer((squared, column as u32));
                mirror.into_iter().for_each(|sink| sink.offer((squared, row as u32)));
            }
        }
        wasted
    }
}

/// Lists the places in a tile whose lower bound is within the bound of their row or their column.
#[inline(always)]
fn scan<T: Float>(
    tile: &[T],
    lengths: &[T],
    [rows, columns]: [&Range<usize>; 2],
    [own, theirs]: [&[T; SIDE]; 2],
    close: &mut Vec<(u16, u16, T)>,
) {
    let (width, across) = (columns.len(), &lengths[columns.clone()]);
    for i in 0..rows.len() {
        let (line, length, bound) = (&tile[i * width..][..width], lengths[rows.start + i], own[i]);
        let mut start = 0;
        while start < width {
            let end = width.min(start + LANES);
            let mut any = end - start < LANES;
            if !any {
                let (line, across) = (&line[start..][..LANES], &across[start..][..LANES]);
                let theirs = &theirs[start..][..LANES];
                for j in 0..LANES {
                    let least = line[j] + across[j] + length;
                    any |= (least <= bound) | (least <= theirs[j]);
                }
            }
            if any {
                for j in start..end {
                    let least = line[j] + across[j] + length;
                    if (least <= bound) | (least <= theirs[j]) {
                        close.push((i as u16, j as u16, least));
                    }
                }
            }
            start = end;
        }
    }
}
