//! Copies of a graph with fewer or changed arcs.

use crate::{Control, Graph, Result};

/// A directed graph of `empty` vertices without arcs, and then one for each of `rows`. `change`
/// gets the two ends and the weight of each arc, and gives its new target and weight, or `None` to
/// leave it out. At most `size` arcs are kept.
///
/// # Safety
/// The new targets of a row must increase, and be other vertices of the copy. The new weights must
/// be positive and finite.
pub unsafe fn copy_rows(
    graph: &Graph,
    empty: usize,
    rows: impl ExactSizeIterator<Item = u32>,
    size: usize,
    change: impl Fn(u32, u32, f64) -> Option<(u32, f64)>,
    control: &Control,
) -> Result<Graph> {
    let mut offsets = vec![0; empty + 1];
    offsets.reserve_exact(rows.len());
    let mut targets = Vec::with_capacity(size);
    let mut weights = graph.is_weighted().then(|| Vec::with_capacity(size));
    for from in rows {
        control.check()?;
        for (to, weight) in graph.arcs(from).filter_map(|(to, weight)| change(from, to, weight)) {
            targets.push(to);
            weights.iter_mut().for_each(|weights| weights.push(weight));
        }
        offsets.push(targets.len() as u64);
    }
    // SAFETY: the caller vouches for the targets and the weights.
    Ok(unsafe { Graph::from_clean_rows(offsets, targets, weights, true) })
}
