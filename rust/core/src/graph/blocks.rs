//! The adjacency matrix at a low resolution, for pictures. It copies no rows.

use super::Graph;
use crate::{Control, Result};

impl Graph {
    /// The total weight of the arcs from each of `count` blocks to each, row by row. `block` has
    /// an entry for every vertex; one of `count` or more leaves its vertex out.
    pub fn block_weights(&self, block: &[u32], count: u32, control: &Control) -> Result<Vec<f64>> {
        let side = count as usize;
        let mut totals = vec![0.0; side * side];
        for (vertex, &own) in (0..).zip(block).filter(|(_, own)| **own < count) {
            control.check()?;
            let row = &mut totals[own as usize * side..][..side];
            for (to, weight) in self.arcs(vertex) {
                if let Some(total) = row.get_mut(block[to as usize] as usize) {
                    *total += weight;
                }
            }
        }
        Ok(totals)
    }
}
