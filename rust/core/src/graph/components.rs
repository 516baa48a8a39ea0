//! Connected components by union-find, in one pass over the rows. 4 bytes a vertex.

use super::Graph;
use crate::toolkit::DisjointSets;
use crate::{Control, Result};

pub struct Components {
    /// The component of each vertex. Components are numbered in order of their first vertex.
    pub labels: Vec<u32>,
    pub sizes: Vec<u32>,
}

impl Graph {
    /// Direction is ignored.
    pub fn components(&self, control: &Control) -> Result<Components> {
        let n = self.num_vertices() as u32;
        let mut sets = DisjointSets::new(n as usize);
        for u in 0..n {
            control.check()?;
            let mut own = u;
            for &v in self.neighbors(u).iter().take_while(|&&v| self.is_directed() || v < u) {
                own = sets.join(own, v);
            }
        }
        // A root is the lowest of its set, so it holds the label before the others are reached.
        let mut labels = sets.into_roots();
        let mut sizes = Vec::new();
        for vertex in 0..n as usize {
            labels[vertex] = if labels[vertex] as usize == vertex {
                sizes.push(0);
                sizes.len() as u32 - 1
            } else {
                labels[labels[vertex] as usize]
            };
            sizes[labels[vertex] as usize] += 1;
        }
        Ok(Components { labels, sizes })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn labels_equal_those_of_repeated_relaxation(n in 1..60usize, p in 0.0..0.08f64, seed: u64) {
            let graph = Graph::random(n, p, false, seed);
            let mut least: Vec<u32> = (0..n as u32).collect();
            for vertex in (0..n * n).map(|step| step % n) {
                let near = graph.neighbors(vertex as u32).iter().map(|&to| least[to as usize]);
                least[vertex] = near.fold(least[vertex], u32::min);
            }
            let firsts: Vec<u32> = (0..n as u32).filter(|&v| least[v as usize] == v).collect();
            let found = graph.components(&Control::default()).unwrap();
            prop_assert!(found.labels.iter().map(|&label| firsts[label as usize]).eq(least));
            prop_assert_eq!(found.sizes.iter().sum::<u32>(), n as u32);
        }
    }
}
