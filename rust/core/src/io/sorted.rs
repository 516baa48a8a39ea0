//! Makes a graph of a stream whose arcs come in order and without repeats, as BVGraph's do. They
//! go straight into their rows: no list of edges is kept, and nothing is sorted.

use super::types::{EdgeStream, Ends};
use crate::{Control, Error, Graph, Result};

/// The directed graph on `count` vertices, and the number of self-loops dropped.
pub(super) fn collect(stream: EdgeStream, count: usize, control: &Control) -> Result<(Graph, u64)> {
    let (mut offsets, mut targets) = (Vec::new(), Vec::<u32>::new());
    let (mut loops, mut least) = (0, 0);
    stream.for_each(control, |batch| {
        let Ends::Small(pairs) = batch.ends else { unreachable!("numbered vertices are small") };
        targets.try_reserve(pairs.len()).map_err(|_| {
            Error::input("the edges do not fit in memory; densegraph.convert works on the disk")
        })?;
        let mut is_clean = true;
        for [from, to] in pairs {
            let key = u64::from(from) << 32 | u64::from(to);
            is_clean &= key >= least && (from.max(to) as usize) < count;
            least = key.wrapping_add(1);
            while offsets.len() <= from as usize {
                offsets.push(targets.len() as u64);
            }
            if from == to {
                loops += 1;
            } else {
                targets.push(to);
            }
        }
        // Kernels skip bounds checks on the strength of this.
        assert!(is_clean, "the reader promised increasing arcs between its vertices");
        Ok(())
    })?;
    offsets.resize(count + 1, targets.len() as u64);
    offsets.shrink_to_fit();
    targets.shrink_to_fit();
    // SAFETY: the assertion above checked each arc, and loops were left out.
    Ok((unsafe { Graph::from_clean_rows(offsets, targets, None::<Vec<f64>>, true) }, loops))
}
