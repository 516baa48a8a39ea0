//! Groups of rows, seen as the vertices of a coarser graph that need not be stored.
//!
//! A group's row is summed from its members' rows when it is asked for. So groups can be merged
//! again and again in O(n) memory, and copied out once that fits. Rows are summed in parallel and
//! joined in a fixed order.

use std::sync::{Mutex, PoisonError};

use super::{Lists, NONE};
use crate::kernel::prefetch::prefetch;
use crate::kernel::{Rows, Sweep};
use crate::toolkit::{Tallies, Tally};
use crate::{Control, Result};

/// The arcs from which the size of a copy is estimated.
const SAMPLE: usize = 256;

/// The most arcs that are read before their sums, of 16 bytes each, are appended to a copy.
const WAVE: u64 = 1 << 18;

/// The bytes of an arc of a copy.
pub const ARC: u64 = 12;

/// Above this many rows, an array over them is far out of a core's cache, and its entries are
/// requested ahead. Chosen on planted partitions.
pub const FAR_ROWS: usize = 1 << 19;

/// `lists` of targets as rows.
#[inline]
pub fn rows_of<'a>(lists: &'a Lists, weights: Option<&'a [f64]>) -> Rows<'a> {
    Rows { offsets: &lists.offsets, targets: &lists.items, weights }
}

/// Prefetches the `values` of the first few `targets` into the cache.
#[inline(always)]
pub fn request<T>(values: &[T], targets: &[u32]) {
    targets.iter().take(48).for_each(|&to| prefetch(values.as_ptr().wrapping_add(to as usize)));
}

pub struct Grouping<'a> {
    pub rows: Rows<'a>,
    /// What a stored weight is multiplied by.
    pub unit: f64,
    /// Whether the arcs inside a group are a loop of its row, or are left out.
    loops: bool,
    /// The group of each row, or `NONE` in a component that is left out.
    pub of_row: Vec<u32>,
    pub members: Lists,
    /// The running total of the members' arcs.
    pub offsets: Vec<u64>,
}

impl<'a> Grouping<'a> {
    pub fn new(
        rows: Rows<'a>,
        unit: f64,
        loops: bool,
        of_row: Vec<u32>,
        count: usize,
        control: &Control,
    ) -> Result<Self> {
        let placed = of_row.iter().copied().zip(0..).filter(|pair| pair.0 != NONE);
        let members = Lists::grouped(count, placed.clone(), control)?;
        let mut offsets = vec![0; count + 1];
        for (group, row) in placed {
            offsets[group as usize + 1] += rows.span(row as usize).len() as u64;
        }
        (0..count).for_each(|group| offsets[group + 1] += offsets[group]);
        Ok(Self { rows, unit, loops, of_row, members, offsets })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.members.count()
    }

    /// The total of `values`, which are over the rows, in each group.
    pub fn sums(&self, values: &[f64]) -> Vec<f64> {
        let sum = |rows: &[u32]| rows.iter().map(|&row| values[row as usize]).sum();
        self.members.iter().map(sum).collect()
    }

    /// The rows of `group`. They lie all over memory, so in a large graph each step prefetches what
    /// later ones will read: where a row starts, then its targets, then their groups.
    #[inline(always)]
    pub fn rows_in(&self, group: usize) -> impl Iterator<Item = usize> {
        let (rows, all) = (self.rows, &self.members.items[..]);
        self.members.span(group).map(move |at| {
            if rows.count() > FAR_ROWS && at + 8 < all.len() {
                prefetch(&rows.offsets[all[at + 8] as usize]);
                let row = rows.neighbors(all[at + 4] as usize).as_ptr();
                (0..3).for_each(|line| prefetch(row.wrapping_add(16 * line)));
                request(&self.of_row, rows.neighbors(all[at + 1] as usize));
            }
            all[at] as usize
        })
    }

    /// Puts the row of `group` in `tally`.
    #[inline]
    pub fn gather(&self, group: usize, tally: &mut Tally) {
        let (arcs, of_row) = (self.offsets[group + 1] - self.offsets[group], &self.of_row[..]);
        let skipped = if self.loops { NONE } else { group as u32 };
        tally.start(self.rows, self.len(), arcs as usize);
        for row in self.rows_in(group) {
            let classify = |to: u32| (of_row[to as usize], of_row[to as usize] != skipped);
            tally.take(self.rows, self.unit, row, classify);
        }
    }

