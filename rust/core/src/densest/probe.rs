//! Tightens a load bound by a case split on hubs.
//!
//! Where a size falls inside a group of hubs and spokes, the load bound pays for a fraction of each
//! hub and still counts all its edges. But either some hub is missing, and its spokes lose their
//! share of the edges to it, or all are present, and their edges can go whole to the spokes, of
//! which only some count. Both cases are read off the balanced split, with no further passes.

use std::cmp::Reverse;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::balance::{Balance, Shares};
use super::profile::Profile;
use crate::{Control, Graph, Result};

const MAX_HUBS: usize = 64;

/// A sum of `size` loads that no subgraph of that size exceeds, but for rounding.
pub fn probe(
    graph: &Graph,
    shares: &Shares,
    profile: &Profile,
    size: usize,
    control: &Control,
) -> Result<f64> {
    let (below, above) = profile.corners_around(size);
    let order = &profile.order;
    let mut hubs: Vec<usize> = (below..above).collect();
    hubs.sort_by_key(|&place| Reverse(graph.degree(order[place])));
    // A hub spans at least a quarter of the group.
    hubs.retain(|&place| 4 * graph.degree(order[place]) >= above - below);
    hubs.truncate(MAX_HUBS.min(size - 1));
    let bytes = 40 * order.len() as u64;
    if hubs.is_empty()
        || order.len() <= size
        || !control.fits(2 * bytes + 8 * graph.num_vertices() as u64)
    {
        return Ok(f64::INFINITY);
    }

    let all_loads = shares.loads(control)?;
    let mut loads: Vec<f64> = order.iter().map(|&vertex| all_loads[vertex as usize]).collect();
    drop(all_loads);
    let places: HashMap<u32, usize> = order.iter().copied().zip(0..).collect();
    // For each edge of a hub: the other end's place, what the hub carries, and what that end does.
    let edges = |place: usize| {
        let vertex = order[place];
        let inside = graph.arcs(vertex).filter_map(|(to, weight)| {
            let other = *places.get(&to)?;
            let carried = weight * shares.fraction(vertex, to);
            Some((other, carried, weight - carried))
        });
        inside.collect::<Vec<_>>()
    };
    let top = |mut loads: Vec<f64>, count: usize| {
        loads.select_nth_unstable_by(count, |a, b| b.total_cmp(a));
        loads[..count].iter().map(|load| load.max(profile.outside)).sum::<f64>()
    };
    // The loads below change by subtraction, whose error is relative to what they were.
    let rounding = 1e-12 * top(loads.clone(), size);

    let without = |&place: &usize| {
        control.check()?;
        let mut loads = loads.clone();
        edges(place).iter().for_each(|&(other, _, carried)| loads[other] -= carried);
        loads[place] = 0.0;
        Ok((top(loads, size), place))
    };
    let at_once =
        if control.fits(bytes * (2 + rayon::current_num_threads() as u64)) { 1 } else { MAX_HUBS };
    let mut cases =
        hubs.par_iter().with_min_len(at_once).map(without).collect::<Result<Vec<_>>>()?;
    cases.sort_by(|a, b| a.0.total_cmp(&b.0));

    let (mut best, mut present, mut fixed) = (f64::INFINITY, Vec::new(), 0.0);
    for (without, place) in cases.into_iter().take_while(|_| !control.expired()) {
        control.check()?;
        if without >= best {
            break;
        }
        // An edge to an earlier hub was handed to this one whole, and stays with it.
        for (other, carried, _) in
            edges(place).into_iter().filter(|edge| !present.contains(&edge.0))
        {
            loads[place] -= carried;
            loads[other] += carried;
        }
        fixed += std::mem::take(&mut loads[place]);
        present.push(place);
        best = best.min(without.max(fixed + top(loads.clone(), size - present.len())));
    }
    Ok(best + rounding)
}
