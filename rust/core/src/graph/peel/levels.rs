//! Approximate weighted core numbers, by peeling in batches.
//!
//! A round is one sweep over the remaining rows, and removes about a third of them or more, so it
//! is parallel, streams a mapped graph and can be split between ranks. Each vertex gets a level
//! when it leaves, which is at least the weight of its remaining edges. Levels never fall from
//! round to round. So for any threshold, the vertices whose level is at most that can share out all
//! the edges that touch them, and none gets more weight than the threshold.

use crate::graph::Selection;
use crate::{Control, Graph, Result};

/// A round picks its threshold from about this many strengths.
const SAMPLE: usize = 1 << 10;

/// The degrees of this many vertices fit in a processor's last cache.
const CACHED: usize = 1 << 21;

pub struct Peeling {
    pub levels: Vec<f64>,
    /// Of the sets that remained before each round, the one with the most weight for its size.
    /// It is empty unless `keep_densest` was asked for.
    pub densest: Vec<u32>,
    /// The weight between those vertices.
    pub weight: f64,
}

/// The vertices in `pinned`, which are increasing, never leave and get an infinite level. All
/// ranks must make this call together.
pub fn peel(
    graph: &Graph,
    pinned: &[u32],
    keep_densest: bool,
    control: &Control,
) -> Result<Peeling> {
    let n = graph.num_vertices();
    let (mut levels, mut floor) = (vec![0.0; n], 0.0f64);
    let (mut densest, mut weight) = (Vec::new(), 0.0);
    let mut remaining: Vec<u32> = (0..n as u32).collect();
    pinned.iter().for_each(|&vertex| levels[vertex as usize] = f64::INFINITY);
    // For a graph of moderate size without weights, this holds each remaining vertex's degree.
    let counted = !graph.is_weighted() && n <= CACHED && control.num_ranks() == 1;
    let mut degrees = counted.then(|| graph.degrees());
    let mut left = Vec::new();
    while remaining.len() > pinned.len() {
        control.report("peeling", (n - remaining.len()) as u64, n as u64);
        let mut strengths = match &mut degrees {
            Some(degrees) => recount(graph, &remaining, &left, degrees, control)?,
            None => Selection::new(graph, &remaining).strengths(control)?,
        };
        let total = strengths.iter().sum::<f64>() / 2.0;
        let denser =
            densest.is_empty() || total / remaining.len() as f64 > weight / densest.len() as f64;
        if keep_densest && denser {
            densest.clone_from(&remaining);
            weight = total;
        }
        for vertex in pinned {
            strengths[remaining.partition_point(|other| other < vertex)] = f64::INFINITY;
        }
        let mut threshold = f64::MAX;
        if !control.expired_anywhere()? {
            threshold = floor.max(lowest_third(&strengths));
        }
        // Every vertex is written and the place moves on past those that stay, so that no branch
        // is mispredicted.
        let mut kept = 0;
        left.resize(if counted { remaining.len() } else { 0 }, 0);
        for (at, strength) in strengths.into_iter().enumerate() {
            let vertex = remaining[at];
            levels[vertex as usize] = if strength > floor { strength } else { floor };
            remaining[kept] = vertex;
            if counted {
                left[at - kept] = vertex;
            }
            kept += usize::from(strength > threshold);
        }
        left.truncate(remaining.len() - kept);
        remaining.truncate(kept);
        floor = threshold;
    }
    densest.shrink_to_fit();
    Ok(Peeling { levels, densest, weight })
}

/// The degrees of the `remaining` vertices, now that those in `left` have left. It reads the rows
/// of whichever of the two is quicker, with the same result. Counting afresh in every round makes
/// the densest subgraph of real graphs take up to 1.3 times as long.
fn recount(
    graph: &Graph,
    remaining: &[u32],
    left: &[u32],
    degrees: &mut [u32],
    control: &Control,
) -> Result<Vec<f64>> {
    let rows = graph.rows();
    let arcs =
        |vertices: &[u32]| vertices.iter().map(|&v| rows.span(v as usize).len()).sum::<usize>();
    // Subtracting the rows that left runs on one thread, while counting afresh runs on all.
    if rayon::current_num_threads() * arcs(left) > 2 * arcs(remaining) {
        let strengths = Selection::new(graph, remaining).strengths(control)?;
        remaining
            .iter()
            .zip(&strengths)
            .for_each(|(&v, &degree)| degrees[v as usize] = degree as u32);
        return Ok(strengths);
    }
    for &vertex in left {
        control.check()?;
        for &to in rows.neighbors(vertex as usize) {
            degrees[to as usize] -= 1;
        }
    }
    Ok(remaining.iter().map(|&vertex| f64::from(degrees[vertex as usize])).collect())
}

/// One of the finite `values`, with about a third of them at or below it. There must be one.
fn lowest_third(values: &[f64]) -> f64 {
    let draw = |at| values[(crate::runtime::random::mix(at as u64) % values.len() as u64) as usize];
    let mut sample = Vec::new();
    if values.len() > 4 * SAMPLE {
        sample.extend((0..SAMPLE).map(draw).filter(|value| value.is_finite()));
    }
    if sample.is_empty() {
        sample.extend(values.iter().filter(|value| value.is_finite()));
    }
    let place = sample.len() / 3;
    *sample.select_nth_unstable_by(place, f64::total_cmp).1
}

pub fn nth_lowest(values: &[f64], place: usize) -> f64 {
    *values.to_vec().select_nth_unstable_by(place, f64::total_cmp).1
}

/// The vertices whose level is above `cut`.
pub fn above(levels: &[f64], cut: f64) -> Vec<u32> {
    (0..levels.len() as u32).filter(|&vertex| levels[vertex as usize] > cut).collect()
}

/// The highest level that is not above `cut`, or 0.
pub fn highest_up_to(levels: &[f64], cut: f64) -> f64 {
    levels.iter().fold(0.0, |most, &level| if level <= cut && level > most { level } else { most })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{graphs, seeded};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn a_level_covers_the_edges_to_higher_levels(graph in graphs(40), pin: bool) {
            let pinned = Vec::from_iter(pin.then_some(0));
            let Peeling { levels, .. } = peel(&graph, &pinned, false, &Control::default()).unwrap();
            prop_assert_eq!(levels[0].is_infinite(), pin);
            for (vertex, &level) in (0..).zip(&levels) {
                let upward = graph.arcs(vertex).filter(|arc| levels[arc.0 as usize] > level);
                prop_assert!(upward.map(|arc| arc.1).sum::<f64>() <= level + 1e-9);
            }
        }
    }
}
