//! The sparse accumulator: it sums weights by label, in time that follows the weights that are
//! added and not the labels that exist. Unlike `Slots`, it is only read by emptying it.
//!
//! Arcs are first copied to a buffer, without a branch, and those that the caller does not want are
//! overwritten. Most arcs of a well-placed vertex stay in its own cluster and are never added up.
//! The sums stand in an array over all labels while that fits the cache, and else in a small hash
//! table. Labels come out in the order in which they were first met, either way.

use std::hint::select_unpredictable;
use std::sync::{Mutex, PoisonError};

use super::NONE;
use crate::kernel::Rows;

/// The arcs that wait in the buffer before they are added up, unless one row has more.
const BUFFER: usize = 256;

/// Up to this many labels, the sums stand in an array over all of them, at 8 bytes a label.
const DIRECT_LABELS: usize = 1 << 19;

#[derive(Default)]
pub struct Tally {
    /// The buffer. Its weights are not written if the rows have none.
    labels: Vec<u32>,
    weights: Vec<f64>,
    waiting: usize,
    weighted: bool,
    /// The sum in each slot, which is 0 between uses.
    sums: Vec<f64>,
    /// The label in each slot of the hash table, which is `NONE` between uses.
    names: Vec<u32>,
    /// The hash table has 2 to this power slots. With 0, each label is its own slot.
    bits: u32,
    /// The first `count` entries are the slots in use.
    used: Vec<u32>,
    count: usize,
}

/// The weight of some arcs, and of those among them that were kept.
#[derive(Clone, Copy, Default)]
pub struct Weight {
    pub all: f64,
    pub kept: f64,
}

impl Tally {
    /// Summing an arc by label counts as this many arcs of a product, when work is cut into tasks.
    pub const ARC_COST: u64 = 16;

    /// Prepares for at most `arcs` arcs of `rows`, with labels below `labels`.
    #[inline]
    pub fn start(&mut self, rows: Rows, labels: usize, arcs: usize) {
        self.weighted = rows.weights.is_some();
        let mut slots = labels;
        self.bits = 0;
        if labels > DIRECT_LABELS && 8 * arcs < labels {
            slots = (4 * arcs).next_power_of_two().max(1 << 10);
            self.bits = slots.ilog2();
            grow(&mut self.names, slots, NONE);
        }
        grow(&mut self.sums, slots, 0.0);
        grow(&mut self.used, arcs.min(labels) + 1, 0);
    }

    /// Takes the arcs of `row`, with their weights times `unit`. For each target, `classify` gives
    /// its label and whether to keep the arc.
    #[inline(always)]
    pub fn take(
        &mut self,
        rows: Rows,
        unit: f64,
        row: usize,
        classify: impl Fn(u32) -> (u32, bool),
    ) -> Weight {
        let targets = rows.neighbors(row);
        if self.waiting + targets.len() > self.labels.len() {
            self.make_room(targets.len());
        }
        let (labels, mut kept) = (&mut self.labels[self.waiting..], 0);
        let mut weight = Weight::default();
        if let Some(all) = rows.weights {
            let weights = &mut self.weights[self.waiting..][..labels.len()];
            for (&to, &stored) in targets.iter().zip(&all[rows.span(row)]) {
                let ((label, keep), own) = (classify(to), stored * unit);
                (labels[kept], weights[kept]) = (label, own);
                kept += usize::from(keep);
                weight.all += own;
                weight.kept += f64::from_bits(own.to_bits() & u64::from(keep).wrapping_neg());
            }
        } else {
            for &to in targets {
                let (label, keep) = classify(to);
                labels[kept] = label;
                kept += usize::from(keep);
            }
            weight = Weight { all: f64::from(targets.len() as u32), kept: f64::from(kept as u32) };
        }
        self.waiting += kept;
        weight
    }

    #[cold]
    fn make_room(&mut self, arcs: usize) {
        self.add_up();
        grow(&mut self.labels, arcs.max(BUFFER), 0);
        grow(&mut self.weights, arcs.max(BUFFER), 0.0);
    }

