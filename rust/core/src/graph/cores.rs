//! Exact core numbers, by removing the least connected vertex again and again.
//!
//! The k-core is the largest set in which every vertex has edges of total weight at least k, and a
//! vertex's core number is the highest k whose core holds it. Without weights, the smallest-last
//! order gives O(n + m) time at 12 bytes a vertex.
//! With weights, a heap gives O(m log n) at 28 bytes a vertex.
//!
//! Batagelj and Zaversnik, "An O(m) Algorithm for Cores Decomposition of Networks".

use super::Graph;
use super::order::{Scope, SmallestLast};
use crate::runtime::meter::Meter;
use crate::toolkit::Heap;
use crate::{Control, Error, Result};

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
    /// The graph must be undirected. Weights and the deadline are ignored.
    pub fn core_numbers(&self, control: &Control) -> Result<Vec<u32>> {
        Ok(self.peel_buckets(control, |_| control.check().is_ok())?.numbers)
    }

    /// The graph must be undirected. Weights are ignored.
    pub fn cores_by_degree(&self, control: &Control) -> Result<Cores<u32>> {
        // The caller's copy of the numbers takes the place of the buckets.
        control.require(16 * self.num_vertices() as u64, "finding the cores")?;
        let mut meter = Meter::unlimited(control);
        self.peel_buckets(control, |work| meter.tick(work).is_ok())
    }

    /// Peels for as long as `proceed`, given the work of the next step, says so.
    fn peel_buckets(
        &self,
        control: &Control,
        proceed: impl FnMut(usize) -> bool,
    ) -> Result<Cores<u32>> {
        let n = self.num_vertices();
        let degrees = (0..n as u32).map(|vertex| (vertex, self.degree(vertex) as u32));
        let SmallestLast { order, slots, done } =
            SmallestLast::new(self, Scope::ByCores, degrees, control, proceed);
        control.check()?;
        let level = order.get(done).map_or(u32::MAX, |&vertex| slots[vertex as usize].1);
        drop(order);
        Ok(Cores {
            numbers: slots.iter().map(|slot| slot.1.min(level)).collect(),
            complete: done == n,
        })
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
        let (mut numbers, mut level) = (vec![0.0; n], 0.0f64);
        let (mut meter, done) = (Meter::unlimited(control), control.counter("peeling", n));
        while let Some(vertex) = heap.pop() {
            // The key has gathered the rounding errors of many subtractions, so the weight that is
            // left is summed afresh, with Kahan's correction.
            let (mut left, mut lost) = (0.0, 0.0);
            for (to, weight) in self.arcs(vertex) {
                if heap.lower(to, weight) {
                    let sum = left + (weight - lost);
                    (left, lost) = (sum, (sum - left) - (weight - lost));
                }
            }
            if left > level * (1.0 + ROUNDING) {
                level = left;
            }
            numbers[vertex as usize] = level;
            done(1);
            if meter.tick(10 * self.degree(vertex) + 100).is_err() {
                control.check()?;
                heap.ids().for_each(|vertex| numbers[vertex as usize] = level);
                break;
            }
        }
        Ok(Cores { numbers, complete: heap.ids().len() == 0 })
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
