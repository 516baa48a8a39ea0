//! A copy of a level in which each cluster's vertices are next to each other.
//!
//! A step of the random walk spends its time reading the values of each vertex's neighbours, which
//! lie all over memory. Most neighbours share a cluster, so in this order their values are in
//! cache. Within a cluster the vertices go by degree, so that the end of a row is a predictable
//! branch. Each row keeps the order of its arcs, so the copy does not change the result by a bit.

use super::level::Level;
use crate::graph::Lists;
use crate::graph::grouping::rows_of;
use crate::kernel::block::Entry;
use crate::kernel::{Rows, Sweep};
use crate::{Control, Result};

/// Degrees from this one up are not told apart.
const DEGREES: usize = 64;

pub struct Arranged {
    /// The vertex of the level at each position.
    order: Vec<u32>,
    lists: Lists,
    /// The chance that a walk takes each arc, if the level has weights.
    pub chances: Option<Vec<f32>>,
    pub inverse: Vec<f64>,
    pub sweep: Sweep,
}

impl Arranged {
    pub fn bytes(level: &Level) -> u64 {
        28 * level.len() as u64
            + level.num_arcs() * if level.rows().weights.is_some() { 8 } else { 4 }
    }

    /// `control` must have no ranks.
    pub fn new(level: &Level, labels: &[u32], k: usize, control: &Control) -> Result<Self> {
        let (rows, degrees) = (level.rows(), DEGREES.min(labels.len() / k + 1));
        let key = |vertex: usize| {
            k.min(labels[vertex] as usize) * degrees + rows.span(vertex).len().min(degrees - 1)
        };
        let keyed = (0..labels.len()).map(|vertex| (key(vertex) as u32, vertex as u32));
        let order = Lists::grouped((k + 1) * degrees, keyed, control)?.items;
        let mut position = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&vertex, at)| position[vertex as usize] = at);
        let mut offsets = vec![0; order.len() + 1];
        for (at, &vertex) in order.iter().enumerate() {
            offsets[at + 1] = offsets[at] + rows.span(vertex as usize).len() as u64;
        }
        let inverse = order.iter().map(|&vertex| level.inverse[vertex as usize]).collect();
        let sweep = Sweep::new(&offsets, control);
        let lists = Lists { offsets, items: Vec::new() };
        let mut copy = Self { order, lists, chances: None, inverse, sweep };
        copy.lists.items = copy.arcs(rows, rows.targets, |_, to| position[to as usize], control)?;
        let chance = |inverse: f64, weight: f64| (weight * inverse) as f32;
        copy.chances = rows.weights.map(|all| copy.arcs(rows, all, chance, control)).transpose()?;
        Ok(copy)
    }

    /// `convert(inverse, value)` for each arc, in the new order.
    fn arcs<S: Copy + Sync, T: Copy + Default + Send>(
        &self,
        rows: Rows,
        values: &[S],
        convert: impl Fn(f64, S) -> T + Sync,
        control: &Control,
    ) -> Result<Vec<T>> {
        let mut all = vec![T::default(); values.len()];
        let start = |row: usize| self.lists.offsets[row] as usize;
        self.sweep.run_own(&mut all, start, control, |range, out| {
            let mut out = out.iter_mut();
            for (&vertex, &inverse) in self.order[range.clone()].iter().zip(&self.inverse[range]) {
                let row = values[rows.span(vertex as usize)].iter();
                row.zip(&mut out).for_each(|(&value, out)| *out = convert(inverse, value));
            }
        })?;
        Ok(all)
    }

    pub fn rows(&self) -> Rows<'_> {
        rows_of(&self.lists, None)
    }

    /// From the level's order to this one.
    pub fn gather(&self, entries: &[Entry], out: &mut [Entry]) {
        out.iter_mut().zip(&self.order).for_each(|(out, &vertex)| *out = entries[vertex as usize]);
    }

    /// From this order to the level's.
    pub fn scatter(&self, entries: &[Entry], out: &mut [Entry]) {
        entries.iter().zip(&self.order).for_each(|(&entry, &vertex)| out[vertex as usize] = entry);
    }
}