    /// Empties the buffer into the sums.
    #[inline]
    fn add_up(&mut self) {
        let labels = &mut self.labels[..std::mem::take(&mut self.waiting)];
        if self.bits > 0 {
            let (names, shift) = (&mut self.names[..1 << self.bits], 32 - self.bits);
            for label in labels.iter_mut() {
                let mut slot = (label.wrapping_mul(0x9e37_79b9) >> shift) as usize;
                while select_unpredictable(names[slot] == NONE, *label, names[slot]) != *label {
                    slot = (slot + 1) & (names.len() - 1);
                }
                names[slot] = std::mem::replace(label, slot as u32);
            }
        }
        let (sums, used, mut count) = (&mut self.sums[..], &mut self.used[..], self.count);
        let mut add = |slot: u32, weight: f64| {
            let sum = &mut sums[slot as usize];
            used[count] = slot;
            count += usize::from(sum.to_bits() == 0);
            *sum += weight;
        };
        if self.weighted {
            // A weight that has underflowed must still mark its slot as used.
            let positive = |weight| larger(weight, f64::MIN_POSITIVE);
            labels.iter().zip(&self.weights).for_each(|(&slot, &w)| add(slot, positive(w)));
        } else {
            labels.iter().for_each(|&slot| add(slot, 1.0));
        }
        self.count = count;
    }

    /// Calls `visit(label, sum)` for each label that was kept, and forgets them all.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        self.add_up();
        let (sums, names, hashed) = (&mut self.sums[..], &mut self.names[..], self.bits > 0);
        for &slot in &self.used[..std::mem::take(&mut self.count)] {
            let label =
                if hashed { std::mem::replace(&mut names[slot as usize], NONE) } else { slot };
            visit(label, std::mem::take(&mut sums[slot as usize]));
        }
    }

    /// Forgets the arcs without adding them up.
    #[inline]
    pub fn discard(&mut self) {
        self.waiting = 0;
        if self.count > 0 {
            self.drain(|_, _| {});
        }
    }
}

#[inline]
fn grow<T: Copy>(values: &mut Vec<T>, length: usize, fill: T) {
    if values.len() < length {
        values.resize(length, fill);
    }
}

/// One instruction, where `f64::max` takes several to care for NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Tallies that tasks borrow, so that there are only as many as threads work at once.
#[derive(Default)]
pub struct Tallies(Mutex<Vec<Tally>>);

impl Tallies {
    /// `work` must leave the tally drained.
    pub fn with<T>(&self, work: impl FnOnce(&mut Tally) -> T) -> T {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut tally = idle().pop().unwrap_or_default();
        let outcome = work(&mut tally);
        idle().push(tally);
        outcome
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::runtime::random::mix;
    use crate::testing::{graphs, seeded};

    proptest! {
        #![proptest_config(seeded(48))]

        #[test]
        fn sums_equal_those_of_a_plain_list(graph in graphs(60), hashed: bool, seed: u64) {
            let (rows, mut tally) = (graph.rows(), Tally::default());
            let count = if hashed { 1 << 30 } else { 7 };
            let label = |to: u32| (mix(seed ^ u64::from(to % 40)) % count) as u32;
            for first in 0..2 {
                let mut expected: Vec<(u32, f64)> = Vec::new();
                tally.start(rows, count as usize, rows.targets.len());
                for row in (first..rows.count()).step_by(2) {
                    tally.take(rows, 1.0, row, |to| (label(to), to % 3 > 0));
                    for (to, weight) in graph.arcs(row as u32).filter(|arc| arc.0 % 3 > 0) {
                        match expected.iter_mut().find(|sum| sum.0 == label(to)) {
                            Some(sum) => sum.1 += weight,
                            None => expected.push((label(to), weight)),
                        }
                    }
                }
                let mut found = Vec::new();
                tally.drain(|label, sum| found.push((label, sum)));
                prop_assert_eq!(found, expected);
            }
        }
    }
}
