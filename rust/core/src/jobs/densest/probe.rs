//! Tightens a load bound by a case split on hubs.
//!
//! A hub is a vertex of high degree, and its spokes are its neighbours. When a size takes in only
//! part of a group of hubs and spokes with equal loads, the load bound is loose: it acts as if a
//! set could hold a fraction of each hub and still have all that hub's edges.
//!
//! A real set falls under one of two cases. If some hub is missing, its spokes lose their share of
//! the edges to it. If all hubs are present, their edges can be given whole to the spokes, and only
//! some of the spokes fit in the set. The bound is the higher of the bounds for the two cases.

use std::cmp::Reverse;

use super::balance::{Shares, even, shares_bytes};
use super::profile::Profile;
use super::tuning::{MAX_HUBS, PROBE_PASSES, RELEVANT};
use crate::{Control, Graph, Result};

/// A sum of `size` loads that no subgraph of that size exceeds, but for rounding. No vertex may
/// be pinned.
pub fn probe(
    graph: &Graph,
    shares: &Shares,
    profile: &Profile,
    size: usize,
    control: &Control,
) -> Result<f64> {
    let (below, above) = profile.corners_around(size);
    let (order, n) = (&profile.order, graph.num_vertices());
    let spans_the_group = |&vertex: &u32| 4 * graph.degree(vertex) >= above - below;
    let mut hubs: Vec<u32> = order[below..above].iter().copied().filter(spans_the_group).collect();
    hubs.sort_by_key(|&hub| Reverse(graph.degree(hub)));
    hubs.truncate(MAX_HUBS.min(size - 1));
    let bytes = shares_bytes(n, graph.num_arcs()) + 24 * n as u64;
    if hubs.is_empty() || order.len() <= size || !control.fits(bytes) {
        return Ok(f64::INFINITY);
    }
    let top = |mut loads: Vec<f64>, count: usize| {
        loads.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        loads[..count].iter().map(|load| load.max(profile.outside)).sum::<f64>()
    };
    let in_order = |loads: &[f64]| order.iter().map(|&vertex| loads[vertex as usize]).collect();

    let mut loads = shares.weights(control)?;
    let plain = top(in_order(&loads), size);
    let mut cases = Vec::new();
    for hub in hubs.into_iter().take_while(|_| !control.expired()) {
        control.check()?;
        let touched = graph.neighbors(hub).iter().chain([&hub]);
        let before: Vec<_> = touched.map(|&v| (v as usize, loads[v as usize])).collect();
        for (spoke, weight) in graph.arcs(hub) {
            loads[spoke as usize] -= weight * shares.fraction(spoke, hub);
        }
        loads[hub as usize] = 0.0;
        cases.push((hub, plain - top(in_order(&loads), size)));
        before.into_iter().for_each(|(vertex, load)| loads[vertex] = load);
    }
    // The bound for a missing hub is set by the hub whose absence costs least, so only the hubs
    // whose absence costs nearly the most are kept.
    let most = cases.iter().fold(0.0, |most, case| case.1.max(most));
    cases.retain(|case| case.1 > 0.75 * most);
    let Some(loss) = cases.iter().map(|case| case.1).reduce(f64::min) else {
        return Ok(f64::INFINITY);
    };

    let hubs: Vec<u32> = cases.iter().map(|case| case.0).collect();
    let mut bare = shares.clone();
    bare.set_ballast(&hubs, true);
    even(&mut bare, PROBE_PASSES, RELEVANT * profile.load(size), control)?;
    bare.set_ballast(&hubs, false);
    loads = bare.weights(control)?;
    let fixed: f64 = hubs.iter().map(|&hub| std::mem::take(&mut loads[hub as usize])).sum();
    // Loads were changed by subtraction, whose error is relative to what they were.
    Ok((plain - loss).max(fixed + top(loads, size - hubs.len())) + 1e-12 * plain)
}
