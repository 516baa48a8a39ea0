//! Cliques on sorted adjacency lists: checks, and greedy growth.

use std::cmp::Reverse;

use super::meter::{Meter, halted};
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

/// Whether all of `set` is in `row`. Both are increasing.
fn is_subset(set: &[u32], mut row: &[u32]) -> bool {
    set.iter().all(|vertex| {
        if row.first() != Some(vertex) {
            row = &row[row.partition_point(|other| other < vertex)..];
        }
        row.split_off_first() == Some(vertex)
    })
}

/// Whether `vertices`, which are increasing, are all joined.
pub fn is_clique(graph: &Graph, vertices: &[u32]) -> bool {
    (0..vertices.len()).all(|at| is_subset(&vertices[..at], graph.neighbors(vertices[at])))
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

/// Offers the neighbourhoods that are cliques, as many are in co-authorship and web graphs. A
/// vertex is ruled out by its first neighbour of lower degree, so this reads few rows.
pub fn from_simplicial(goal: Goal, pool: &mut Pool, control: &Control) {
    let Goal { graph, weights, .. } = goal;
    let mut meter = Meter::new(control, graph.num_arcs());
    let mut size = weights.size_to_beat(pool.floor());
    // A sample goes first, so that the full pass starts with a large size to beat.
    let (n, offsets) = (graph.num_vertices(), graph.offsets());
    for at in 0..n / 16 + n {
        let vertex = if at < n / 16 { 16 * at } else { at - n / 16 };
        if ((offsets[vertex + 1] - offsets[vertex]) as usize) + 1 < size {
            continue;
        }
        let vertex = vertex as u32;
        let row = graph.neighbors(vertex);
        let peers = row.iter().take_while(|&&to| graph.degree(to) >= row.len()).count();
        meter.spend(1 + peers);
        let mut joined_to_the_rest = |at: usize| {
            meter.tick(2 * at).is_some() && is_subset(&row[..at], graph.neighbors(row[at]))
        };
        if peers == row.len() && (0..row.len()).rev().all(&mut joined_to_the_rest) {
            let clique = [row, &[vertex]].concat();
            pool.offer(weights.total(&clique), clique);
            size = weights.size_to_beat(pool.floor());
        }
        if !meter.running() {
            return;
        }
    }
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
