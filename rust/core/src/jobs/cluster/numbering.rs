//! Which cluster gets which number. In all `labels`, `NONE` marks a vertex without a cluster.

use std::cmp::Reverse;

use rayon::prelude::*;

use crate::graph::NONE;

pub fn cluster_sizes(labels: &[u32], k: usize) -> Vec<u32> {
    let mut sizes = vec![0; k];
    labels.iter().filter(|&&label| label != NONE).for_each(|&label| sizes[label as usize] += 1);
    sizes
}

/// Numbers the `k` clusters afresh. Each of the `claims` is a cluster and a number that it wants,
/// and is granted unless an earlier one took either. The other clusters take the free numbers from
/// the largest down, and those of equal size go in the order of their first vertex.
pub fn number(labels: &mut [u32], k: usize, claims: impl IntoIterator<Item = (u32, u32)>) {
    let mut numbers = vec![NONE; k];
    let mut is_free = vec![true; k];
    for (cluster, wanted) in claims {
        if numbers[cluster as usize] == NONE && is_free.get(wanted as usize) == Some(&true) {
            numbers[cluster as usize] = wanted;
            is_free[wanted as usize] = false;
        }
    }
    let sizes = cluster_sizes(labels, k);
    let mut first = vec![0; k];
    let placed = labels.iter().enumerate().filter(|pair| *pair.1 != NONE);
    placed.rev().for_each(|(vertex, &label)| first[label as usize] = vertex as u32);
    let mut others: Vec<u32> = (0..k as u32).filter(|&old| numbers[old as usize] == NONE).collect();
    others.sort_unstable_by_key(|&old| (Reverse(sizes[old as usize]), first[old as usize]));
    let free = (0..k as u32).filter(|&number| is_free[number as usize]);
    others.into_iter().zip(free).for_each(|(old, new)| numbers[old as usize] = new);
    labels.iter_mut().filter(|label| **label != NONE).for_each(|l| *l = numbers[*l as usize]);
}

/// The pairs of a cluster and an `earlier` one that share vertices, those that share most first.
/// `earlier` may be empty.
pub fn overlaps(labels: &[u32], earlier: &[u32]) -> Vec<(u32, u32)> {
    let pairs = labels.iter().copied().zip(earlier.iter().copied());
    let mut pairs: Vec<_> = pairs.filter(|&(new, old)| new != NONE && old != NONE).collect();
    pairs.par_sort_unstable();
    let runs = pairs.chunk_by(|a, b| a == b);
    let mut counted: Vec<_> = runs.map(|run| (Reverse(run.len() as u32), run[0])).collect();
    counted.par_sort_unstable();
    counted.into_iter().map(|(_, pair)| pair).collect()
}
