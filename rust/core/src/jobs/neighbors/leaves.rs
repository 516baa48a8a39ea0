//! The neighbours of points in very few dimensions, one leaf of the k-d tree at a time.
//!
//! The points of a leaf have nearly the same neighbours. So the candidates are found once for the
//! whole leaf, and each of its points then filters them in a vector loop.

use rayon::prelude::*;

use super::sink::{Candidate, FARTHEST, Sink, Store};
use super::tree::{Room, Tree};
use super::tuning::{LEAF_CANDIDATES, SHORTLIST, spare};
use super::{Points, weight};
use crate::graph::rows_mut;
use crate::{Control, Graph, Result};

/// The leaves of one task.
const TASK: usize = 8;

/// The points within the radius of a leaf's box.
#[derive(Default)]
struct Candidates {
    rows: Vec<u32>,
    /// Their coordinates, axis by axis.
    axes: Vec<f64>,
    /// Their squared distances from one point.
    squared: Vec<f64>,
}

impl Candidates {
    /// Fetches the coordinates of `rows`.
    fn load(&mut self, points: &Points) {
        let (values, dim) = (&points.values[..], points.dim);
        self.axes.clear();
        for axis in 0..dim {
            self.axes.extend(self.rows.iter().map(|&row| values[row as usize * dim + axis]));
        }
    }

    /// Fills `squared` with the squared distances from `point`. The sums are taken in the order of
    /// `Points::squared`, so they have the same bits.
    #[inline(always)]
    fn measure(&mut self, point: &[f64]) {
        let count = self.rows.len();
        self.squared.clear();
        self.squared.resize(count, 0.0);
        for (number, x) in point.iter().enumerate() {
            let (sums, axis) = (&mut self.squared[..count], &self.axes[number * count..][..count]);
            for at in 0..count {
                sums[at] += (x - axis[at]) * (x - axis[at]);
            }
        }
    }

    /// Writes the nearest to `row` into `best`, once they are measured. Returns false if too few
    /// are within `limit`, or too many.
    #[inline(always)]
    fn select(&self, row: u32, limit: f64, best: &mut [Candidate]) -> bool {
        let (mut places, mut count) = ([0u16; SHORTLIST], 0);
        for (at, &squared) in self.squared.iter().enumerate() {
            places[count % SHORTLIST] = at as u16;
            count += usize::from(squared <= limit);
        }
        if count <= best.len() || count >= SHORTLIST {
            return false;
        }
        // Counting the smaller keys sorts without a branch. A key is a rough distance and then a
        // place, so the exact sort that follows has next to nothing left to do.
        let (mut keys, mut sorted) = ([i32::MAX; SHORTLIST], [FARTHEST; SHORTLIST]);
        let unit = f64::from(1 << 22) / limit;
        for at in 0..count {
            let rough = (self.squared[usize::from(places[at])] * unit) as i32;
            keys[at] = rough * SHORTLIST as i32 + at as i32;
        }
        for first in (0..count).step_by(16) {
            let (own, mut ranks) = (&keys[first..][..16], [0u32; 16]);
            for &key in &keys[..count] {
                for lane in 0..16 {
                    ranks[lane] += u32::from(key < own[lane]);
                }
            }
            for at in first..count.min(first + 16) {
                let place = usize::from(places[at]);
                sorted[ranks[at - first] as usize] = (self.squared[place], self.rows[place]);
            }
        }
        sorted[..count].sort_unstable_by_key(|&(squared, row)| (squared.to_bits(), row));
        let others = sorted.iter().filter(|other| other.1 != row);
        best.iter_mut().zip(others).for_each(|(out, other)| *out = *other);
        true
    }
}

const _: () = assert!(SHORTLIST.is_multiple_of(16) && SHORTLIST <= 256);
const _: () = assert!(LEAF_CANDIDATES <= u16::MAX as usize);

