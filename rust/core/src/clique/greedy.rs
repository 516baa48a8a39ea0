//! Cliques on sorted adjacency lists: checks, and greedy growth.

use std::cmp::Reverse;

use super::meter::halted;
use super::pool::{Goal, Pool};
use crate::{Control, Graph};

/// The number of vertices of highest degree that `from_hubs` starts at.
const HUBS: usize = 4;

/// Keeps the entries of `set` that are in `row`. Both are increasing.
pub fn intersect(set: &mut Vec<u32>, mut row: &[u32]) {
    if row.len() > 8 * set.len() {
        return set.retain(|vertex| {
            row = &row[row.partition_point(|other| other < vertex)..];
            row.first() == Some(vertex)
        });
    }
    let (mut read, mut at, mut kept) = (0, 0, 0);
    while read < set.len() && at < row.len() {
        let (ours, theirs) = (set[read], row[at]);
        set[kept] = ours;
        kept += usize::from(ours == theirs);
        read += usize::from(ours <= theirs);
        at += usize::from(ours >= theirs);
    }
    set.truncate(kept);
}

/// The vertices that are in the row of every one of `vertices`. For none, it is empty.
pub fn common_neighbors(graph: &Graph, vertices: &[u32]) -> Vec<u32> {
    let shortest = vertices.iter().min_by_key(|&&vertex| graph.degree(vertex));
    let mut common = shortest.map_or(Vec::new(), |&vertex| graph.neighbors(vertex).to_vec());
    vertices.iter().for_each(|&vertex| intersect(&mut common, graph.neighbors(vertex)));
    common
}

/// Whether `vertices`, which are increasing, are all joined.
pub fn is_clique(graph: &Graph, vertices: &[u32]) -> bool {
    vertices.iter().enumerate().all(|(at, &vertex)| {
        let mut earlier = vertices[..at].to_vec();
        intersect(&mut earlier, graph.neighbors(vertex));
        earlier.len() == at
    })
}

/// Grows `clique`, which must not be empty, to a maximal one by always adding the candidate with
/// the highest `key`. The result is increasing.
pub fn complete<K: Ord>(graph: &Graph, mut clique: Vec<u32>, key: impl Fn(u32) -> K) -> Vec<u32> {
    let mut candidates = common_neighbors(graph, &clique);
    while let Some(&next) = candidates.iter().max_by_key(|&&v| (key(v), Reverse(v))) {
        clique.push(next);
        intersect(&mut candidates, graph.neighbors(next));
    }
    clique.sort_unstable();
    clique
}

/// Offers greedy cliques around the most promising vertices: at least one, whatever the deadline.
pub fn from_hubs(goal: Goal, pool: &mut Pool, control: &Control) {
    let Goal { graph, weights, .. } = goal;
    let promise = |vertex: u32| weights.of(vertex) * (graph.degree(vertex) as i64 + 1);
    let mut hubs = [(0, 0); HUBS];
    for vertex in 0..graph.num_vertices() as u32 {
        if promise(vertex) > hubs[HUBS - 1].0 {
            hubs[HUBS - 1] = (promise(vertex), vertex);
            hubs.sort_by_key(|hub| Reverse(hub.0));
        }
    }
    for (most, hub) in hubs {
        if most > pool.floor() && !pool.best().1.contains(&hub) {
            let clique = complete(graph, vec![hub], promise);
            pool.offer(weights.total(&clique), clique);
        }
        if halted(control) {
            break;
        }
    }
}