    /// The weight that leaves each group.
    pub fn leaving(&self, control: &Control) -> Result<Vec<f64>> {
        let mut leaving = vec![0.0; self.len()];
        Sweep::new(&self.offsets, control).run(&mut leaving, 1, control, |groups, out| {
            for (group, out) in groups.zip(out) {
                let mut sum = 0.0;
                for row in self.rows_in(group) {
                    self.rows.for_each(row, |to, weight| {
                        let leaves = self.of_row[to as usize] != group as u32;
                        sum += weight * self.unit * f64::from(u8::from(leaves));
                    });
                }
                *out = sum;
            }
        })?;
        Ok(leaving)
    }

    /// Estimates how many arcs a copy would have. It samples evenly spaced arcs, and measures by
    /// what factor the row of each one's group shrinks when arcs with the same target are merged.
    pub fn estimate_arcs(&self, tally: &mut Tally) -> u64 {
        let total = self.offsets[self.len()];
        if total == 0 {
            return 0;
        }
        let (mut shares, mut last) = (0.0, (NONE as usize, 0.0));
        for arc in (0..SAMPLE as u64).map(|sample| (2 * sample + 1) * total / (2 * SAMPLE as u64)) {
            let group = self.offsets.partition_point(|&start| start <= arc) - 1;
            if group != last.0 {
                let listed = (self.offsets[group + 1] - self.offsets[group]) as f64;
                // A group with far more arcs than there are groups is not read. It is assumed to
                // have an arc to every group.
                let mut distinct = self.len() as f64;
                if listed < 8.0 * distinct {
                    distinct = 0.0;
                    self.gather(group, tally);
                    tally.drain(|_, _| distinct += 1.0);
                }
                last = (group, distinct / listed);
            }
            shares += last.1;
        }
        (shares / SAMPLE as f64 * total as f64) as u64
    }

    /// The rows and weights of the groups' graph, unless it has more than `room` arcs.
    pub fn contract(
        &self,
        room: u64,
        tallies: &Tallies,
        control: &Control,
    ) -> Result<Option<(Lists, Vec<f64>)>> {
        let (count, control) = (self.len(), &control.alone());
        let room = (room.min(self.offsets[count]) as usize).min(count * count);
        let mut all = Lists { offsets: vec![0; count + 1], items: Vec::with_capacity(room) };
        let (mut weights, mut first) = (Vec::with_capacity(room), 0);
        let wave = control.memory_left().map_or(WAVE, |bytes| (bytes / 64).clamp(WAVE / 64, WAVE));
        while first < count {
            let limit = self.offsets[first] + wave;
            let end = first + self.offsets[first..count].partition_point(|&start| start < limit);
            let costs: Vec<u64> =
                self.offsets[first..=end].iter().map(|a| a * Tally::ARC_COST).collect();
            let parts = Mutex::new(Vec::new());
            let degrees = &mut all.offsets[first + 1..=end];
            Sweep::new(&costs, control).run(degrees, 1, control, |range, degrees| {
                let listed = (costs[range.end] - costs[range.start]) / Tally::ARC_COST;
                let mut arcs = Vec::with_capacity((listed as usize).min(range.len() * count));
                tallies.with(|tally| {
                    for (group, degree) in (first + range.start..).zip(degrees) {
                        let before = arcs.len();
                        self.gather(group, tally);
                        tally.drain(|to, weight| arcs.push((to, weight)));
                        *degree = (arcs.len() - before) as u64;
                    }
                });
                parts.lock().unwrap_or_else(PoisonError::into_inner).push((range.start, arcs));
            })?;
            let mut parts = parts.into_inner().unwrap_or_else(PoisonError::into_inner);
            parts.sort_unstable_by_key(|part| part.0);
            for (_, arcs) in parts {
                if weights.len() + arcs.len() > room {
                    return Ok(None);
                }
                all.items.extend(arcs.iter().map(|arc| arc.0));
                weights.extend(arcs.iter().map(|arc| arc.1));
            }
            first = end;
        }
        (0..count).for_each(|group| all.offsets[group + 1] += all.offsets[group]);
        all.items.shrink_to_fit();
        weights.shrink_to_fit();
        Ok(Some((all, weights)))
    }
}
