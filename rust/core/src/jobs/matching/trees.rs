//! The association graph of two rooted trees, whose maximal cliques are the maximal subtree
//! isomorphisms (Pelillo, Siddiqi and Zucker).
//!
//! The path between two nodes climbs some steps and then descends some. `(u, w)` and `(v, z)` are
//! joined when the paths from `u` to `v` and from `w` to `z` have the same shape: that is, the same
//! length and the same change of level. The nodes seen from `w` are sorted by shape, so a row
//! costs a search for each `v` and not a test for each `(v, z)`.

use super::{MAX_ARCS, from_rows};
use crate::jobs::clique::bytes_to_list;
use crate::{Control, Error, Graph, Result};

/// The second tree's table of shapes takes 8 bytes for each two nodes.
const MAX_NODES: usize = 4096;

/// Each tree is a list of parents in which the root is node 0 and a parent precedes its children.
/// The pair `(u, w)` is vertex `u * b.len() + w`.
pub fn association_graph(a: &[u32], b: &[u32], control: &Control) -> Result<Graph> {
    check(a)?;
    check(b)?;
    let n = a.len() * b.len();
    let table = 8 * (b.len() * b.len()) as u64;
    // The offsets of the graph, or later the sizes of `largest_match`, come on top of the table.
    if !control.fits(table + 8 * n as u64) {
        let arcs = MAX_ARCS.min((n as u64).pow(2));
        let enough = table + 12 * n as u64 + 4 * arcs + bytes_to_list(n, arcs);
        control.require(enough, "matching these trees")?;
    }
    let sorted = |from: usize| {
        let mut nodes: Vec<(u32, u32)> = shapes(b, from).into_iter().zip(0..).collect();
        nodes.sort_unstable();
        control.check().map(|()| nodes)
    };
    let seen_from = (0..b.len()).map(sorted).collect::<Result<Vec<_>>>()?;
    let row = |pair: usize, neighbors: &mut Vec<u32>| {
        let u = pair / b.len();
        let seen = &seen_from[pair % b.len()];
        for (v, shape) in shapes(a, u).into_iter().enumerate().filter(|&(v, _)| v != u) {
            let alike = seen[seen.partition_point(|node| node.0 < shape)..].iter();
            let alike = alike.take_while(|node| node.0 == shape);
            neighbors.extend(alike.map(|node| (v * b.len()) as u32 + node.1));
        }
    };
    // SAFETY: a row lists the pairs of other nodes in order, and a path has one shape in both trees
    // if and only if its reverse has.
    unsafe { from_rows(n, "match smaller trees", &control.holding(table), Control::check, &row) }
}

pub(super) fn check(parents: &[u32]) -> Result<()> {
    let n = parents.len();
    if n > MAX_NODES {
        return Err(Error::input(format!("a tree of {n} nodes is over the limit of {MAX_NODES}")));
    }
    if (1..n).any(|node| parents[node] as usize >= node) {
        return Err(Error::input("a parent must precede its children"));
    }
    Ok(())
}

/// The shape of the path to each node: the steps up in the high 16 bits, and those down in the low.
fn shapes(parents: &[u32], from: usize) -> Vec<u32> {
    let mut shapes = vec![0; parents.len()];
    let mut node = from;
    while node > 0 {
        shapes[parents[node] as usize] = shapes[node] + (1 << 16);
        node = parents[node] as usize;
    }
    // The path to any node but `from` and those above it ends with a step down.
    for node in 1..parents.len() {
        if node != from && shapes[node] == 0 {
            shapes[node] = shapes[parents[node] as usize] + 1;
        }
    }
    shapes
}
