//! Completes a graph that holds each edge once, under its larger end.
//!
//! Writing each reverse arc straight to its row would miss the cache twice an edge. So the arcs
//! first go to a few hundred buckets of rows, each in the place that its rows will take, and then
//! each bucket is laid out while it is in the cache. Both steps keep the order of the sources, so
//! the rows come out sorted. Beside the two graphs this takes 2 bytes an edge.

use std::ops::Range;

use rayon::prelude::*;

use super::{STRIDE, row_ranges};
use crate::{Control, Graph, Result};

/// Room for arcs: their other ends, and their weights unless the graph has none.
#[derive(Default)]
struct Arcs<'a> {
    ends: &'a mut [u32],
    weights: &'a mut [f64],
}

impl Arcs<'_> {
    fn take_front(&mut self, count: usize) -> Self {
        Self {
            ends: take_front(&mut self.ends, count),
            weights: take_front(&mut self.weights, count),
        }
    }
}

fn take_front<'a, T>(slice: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    slice.split_off_mut(..count).unwrap_or_default()
}

/// The reverse arcs that one thread puts in one bucket, with the row of each within the bucket.
struct Tray<'a> {
    arcs: Arcs<'a>,
    rows: &'a mut [u16],
    filled: usize,
}

/// The undirected graph of `lower`, whose arcs all point to their smaller end.
pub(super) fn mirrored(lower: &Graph, control: &Control) -> Result<Graph> {
    control.report("building the graph", 0, 0);
    let (n, old_offsets) = (lower.num_vertices(), lower.offsets());
    let shift = n.max(1).ilog2().saturating_sub(8).clamp(6, 16);
    let buckets: Vec<Range<usize>> =
        (0..n).step_by(1 << shift).map(|first| first..n.min(first + (1 << shift))).collect();
    let span =
        |rows: &Range<usize>| old_offsets[rows.start] as usize..old_offsets[rows.end] as usize;
    let parts = row_ranges(old_offsets);
    let count = |part: &Range<usize>| {
        let mut counts = vec![0; buckets.len()];
        for chunk in lower.targets()[span(part)].chunks(STRIDE) {
            control.check()?;
            chunk.iter().for_each(|&to| counts[(to >> shift) as usize] += 1);
        }
        Ok(counts)
    };
    let counts: Vec<Vec<usize>> = parts.par_iter().map(count).collect::<Result<_>>()?;

    let mut rows = vec![0; lower.targets().len()];
    let mut targets = vec![0; 2 * rows.len()];
    let mut weights = vec![0.0; if lower.is_weighted() { targets.len() } else { 0 }];
    let (mut free, mut free_rows) =
        (Arcs { ends: &mut targets, weights: &mut weights }, &mut rows[..]);
    let mut trays: Vec<Vec<Tray>> = parts.iter().map(|_| Vec::new()).collect();
    for (number, bucket) in buckets.iter().enumerate() {
        for (trays, counts) in trays.iter_mut().zip(&counts) {
            let (arcs, rows) =
                (free.take_front(counts[number]), take_front(&mut free_rows, counts[number]));
            trays.push(Tray { arcs, rows, filled: 0 });
        }
        free.take_front(span(bucket).len());
    }
    let deal = |(part, trays): (_, Vec<_>)| deal(lower, part, shift, trays, control);
    parts.into_par_iter().zip(trays).try_for_each(deal)?;

    let mut offsets = vec![0; n + 1];
    let (mut free, mut free_rows) =
        (Arcs { ends: &mut targets, weights: &mut weights }, &mut rows[..]);
    let (mut tasks, mut start) = (Vec::new(), 0);
    for ((number, bucket), ends) in
        buckets.iter().enumerate().zip(offsets[1..].chunks_mut(1 << shift))
    {
        let filled = counts.iter().map(|counts| counts[number]).sum();
        let size = filled + span(bucket).len();
        let tray =
            Tray { arcs: free.take_front(size), rows: take_front(&mut free_rows, filled), filled };
        tasks.push((bucket.start, start, tray, ends));
        start += size as u64;
    }
    tasks.into_par_iter().try_for_each_init(
        Default::default,
        |spare, (first, start, tray, ends)| {
            control.check()?;
            lay_out(lower, first, tray, ends, spare);
            ends.iter_mut().for_each(|end| *end += start);
            Ok(())
        },
    )?;
    // SAFETY: each row is a clean row of `lower`, whose arcs all point down, and then the reverses
    // of the arcs into it, in order.
    Ok(unsafe {
        Graph::from_clean_rows(offsets, targets, lower.is_weighted().then_some(weights), false)
    })
}

/// Puts the reverse of each arc that leaves `part` in the tray of its bucket.
fn deal(
    lower: &Graph,
    part: Range<usize>,
    shift: u32,
    mut trays: Vec<Tray>,
    control: &Control,
) -> Result<()> {
    let (offsets, targets, weights) = (lower.offsets(), lower.targets(), lower.weights());
    for from in part {
        control.check()?;
        for at in offsets[from] as usize..offsets[from + 1] as usize {
            let tray = &mut trays[(targets[at] >> shift) as usize];
            tray.arcs.ends[tray.filled] = from as u32;
            tray.rows[tray.filled] = (targets[at] & ((1 << shift) - 1)) as u16;
            if let Some(weights) = weights {
                tray.arcs.weights[tray.filled] = weights[at];
            }
            tray.filled += 1;
        }
    }
    Ok(())
}

/// Turns a bucket's reverse arcs, at its front, into the whole rows of the vertices from `first`
/// on. `ends` comes as zeros, and gets the end of each row within the bucket.
fn lay_out(
    lower: &Graph,
    first: usize,
    tray: Tray,
    ends: &mut [u64],
    spare: &mut (Vec<u32>, Vec<f64>),
) {
    let Tray { arcs, rows, filled } = tray;
    let (offsets, targets, weights) = (lower.offsets(), lower.targets(), lower.weights());
    arcs.ends[..filled].clone_into(&mut spare.0);
    arcs.weights.get(..filled).unwrap_or_default().clone_into(&mut spare.1);
    rows.iter().for_each(|&row| ends[row as usize] += 1);
    let mut start = 0;
    for (end, old) in ends.iter_mut().zip(offsets[first..].windows(2)) {
        let old = old[0] as usize..old[1] as usize;
        let new = start..start + old.len();
        start = new.end + std::mem::replace(end, new.end as u64) as usize;
        if let Some(weights) = weights {
            arcs.weights[new.clone()].copy_from_slice(&weights[old.clone()]);
        }
        arcs.ends[new].copy_from_slice(&targets[old]);
    }
    for (at, (&row, &from)) in rows.iter().zip(&spare.0).enumerate() {
        let place = ends[row as usize] as usize;
        ends[row as usize] += 1;
        arcs.ends[place] = from;
        if weights.is_some() {
            arcs.weights[place] = spare.1[at];
        }
    }
}