impl Points<'_> {
    /// Writes each point's `k` nearest into its part of `best`. It fails at the deadline.
    ///
    /// The first point of a leaf is searched for in the tree, and its answer gives the leaf a
    /// radius. A point that has `k` others within that radius takes its neighbours from those. The
    /// few that have not are searched for in the tree as well.
    pub(super) fn nearest_by_leaves(
        &self,
        best: &mut [Candidate],
        k: usize,
        control: &Control,
    ) -> Result<()> {
        let tree = Tree::new(self, self.count, control)?;
        let widening = spare(k).powf(2.0 / self.dim as f64);
        each_leaf(&tree, best.chunks_mut(k), control, |leaf, lists, near| {
            let (first, mut room) = (tree.start(leaf), Room::default());
            let mut ask = |at: usize, list: &mut [Candidate]| {
                let mut sink = Sink { bound: FARTHEST, store: Store::Best(list) };
                tree.query(&tree.coordinates, at, &mut sink, &mut room);
                sink.bound.0
            };
            let limit = widening * ask(first, lists[0]);
            let listed =
                limit > 1e-290 && tree.near_leaf(leaf, limit, LEAF_CANDIDATES, &mut near.rows);
            if listed {
                near.load(self);
            }
            for (at, list) in (first..).zip(lists).skip(1) {
                let selected = listed
                    && control.isa().run(
                        #[inline(always)]
                        || {
                            near.measure(&tree.coordinates[at * self.dim..][..self.dim]);
                            near.select(tree.rows[at], limit, list)
                        },
                    );
                if !selected {
                    ask(at, list);
                }
            }
        })
    }

    /// As [`Points::radius_graph`], but it fails at the deadline. A first pass only counts, so that
    /// the graph can be refused before it is made.
    pub(super) fn graph_by_leaves(
        &self,
        radius: f64,
        bandwidth: Option<f64>,
        control: &Control,
    ) -> Result<Graph> {
        let (tree, n) = (Tree::new(self, self.count, control)?, self.count);
        let limit = self.metric.squared_limit(radius);
        let mut offsets = vec![0; n + 1];
        self.each_row(&tree, limit, offsets[1..].iter_mut(), false, control, |_, near, degree| {
            // The point itself is among the candidates.
            **degree = near.squared.iter().filter(|&&squared| squared <= limit).count() as u64 - 1;
        })?;
        (0..n).for_each(|row| offsets[row + 1] += offsets[row]);
        let arcs = super::graphs::require_arcs(offsets[n], radius, bandwidth.is_some(), control)?;
        let (mut targets, mut weights) = (vec![0; arcs], vec![0.0; bandwidth.map_or(0, |_| arcs)]);
        let weight_rows = rows_mut(&mut weights, bandwidth.map_or(&[], |_| &offsets));
        let weight_rows = weight_rows.chain(std::iter::repeat_with(Default::default));
        let rows = rows_mut(&mut targets, &offsets).zip(weight_rows);
        self.each_row(&tree, limit, rows, true, control, |row, near, (targets, weights)| {
            let (mut filled, squared) = (0, &mut near.squared);
            for (at, &other) in near.rows.iter().enumerate() {
                if filled == targets.len() {
                    break;
                }
                let length = squared[at];
                (targets[filled], squared[filled]) = (other, length);
                filled += usize::from((length <= limit) & (other != row));
            }
            // Two loops, so that the roots of the first are taken several at a time.
            weights.iter_mut().zip(squared).for_each(|(out, d)| *out = self.metric.distance(*d));
            weights.iter_mut().for_each(|out| *out = weight(*out, bandwidth.unwrap_or(1.0)));
        })?;
        // SAFETY: a row keeps the other points of its sorted candidates, distances are symmetric,
        // and `weight` is positive.
        Ok(unsafe { Graph::from_clean_rows(offsets, targets, bandwidth.map(|_| weights), false) })
    }

    /// Calls `visit` with each row, its measured candidates, and its item of `outputs`.
    fn each_row<T: Send>(
        &self,
        tree: &Tree,
        limit: f64,
        outputs: impl Iterator<Item = T>,
        sorted: bool,
        control: &Control,
        visit: impl Fn(u32, &mut Candidates, &mut T) + Sync,
    ) -> Result<()> {
        each_leaf(tree, outputs, control, |leaf, outputs, near| {
            tree.near_leaf(leaf, limit, usize::MAX, &mut near.rows);
            if sorted {
                near.rows.sort_unstable();
            }
            near.load(self);
            control.isa().run(
                #[inline(always)]
                || {
                    for (&row, output) in tree.rows[tree.start(leaf)..].iter().zip(outputs) {
                        near.measure(self.row(row as usize));
                        visit(row, near, output);
                    }
                },
            );
        })
    }
}

/// Calls `visit` with each leaf and the `outputs` of its points. Those are given by row.
fn each_leaf<T: Send>(
    tree: &Tree,
    outputs: impl Iterator<Item = T>,
    control: &Control,
    visit: impl Fn(usize, &mut [T], &mut Candidates) + Sync,
) -> Result<()> {
    let mut by_row: Vec<Option<T>> = outputs.map(Some).collect();
    let mut outputs: Vec<T> =
        tree.rows.iter().filter_map(|&row| by_row[row as usize].take()).collect();
    let starts: Vec<u64> = (0..=tree.leaves).map(|leaf| tree.start(leaf) as u64).collect();
    let leaves: Vec<&mut [T]> = rows_mut(&mut outputs, &starts).collect();
    let progress = control.counter("finding neighbours", leaves.len());
    let leaves = leaves.into_par_iter().enumerate().with_min_len(TASK);
    leaves.try_for_each_init(Candidates::default, |near, (leaf, outputs)| {
        control.proceed()?;
        visit(leaf, outputs, near);
        progress(1);
        Ok(())
    })
}
