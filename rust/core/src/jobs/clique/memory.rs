//! What the solver takes of a memory limit.
//!
//! The need grows in steps: the state of each vertex, the search of the core, the cliques that are
//! kept. A job is refused only when the next step does not fit, but the refusal names a limit for
//! the later steps too. Only a dense core of over `SMALL` vertices in a sparse graph is not foreseen.

use super::tuning::{LANE_MEMORY, LISTING_TASKS, MARKED, MAX_LANES, SMALL, rounds};
use super::walk::Walkers;
use crate::graph::peel::Peeled;
use crate::kernel::bits::BitMatrix;

/// The memory for each vertex: 12 bytes for the order, 4 for the colours and 16 for the roots.
pub const BYTES_PER_VERTEX: u64 = 32;

/// Whether a bit matrix of a graph is small, or no larger than its adjacency lists.
pub fn is_dense(vertices: usize, edges: u64) -> bool {
    vertices <= SMALL || BitMatrix::bytes_for(vertices) <= 8 * edges
}

/// The number of lanes, and the most memory that they take, if every root has fewer than `size`
/// candidates.
pub fn lanes_for(size: usize) -> (usize, u64) {
    // Two matrices while a problem is built, then one and a stack of two sets a level.
    let each = 4 * BitMatrix::bytes_for(size) + 256 * size as u64 + 1024;
    let lanes = (LANE_MEMORY / each).clamp(2, MAX_LANES);
    (lanes as usize, lanes * each)
}

/// The memory that the lanes, the matrix and the walkers can take.
pub fn for_core(peeled: &Peeled) -> u64 {
    let left = peeled.vertices().len();
    let count = if is_dense(left, peeled.num_edges()) { left } else { SMALL };
    let arcs = (0..count).map(|depth| 2 * peeled.num_later(peeled.at_depth(depth))).sum();
    lanes_for(peeled.size_bound()).1 + Walkers::bytes_for(count, arcs)
}

/// The memory of a byte for each of `ids` in each thread that has a task.
pub fn for_marks(ids: usize) -> u64 {
    let tasks = LISTING_TASKS.max(MAX_LANES as usize);
    ids as u64 * tasks.min(rayon::current_num_threads()) as u64
}

/// The memory of a clique that is kept in a set.
pub fn for_clique(size: usize) -> u64 {
    96 + 8 * size as u64
}

/// The memory of what a round of `work` finds, if each task keeps up to `count` cliques of `size`.
/// No task finds a clique for less than twice its bytes in work.
pub fn for_round(work: u64, count: usize, size: usize) -> u64 {
    for_clique(size).saturating_mul(count as u64).saturating_mul(2 * MAX_LANES).min(work / 2)
}

/// The most memory that keeping the `count` best cliques, of at most `size`, can take.
pub fn for_pool(count: usize, size: usize) -> u64 {
    let kept = for_clique(size).saturating_mul(count as u64);
    kept.saturating_add(for_round(rounds::LONGEST, count, size))
}

/// Enough memory to find the `count` best cliques of a graph with these numbers.
pub fn enough(vertices: usize, arcs: u64, count: usize) -> u64 {
    let size = vertices.min(arcs.isqrt() as usize + 1);
    // A smaller core may get more lanes, which then fill `LANE_MEMORY`.
    let (most, bytes) = lanes_for(size);
    let lanes = if most < MAX_LANES as usize { bytes.max(LANE_MEMORY) } else { bytes };
    let walked = if is_dense(vertices, arcs / 2) { vertices } else { SMALL };
    let search = BYTES_PER_VERTEX * vertices as u64 + lanes + Walkers::most_bytes(walked, arcs);
    for_pool(count, size).saturating_add(search + for_marks(vertices.min(MARKED)))
}
