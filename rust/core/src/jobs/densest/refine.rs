//! The search for a large size, whose set the loads have nearly settled.
//!
//! Only vertices near the top of the profile can matter, so the search runs on a copy of those, in
//! which hubs have far fewer edges. Two searches start from the prefixes of the profile that end at
//! its corners just below and just above the size. After each round, the search with the lighter
//! set continues from the other's set.

use super::Subgraph;
use super::bound::Core;
use super::improve::Improver;
use super::instance::Instance;
use super::subset::Subset;
use super::tuning::*;
use crate::runtime::random::stream;
use crate::{Control, Result};

/// Improves the set and the bound of `best`, which is a set of `whole`.
pub fn refine(
    whole: &Instance,
    core: &Core,
    best: &mut Subgraph,
    seed: u64,
    control: &Control,
) -> Result<()> {
    let (size, order) = (best.vertices.len(), &core.profile.order);
    let (below, above) = core.profile.corners_around(size);
    let above = above.min(4 * size + LOCAL_SIZE);
    let kept = core.prefix(above.max(size) + MARGIN);
    let graph = &core.instance.graph;
    let arcs = kept.iter().map(|&vertex| graph.degree(vertex) as u64).sum();
    let state = 2 * Subset::bytes(graph.num_vertices(), kept.len());
    if control.expired() || !control.fits(state) {
        return Ok(());
    }
    let copied = COPY_RATIO * kept.len() < graph.num_vertices()
        && control.fits(state + graph.bytes_for(kept.len(), arcs));
    let instance = match copied {
        true => core.instance.on(graph.induced(&kept, control)?, &kept),
        false => core.instance.clone(),
    };
    let inner = |vertices: &[u32]| -> Vec<u32> {
        let number = |&vertex: &u32| {
            if copied { kept.binary_search(&vertex).ok().map(|at| at as u32) } else { Some(vertex) }
        };
        vertices.iter().filter_map(number).collect()
    };
    let outer = |vertices: Vec<u32>| {
        core.to_original(if copied {
            vertices.iter().map(|&at| kept[at as usize]).collect()
        } else {
            vertices
        })
    };

    let goal = instance.weights.scale.total_units(best.upper_bound);
    let new = |lane: u64| {
        Improver::new(&instance, size, stream(seed, (size as u64) << 8 | 0x80 | lane), control)
    };
    let (mut first, mut second) = (new(0), new(1));
    first.start_from(&inner(&order[..below]))?;
    if first.weight() >= goal {
        return whole.consider(best, &outer(first.vertices()), control);
    }
    second.start_from(&inner(&order[..above]))?;
    let gap = |weight: i64| 1.0 - weight as f64 / goal as f64;
    let wide = gap(first.weight().max(second.weight())) > PROBE_GAP;
    let seeds = inner(&core.marginal(size));
    let effort = (EFFORT_PER_ARC * instance.graph.num_arcs() / 8).min(ROUND_EFFORT);
    let search = || -> Result<Vec<u32>> {
        let (mut reached, mut idle) = (first.weight().max(second.weight()), 0);
        for _ in 0..MAX_ROUNDS {
            let rounds = rayon::join(
                || first.iterate(&seeds, effort, goal),
                || second.iterate(&seeds, effort, goal),
            );
            rounds.0.and(rounds.1)?;
            if second.weight() > first.weight() {
                std::mem::swap(&mut first, &mut second);
            }
            idle = if first.weight() > reached { 0 } else { idle + 1 };
            reached = first.weight();
            let patience = if gap(reached) > PROBE_GAP { WIDE_PATIENCE } else { 1 };
            if reached >= goal || idle >= patience || control.expired() {
                break;
            }
            if second.weight() < reached {
                second.start_from(&first.vertices())?;
            }
        }
        Ok(first.vertices())
    };
    let rest = &control.holding(state + u64::from(copied) * instance.graph.heap_bytes());
    // This thread runs the case split of `probe` and leaves the search to an idle thread, because
    // the search is the easier of the two to share out.
    let (probed, found) =
        rayon::join(|| if wide { core.probe(size, rest) } else { Ok(f64::INFINITY) }, search);
    whole.tighten(best, whole.weights.certify(probed?, size));
    whole.consider(best, &outer(found?), control)
}
