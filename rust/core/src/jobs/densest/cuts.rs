//! Exact loads around given sizes.
//!
//! A minimum cut at their mean load parts some vertices into those whose even load is above it and
//! the rest. Each part that holds a size is cut again, until its loads are even. The cuts only
//! improve the split: bounds are read from the loads, and hold whatever happens here.

use rayon::prelude::*;

use super::balance::Shares;
use super::tuning::{CUT_WORK_PER_ARC, MAX_NETWORK_ARCS, MIN_CUT_WORK};
use crate::graph::Selection;
use crate::graph::loads::{Cut, Flow};
use crate::runtime::meter::Meter;
use crate::{Control, Graph, Result};

/// Loads that differ by at most this, in fixed point, are even.
const EVEN: i64 = 4;

/// Whether there is memory to cut all of `graph`, whole or in pieces.
pub fn may_cut(graph: &Graph, control: &Control) -> bool {
    graph.num_arcs() <= MAX_NETWORK_ARCS
        && control.fits(Cut::bytes(graph.num_vertices(), graph.num_edges()))
}

/// Makes the loads exactly even around each of `sizes`, which are places in `order`. `order` holds
/// free vertices, most loaded first, and is rearranged so that vertices with the same even load lie
/// together. Returns false if the work allowed, or the time, ran out first.
///
/// A vertex takes part only if its load is within the share `band` of the load at one of those
/// places.
pub fn even_out(
    shares: &mut Shares,
    order: &mut [u32],
    sizes: &[usize],
    band: f64,
    control: &Control,
) -> Result<bool> {
    let graph = shares.items.graph.clone();
    let arcs = |vertices: &[u32]| vertices.iter().map(|&v| graph.degree(v) as u64 + 4).sum::<u64>();
    let mut budget = MIN_CUT_WORK + CUT_WORK_PER_ARC * arcs(order);
    let mut pieces = bands(shares, order, sizes, band);
    loop {
        pieces.retain(|(start, piece)| {
            let loads = piece.iter().map(|&vertex| shares.load(vertex));
            loads.clone().max().unwrap_or(0) - loads.min().unwrap_or(0) > EVEN
                && sizes.iter().any(|size| (start + 1..=start + piece.len()).contains(size))
        });
        if pieces.is_empty() {
            return Ok(true);
        }
        let cut = |(_, piece): &mut (usize, &mut [u32])| {
            let meter = &mut Meter::new(control, budget);
            control.by_deadline(|| Ok((cut(shares, piece, meter)?, meter.spent)))
        };
        let outcomes =
            pieces.par_iter_mut().with_max_len(1).map(cut).collect::<Result<Vec<_>>>()?;
        let mut next = Vec::new();
        for ((start, piece), outcome) in pieces.into_iter().zip(outcomes) {
            let Some((cut, spent)) = outcome else { return Ok(false) };
            budget = budget.saturating_sub(spent);
            shares.adopt(&cut, control)?;
            let senders = cut.senders().len();
            if 0 < senders && senders < piece.len() {
                let (upper, lower) = piece.split_at_mut(senders);
                next.extend([(start, upper), (start + senders, lower)]);
            }
        }
        pieces = next;
    }
}

/// The stretches of `order` around `sizes`, which increase, with the place where each starts.
fn bands<'a>(
    shares: &Shares,
    mut order: &'a mut [u32],
    sizes: &[usize],
    band: f64,
) -> Vec<(usize, &'a mut [u32])> {
    let mut spans: Vec<(usize, usize)> = Vec::new();
    for &size in sizes.iter().filter(|size| (1..=order.len()).contains(size)) {
        let load = shares.load(order[size - 1]) as f64;
        let place = |share: f64| {
            order.partition_point(|&vertex| shares.load(vertex) as f64 >= share * load)
        };
        let (start, end) = (place(1.0 + band).min(size - 1), place(1.0 - band).max(size));
        match spans.last_mut() {
            Some(last) if start < last.1 => last.1 = last.1.max(end),
            _ => spans.push((start, end)),
        }
    }
    let piece = |(start, end): (usize, usize)| {
        let (before, piece) = std::mem::take(&mut order)[..end].split_at_mut(start);
        order = before;
        (start, piece)
    };
    spans.into_iter().rev().map(piece).collect()
}

/// Finds a minimum cut between the vertices of `order` above and below their mean load, and moves
/// the sending side to the front.
fn cut(shares: &Shares, order: &mut [u32], meter: &mut Meter) -> Result<Cut> {
    let mut vertices = order.to_vec();
    vertices.sort_unstable();
    let total: i128 = vertices.iter().map(|&vertex| i128::from(shares.load(vertex))).sum();
    let level = (total / vertices.len() as i128) as i64 + 1;
    let vertices = shares.movable(vertices, |vertex| shares.load(vertex) > level, meter.control)?;
    let amount = |weight| shares.scale.units(weight) as f64;
    let excess = |vertex, _| (shares.load(vertex) - level) as f64;
    let cut = shares.cut(vertices, amount, excess, Flow::Push, meter)?;
    let senders = cut.senders();
    let sending = Selection::new(&shares.items.graph, &senders);
    order.sort_by_key(|&vertex| !sending.contains(vertex));
    Ok(cut)
}
