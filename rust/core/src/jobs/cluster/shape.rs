//! What kind of graph the input is, from its degrees and its triangles.
//!
//! | kind                                  | fringe | hubs |
//! |---------------------------------------|--------|------|
//! | social, web and citation links        | yes    | yes  |
//! | nearest neighbours in many dimensions | no     | yes  |
//! | meshes and road maps                  | either | no   |

use super::tuning::shape::{FRINGE, SAMPLE};
use crate::kernel::Rows;
use crate::toolkit::sorted::count_common;

#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether the lowest 1% of the degrees are far below the median.
    pub has_fringe: bool,
    /// Whether the highest 1% of the degrees exceed one and a half times the median by more than 1.
    pub has_hubs: bool,
}

impl Shape {
    /// Classifies the graph, which must have a vertex.
    pub fn of(rows: Rows) -> Self {
        let n = rows.count();
        let mut degrees: Vec<u32> = (0..n).map(|vertex| rows.span(vertex).len() as u32).collect();
        let [median, low, high] = [n / 2, n / 100, n - 1 - n / 100]
            .map(|rank| u64::from(*degrees.select_nth_unstable(rank).1));
        Self { has_fringe: low < FRINGE.max(median / FRINGE), has_hubs: 2 * high > 3 * median + 2 }
    }

    pub fn is_of_neighbors(self) -> bool {
        self.has_hubs && !self.has_fringe
    }
}

/// About what share of the edges lie in a triangle. There must be an edge.
pub fn share_in_triangles(rows: Rows) -> f64 {
    let closes = |&sample: &u64| {
        let arc = (2 * sample + 1) * rows.targets.len() as u64 / (2 * SAMPLE);
        let from = rows.offsets.partition_point(|&start| start <= arc) - 1;
        let to = rows.targets[arc as usize] as usize;
        count_common(rows.neighbors(from), rows.neighbors(to)) > 0
    };
    (0..SAMPLE).filter(closes).count() as f64 / SAMPLE as f64
}
