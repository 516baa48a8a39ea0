//! Exact core numbers, by removing the least connected vertex again and again.
//!
//! The k-core is the largest set in which every vertex has edges of total weight at least k, and a
//! vertex's core number is the highest k whose core holds it. Without weights, buckets give
//! O(n + m) time at 12 bytes a vertex. With weights, a heap gives O(m log n) at 28 bytes a vertex.
//!
//! Batagelj and Zaversnik, "An O(m) Algorithm for Cores Decomposition of Networks".

use super::peel;
use crate::toolkit::{Buckets, Heap};
use crate::{Control, Error, Graph, Result};

/// Sums of weights this close to each other, as a ratio, differ by rounding alone and share a core.
const ROUNDING: f64 = 16.0 * f64::EPSILON;

/// The core number of each vertex.
pub struct Cores<T> {
    pub numbers: Vec<T>,
    /// False if the deadline passed. The vertices that were left then have the number reached so
    /// far, which is a lower bound on theirs.
    pub complete: bool,
}

impl Graph {
    /// As `cores_by_degree`, but it fails at the deadline.
    pub fn core_numbers(&self, control: &Control) -> Result<Vec<u32>> {
        let cores = self.cores_by_degree(control)?;
        if cores.complete { Ok(cores.numbers) } else { Err(Error::Interrupted) }
    }

    /// The graph must be undirected. Weights are ignored.
    pub fn cores_by_degree(&self, control: &Control) -> Result<Cores<u32>> {
        let n = self.num_vertices();
        control.require(16 * n as u64, "finding the cores")?;
        let mut queue = Buckets::new(n, (0..n as u32).map(|v| (v, self.degree(v) as u32)));
        // No key is lowered below that of the vertex which leaves, so each ends as a core number.
        let remove = |queue: &mut Buckets, vertex: u32| {
            let level = queue.key(vertex);
            for &to in self.neighbors(vertex) {
                if queue.key(to) > level {
                    queue.lower(to);
                }
            }
            8 * self.degree(vertex)
        };
        let complete = control.by_deadline(|| peel(&mut queue, 0, control, remove))?.is_some();
        let level = queue.waiting().first().map_or(u32::MAX, |&vertex| queue.key(vertex));
        Ok(Cores { numbers: (0..n as u32).map(|v| queue.key(v).min(level)).collect(), complete })
    }

    /// The graph must be undirected.
    pub fn cores_by_weight(&self, control: &Control) -> Result<Cores<f64>> {
        let n = self.num_vertices();
        control.require(28 * n as u64, "finding the cores")?;
        let mut heap = Heap::new(n);
        for vertex in 0..n as u32 {
            control.check()?;
            let strength = self.strength(vertex);
            if !strength.is_finite() {
                return Err(Error::input("the weights are too large to add up; scale them down"));
            }
            heap.push(vertex, strength);
        }
        let mut numbers = vec![0.0; n];
        let mut level = 0.0f64;
        let remove = |heap: &mut Heap, vertex: u32| {
            // The key has gathered the rounding errors of many subtractions, so the weight that is
            // left is summed afresh, with Kahan's correction.
            let mut left = 0.0;
            let mut lost = 0.0;
            for (to, weight) in self.arcs(vertex) {
                if heap.lower(to, weight) {
                    let sum = left + (weight - lost);
                    lost = (sum - left) - (weight - lost);
                    left = sum;
                }
            }
            if left > level * (1.0 + ROUNDING) {
                level = left;
            }
            numbers[vertex as usize] = level;
            10 * self.degree(vertex) + 80
        };
        let complete = control.by_deadline(|| peel(&mut heap, 0, control, remove))?.is_some();
        heap.ids().for_each(|vertex| numbers[vertex as usize] = level);
        Ok(Cores { numbers, complete })
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::{graphs, seeded};

    fn plain(graph: &Graph) -> Vec<f64> {
        let mut left: Vec<u32> = (0..graph.num_vertices() as u32).collect();
        let (mut numbers, mut level) = (vec![0.0; left.len()], 0.0f64);
        while !left.is_empty() {
            let inner = |&v: &u32| (left.iter().map(|&u| graph.weight(v, u)).sum::<f64>(), v);
            let (least, vertex) =
                left.iter().map(inner).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            level = level.max(least);
            numbers[vertex as usize] = level;
            left.retain(|&v| v != vertex);
        }
        numbers
    }

    proptest! {
        #![proptest_config(seeded(60))]
        #[test]
        fn both_peels_match_the_definition(graph in graphs(30)) {
            let (control, expected) = (Control::default(), plain(&graph));
            let found = graph.cores_by_weight(&control).unwrap();
            prop_assert!(found.complete);
            prop_assert!(found.numbers.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-12));
            let counts = graph.core_numbers(&control).unwrap().into_iter().map(f64::from);
            prop_assert_eq!(counts.collect::<Vec<_>>(), plain(&graph.unweighted()));

            let late = control.with_time_limit(Duration::ZERO);
            let cut = graph.cores_by_weight(&late).unwrap();
            prop_assert!(cut.numbers.iter().zip(&found.numbers).all(|(a, b)| a <= b));
            prop_assert!(!graph.cores_by_degree(&late).unwrap().complete);
        }
    }
}
