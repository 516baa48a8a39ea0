//! Several blocks, each the densest in the graph less the arcs of those before it.

use super::copy::copy_rows;
use super::tuning::PROOF;
use super::{BYTES_PER_VERTEX, Block, Densest, densest_below};
use crate::kernel::bits;
use crate::{Control, Graph, Result};

/// Up to `count` blocks. There are fewer if no arc is left, or if the deadline passes, and then the
/// last one has not `converged`. An undirected graph loses both arcs of each edge in a block.
pub fn densest_blocks(graph: &Graph, count: usize, control: &Control) -> Result<Vec<Densest>> {
    // Each copy of what is left is made from the one before it, so two can be there at once.
    let n = graph.num_vertices();
    let copies = count.clamp(1, 3) as u64 - 1;
    let copy_bytes = graph.bytes_for(n, source_arcs(graph) as u64);
    control.require(copies * copy_bytes + BYTES_PER_VERTEX * n as u64, "the search for blocks")?;
    let both_ways = !graph.is_directed();
    let mut rest = graph.clone();
    let mut blocks: Vec<Densest> = Vec::new();
    while blocks.len() < count {
        let mut bound = f64::INFINITY;
        let mut held = 0;
        if let Some(last) = blocks.last_mut() {
            if control.expired() {
                last.converged = false;
                break;
            }
            rest = without(&rest, &last.block, both_ways, control)?;
            // No score rises when arcs are taken away, so a block that ties needs no new proof.
            bound = (last.upper_bound * (1.0 + PROOF)).max(f64::MIN_POSITIVE);
            held = copy_bytes;
        }
        if source_arcs(&rest) == 0 {
            break;
        }
        blocks.push(densest_below(&rest, bound, &control.holding(held))?);
    }
    Ok(blocks)
}

/// The number of arcs that leave a vertex which can be a source.
fn source_arcs(graph: &Graph) -> usize {
    graph.offsets()[graph.first_side().map_or(graph.num_vertices(), |side| side as usize)] as usize
}

/// A copy of the arcs of `graph` that leave a possible source, less those of `block`.
fn without(graph: &Graph, block: &Block, both_ways: bool, control: &Control) -> Result<Graph> {
    let n = graph.num_vertices();
    let sources = bits::set_of(&block.sources, n);
    let targets = bits::set_of(&block.targets, n);
    let inside = |from: u32, to: u32| {
        bits::contains(&sources, from as usize) && bits::contains(&targets, to as usize)
    };
    let num_sources = graph.first_side().unwrap_or(n as u32);
    let change = |from, to, weight| {
        let gone = from >= num_sources || inside(from, to) || (both_ways && inside(to, from));
        (!gone).then_some((to, weight))
    };
    // SAFETY: the rows are those of a graph, with some arcs left out.
    let copy = unsafe { copy_rows(graph, 0, 0..n as u32, source_arcs(graph), change, control) }?;
    Ok(copy.with_sides(graph.first_side()))
}
