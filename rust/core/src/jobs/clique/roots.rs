//! What the smallest-last order gives before any search: greedy cliques, and a bound for each root.
//!
//! A clique's root is its first vertex in the order. Both functions fail at the deadline.

use rayon::prelude::*;

use super::pool::Pool;
use super::weights::{Weight, Weights};
use crate::graph::NONE;
use crate::graph::peel::Peeled;
use crate::runtime::meter::Meter;
use crate::toolkit::sorted::intersect;
use crate::{Control, Result};

#[derive(Clone, Copy)]
pub struct Root {
    /// No clique that starts at the vertex is heavier.
    pub bound: Weight,
    pub vertex: u32,
}

/// Grows a clique from each vertex by always adding the earliest candidate, which is the one least
/// likely to be a hub. Stops after the work of a few passes over the edges.
pub fn dive(peeled: &Peeled, weights: &Weights, pool: &mut Pool, control: &Control) -> Result<()> {
    let mut rest = peeled.vertices();
    let mut wave = 8;
    let mut allowance = 16 * peeled.num_edges();
    while !rest.is_empty() && allowance > 0 {
        let roots;
        (rest, roots) = rest.split_at(rest.len().saturating_sub(wave));
        let task = |roots: &[u32]| {
            let mut found = pool.branch();
            let mut meter = Meter::unlimited(control);
            let mut clique = Vec::new();
            let mut candidates = Vec::new();
            for &root in roots {
                let size = weights.size_to_beat(found.floor());
                if peeled.num_later(root) + 1 < size {
                    continue;
                }
                clique.splice(.., [root]);
                peeled.later(root, &mut candidates);
                while let Some(&next) = candidates.iter().max_by_key(|&&v| peeled.depth(v))
                    && clique.len() + candidates.len() >= size
                {
                    meter.tick(candidates.len() + peeled.num_later(next))?;
                    clique.push(next);
                    intersect(&mut candidates, peeled.row(next));
                }
                if clique.len() >= size {
                    found.offer(weights.total(&clique), clique.clone());
                }
            }
            Ok((found, meter.spent))
        };
        let tasks: Vec<Result<_>> = roots.par_chunks(wave.div_ceil(64)).map(task).collect();
        for (found, spent) in tasks.into_iter().flatten() {
            pool.merge(found);
            allowance = allowance.saturating_sub(spent);
        }
        control.proceed()?;
        wave = (2 * wave).min(1 << 16);
    }
    Ok(())
}

/// The vertices that can be the first of a clique heavier than `floor`, each with a bound from a
/// greedy colouring. The highest bounds come first.
pub fn above(
    peeled: &Peeled,
    weights: &Weights,
    floor: Weight,
    control: &Control,
) -> Result<Vec<Root>> {
    let mut colours = vec![0u32; peeled.graph.num_vertices()];
    // For each colour, this holds the last vertex that had a later neighbour of that colour, and
    // the weight of its heaviest such neighbour.
    let mut seen = vec![(NONE, 0); peeled.size_bound() + 1];
    let mut roots = Vec::with_capacity(peeled.vertices().len());
    let mut later = Vec::new();
    let mut meter = Meter::unlimited(control);
    for &vertex in peeled.vertices().iter().rev() {
        meter.tick(20 + 2 * peeled.row(vertex).len())?;
        peeled.later(vertex, &mut later);
        let mut bound = weights.of(vertex);
        for &neighbor in &later {
            let (by, heaviest) = &mut seen[colours[neighbor as usize] as usize];
            let before = if *by == vertex { *heaviest } else { 0 };
            *by = vertex;
            *heaviest = before.max(weights.of(neighbor));
            bound += *heaviest - before;
        }
        colours[vertex as usize] = seen.iter().take_while(|(by, _)| *by == vertex).count() as u32;
        if bound > floor {
            roots.push(Root { bound, vertex });
        }
    }
    roots.par_sort_unstable_by_key(|root| (-root.bound, root.vertex));
    Ok(roots)
}
