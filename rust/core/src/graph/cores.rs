//! Core numbers, by bucket peeling in O(n + m). 12 bytes a vertex.
//!
//! Batagelj and Zaversnik, "An O(m) Algorithm for Cores Decomposition of Networks".

use super::Graph;
use crate::{Control, Result};

impl Graph {
    /// The graph must be undirected. Weights are ignored.
    pub fn core_numbers(&self, control: &Control) -> Result<Vec<u32>> {
        let n = self.num_vertices();
        let mut degrees = self.degrees();
        let mut starts = vec![0u32; degrees.iter().max().map_or(0, |&most| most as usize) + 1];
        degrees.iter().for_each(|&degree| starts[degree as usize] += 1);
        (1..starts.len()).for_each(|degree| starts[degree] += starts[degree - 1]);
        let (mut order, mut places) = (vec![0; n], vec![0; n]);
        for vertex in (0..n).rev() {
            let start = &mut starts[degrees[vertex] as usize];
            *start -= 1;
            (places[vertex], order[*start as usize]) = (*start, vertex as u32);
        }
        for place in 0..n {
            control.check()?;
            let level = degrees[order[place] as usize];
            for &neighbor in self.neighbors(order[place]) {
                let degree = degrees[neighbor as usize];
                if degree > level {
                    // Move the neighbour to the front of its bucket, and the start past it.
                    let (from, to) = (places[neighbor as usize], starts[degree as usize]);
                    places[order[to as usize] as usize] = from;
                    places[neighbor as usize] = to;
                    order.swap(from as usize, to as usize);
                    starts[degree as usize] += 1;
                    degrees[neighbor as usize] -= 1;
                }
            }
        }
        Ok(degrees)
    }
}
