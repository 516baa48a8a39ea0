//! Cliques on sorted adjacency lists: checks, and greedy growth.

use std::cmp::Reverse;

use super::degrees::Degrees;
use super::pool::{Goal, Pool};
use super::tuning::{BAND, SPOKES, STARTS};
use super::weights::Weight;
use crate::runtime::meter::Meter;
use crate::toolkit::sorted::{intersect, is_subset};
use crate::{Control, Graph};

/// The vertices that are in the row of every one of `vertices`. For none, it is empty.
pub fn common_neighbors(graph: &Graph, vertices: &[u32]) -> Vec<u32> {
    let shortest = vertices.iter().min_by_key(|&&vertex| graph.degree(vertex));
    let mut common = shortest.map_or(Vec::new(), |&vertex| graph.neighbors(vertex).to_vec());
    // No vertex is in its own row, so none of `vertices` can be in the result. Dropping them all
    // now spares a large clique a quadratic cost.
    if vertices.is_sorted() {
        common.retain(|vertex| vertices.binary_search(vertex).is_err());
    }
    vertices.iter().for_each(|&vertex| intersect(&mut common, graph.neighbors(vertex)));
    common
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

/// Offers cliques around the valleys: the vertices that have no neighbour of lower degree. In
/// co-authorship and web graphs, their neighbourhoods are often cliques or nearly so. A vertex is
/// ruled out by its first neighbour of lower degree, so this reads few rows.
pub fn from_valleys(goal: Goal, degrees: &Degrees, pool: &mut Pool, control: &Control) {
    let Goal { graph, weights, .. } = goal;
    let mut meter = Meter::new(control, graph.num_arcs());
    let least = |pool: &Pool| weights.size_to_beat(pool.floor()).saturating_sub(1);
    // From the highest degrees down, band by band, to those that cannot beat the pool.
    let (mut top, mut starts, mut band) = (degrees.max() + 1, STARTS, Vec::new());
    while top > least(pool) && meter.running() {
        let bottom = (2 * top / 3).max(least(pool));
        degrees.visit(bottom, |vertex| {
            let degree = graph.degree(vertex);
            band.extend((degree < top).then(|| ((top - degree) as u64) << 32 | u64::from(vertex)));
            (band.len() < BAND).then_some(bottom)
        });
        band.sort_unstable();
        for vertex in band.drain(..).map(|key| key as u32) {
            let row = graph.neighbors(vertex);
            if row.len() < least(pool) || !meter.running() {
                return;
            }
            let peers = row.iter().take_while(|&&to| graph.degree(to) >= row.len()).count();
            meter.spend(1 + peers);
            let mut joined_to_the_rest = |at: usize| {
                meter.tick(2 * at).is_ok() && is_subset(&row[..at], graph.neighbors(row[at]))
            };
            if peers < row.len() {
                continue;
            } else if (0..row.len()).rev().all(&mut joined_to_the_rest) {
                let clique = [row, &[vertex]].concat();
                pool.offer(weights.total(&clique), clique);
            } else if starts > 0 {
                starts -= 1;
                offer_greedy(goal, vertex, pool);
                meter.spend(row.len() * row.len() / 4);
            }
        }
        top = bottom;
    }
}

/// What a clique of `vertex` and all its neighbours would weigh if each were as heavy as `vertex`.
/// It ranks the vertices for greedy growth.
fn promise(goal: Goal, vertex: u32) -> Weight {
    goal.weights.of(vertex) * (goal.graph.degree(vertex) as Weight + 1)
}

fn offer_greedy(goal: Goal, start: u32, pool: &mut Pool) {
    if !pool.best().1.contains(&start) {
        let clique = complete(goal.graph, vec![start], |vertex| promise(goal, vertex));
        pool.offer(goal.weights.total(&clique), clique);
    }
}

/// Offers greedy cliques around the most promising vertices. It never leaves `pool` empty.
pub fn from_hubs(goal: Goal, degrees: &Degrees, pool: &mut Pool, control: &Control) {
    let mut hubs = [(0, 0); STARTS];
    degrees.visit(0, |vertex| {
        if promise(goal, vertex) > hubs[STARTS - 1].0 {
            hubs[STARTS - 1] = (promise(goal, vertex), vertex);
            hubs.sort_by_key(|hub| Reverse(hub.0));
        }
        Some(goal.weights.size_to_beat(hubs[STARTS - 1].0) - 1)
    });
    for (most, hub) in hubs {
        let size = pool.best().1.len();
        if size > 0 && (control.halted() || goal.graph.degree(hub) > SPOKES * size) {
            break;
        }
        if most > pool.floor() {
            offer_greedy(goal, hub, pool);
        }
    }
}
